// What a row of the journal opens: the entry in full, and all that has happened to its trade.

import { getPages } from './api.js';
import { endings, fate } from './booking.js';
import { ask } from './dialog.js';
import { el } from './dom.js';
import { flatten, shownText } from './draft.js';
import { eventsOf, holderOf, kindOf, linesOf } from './entry.js';
import { findingList, verdictBadge } from './finding.js';
import { capitalised, fieldName, momentText, tradeText, words } from './format.js';
import { lookUp } from './judge.js';
import { clearingNames } from './layout.js';
import { readBack } from './readback.js';
import { timeText } from './session.js';
import { facts, table } from './widgets.js';

const mostEntries = 200;
const columns = { Time: 'tight', What: 'tight', By: '', Detail: 'muted' };

/** What the trade's one line leaves out. @param {string} path */
const isOther = (path) =>
  clearingNames.includes(path) ||
  /^(agreed_at|at|index_level|sides\[|market\.|tags\.|reference\.id|intended)/.test(path);

/** @param {Partial<Entry>} e */
function inFull({ trade, verdict, accounts, entry, by, time, refdata }) {
  const others = flatten(trade).filter(([path]) => isOther(path));
  return [
    trade && el('p.trade', tradeText(trade), ' ', verdict && verdictBadge(verdict)),
    trade && readBack(trade, verdict),
    findingList(verdict),
    facts([
      ['Accounts', accounts?.join(', ')],
      ...others.map(([path, value]) => [capitalised(fieldName(path)), shownText(path, value)]),
      ['Entry', time && `${entry}, by ${by} on ${momentText(time)}`],
      ['Reference data', refdata],
    ]),
  ];
}

/** @param {Entry} e @returns {Cells} */
const step = (e) => [e.entry, timeText(e.time, 'second'), kindOf(e), e.by, linesOf(e).map((line) => el('p', line))];

/** @param {{entries: Entry[]}[]} pages */
const entriesIn = (pages) => pages.flatMap((page) => page.entries);

/** @param {string} id of a trade @param {Entry} [opened] the entry that was asked for */
export function showStory(id, opened) {
  // The journal is searched again only once the trade has moved.
  let known = { state: '', entries: entriesIn([]) };
  async function watch() {
    const held = await lookUp(id);
    const state = `${held?.state} ${held?.tes_id} ${held?.t7?.status}`;
    if (known.state !== state) {
      const { pages } = await getPages('v1/journal', { id }, (got) => entriesIn(got).length >= mostEntries);
      known = { state, entries: eventsOf(entriesIn(pages)) };
    }
    const terms = held && !opened?.verdict && { trade: held.trade, verdict: held, accounts: held.accounts };
    const status = held && el('b.grow', held.state === 'RESERVED' ? 'Reserved and open' : capitalised(fate(held)));
    const ending = held && el('div.inline', status, endings(held));
    return { text: [...inFull({ ...opened, ...terms }), table(columns, known.entries.map(step)), ending] };
  }
  return ask({ title: `Trade ${id}`, text: inFull(opened ?? {}), watch });
}

/** @param {Entry} e */
export function showEntry(e) {
  // An approved change has the id of its proposal.
  const ofProposal = e.proposal ?? ['LIMITS_SET', 'ACCOUNT_REMOVED', 'RESUMED'].includes(e.kind);
  if (e.id && !ofProposal) return showStory(e.id, e);
  return ask({ title: holderOf(e) || words(e.kind), text: [el('p', kindOf(e)), ...linesOf(e), ...inFull(e)] });
}
