// One variable on a page: its label and reading, and perhaps a gauge, a trend or controls.
import { make, setText, withAttributes } from "./dom.js";
import { Editor } from "./editor.js";
import { asSentence, formatMark, formatValue, withUnit } from "./format.js";
import { Gauge } from "./gauge.js";
import { History, Trend } from "./trend.js";

/** @typedef {import("./types.js").Widget} Widget */
/** @typedef {import("./types.js").Value} Value */
/** @typedef {import("./types.js").Reading} Reading */

/**
 * Returns null for a normal value. The sentence omits the value, so a screen reader says it once.
 * @param {Widget} widget
 * @param {Value} value
 * @returns {?{flag: string, sentence: string}}
 */
function alarmOf(widget, { value, number }) {
  const { label, low, high } = widget;
  if (widget.widget === "alarm") return value === "TRUE" ? { flag: "ALARM", sentence: label } : null;
  if (low === null && high === null) return null;
  if (number === undefined) return { flag: "INVALID", sentence: `${label} is not a finite number` };
  // A REAL is compared by its literal, since its exact number differs from a limit such as 0.1.
  const level = widget.form === "real" ? Number(value) : number;
  /** @param {number} limit */
  const mark = (limit) => withUnit(widget, formatMark(widget, limit));
  if (low !== null && level < low) return { flag: "LOW", sentence: `${label} is below ${mark(low)}` };
  if (high !== null && level > high) return { flag: "HIGH", sentence: `${label} is above ${mark(high)}` };
  return null;
}

/**
 * Says why the value shown is not the running program's own. Safe and held values override a force.
 * @param {Reading} reading
 */
function sourceFlag({ output, forced }) {
  if (output?.source === "safe") return "SAFE VALUE";
  if (output?.source === "held") return "HELD";
  return forced ? "FORCED" : "";
}

/**
 * An output's value in the program is only a tooltip, so that nobody takes it for the plant's.
 * @param {Widget} widget
 * @param {Reading} reading
 */
function describeDifference(widget, reading) {
  if (!reading.output || reading.output.value === reading.value) return "";
  return `In the program: ${withUnit(widget, formatValue(widget, reading))}`;
}

export class WidgetView {
  /** @type {?Reading} */
  #value = null;
  /** @type {ReturnType<typeof alarmOf>} */
  alarm = null;
  history = new History();
  #reading = make("span", "reading", "–");
  #flag = make("span", "flag");
  #source = make("span", "flag");
  #quality = make("span", "flag doubt");
  #cause = make("p", "outcome note");
  #picture;
  /** @type {Editor | undefined} */
  #editor;
  #spanMs;

  /**
   * @param {Widget} widget
   * @param {{spanMs: number, mayWrite: boolean}} options
   * @param {WidgetView} [former] of the same id; its history and what was typed carry over
   */
  constructor(widget, { spanMs, mayWrite }, former) {
    /** @type {Widget} */
    this.widget = widget;
    this.#spanMs = spanMs;
    if (former && former.widget.unit === widget.unit) this.history = former.history;
    if (widget.widget === "gauge") this.#picture = new Gauge(widget);
    if (widget.widget === "trend") this.#picture = new Trend(widget, this.history, spanMs);
    if (widget.writable && mayWrite) {
      const isSame = JSON.stringify(former?.widget) === JSON.stringify(widget);
      this.#editor = (former && isSame && former.#editor) || new Editor(widget);
    }

    const shown = make("span", "shown live", this.#reading);
    if (widget.unit) shown.append(make("span", "unit", widget.unit));
    const label = withAttributes(make("span", "label", widget.label), { title: widget.path });
    const head = make("div", "head", label, make("span", "flags", this.#source, this.#quality, this.#flag), shown);
    this.node = withAttributes(make("div", `widget ${widget.widget}`, head), {
      role: "group",
      "aria-label": widget.label,
      "data-id": widget.id,
      "data-form": widget.form,
    });
    if (this.#picture) this.node.append(this.#picture.node);
    if (this.#editor) {
      if (this.#editor.form) this.node.append(this.#editor.form);
      else head.append(this.#editor.button);
      this.node.append(this.#editor.blockedNote, this.#editor.outcome);
      this.node.classList.add("operable");
    }
    this.node.append(this.#cause);
  }

  /**
   * Records a new value. It is called whether or not the page is in view.
   * @param {Reading} reading
   */
  take(reading) {
    const value = reading.output ?? reading;
    this.#value = reading;
    this.alarm = alarmOf(this.widget, value);
    if (!(this.#picture instanceof Trend)) return;
    const isMarked = sourceFlag(reading) !== "" || reading.quality === "uncertain";
    this.history.add(reading.quality === "stale" ? undefined : value.number, this.#spanMs, isMarked);
  }

  /** @param {{isStale: boolean}} options */
  show({ isStale }) {
    const reading = this.#value;
    this.#editor?.show(isStale ? null : reading);
    if (!reading) return;
    const value = reading.output ?? reading;
    setText(this.#reading, formatValue(this.widget, value));
    setText(this.#flag, this.alarm?.flag ?? "");
    setText(this.#source, sourceFlag(reading));
    setText(this.#quality, reading.quality?.toUpperCase() ?? "");
    setText(this.#cause, asSentence(reading.cause ?? ""));
    this.#source.title = describeDifference(this.widget, reading);
    this.node.classList.toggle("on", value.value === "TRUE");
    this.node.classList.toggle("abnormal", this.alarm !== null);
    this.node.classList.toggle("stale", reading.quality === "stale");
    this.#picture?.show(value.number);
  }
}
