// Turns an event into a sentence; docs/operating/events.md lists the kinds.
import { make, withAttributes } from "./dom.js";
import { formatPlace } from "./format.js";

/** @typedef {import("./types.js").PlantEvent} PlantEvent */

/** @param {PlantEvent} event */
function author({ caller, uid }) {
  return caller ?? `uid ${uid}`;
}

/** @type {Record<string, (event: PlantEvent) => string>} */
const SENTENCES = {
  state: ({ state, cause }) => `The program is ${state}${cause ? ` (${cause})` : ""}`,
  fault: ({ code, message, file, line }) => {
    const place = formatPlace(/** @type {import("./types.js").Place} */ ({ file, line }));
    return `${code}: ${message}${place ? `, at ${place}` : ""}`;
  },
  overrun: ({ task, skipped_slots: slots }) => `Task ${task} overran; slots skipped: ${slots}`,
  driver: ({ name, health, problem }) => `Driver ${name}: ${health}${problem ? `, ${problem}` : ""}`,
  reload: ({ result, error }) => `Online change ${result}${error ? `: ${error}` : ""}`,
  write: (event) => `${author(event)} set ${event.name} to ${event.value}`
    + (event.previous ? `; it was ${event.previous}` : ""),
  force: (event) => event.value === null
    ? `${author(event)} released ${event.name}`
    : `${author(event)} forced ${event.name} to ${event.value}`,
};

/** @param {PlantEvent} event of a kind that has no sentence */
function listMembers({ kind, time, time_ns, ...details }) {
  return `${kind}: ${Object.entries(details).map((pair) => pair.join(" ")).join(", ")}`;
}

/** @param {string} time */
function makeTime(time) {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  const text = isToday ? date.toLocaleTimeString("en-GB") : date.toLocaleString("sv");
  return withAttributes(make("time", "", text), { datetime: time });
}

/** @param {PlantEvent} event */
export function makeEvent(event) {
  const sentence = (SENTENCES[event.kind] ?? listMembers)(event);
  const row = make("li", "", makeTime(event.time), make("span", "grow", sentence));
  if (event.kind === "fault") row.append(make("span", "flag severe", "FAULT"));
  return row;
}
