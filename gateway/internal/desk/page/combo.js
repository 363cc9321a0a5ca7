// Gives an input a list to pick from, as WAI-ARIA's combobox pattern describes. The page has one list, which stands
// under the input that has the focus.

import { Turns } from './api.js';
import { draw, el, find } from './dom.js';

/** @typedef {{value: string, note: string, central?: boolean}} Pick the list opens at the central one */

const list = el('ul.picks.floating', { id: 'picks', role: 'listbox', 'aria-label': 'Suggestions', 'data-guest': true });
list.tabIndex = -1;
list.addEventListener('mousedown', (event) => event.preventDefault()); // the input keeps the focus
const turns = new Turns();
/** @type {Pick[]} */
let picks = [];
let active = -1;

/** @param {HTMLInputElement} input @param {Pick[]} found @param {number} index of the active one */
function show(input, found, index) {
  picks = found;
  active = index;
  const options = found.map((pick, i) => {
    const state = { id: `pick-${i}`, role: 'option', 'aria-selected': String(i === index) };
    return el('li', { ...state, onclick: () => close(input, pick) }, el('b', pick.value), el('span.muted', pick.note));
  });
  draw(list, options);
  input.ariaExpanded = String(found.length > 0);
  input.setAttribute('aria-activedescendant', list.children[index]?.id ?? '');
  list.children[index]?.scrollIntoView({ block: 'nearest' });
}

/** @param {HTMLInputElement} input @param {Pick} [pick] changes the input as typing would */
function close(input, pick) {
  if (pick && pick.value !== input.value) {
    input.value = pick.value;
    input.dispatchEvent(new Event('input', { bubbles: true }));
  }
  turns.take();
  show(input, [], -1);
}

/**
 * The attributes that make an input a combobox.
 * @param {(text: string) => Pick[]|Promise<Pick[]>} source
 * @param {boolean} completes Tab and Enter take the first match. Not where a prefix is a value too, as of a strike.
 * @returns {Record<string, string|((event: KeyboardEvent & {target: HTMLInputElement}) => unknown)>}
 */
export function combo(source, completes) {
  const central = () => picks.findIndex((pick) => pick.central);

  /** @param {HTMLInputElement} input */
  async function open(input, text = '') {
    const latest = turns.take();
    active = -1;
    const found = await Promise.resolve(source(text)).catch(() => []); // the verdict reports a gateway that is away
    if (!latest() || !input.isConnected) return;
    input.closest('.field')?.append(list);
    show(input, found, completes && text ? 0 : -1);
    if (central() >= 0) list.scrollTop = find(`#pick-${central()}`).offsetTop - list.clientHeight / 2;
  }

  return {
    role: 'combobox',
    'aria-autocomplete': 'list',
    'aria-expanded': 'false',
    'aria-controls': list.id,
    oninput: ({ target }) => open(target, target.value.trim()),
    onclick: ({ target }) => open(target),
    onfocus({ target }) {
      // A field that is removed may go without a blur, and its picks must not become this one's.
      close(target);
      if (!target.value) open(target);
    },
    onblur: ({ target }) => close(target),
    onkeydown(event) {
      const { key, target } = event;
      const by = { ArrowDown: 1, ArrowUp: -1 }[key];
      if (!by && !(picks.length && ['Enter', 'Tab', 'Escape'].includes(key))) return;
      // The key is the list's. It neither submits nor closes a dialog around it.
      if (key !== 'Tab') event.preventDefault();
      if (!by) close(target, key === 'Escape' ? undefined : picks[active]);
      else if (picks.length === 0) open(target);
      else show(target, picks, Math.min(Math.max(active < 0 ? central() : active + by, 0), picks.length - 1));
    },
  };
}
