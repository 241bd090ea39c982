// Receives the stream of live data, reconnects it, and detects when the data is stale.

const STALE_AFTER_MS = 2500; // values come at least once a second
const GIVE_UP_AFTER_MS = 6000; // a pulled cable closes no connection
const RETRY_MS = 1000;
const CHECK_MS = 200;

/**
 * @typedef {object} Listeners
 * @property {(status: import("./types.js").Status) => void} status
 * @property {(values: import("./types.js").Values) => boolean} values returns whether they were shown
 * @property {(staleness: ?string) => void} freshness called several times a second; null if fresh
 * @property {() => Promise<boolean>} admit called before each connection; false ends the stream
 */

export class LiveStream {
  /** @type {?EventSource} */
  #source = null;
  #heardAt = 0;
  #valuesAt = -Infinity;
  #valuesTime = "";
  #startedAt = performance.now();
  #hasFailed = false;
  #listeners;
  #timer;

  /** @param {Listeners} listeners */
  constructor(listeners) {
    this.#listeners = listeners;
    this.#timer = setInterval(() => this.#check(), CHECK_MS);
    this.#connect();
  }

  async #connect() {
    try {
      if (await this.#listeners.admit()) this.#open();
      else clearInterval(this.#timer);
    } catch {
      this.#retry();
    }
  }

  #open() {
    const source = new EventSource("api/v1/stream");
    this.#source = source;
    this.#heardAt = performance.now();
    source.addEventListener("error", () => this.#retry());
    source.addEventListener("status", (event) => {
      this.#heardAt = performance.now();
      const status = JSON.parse(event.data);
      if (status.ok) this.#listeners.status(status);
    });
    source.addEventListener("values", (event) => {
      const values = JSON.parse(event.data);
      if (!values.ok || !this.#listeners.values(values)) return;
      this.#valuesAt = performance.now();
      this.#valuesTime = new Date().toLocaleTimeString("en-GB");
      this.#hasFailed = false;
      this.#check();
    });
  }

  #retry() {
    this.#source?.close();
    this.#source = null;
    this.#hasFailed = true;
    this.#check();
    setTimeout(() => this.#connect(), RETRY_MS);
  }

  #check() {
    const now = performance.now();
    if (this.#source && now - this.#heardAt > GIVE_UP_AFTER_MS) {
      this.#retry();
    } else if (!this.#hasFailed && now - Math.max(this.#valuesAt, this.#startedAt) < STALE_AFTER_MS) {
      this.#listeners.freshness(null);
    } else {
      const isHeard = this.#source && !this.#hasFailed && now - this.#heardAt < STALE_AFTER_MS / 2;
      const cause = isHeard ? "The controller sends no values." : "No connection to the controller.";
      const age = this.#valuesTime ? ` What you see is from ${this.#valuesTime}.` : "";
      this.#listeners.freshness(cause + age);
    }
  }
}
