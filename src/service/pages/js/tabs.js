// The row of tabs. The URL holds the chosen one, so a panel can open on its own page.
import { make, part, setText } from "./dom.js";

const OVERVIEW = "#/overview";

export class Tabs {
  /** @type {{page: ?string, link: HTMLAnchorElement, flag: HTMLElement}[]} */
  #tabs = [];

  /** @param {import("./types.js").Schema["pages"]} pages */
  build(pages) {
    this.#tabs = [...pages, { id: null, title: "Overview" }].map(({ id, title }) => {
      const flag = make("span", "flag");
      const link = make("a", "", `${title} `, flag);
      link.href = id === null ? OVERVIEW : `#/page/${encodeURIComponent(id)}`;
      return { page: id, link, flag };
    });
    part("tabs").replaceChildren(...this.#tabs.map(({ link }) => link));
  }

  /**
   * Returns the page that is chosen, or null for the overview.
   * @param {{page: string}[]} alarms
   */
  show(alarms) {
    const chosen = this.#tabs.find(({ link }) => link.hash === location.hash) ?? this.#tabs[0];
    for (const tab of this.#tabs) {
      if (tab === chosen) tab.link.setAttribute("aria-current", "page");
      else tab.link.removeAttribute("aria-current");
      const count = alarms.filter(({ page }) => page === tab.page).length;
      setText(tab.flag, count > 0 ? String(count) : "");
    }
    return chosen.page;
  }
}
