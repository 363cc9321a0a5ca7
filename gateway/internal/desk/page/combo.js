// Gives an input a list to pick from, as WAI-ARIA's combobox pattern describes.

import { Turns } from './api.js';
import { el } from './dom.js';

/** @typedef {{value: string, note: string, central?: boolean}} Pick the list opens at the central one */

let made = 0;

/**
 * @param {HTMLInputElement} input a pick changes it as typing would
 * @param {(text: string) => Pick[]|Promise<Pick[]>} source
 * @param {boolean} completes Tab and Enter take the first match. Not where a prefix is a value too, as of a strike.
 */
export function combo(input, source, completes) {
  const list = el('ul', {
    id: `picks-${++made}`,
    class: 'picks',
    role: 'listbox',
    'aria-label': 'Suggestions',
    tabindex: '-1',
    hidden: true,
  });
  const turns = new Turns();
  /** @type {Pick[]} */
  let picks = [];
  let active = -1;
  Object.assign(input, { role: 'combobox', ariaAutoComplete: 'list', ariaExpanded: 'false' }).setAttribute(
    'aria-controls',
    list.id,
  );

  /** @param {number} index */
  function activate(index) {
    active = index;
    [...list.children].forEach((item, i) => {
      item.ariaSelected = String(i === index);
    });
    input.setAttribute('aria-activedescendant', list.children[index]?.id ?? '');
    list.children[index]?.scrollIntoView({ block: 'nearest' });
  }

  /** @param {Pick[]} found */
  function show(found) {
    picks = found;
    list.replaceChildren(
      ...found.map(({ value, note }, i) =>
        el('li', { id: `${list.id}-${i}`, role: 'option' }, el('b', {}, value), el('span', {}, note)),
      ),
    );
    list.hidden = found.length === 0;
    input.ariaExpanded = String(!list.hidden);
    activate(-1);
  }

  function close() {
    turns.take();
    show([]);
  }

  /** @param {string} text */
  async function open(text) {
    const latest = turns.take();
    active = -1;
    const found = await Promise.resolve(source(text)).catch(() => []); // the verdict reports a gateway that is away
    if (!latest()) return;
    show(found);
    const central = list.children[found.findIndex((pick) => pick.central)];
    if (completes && text) activate(0);
    else if (central instanceof HTMLElement) list.scrollTop = central.offsetTop - list.clientHeight / 2;
  }

  /** @param {Pick|undefined} pick */
  function choose(pick) {
    if (pick && pick.value !== input.value) {
      input.value = pick.value;
      input.dispatchEvent(new Event('input', { bubbles: true }));
    }
    close();
  }

  /** @param {number} by */
  function move(by) {
    if (list.hidden) return open('');
    const first = Math.max(
      picks.findIndex((pick) => pick.central),
      0,
    );
    return activate(active < 0 ? first : Math.min(Math.max(active + by, 0), picks.length - 1));
  }

  input.addEventListener('input', () => open(input.value.trim()));
  input.addEventListener('click', () => open(''));
  input.addEventListener('focus', () => input.value || open(''));
  input.addEventListener('blur', close);
  input.addEventListener('keydown', (event) => {
    if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
      event.preventDefault();
      move(event.key === 'ArrowDown' ? 1 : -1);
    } else if (['Enter', 'Tab', 'Escape'].includes(event.key) && !list.hidden) {
      // The key is the list's. It neither submits nor closes a dialog around it.
      if (event.key !== 'Tab') event.preventDefault();
      choose(event.key === 'Escape' ? undefined : picks[active]);
    }
  });
  list.addEventListener('mousedown', (event) => event.preventDefault()); // the input keeps the focus
  list.addEventListener('click', (event) =>
    choose(picks[[...list.children].findIndex((item) => item.contains(/** @type {Node} */ (event.target)))]),
  );
  return list;
}
