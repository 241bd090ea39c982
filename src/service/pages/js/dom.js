// Helpers that make DOM nodes from text. Nothing in these pages parses markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function make(tag, className = "", ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/**
 * @template {Element} Target
 * @param {Target} node
 * @param {Record<string, string | number>} attributes
 */
export function withAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  return node;
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function draw(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  node.append(...children);
  return withAttributes(node, attributes);
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function find(id, kind) {
  const node = document.getElementById(id);
  if (!(node instanceof kind)) throw new Error(`the page lacks #${id}`);
  return node;
}

/** @param {string} id */
export function part(id) {
  return find(id, HTMLElement);
}

/**
 * Leaves equal text alone, so that a selection lasts and a screen reader does not repeat it.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * As setText, for a node's children.
 * @param {Element} node
 * @param {Node[]} children
 */
export function setChildren(node, children) {
  const old = node.childNodes;
  if (old.length !== children.length || children.some((child, i) => !child.isEqualNode(old[i]))) {
    node.replaceChildren(...children);
  }
}

/**
 * Makes the labels of a scale, spread evenly along it.
 * @param {string[]} labels
 */
export function scaleEnds(...labels) {
  const ends = make("div", "ends", ...labels.map((label) => make("span", "", label)));
  return withAttributes(ends, { "aria-hidden": "true" });
}
