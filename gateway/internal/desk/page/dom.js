// Builds elements. A string only ever becomes a text node or an attribute's value, never markup.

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
  element.onclick = () => action();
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

/** What makes two nodes the same one, drawn twice. A row says so with `data-key`. @param {Node} node */
function identity(node) {
  if (!(node instanceof HTMLElement)) return node.nodeName;
  const name = node instanceof HTMLButtonElement ? (node.ariaLabel ?? node.textContent) : node.classList[0];
  return `${node.tagName} ${node.dataset.key ?? (node.id || name)}`;
}

/** Makes a node that is on screen look like a fresh one. @param {Node} shown @param {Node} fresh */
function update(shown, fresh) {
  if (!(shown instanceof HTMLElement && fresh instanceof HTMLElement)) {
    if (shown.nodeValue !== fresh.nodeValue) shown.nodeValue = fresh.nodeValue;
    return shown;
  }
  for (const name of new Set([...shown.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    // Whether details are open is the user's choice.
    if (name === 'open' || value === shown.getAttribute(name)) continue;
    if (value === null) shown.removeAttribute(name);
    else if (name === 'style') shown.style.cssText = value;
    else shown.setAttribute(name, value);
  }
  shown.onclick = fresh.onclick;
  merge(shown, [...fresh.childNodes]);
  return shown;
}

/** @param {Element} parent @param {Node[]} wanted */
function merge(parent, wanted) {
  /** @type {Map<string, Node[]>} */
  const spare = new Map();
  for (const node of parent.childNodes) {
    const alike = spare.get(identity(node)) ?? [];
    alike.push(node);
    spare.set(identity(node), alike);
  }
  const kept = wanted.map((fresh) => {
    const shown = spare.get(identity(fresh))?.shift();
    return shown ? update(shown, fresh) : fresh;
  });
  arrange(parent, kept);
}

/**
 * Gives parent this content, changing only what differs, so that scroll, focus and selected text stay.
 * Of an element's listeners only `onclick` is carried over, and its typed value is not.
 * @param {Element} parent
 * @param {...(Child|Child[])} content
 */
export function draw(parent, ...content) {
  const focused = parent.querySelector(':focus');
  merge(parent, [...el('div', {}, ...content).childNodes]);
  // An element that has moved has lost the focus.
  if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
}

/**
 * Makes children the parent's, without moving those that stay: a moved input loses its focus.
 * @param {Element} parent
 * @param {Child[]} children nodes only
 */
export function arrange(parent, children) {
  const wanted = new Set(/** @type {Node[]} */ (present(children)));
  for (const child of [...parent.childNodes]) if (!wanted.has(child)) child.remove();
  let next = parent.firstChild;
  for (const child of wanted) {
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
  return parent;
}

/**
 * @param {Record<string, string>} columns the class of each, by its heading
 * @param {(Cells|HTMLTableRowElement)[]} rows
 */
export function table(columns, rows) {
  const classes = Object.values(columns);
  const headings = Object.keys(columns).map((text, i) => el('th', { scope: 'col', class: classes[i] }, text));
  /** @param {Cells} row */
  const built = ([key, ...cells]) =>
    el('tr', { 'data-key': key }, ...cells.map((cell, i) => el('td', classes[i], cell)));
  const body = rows.map((row) => (Array.isArray(row) ? built(row) : row));
  return el('div', 'scrolls', el('table', {}, el('thead', {}, el('tr', {}, headings)), el('tbody', {}, body)));
}

/** @param {...(Child|Child[])} content */
export const small = (...content) => el('small', {}, ...content);

/** @param {string} term @param {string} value @param {Child|Child[]} note */
export const tile = (term, value, note, attributes = {}) =>
  el('div', attributes, el('dt', {}, term), el('dd', 'value', value), el('dd', 'muted', note));

/** @param {HTMLFormElement} form */
export const valuesOf = (form) =>
  Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value).trim()]));

/** @param {Tone} tone @param {string} text */
export const badge = (tone, text) => el('span', `badge ${tone}`, text);

/** @param {string} text */
export const nothing = (text) => el('p', 'nothing', text);

/** A button in a row. Its name says which row. @param {string} verb @param {string} what @param {() => unknown} act */
export const rowButton = (verb, what, act, style = '') =>
  button(verb, act, { class: `small ${style}`, 'aria-label': `${verb} ${what}` });

/** Terms with their values; one without a value is left out. @param {[string, Child|Child[]][]} pairs */
export const facts = (pairs) =>
  el(
    'dl',
    'facts',
    pairs.map(
      ([term, value]) =>
        present([value]).length > 0 && el('div', { 'data-key': term }, el('dt', {}, term), el('dd', {}, value)),
    ),
  );

/** @param {string} name @param {Blob} content */
export function download(name, content) {
  const href = URL.createObjectURL(content);
  el('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
