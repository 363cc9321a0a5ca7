// @ts-check
// The journal, newest first.

/** @import {Entry} from './types.js' */
import { scopeText } from './accounts.js';
import { call } from './api.js';
import { badge, button, el, find, nothing, table, valuesOf } from './dom.js';
import { tradeText, wallClock, words } from './format.js';
import { panel } from './panel.js';

/** @typedef {{entries: Entry[], next?: string, archived?: string[]}} Page */

const pageSize = 50;
/** A filter can leave pages empty. Past this many, the user decides whether to look further. */
const mostRequests = 5;

/** @param {Record<string, string>} filter @param {string|undefined} after @returns {Promise<Page>} */
async function load(filter, after) {
  for (let asked = 1; ; asked++) {
    /** @type {Page} */
    const page = await call('GET', 'v1/journal', { query: { ...filter, after, order: 'newest', limit: String(pageSize) } });
    if (page.entries.length || !page.next || asked === mostRequests) return page;
    after = page.next;
  }
}

/** @param {Entry} e */
const detail = (e) => [
  e.verdict?.reasons.map((reason) => reason.code).join(', '),
  e.limits && `Covers: ${e.limits.map(scopeText).join('; ') || 'nothing'}`,
  e.tes_id && `TES id ${e.tes_id}`,
  e.reason && `“${e.reason}”`,
].filter(Boolean).join(' · ');

/** @param {Entry} e */
const row = (e) => el('tr', {},
  el('td', { class: 'tight', title: `Entry ${e.entry}` }, wallClock(e.time).replace('T', ' ')),
  el('td', 'tight', ['REJECTED', 'STOPPED'].includes(e.kind) ? badge('bad', words(e.kind)) : words(e.kind)),
  el('td', {}, e.by), el('td', {}, e.accounts?.join(', ') ?? (e.id ? '' : 'The firm')), el('td', {}, e.id),
  el('td', 'trade', e.trade && tradeText(e.trade)), el('td', 'muted', detail(e)));

export function startJournal() {
  const form = find('#journal form', HTMLFormElement);
  /** Where each page after the first begins. @type {string[]} */
  let trail = [];
  const turn = (/** @type {string[]} */ to) => {
    trail = to;
    refresh();
  };
  const refresh = panel(find('#journal > div'), async () => ({ ...await load(valuesOf(form), trail.at(-1)), depth: trail.length }),
    ({ entries, next, archived, depth }) => [
      entries.length ? table(['Frankfurt time', 'What', 'By', 'Account', 'Trade id', 'Trade', 'Detail'], entries.map(row)) : nothing('No entries.'),
      archived?.length ? nothing(`Archived, and not shown: ${archived.join(', ')}.`) : null,
      (next || depth > 0) && el('div', 'toolbar',
        depth > 0 && button('Newer', () => turn(trail.slice(0, -1)), 'small'), next && button('Older', () => turn([...trail, next]), 'small')),
    ]);
  form.addEventListener('input', () => turn([]));
  form.addEventListener('submit', (event) => event.preventDefault());
}
