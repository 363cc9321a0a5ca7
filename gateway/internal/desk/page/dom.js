// @ts-check
// Builds elements. A string only ever becomes a text node or an attribute's value, never markup.

/** @typedef {Node|string|false|null|undefined} Child */

/** @param {(Child|Child[])[]} children */
const present = (children) => /** @type {(Node|string)[]} */ (children.flat().filter(Boolean));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string|Record<string, string|boolean|undefined>} attributes a string is the class
 * @param {...(Child|Child[])} children
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(typeof attributes === 'string' ? { class: attributes } : attributes)) {
    if (value) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...present(children));
  return element;
}

/**
 * @param {Child|Child[]} label
 * @param {() => unknown} action
 * @param {Parameters<typeof el>[1]} attributes
 */
export function button(label, action, attributes = {}) {
  const element = el('button', attributes, label);
  element.type = 'button';
  element.addEventListener('click', action);
  return element;
}

/**
 * Finds an element of index.html.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} selector
 * @param {new () => T} [type]
 * @returns {T}
 */
export function find(selector, type) {
  const element = document.querySelector(selector);
  if (!(element instanceof (type ?? HTMLElement))) throw new Error(`the page has no ${selector}`);
  return /** @type {T} */ (element);
}

/** @type {WeakMap<Element, string>} */
const drawn = new WeakMap();

/**
 * Fills parent anew only if data has changed, so that polling disturbs neither focus nor a screen reader.
 * @param {Element} parent
 * @param {unknown} data all that make depends on
 * @param {() => Child|Child[]} make
 */
export function draw(parent, data, make) {
  const key = JSON.stringify([data]);
  if (drawn.get(parent) === key) return;
  drawn.set(parent, key);
  const nameOf = (/** @type {Element} */ e) => e.ariaLabel ?? e.textContent;
  const focused = parent.querySelector(':focus');
  parent.replaceChildren(...present([make()]));
  if (focused) [...parent.querySelectorAll('button')].find((b) => nameOf(b) === nameOf(focused))?.focus();
}

/**
 * Makes children the parent's, without moving those that stay: a moved input loses its focus.
 * @param {Element} parent
 * @param {Child[]} children elements only
 */
export function arrange(parent, children) {
  const wanted = present(children);
  for (const child of [...parent.children]) if (!wanted.includes(child)) child.remove();
  wanted.forEach((child, i) => {
    if (parent.children[i] !== child) parent.insertBefore(/** @type {Node} */ (child), parent.children[i] ?? null);
  });
  return parent;
}

/**
 * @param {string[]} headings one that starts with # stands over numbers
 * @param {HTMLTableRowElement[]} rows
 */
export function table(headings, rows) {
  const cells = headings.map((text) => el('th', { scope: 'col', class: text.startsWith('#') && 'number' }, text.replace('#', '')));
  return el('div', 'scrolls', el('table', {}, el('thead', {}, el('tr', {}, cells)), el('tbody', {}, rows)));
}

/** @param {HTMLFormElement} form */
export const valuesOf = (form) => Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value).trim()]));

/** @param {'good'|'bad'|'warn'|'plain'} tone @param {string} text */
export const badge = (tone, text) => el('span', `badge ${tone}`, text);

/** @param {string} text */
export const nothing = (text) => el('p', 'nothing', text);
