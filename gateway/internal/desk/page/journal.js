// @ts-check
// The journal, newest first.

/** @import {Event} from './entry.js' */
/** @import {Entry} from './types.js' */
import { call, request } from './api.js';
import { button, download, el, find, nothing, table, valuesOf } from './dom.js';
import { eventsOf, holderOf, kindOf, linesOf } from './entry.js';
import { dayText, secondText, tradeText, wallClock } from './format.js';
import { panel } from './panel.js';
import { now } from './session.js';
import { showEntry } from './story.js';
import { attempt } from './toast.js';

/** @typedef {{entries: Entry[], next?: string, archived?: string[]}} Page */

const pageSize = 50;
const mostLines = 3;
/** A filter can leave pages empty. Past this many, the user decides whether to look further. */
const mostRequests = 5;

/** @param {Record<string, string>} filter @param {string|undefined} after @returns {Promise<Page>} */
async function load(filter, after) {
  for (let asked = 1; ; asked++) {
    /** @type {Page} */
    const page = await call('GET', 'v1/journal', {
      query: { ...filter, after, order: 'newest', limit: String(pageSize) },
    });
    if (page.entries.length || !page.next || asked === mostRequests) return page;
    after = page.next;
  }
}

/** @param {Event} e */
function row(e) {
  const lines = linesOf(e);
  const day = wallClock(e.time).slice(0, 10);
  const time = button(secondText(e.time), () => {}, { class: 'link', 'aria-label': `Open entry ${e.entry}` });
  const element = el(
    'tr',
    { class: 'opens', 'data-key': e.entry },
    el('td', 'tight', time, !wallClock(now()).startsWith(day) && el('small', {}, dayText(day))),
    el('td', 'tight', kindOf(e)),
    el('td', 'name', e.by),
    el('td', 'name', holderOf(e)),
    el('td', 'name', e.id),
    el(
      'td',
      {},
      e.trade && el('p', 'trade', tradeText(e.trade)),
      lines.slice(0, mostLines).map((line) => el('p', 'muted', line)),
      lines.length > mostLines && el('p', 'muted', `and ${lines.length - mostLines} more`),
    ),
  );
  // Selecting an id to copy it is no wish to open the row.
  element.onclick = () => getSelection()?.toString() || showEntry(e);
  return element;
}

/** Each trade of the day as it ended, for compliance. @param {string} day */
const saveDay = (day) =>
  attempt(async () => {
    download(
      `trades-${day}.xlsx`,
      await request('GET', 'v1/journal/trades', { query: { day, format: 'xlsx' }, timeout: 120_000 }),
    );
  });

export function startJournal() {
  const form = find('#journal form', HTMLFormElement);
  /** Where each page after the first begins. @type {string[]} */
  let trail = [];
  /** @param {string[]} to */
  async function turn(to) {
    trail = to;
    await reload();
    document.querySelector('#journal .scrolls')?.scrollTo(0, 0);
  }
  /** @param {Page} page */
  function show({ entries, next, archived }) {
    const headings = ['Time', 'What', 'By', 'Account', 'Trade id', 'Detail'];
    const newer = trail.length > 0 && button('Newer', () => turn(trail.slice(0, -1)), 'small');
    const older = next && button('Older', () => turn([...trail, next]), 'small');
    const none = next ? 'None among the latest entries. Look further with Older.' : 'No entries.';
    return [
      entries.length ? table(headings, eventsOf(entries).map(row)) : nothing(none),
      archived?.length ? nothing(`Archived, and not shown: ${archived.join(', ')}.`) : null,
      (newer || older) && el('div', 'toolbar', newer, older),
    ];
  }
  const { reload } = panel(find('#journal > div'), () => load(valuesOf(form), trail.at(-1)), show);
  find('#save-day').addEventListener('click', () => saveDay(valuesOf(form).day || wallClock(now()).slice(0, 10)));
  form.addEventListener('input', () => turn([]));
  form.addEventListener('submit', (event) => event.preventDefault());
}
