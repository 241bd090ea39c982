// Applies the schema's theme; css/themes.css has the colours.

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

/** @param {string} colour as #rrggbb */
function isLight(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => (parseInt(colour.slice(at, at + 2), 16) / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18;
}

/** @param {import("./types.js").Schema["theme"]} theme */
export function applyTheme({ style, accent }) {
  const root = document.documentElement;
  const choose = () => {
    root.dataset.theme = style !== "auto" ? style : prefersDark.matches ? "dark" : "classic";
  };
  prefersDark.onchange = choose;
  choose();
  root.style.setProperty("--accent", accent);
  root.style.setProperty("--on-accent", accent && (isLight(accent) ? "#000" : "#fff"));
}
