// The journal, newest first.

/** @import {Event} from './entry.js' */
import { call, request } from './api.js';
import { button, download, el, find, nothing, table, valuesOf } from './dom.js';
import { eventsOf, holderOf, kindOf, linesOf } from './entry.js';
import { tradeText, wallClock } from './format.js';
import { panel } from './panel.js';
import { now, timeText } from './session.js';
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

const columns = { Time: 'tight', What: 'tight', By: 'name', Account: 'name', 'Trade id': 'name', Detail: '' };

/** @param {Event} e @returns {Cells} */
function row(e) {
  const lines = linesOf(e);
  const shown = [...lines.slice(0, mostLines), lines.length > mostLines && `and ${lines.length - mostLines} more`];
  return [
    e.entry,
    button(timeText(e.time, 'second'), () => showEntry(e), { class: 'link', 'aria-label': `Open entry ${e.entry}` }),
    kindOf(e),
    e.by,
    holderOf(e),
    e.id,
    [e.trade && el('p', 'trade', tradeText(e.trade)), ...shown.map((line) => line && el('p', 'muted', line))],
  ];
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
    const newer = trail.length > 0 && button('Newer', () => turn(trail.slice(0, -1)), 'small');
    const older = next && button('Older', () => turn([...trail, next]), 'small');
    const none = next ? 'None among the latest entries. Look further with Older.' : 'No entries.';
    return [
      entries.length ? table(columns, eventsOf(entries).map(row)) : nothing(none),
      archived?.length ? nothing(`Archived, and not shown: ${archived.join(', ')}.`) : null,
      (newer || older) && el('div', 'toolbar', newer, older),
    ];
  }
  const { reload } = panel(find('#journal > div'), () => load(valuesOf(form), trail.at(-1)), show);
  find('#save-day').addEventListener('click', () => saveDay(valuesOf(form).day || wallClock(now()).slice(0, 10)));
  find('#journal').addEventListener('click', ({ target }) => {
    // Selecting an id to copy it is no wish to open the row.
    if (target instanceof HTMLButtonElement || getSelection()?.toString()) return;
    /** @type {Element} */ (target).closest('tr')?.querySelector('button')?.click();
  });
  form.addEventListener('input', () => turn([]));
  form.addEventListener('submit', (event) => event.preventDefault());
}
