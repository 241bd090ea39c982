// A value over time, from when the page was opened.
import { draw, make, scaleEnds, setText, withAttributes } from "./dom.js";
import { formatMark, formatTime } from "./format.js";

const SLOTS = 600; // across the plot, whatever its span
const HEIGHT = 100;
const GAP_MS = 2500; // without a value; no line is drawn across it

/**
 * Each sample keeps the extremes of its time slot, so that a long span hides no spike.
 * @typedef {{time: number, low: number, high: number, last: number, afterGap: boolean,
 *     isMarked: boolean}} Sample
 */

export class History {
  /** @type {Sample[]} */
  samples = [];
  #lastTime = -Infinity;

  /**
   * @param {number | undefined} number
   * @param {number} spanMs
   * @param {boolean} isMarked the value is not the running program's own, or is uncertain
   */
  add(number, spanMs, isMarked) {
    const time = Date.now(); // unlike performance.now(), it goes on while a phone sleeps
    const newest = this.samples[this.samples.length - 1];
    if (newest && time < newest.time) this.samples = [];
    const afterGap = time - this.#lastTime > GAP_MS || this.samples.length === 0;
    this.#lastTime = number === undefined ? -Infinity : time;
    if (number === undefined) return;
    if (afterGap || isMarked !== newest.isMarked || time - newest.time >= spanMs / SLOTS) {
      this.samples.push({ time, low: number, high: number, last: number, afterGap, isMarked });
    } else {
      newest.low = Math.min(newest.low, number);
      newest.high = Math.max(newest.high, number);
      newest.last = number;
    }
    while (time - this.samples[0].time > spanMs) this.samples.shift();
  }
}

/**
 * Returns the widget's bounds, widened to round numbers where the samples go past them.
 * @param {import("./types.js").Widget} widget
 * @param {Sample[]} samples
 */
function scaleOf({ min, max }, samples) {
  const low = Math.min(min ?? max ?? Infinity, ...samples.map((sample) => sample.low));
  const high = Math.max(max ?? min ?? -Infinity, ...samples.map((sample) => sample.high));
  if (low > high) return [0, 1];
  const range = high - low || Math.abs(high) / 10 || 1;
  const step = 10 ** Math.floor(Math.log10(range));
  const bottom = low === min ? low : Math.floor(low / step) * step;
  const top = high === max ? high : Math.ceil(high / step) * step;
  return top > bottom ? [bottom, top] : [bottom - step, top + step];
}

export class Trend {
  #curve = draw("path", { class: "curve" });
  #marked = draw("path", { class: "marked" });
  #limits = draw("path", { class: "limit" });
  #scale = scaleEnds("", "", "");
  #widget;
  #history;
  #spanMs;

  /**
   * @param {import("./types.js").Widget} widget
   * @param {History} history
   * @param {number} spanMs
   */
  constructor(widget, history, spanMs) {
    this.#widget = widget;
    this.#history = history;
    this.#spanMs = spanMs;
    const lines = [1, 2, 3].map((n) => `M0 ${(n * HEIGHT) / 4}H${SLOTS}M${(n * SLOTS) / 4} 0V${HEIGHT}`);
    const span = formatTime(spanMs * 1e6);
    const plot = draw("svg", {
      class: "plot",
      viewBox: `0 0 ${SLOTS} ${HEIGHT}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": `${widget.label} over the last ${span}`,
    }, draw("path", { class: "grid", d: lines.join("") }), this.#limits, this.#marked, this.#curve);
    const times = scaleEnds(`−${span}`, `−${formatTime(spanMs * 5e5)}`, "now");
    this.node = make("div", "chart live", this.#scale, plot, times);
  }

  show() {
    const { samples } = this.#history;
    const [bottom, top] = scaleOf(this.#widget, samples);
    const now = Date.now();
    /** @param {number} number */
    const y = (number) => (1 + ((HEIGHT - 2) * (top - number)) / (top - bottom)).toFixed(2);
    /** @param {number} time */
    const x = (time) => (SLOTS * (1 - (now - time) / this.#spanMs)).toFixed(1);
    const steps = samples.map(({ time, low, high, last, afterGap }, index) =>
      `${afterGap || index === 0 ? "M" : "L"}${x(time)} ${y(low)}V${y(high)}V${y(last)}`);
    const bands = samples.map(({ time, isMarked }, index) => {
      const next = samples[index + 1];
      if (!isMarked || next?.afterGap) return "";
      return `M${x(time)} 0H${x(next?.time ?? time)}V${HEIGHT}H${x(time)}Z`;
    });
    withAttributes(this.#marked, { d: bands.join("") });
    const limits = [this.#widget.low, this.#widget.high].map((limit) =>
      limit === null ? "" : `M0 ${y(limit)}H${SLOTS}`);
    withAttributes(this.#curve, { d: steps.join("") });
    withAttributes(this.#limits, { d: limits.join("") });
    [top, (top + bottom) / 2, bottom].forEach((mark, index) =>
      setText(this.#scale.children[index], formatMark(this.#widget, mark)));
  }
}
