// The journal, newest first.

import { fileTimeout, getPages, request } from './api.js';
import { download, el, find, valuesOf } from './dom.js';
import { eventsOf, holderOf, kindOf, linesOf } from './entry.js';
import { atMost, tradeText, wallClock } from './format.js';
import { panel } from './panel.js';
import { now, timeText } from './session.js';
import { showEntry } from './story.js';
import { attempt } from './toast.js';
import { button, nothing, table } from './widgets.js';

const pageSize = 50;
const mostLines = 3;
/** A filter can leave pages empty. Past this many, the user decides whether to look further. */
const mostRequests = 5;
const columns = { Time: 'tight', What: 'tight', By: 'name', Account: 'name', 'Trade id': 'name', Detail: '' };
const card = find('#journal');
/** Where each page after the first begins. @type {string[]} */
let trail = [];

/** @param {Fields} filter */
function load(filter) {
  const query = { ...filter, after: trail.at(-1), order: 'newest', limit: String(pageSize) };
  return getPages('v1/journal', query, (pages) => pages.length === mostRequests || pages.some((p) => p.entries.length));
}

/** @param {Entry} e @returns {Cells} */
function row(e) {
  const time = button(timeText(e.time, 'second'), () => showEntry(e), 'link', {
    'aria-label': `Open entry ${e.entry}`,
  });
  const lines = atMost(linesOf(e), mostLines).map((line) => el('p.muted', line));
  return [e.entry, time, kindOf(e), e.by, holderOf(e), e.id, [e.trade && el('p.trade', tradeText(e.trade)), lines]];
}

/** @param {string[]} to */
async function turn(to) {
  trail = to;
  await reload();
  card.querySelector('.scrolls')?.scrollTo(0, 0);
}

const { reload } = panel('#journal', load, ({ last: { entries, next, archived } }) => {
  const newer = trail.length > 0 && button('Newer', () => turn(trail.slice(0, -1)), 'small');
  const older = next && button('Older', () => turn([...trail, next]), 'small');
  const none = next ? 'None among the latest entries. Look further with Older.' : 'No entries.';
  return [
    table(columns, eventsOf(entries).map(row)) || nothing(none),
    archived?.length && nothing(`Archived, and not shown: ${archived.join(', ')}.`),
    (newer || older) && el('div.toolbar.inline', newer, older),
  ];
});

/** Each trade of the day as it ended, for compliance. */
async function saveDay() {
  const query = { day: valuesOf(card).day || wallClock(now()).slice(0, 10), format: 'xlsx' };
  download(`trades-${query.day}.xlsx`, await request('GET', 'v1/journal/trades', { query, timeout: fileTimeout }));
}

find('#save-day').onclick = () => attempt(saveDay);
card.oninput = () => turn([]);
card.addEventListener('click', ({ target }) => {
  // Selecting an id to copy it is no wish to open the row.
  if (target instanceof HTMLButtonElement || getSelection()?.toString()) return;
  /** @type {Element} */ (target).closest('tr')?.querySelector('button')?.click();
});
