// Builds and updates the HMI pages that the schema describes.
import { make, part } from "./dom.js";
import { WidgetView } from "./widget.js";

/** @param {WidgetView[]} views */
function makePage(views) {
  /** @type {Map<string, HTMLElement>} */
  const groups = new Map();
  for (const view of views) {
    const { group, widget } = view.widget;
    const panel = groups.get(group) ?? make("section", "panel", make("h2", "", group));
    groups.set(group, panel);
    panel.append(view.node);
    if (widget === "trend") panel.classList.add("trends");
  }
  return make("div", "page", ...groups.values());
}

export class Process {
  /** @type {Map<string, WidgetView>} */
  #views = new Map();
  /** @type {Map<string, HTMLElement>} */
  #pages = new Map();

  /**
   * @param {import("./types.js").Schema} schema
   * @param {boolean} mayWrite
   */
  build(schema, mayWrite) {
    const focused = document.activeElement;
    const options = { spanMs: schema.trend_span_ms, mayWrite };
    const views = schema.widgets.map((w) => new WidgetView(w, options, this.#views.get(w.id)));
    this.#views = new Map(views.map((view) => [view.widget.id, view]));
    this.#pages = new Map(schema.pages.map(({ id }) =>
      [id, makePage(views.filter((view) => view.widget.page === id))]));
    const notes = [];
    if (schema.truncated) notes.push("Some variables have no widget. The overview finds them all.");
    if (!mayWrite && schema.widgets.some((widget) => widget.writable)) {
      notes.push("You are a viewer. To change values, pair this browser as an operator.");
    }
    part("process").replaceChildren(...this.#pages.values(), ...notes.map((n) => make("p", "note", n)));
    if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
  }

  /** @param {import("./types.js").Values} reply of the revision that was built */
  take({ values }) {
    for (const [id, view] of this.#views) view.take(values[id]);
  }

  /** @param {{page: ?string, isStale: boolean}} options */
  show(options) {
    part("process").hidden = options.page === null;
    for (const [id, page] of this.#pages) page.hidden = id !== options.page;
    for (const view of this.#views.values()) {
      if (view.widget.page === options.page) view.show(options);
    }
  }

  alarms() {
    return [...this.#views.values()].flatMap(({ widget, alarm }) =>
      alarm ? [{ page: widget.page, text: `${widget.group}: ${alarm.sentence}` }] : []);
  }
}
