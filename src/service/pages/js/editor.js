// The controls of a writable widget. Live values never touch the field, so typing is undisturbed.
import { ask, Refusal } from "./api.js";
import { confirmWrite, withdrawQuestion } from "./confirm.js";
import { make, setText, withAttributes } from "./dom.js";
import { formatMark, formatValue, literalOf, withDecimalPoint, withUnit } from "./format.js";

/** @typedef {import("./types.js").Widget} Widget */

const SUCCESS_SHOWN_MS = 5000;

/** @param {Widget} widget */
function describeBounds(widget) {
  const [min, max] = [widget.min, widget.max].map((n) => (n === null ? "" : formatMark(widget, n)));
  if (!min && !max) return "New value";
  return withUnit(widget, min && max ? `${min} to ${max}` : min ? `at least ${min}` : `at most ${max}`);
}

/** @param {Widget} widget */
function makeField(widget) {
  if (widget.choices) {
    const options = widget.choices.map((choice) => new Option(choice));
    return make("select", "", new Option("Choose…", ""), ...options);
  }
  // A phone's number pad has no minus sign.
  const fitsPad = ["integer", "real"].includes(widget.form) && (widget.min ?? -1) >= 0;
  return withAttributes(make("input"), {
    placeholder: describeBounds(widget),
    inputmode: fitsPad ? "decimal" : "text",
    autocomplete: "off",
    spellcheck: "false",
  });
}

export class Editor {
  button = make("button", "", "Set");
  outcome = withAttributes(make("p", "outcome"), { role: "alert" });
  blockedNote = make("p", "outcome note");
  /** @type {?HTMLFormElement} null for a BOOL, which needs only the button */
  form = null;
  /** @type {?import("./types.js").Reading} */
  #value = null;
  /** @type {HTMLInputElement | HTMLSelectElement | null} */
  #field = null;
  #isBusy = false;
  #isAsking = false;
  #fading = 0;

  /** @param {Widget} widget */
  constructor(widget) {
    this.widget = widget;
    this.button.disabled = true;
    if (widget.form === "bool") {
      this.button.addEventListener("click", () => this.#press());
      return;
    }
    const field = makeField(widget);
    this.#field = field;
    field.required = widget.form !== "text";
    field.setAttribute("aria-label", `New value of ${widget.label}`);
    this.button.setAttribute("aria-label", `Set ${widget.label}`);
    this.form = make("form", "entry", field, this.button);
    this.form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const typed = field.value;
      const meant = withDecimalPoint(widget, typed);
      const isWritten = await this.#write(literalOf(widget, meant), withUnit(widget, meant));
      if (isWritten && field.value === typed) field.value = "";
    });
  }

  /** @param {?import("./types.js").Reading} value null while it is unknown, which disables writing */
  show(value) {
    const isRefused = value !== null && !value.writable;
    this.#value = value;
    this.button.disabled = value === null || isRefused;
    if (this.#field) this.#field.disabled = isRefused;
    setText(this.blockedNote, isRefused ? `Cannot be set now: ${value.refusal}` : "");
    if (isRefused && this.#isAsking) withdrawQuestion();
    if (this.form || !value) return;
    const toggle = value.value === "TRUE" ? "Turn off" : "Turn on";
    const action = this.widget.widget === "button" ? "Trigger" : toggle;
    setText(this.button, action);
    this.button.setAttribute("aria-label", `${action}: ${this.widget.label}`);
  }

  #press() {
    if (this.widget.widget === "button") return this.#write("TRUE", null);
    const value = this.#value?.value === "TRUE" ? "FALSE" : "TRUE";
    return this.#write(value, formatValue(this.widget, { value }));
  }

  /**
   * @param {string} literal
   * @param {?string} shown how the question names the new value
   */
  async #write(literal, shown) {
    const { widget } = this;
    if (!this.#value?.writable || this.#isBusy) return false;
    const request = { name: widget.id, value: literal };
    let isSent = false;
    this.#isBusy = true;
    try {
      // Nobody is asked to confirm a value that the controller would refuse.
      await ask("hmi.write", { ...request, dry_run: true });
      this.#showOutcome("", "note");
      if (!(await this.#confirm(shown))) return false;
      this.#showOutcome("Sending…", "note");
      isSent = true;
      await ask("hmi.write", request);
      this.#showOutcome(shown === null ? "Sent" : `Set to ${shown}`, "note");
      this.#fading = setTimeout(() => this.#showOutcome("", "note"), SUCCESS_SHOWN_MS);
      return true;
    } catch (error) {
      const noAnswer = isSent
        ? "No answer. The value may have been written: check it before you try again."
        : "No answer. Nothing was written.";
      this.#showOutcome(error instanceof Refusal ? `Refused: ${error.message}` : noAnswer, "refusal");
      return false;
    } finally {
      this.#isBusy = false;
    }
  }

  /** @param {?string} shown */
  async #confirm(shown) {
    const { widget } = this;
    if (!this.#value?.writable) return false;
    const current = withUnit(widget, formatValue(widget, this.#value));
    this.#isAsking = true;
    const isConfirmed = await confirmWrite(widget, shown === null ? null : [current, shown]);
    this.#isAsking = false;
    return isConfirmed;
  }

  /**
   * @param {string} text
   * @param {"note" | "refusal"} tone
   */
  #showOutcome(text, tone) {
    clearTimeout(this.#fading);
    this.outcome.className = `outcome ${tone}`;
    setText(this.outcome, text);
  }
}
