// Small helpers. All text enters the page through them, as text nodes and never as markup.

/** @typedef {Node | string | false | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...Child} children
 */
function el(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  fill(element, ...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/**
 * Replaces what is in an element.
 * @param {Element} element
 * @param {...Child} children
 */
function fill(element, ...children) {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

/**
 * @param {string} className
 * @param {string} text
 * @param {() => void} action
 * @param {string} [name] what it does, if the text does not say
 */
function button(className, text, action, name) {
  const element = el("button", className, text);
  element.type = "button";
  element.addEventListener("click", action);
  if (name) element.title = element.ariaLabel = name;
  return element;
}

/**
 * @param {number} n
 * @param {string} noun
 */
function count(n, noun) {
  return `${n} ${noun}${n === 1 ? "" : "s"}`;
}

/** @param {string} text */
function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1) + ".";
}

/**
 * Shows what stands between backquotes as code.
 * @param {string} text
 */
function prose(text) {
  return text.split("`").map((part, i) => (i % 2 ? el("code", "", part) : part));
}

/** @param {Place} place */
function placeKey(place) {
  return `${place.file ?? ""}:${place.line}`;
}

/** @param {Statement} statement */
function quote(statement) {
  const code = el("code", "quote", el("span", "at", statement.file ? placeKey(statement) : `${statement.line}`), " ", statement.text);
  code.title = statement.text;
  return code;
}

/**
 * Brings an element into view inside a box that scrolls, and leaves the page where it is.
 * @param {HTMLElement} box
 * @param {Element} element
 */
function reveal(box, element) {
  const outer = box.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  if (inner.top < outer.top + inner.height || inner.bottom > outer.bottom - inner.height) {
    box.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  }
}

/** The buttons for light or dark, and for the size of the text. */
function displayControls() {
  const root = document.documentElement;
  let percent = 100;
  /** @param {number} change */
  const resize = (change) => {
    percent = Math.min(200, Math.max(75, percent + change));
    root.style.fontSize = `${percent}%`;
  };
  const switchTheme = () => {
    const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.dataset.theme = isDark ? "light" : "dark";
  };
  return el("div", "display",
    button("smaller", "A−", () => resize(-12.5), "Smaller text"),
    button("larger", "A+", () => resize(12.5), "Larger text"),
    button("theme", "◐", switchTheme, "Switch between light and dark"));
}
