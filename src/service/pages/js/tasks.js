// A task's figures, and the histogram of its lateness.
import { draw, make, scaleEnds } from "./dom.js";
import { formatCount, formatTime } from "./format.js";

const FIRST_DECADE = 3; // 1 µs
const BARS_IN_A_DECADE = 8;
const LEAST_DECADES = 3;

/** @param {[string, string | Node][]} pairs */
export function makeFigures(pairs) {
  return pairs.map(([name, value]) => make("div", "", make("dt", "", name), make("dd", "", value)));
}

/**
 * Both scales are logarithmic: the one late scan in a million is what an engineer looks for.
 * @param {import("./types.js").Task} task
 */
function makeHistogram({ name, lateness_ns: { buckets = [], p99 } }) {
  /** @param {number} ns */
  const decadeOf = (ns) => Math.max(0, Math.log10(ns) - FIRST_DECADE);
  const decades = Math.max(LEAST_DECADES, ...buckets.map(([top]) => Math.floor(decadeOf(top)) + 1));
  /** @type {number[]} */
  const counts = new Array(decades * BARS_IN_A_DECADE).fill(0);
  for (const [top, count] of buckets) counts[Math.floor(decadeOf(top) * BARS_IN_A_DECADE)] += count;
  const tallest = Math.log1p(Math.max(...counts));
  const bars = counts.flatMap((count, index) => {
    if (count === 0) return [];
    const height = Math.log1p(count) / tallest;
    const top = formatTime(10 ** (FIRST_DECADE + (index + 1) / BARS_IN_A_DECADE), 2);
    const title = draw("title", {}, `${formatCount(count)} up to ${top}`);
    return [draw("rect", { x: index + 0.08, width: 0.84, y: 1 - height, height }, title)];
  });
  const chart = draw("svg", {
    class: "histogram",
    viewBox: `0 0 ${counts.length} 1`,
    preserveAspectRatio: "none",
    role: "img",
    "aria-label": `Lateness of ${name}: 99% of scans within ${formatTime(p99)}`,
  }, ...bars);
  const marks = Array.from({ length: decades + 1 }, (_, n) => formatTime(10 ** (FIRST_DECADE + n)));
  const caption = make("figcaption", "note", "Scans by lateness, on logarithmic scales");
  return make("figure", "", caption, chart, scaleEnds(...marks));
}

/** @param {import("./types.js").Task} task */
export function makeTask(task) {
  const { exec_ns: execution, lateness_ns: lateness } = task;
  const pace = task.kind === "cyclic" ? `every ${formatTime(task.interval_us * 1e3, 6)}` : task.kind;
  const about = `${task.enabled ? pace : "disabled"}, on ${task.resource}`;
  const overruns = formatCount(task.overruns);
  const figures = makeFigures([
    ["Scans", formatCount(task.scans)],
    ["Overruns", task.overruns > 0 ? make("span", "flag", overruns) : overruns],
    ["Skipped slots", formatCount(task.skipped_slots)],
    ["Exec. last", formatTime(execution.last)],
    ["Exec. mean", formatTime(execution.mean)],
    ["Exec. max", formatTime(execution.max)],
    ["Lateness p50", formatTime(lateness.p50)],
    ["Lateness p99", formatTime(lateness.p99)],
    ["Lateness max", formatTime(lateness.max)],
  ]);
  const heading = make("h3", "", task.name, make("span", "note", ` ${about}`));
  const text = make("div", "", heading, make("dl", "figures", ...figures));
  return make("div", "task", text, makeHistogram(task));
}
