// What a row of the journal opens: the entry in full, and all that has happened to its trade.

/** @import {Event} from './entry.js' */
import { call } from './api.js';
import { endings, fate } from './booking.js';
import { ask } from './dialog.js';
import { el, facts, table } from './dom.js';
import { flatten, shownText } from './draft.js';
import { eventsOf, holderOf, kindOf, linesOf } from './entry.js';
import { findingList, verdictBadge } from './finding.js';
import { capitalised, fieldName, momentText, tradeText, words } from './format.js';
import { lookUp } from './judge.js';
import { readBack } from './readback.js';
import { timeText } from './session.js';

/** @typedef {{entries: Entry[], next?: string}} Page */

const mostEntries = 200;

/** @param {string} id */
async function entriesOf(id) {
  /** @type {Page} */
  const all = { entries: [] };
  do {
    /** @type {Page} */
    const page = await call('GET', 'v1/journal', { query: { id, after: all.next }, timeout: 20_000 });
    all.entries.push(...page.entries);
    all.next = page.next;
  } while (all.next && all.entries.length < mostEntries);
  return all.entries;
}

/** What the trade's one line leaves out. @param {Pick<Entry, 'trade'>} entry @returns {[string, string][]} */
const otherFields = ({ trade }) =>
  flatten(trade)
    .filter(([path]) =>
      /^(agreed_at|at|index_level|sides\[|market\.|tags\.|reference\.id|intended|trader|capacity|position|clearing_|give_up|client_id|text)/.test(
        path,
      ),
    )
    .map(([path, value]) => [capitalised(fieldName(path)), shownText(path, value)]);

/** @param {Partial<Event>} e */
function inFull(e) {
  const { trade, verdict } = e;
  return [
    trade && el('p', 'trade', tradeText(trade), ' ', verdict && verdictBadge(verdict)),
    trade && readBack(trade, verdict),
    findingList(verdict),
    facts([
      ['Accounts', e.accounts?.join(', ')],
      ...otherFields(e),
      ['Entry', e.entry && `${e.entry}, by ${e.by} on ${momentText(e.time ?? 0)}`],
      ['Reference data', e.refdata],
    ]),
  ];
}

/** @param {Event} e @returns {Cells} */
const step = (e) => [e.entry, timeText(e.time, 'second'), kindOf(e), e.by, linesOf(e).map((line) => el('p', {}, line))];

/** @param {string} id of a trade @param {Event} [opened] the entry that was asked for */
export function showStory(id, opened) {
  // The journal is searched again only once the trade has moved.
  /** @type {{state: string, entries: Entry[]}|undefined} */
  let known;
  async function watch() {
    const held = await lookUp(id);
    const state = `${held?.state} ${held?.tes_id} ${held?.t7?.status}`;
    if (known?.state !== state) known = { state, entries: await entriesOf(id) };
    const subject =
      opened?.verdict || !held ? opened : { ...opened, trade: held.trade, verdict: held, accounts: held.accounts };
    const steps = table({ Time: 'tight', What: 'tight', By: '', Detail: 'muted' }, eventsOf(known.entries).map(step));
    const status = held && el('b', {}, held.state === 'RESERVED' ? 'Reserved and open' : capitalised(fate(held)));
    return { text: [...inFull(subject ?? {}), steps, held && el('div', 'status', status, endings(held))] };
  }
  return ask({ title: `Trade ${id}`, text: inFull(opened ?? {}), watch, answers: [], wide: true });
}

/** @param {Event} e */
export function showEntry(e) {
  // An approved change has the id of its proposal.
  const ofProposal = e.proposal ?? ['LIMITS_SET', 'ACCOUNT_REMOVED', 'RESUMED'].includes(e.kind);
  if (e.id && !ofProposal) return showStory(e.id, e);
  const title = holderOf(e) || words(e.kind);
  return ask({ title, text: [el('p', {}, kindOf(e)), ...linesOf(e), ...inFull(e)], answers: [], wide: true });
}
