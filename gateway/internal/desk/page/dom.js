// Builds elements, and draws them over those on screen. A string only ever becomes a text node or an attribute's value,
// never markup.

/**
 * What each element was given, so that drawing leaves alone what the user has set, such as `open`.
 * @type {WeakMap<Node, {identity: string, attributes: Attributes}>}
 */
const given = new WeakMap();

/** @param {Element} element @param {Attributes} attributes @param {Attributes} before */
function assign(element, attributes, before) {
  for (const name in { ...before, ...attributes }) {
    const value = attributes[name];
    const editable = name === 'value' || name === 'checked';
    if (value === (editable ? Reflect.get(element, name) : before[name])) continue;
    // These are properties: drawing then replaces a handler, and the page's policy allows a style in no other way.
    if (editable || name === 'style' || name.startsWith('on')) Reflect.set(element, name, value ?? '');
    else if (value) element.setAttribute(name, value === true ? '' : String(value));
    else if (before[name]) element.removeAttribute(name);
  }
}

/** @param {Element} parent @param {Child|Attributes|(Child|Attributes|Child[])[]} child */
function append(parent, child) {
  if (Array.isArray(child)) for (const one of child) append(parent, one);
  else if (child) parent.append(/** @type {Node|string} */ (child));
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
  const own = /** @type {Attributes} */ (first?.constructor === Object ? first : {});
  append(element, first === own ? children : [first, children]);
  if (own.class) classes.push(String(own.class));
  /** @type {Attributes} */
  const attributes = { ...own, class: classes.join(' ') };
  assign(element, attributes, {});
  const name = tag === 'button' ? (own['aria-label'] ?? element.textContent) : classes[0];
  given.set(element, { identity: `${tag} ${own['data-key'] || own.id || name}`, attributes });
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
const identity = (node) => given.get(node)?.identity ?? node.nodeName;

/** Makes a node that is on screen look like a fresh one. @param {ChildNode} shown @param {Node} fresh */
function update(shown, fresh) {
  const before = given.get(shown);
  const after = given.get(fresh);
  if (before && after) {
    merge(shown, fresh);
    assign(/** @type {Element} */ (shown), after.attributes, before.attributes);
    before.attributes = after.attributes;
  } else if (shown.nodeValue !== fresh.nodeValue) shown.nodeValue = fresh.nodeValue;
  return shown;
}

/** Several times quicker than a copy of `childNodes`. @param {Node} parent */
function childrenOf(parent) {
  const children = [];
  for (let child = parent.firstChild; child; child = child.nextSibling) children.push(child);
  return children;
}

/** It moves no child that stays, and touches none marked `data-guest`. @param {Node} parent @param {Node} model */
function merge(parent, model) {
  const own = childrenOf(parent).filter((node) => !given.get(node)?.attributes['data-guest']);
  const drawn = childrenOf(model);
  // A keystroke draws hundreds of elements, and nearly all of them have the children that they had.
  if (own.length === drawn.length && own.every((node, i) => identity(node) === identity(drawn[i]))) {
    own.forEach((node, i) => update(node, drawn[i]));
    return;
  }
  const spare = Map.groupBy(own, identity);
  const wanted = drawn.map((fresh) => {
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
