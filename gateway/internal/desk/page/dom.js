// Builds elements, and draws them over those on screen. A string only ever becomes a text node or an attribute's value,
// never markup.

/** What each element was given, so that drawing leaves alone what the user has set, such as `open`. */
const given = /** @type {WeakMap<Node, Attributes>} */ (new WeakMap());

/** @param {Element} element @param {Attributes} attributes */
function assign(element, attributes) {
  const before = given.get(element) ?? {};
  for (const name of Object.keys({ ...before, ...attributes })) {
    const value = attributes[name];
    // These are properties: drawing then replaces a handler, and the page's policy allows a style in no other way.
    if (/^(on.*|style|value|checked)$/.test(name)) {
      if (Reflect.get(element, name) !== value) Reflect.set(element, name, value ?? '');
    } else if (!value) element.removeAttribute(name);
    else if (value !== before[name]) element.setAttribute(name, value === true ? '' : String(value));
  }
  given.set(element, attributes);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag|`${Tag}.${string}`} selector a tag with its classes, such as p.muted
 * @param {Attributes|Child} [first] attributes, if it has any
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(selector, first, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(/** @type {Tag} */ (tag));
  const attributes = /** @type {Attributes} */ (first?.constructor === Object ? first : {});
  const content = [first === attributes ? [] : first, ...children].flat(3);
  element.append(.../** @type {(Node|string)[]} */ (content.filter(Boolean)));
  assign(element, { ...attributes, class: [...classes, attributes.class].filter(Boolean).join(' ') });
  return element;
}

/**
 * Finds an element of index.html.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} selector @param {new () => T} [type]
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

/** Makes a node that is on screen look like a fresh one. @param {ChildNode} shown @param {Node} fresh */
function update(shown, fresh) {
  if (shown instanceof Element) {
    merge(shown, fresh);
    assign(shown, given.get(fresh) ?? {});
  } else if (shown.nodeValue !== fresh.nodeValue) shown.nodeValue = fresh.nodeValue;
  return shown;
}

/** It moves no child that stays, and touches none marked `data-guest`. @param {Node} parent @param {Node} model */
function merge(parent, model) {
  const own = [...parent.childNodes].filter((node) => !given.get(node)?.['data-guest']);
  const spare = Map.groupBy(own, identity);
  const wanted = [...model.childNodes].map((fresh) => {
    const shown = spare.get(identity(fresh))?.shift();
    return shown ? update(shown, fresh) : fresh;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  for (const child of wanted) {
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
}

/**
 * Gives a place this content, changing only what differs, so that scroll, focus and selected text stay.
 * @param {Element|string} place or its selector @param {...Child} content
 */
export function draw(place, ...content) {
  const parent = typeof place === 'string' ? find(place) : place;
  const focused = parent.querySelector(':focus');
  merge(parent, el('div', {}, ...content));
  // An element that has moved has lost the focus.
  if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
}

/** @param {HTMLInputElement} input a tick reads "true" */
export const valueOf = (input) => (input.type === 'checkbox' ? (input.checked ? 'true' : '') : input.value);

/** What the controls in an element hold, by their names. @param {Element} parent @returns {Fields} */
export function valuesOf(parent) {
  const inputs = /** @type {HTMLInputElement[]} */ ([...parent.querySelectorAll('[name]')]);
  return Object.fromEntries(inputs.map((input) => [input.name, valueOf(input).trim()]));
}

/** @param {string} name @param {Blob} content */
export function download(name, content) {
  const href = URL.createObjectURL(content);
  el('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
