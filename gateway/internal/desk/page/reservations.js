// The tables of trades in the book: the open reservations, and today's breaches.

import { get, getPages } from './api.js';
import { endings } from './booking.js';
import { el, find } from './dom.js';
import { capitalised, grouped, joined, tradeText } from './format.js';
import { panel } from './panel.js';
import { may, session, timeText } from './session.js';
import { showStory } from './story.js';
import { entering, statusBadge } from './t7.js';
import { amend } from './ticket.js';
import { badge, button, item, nothing, rowButton, table } from './widgets.js';

const pageSize = 200;

/** @param {Reservation} r @returns {Cells} */
const openRow = (r) => [
  r.id,
  item([tradeText(r.trade), ' ', statusBadge(r)], joined([r.accounts.join(', '), r.id, `by ${r.reserved_by}`])),
  [timeText(r.due), r.overdue && el('small', badge('bad', 'Overdue'))],
  [entering(r), endings(r), may('broker', 'risk') && !r.t7 && rowButton('Amend', r.id, () => amend(r))],
];

/** @param {string} card @param {string} [none] without it, the card shows only while it has rows */
function openPanel(card, none) {
  let wanted = pageSize;
  /** @param {Fields} filter */
  function load(filter) {
    const query = { ...filter, limit: String(Math.min(wanted, 1000)) };
    return getPages('v1/trades', query, (pages) => pages.flatMap((page) => page.trades).length >= wanted);
  }
  function more() {
    wanted += pageSize;
    reload();
  }
  const { reload } = panel(card, load, ({ pages, last }) => {
    const loaded = pages.flatMap((page) => page.trades);
    const rows = loaded.slice(0, wanted).map(openRow);
    const hasMore = last.next || loaded.length > wanted;
    const shown = el('span.muted', `These are the oldest ${grouped(rows.length)}.`);
    const further = hasMore && el('div.toolbar.inline', shown, button('Show more', more, 'small'));
    return rows.length ? [table({ Trade: '', Due: '', '': 'buttons' }, rows), further] : none && nothing(none);
  });
  find(card).onchange = reload;
}

/** Eurex took it although a stop or a limit of the firm stood against it. @param {Reservation} r @returns {Cells} */
function breachRow(r) {
  const about = [r.accounts.join(', '), r.id, `TES id ${r.tes_id}`, `by ${r.reserved_by}`];
  return [
    r.id,
    timeText(r.trade.at ?? r.changed_at ?? r.reserved_at),
    item(tradeText(r.trade), joined([...about, r.state === 'RELEASED' && 'released since'])),
    r.reasons.map(({ code, message }) => session.codes.get(code)?.firm && el('p', capitalised(message))),
    rowButton('Open', r.id, () => showStory(r.id)),
  ];
}

openPanel('#own-reservations');
openPanel('#reservations', 'None.');
const breachColumns = { Time: 'tight', Trade: '', 'What it broke': '', '': 'buttons' };
const loadBreaches = () => get('v1/breaches');
panel('#breaches', loadBreaches, ({ breaches }) => table(breachColumns, breaches.toReversed().map(breachRow)));
