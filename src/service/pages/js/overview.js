// The overview page for engineers. It requests its own data, and only while it is in view.
import { ask, explain } from "./api.js";
import { make, part, setChildren } from "./dom.js";
import { makeEvent } from "./events.js";
import { formatCount, formatTime } from "./format.js";
import { makeFigures, makeTask } from "./tasks.js";
import { Variables } from "./variables.js";

/** @typedef {import("./types.js").Status} Status */

const REFRESH_MS = 1000;
const MOST_TASKS = 64;
// Overruns are requested separately, so that a flood of them pushes nothing else off the list.
const RECENT_EVENTS = [
  { kinds: ["fault", "breakpoint", "driver", "state", "reload", "write", "force"], recent: 50 },
  { kinds: ["overrun"], recent: 3 },
];

/**
 * @param {string} id
 * @param {Node[]} rows
 * @param {string} otherwise
 */
function showRows(id, rows, otherwise) {
  setChildren(part(id), rows.length > 0 ? rows : [make("li", "empty", otherwise)]);
}

/** @param {Status} status */
function makeFacts(status) {
  const isRealTime = status.resources.every(({ policy }) => policy === "fifo");
  const elapsed = Math.max(0, ...status.resources.map((resource) => resource.elapsed_ns));
  return makeFigures([
    ["Has run for", formatTime(elapsed, 2)],
    ["Program", status.container.replace(/.*\//, "")],
    ["Online changes", formatCount(status.changes)],
    ["Engine", status.engine],
    ["Scheduling", isRealTime ? "real-time" : "ordinary"],
    ["Mode", status.mode],
    ["Version", status.version],
  ]);
}

/** @param {import("./types.js").Driver} driver */
function makeDriver(driver) {
  const outages = `${formatCount(driver.outages)} outage${driver.outages === 1 ? "" : "s"}`;
  const about = [driver.driver, driver.problem ?? driver.description, outages].filter(Boolean);
  const tone = { degraded: "flag", failed: "flag severe" }[driver.health] ?? "";
  return make("li", "",
    make("div", "grow", driver.name, make("p", "note", about.join(" · "))),
    make("span", tone, driver.health),
    make("span", "note", `for ${formatTime(driver.since_ns, 2)}`));
}

async function refreshStatus() {
  const status = await ask("status", { histograms: true });
  const tasks = status.tasks.slice(0, MOST_TASKS).map(makeTask);
  const surplus = status.tasks.length - tasks.length;
  if (surplus > 0) tasks.push(make("div", "note", `and ${surplus} more; see plcvmctl status`));
  const forces = status.forces.map(({ name, value }) =>
    make("li", "", make("span", "grow", name), make("code", "", value), make("span", "flag", "FORCED")));
  setChildren(part("facts"), makeFacts(status));
  setChildren(part("tasks"), tasks);
  showRows("drivers", status.io.map(makeDriver), "No driver is configured.");
  showRows("forces", forces, "Nothing is forced.");
}

async function refreshEvents() {
  try {
    const replies = await Promise.all(RECENT_EVENTS.map((members) => ask("events", members)));
    const events = replies.flatMap((reply) => reply.events).filter(({ kind }) => kind !== "lost");
    events.sort((left, right) => right.time_ns - left.time_ns);
    showRows("events", events.map(makeEvent), "Nothing has happened yet.");
  } catch (error) {
    showRows("events", [], `Not read: ${explain(error)}`);
  }
}

export class Overview {
  #variables = new Variables();
  #node = part("overview");
  #isPolling = false;

  forgetProgram() {
    this.#variables.forget();
  }

  /** @param {boolean} isVisible */
  setVisible(isVisible) {
    this.#node.hidden = !isVisible;
    if (isVisible && !this.#isPolling) this.#poll();
  }

  async #poll() {
    this.#isPolling = true;
    while (!this.#node.hidden) {
      if (!document.hidden) {
        // A lost connection has its notice already.
        await Promise.allSettled([refreshStatus(), refreshEvents(), this.#variables.refresh()]);
      }
      await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
    }
    this.#isPolling = false;
  }
}
