// A value on a straight scale, with its limits marked.
import { draw, make, scaleEnds, withAttributes } from "./dom.js";
import { formatMark } from "./format.js";

export class Gauge {
  #fill = draw("rect", { class: "fill", y: 4, height: 12, width: 0 });
  #pointer = draw("line", { class: "pointer", y1: 0, y2: 20 });
  #min;
  #max;

  /** @param {import("./types.js").Widget} widget */
  constructor(widget) {
    this.#min = widget.min ?? (widget.max !== null && widget.max <= 0 ? widget.max - 100 : 0);
    this.#max = widget.max ?? Math.max(0, this.#min) + 100;
    const limits = [widget.low, widget.high].flatMap((limit) => {
      if (limit === null) return [];
      const x = this.#position(limit);
      return [draw("line", { class: "limit", x1: x, x2: x, y1: -1, y2: 21 })];
    });
    const range = draw("rect", { class: "range", y: 4, height: 12, width: "100%" });
    const track = draw("svg", { class: "track" }, range, this.#fill, ...limits, this.#pointer);
    const ends = scaleEnds(formatMark(widget, this.#min), formatMark(widget, this.#max));
    this.node = withAttributes(make("div", "live", track, ends), {
      role: "meter",
      "aria-label": widget.label,
      "aria-valuemin": this.#min,
      "aria-valuemax": this.#max,
    });
  }

  /** @param {number} number */
  #position(number) {
    const share = (number - this.#min) / (this.#max - this.#min) || 0;
    return `${(100 * Math.min(1, Math.max(0, share))).toFixed(2)}%`;
  }

  /** @param {number | undefined} number */
  show(number) {
    const x = this.#position(number ?? this.#min);
    withAttributes(this.#fill, { width: x });
    withAttributes(this.#pointer, { x1: x, x2: x, opacity: number === undefined ? 0 : 1 });
    if (number === undefined) this.node.removeAttribute("aria-valuenow");
    else this.node.setAttribute("aria-valuenow", String(number));
  }
}
