// The variable search. Names are read once, and only the values of the rows shown are refreshed.
import { ask, explain } from "./api.js";
import { find, make, part, setChildren, setText } from "./dom.js";
import { formatCount } from "./format.js";

const MOST_ROWS = 100;
const TYPING_PAUSE_MS = 150;

export class Variables {
  #search = find("search", HTMLInputElement);
  /** @type {Map<string, {names: string[], isComplete: boolean}>} by prefix */
  #listings = new Map();
  #lastRequest = 0;
  #typing = 0;

  constructor() {
    this.#search.addEventListener("input", () => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => this.refresh(), TYPING_PAUSE_MS);
    });
  }

  /** Drops the cached names. Call this when the program may have changed. */
  forget() {
    this.#listings.clear();
  }

  /** @param {string} prefix */
  async #list(prefix) {
    let listing = this.#listings.get(prefix);
    if (!listing) {
      const { variables, next_offset: next } = await ask("vars", { prefix });
      listing = { names: variables.map(({ name }) => name), isComplete: next === null };
      for (const other of this.#listings.keys()) if (other) this.#listings.delete(other);
      this.#listings.set(prefix, listing);
    }
    return listing;
  }

  /**
   * Names beyond the first page of a large program are searched by the daemon, and only by prefix.
   * @param {string} query
   */
  async #match(query) {
    const { names, isComplete } = await this.#list("");
    const further = isComplete || !query ? [] : (await this.#list(query)).names;
    const matches = [...new Set([...further, ...names.filter((n) => n.toLowerCase().includes(query))])];
    const count = `${formatCount(matches.length)}${isComplete ? "" : " or more"}`;
    const shown = Math.min(matches.length, MOST_ROWS);
    const hint = isComplete ? "" : ". In a program this large, type a name from its beginning";
    const summary = matches.length === 0 ? "No variable matches" : `${shown} of ${count} shown`;
    return { names: matches.slice(0, MOST_ROWS), summary: summary + hint };
  }

  async refresh() {
    const request = ++this.#lastRequest;
    /** @type {import("./types.js").Variable[]} */
    let variables = [];
    let note;
    try {
      const { names, summary } = await this.#match(this.#search.value.trim().toLowerCase());
      if (names.length > 0) ({ variables } = await ask("get", { names }));
      note = summary;
    } catch (error) {
      note = `Not read: ${explain(error)}`;
    }
    if (request !== this.#lastRequest) return;
    setChildren(part("variables"), variables.map(({ name, type, value }) =>
      make("tr", "", make("td", "", name), make("td", "note", type), make("td", "", make("code", "", value)))));
    setText(part("matches"), note);
  }
}
