// Small helpers for the page. Text only ever enters it as text, never as markup:
// field names and the autopilot's messages come from outside.

/**
 * @template {string} Id
 * @param {Id} id
 */
export function byId(id) {
  return /** @type {Id extends keyof Controls ? Controls[Id] : HTMLElement} */ (document.getElementById(id));
}

/**
 * Returns an element that index.html is known to have.
 * @param {ParentNode} within
 * @param {string} selector
 */
export function find(within, selector) {
  const element = within.querySelector(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return /** @type {HTMLElement} */ (element);
}

/**
 * Makes an element. Strings among the children become text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string | false | undefined)} children
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flatMap((child) => child || []));
  return element;
}

/** @param {string} name */
export function icon(name) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(namespace, "use")).setAttribute("href", `#${name}`);
  return svg;
}

/**
 * Leaves equal text alone, so that a screen reader does not repeat it.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Shows the text, or hides the element when there is none.
 * @param {HTMLElement} element
 * @param {string | false | undefined} text
 */
export function showText(element, text) {
  setText(element, text || "");
  element.hidden = !text;
}

/** @type {WeakMap<Element, string>} */
const drawnFrom = new WeakMap();

/**
 * Fills a container with one child for each item, but only when the items have changed, since
 * a rebuilt button loses the finger on it. The keyboard's focus returns to the same id.
 * Says whether it changed anything.
 * @template Item
 * @param {Element} container
 * @param {Item[]} items
 * @param {(item: Item, index: number) => Element} build
 */
export function showList(container, items, build) {
  const key = JSON.stringify(items);
  if (drawnFrom.get(container) === key) return false;
  drawnFrom.set(container, key);
  const focused = container.contains(document.activeElement) && document.activeElement?.id;
  container.replaceChildren(...items.map(build));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  return true;
}

/**
 * A choice that this browser remembers, if it is allowed to.
 * @param {string} name
 */
export function preference(name) {
  /** @type {string | null} */
  let value = null;
  try {
    value = localStorage.getItem(`sprayd-${name}`);
  } catch {
    // Storage is blocked: the choice lasts as long as the page.
  }
  return {
    get: () => value,
    /** @param {string} next */
    set(next) {
      value = next;
      try {
        localStorage.setItem(`sprayd-${name}`, next);
      } catch {
        // As above.
      }
    },
  };
}
