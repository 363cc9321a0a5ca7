// The table of open reservations.

/** @import {TicketView} from './ticket.js' */
import { call } from './api.js';
import { endings } from './booking.js';
import { badge, button, el, nothing, rowButton, small, table } from './dom.js';
import { grouped, joined, tradeText } from './format.js';
import { panel } from './panel.js';
import { may, timeText } from './session.js';
import { entering, statusBadge } from './t7.js';

/** @typedef {{trades: Reservation[], next?: string}} Page */

const pageSize = 200;

/** A page may be short, or empty, while there is more. @param {boolean} overdue only those @param {number} wanted */
async function load(overdue, wanted) {
  /** @type {Page} */
  const all = { trades: [] };
  do {
    const query = {
      limit: String(Math.min(wanted - all.trades.length, 1000)),
      overdue: overdue ? 'true' : '',
      after: all.next,
    };
    /** @type {Page} */
    const page = await call('GET', 'v1/trades', { query, timeout: 20_000 });
    all.trades.push(...page.trades);
    all.next = page.next;
  } while (all.next && all.trades.length < wanted);
  return all;
}

/** @param {Reservation} r @param {TicketView} ticket @returns {Cells} */
const row = (r, ticket) => [
  r.id,
  [
    el('span', 'trade', tradeText(r.trade), ' ', statusBadge(r)),
    small(joined([r.accounts.join(', '), r.id, `by ${r.reserved_by}`])),
  ],
  [timeText(r.due), r.overdue && small(badge('bad', 'Overdue'))],
  [entering(r), ...endings(r), may('broker', 'risk') && !r.t7 && rowButton('Amend', r.id, () => ticket.amend(r))],
];

/**
 * @param {HTMLElement} card
 * @param {TicketView} ticket
 * @param {HTMLInputElement} [onlyOverdue] without it, the card shows only while it has rows
 */
export function startReservations(card, ticket, onlyOverdue) {
  let wanted = pageSize;
  function more() {
    wanted += pageSize;
    reload();
  }
  /** @param {Page} page */
  function show({ trades, next }) {
    card.hidden = !onlyOverdue && trades.length === 0;
    if (trades.length === 0) return nothing('None.');
    const rows = trades.map((r) => row(r, ticket));
    const shown = el('span', 'muted', `These are the oldest ${grouped(trades.length)}.`);
    return [
      table({ Trade: '', Due: '', '': 'buttons' }, rows),
      next && el('div', 'toolbar', shown, button('Show more', more, 'small')),
    ];
  }
  const { reload } = panel(card.appendChild(el('div')), () => load(Boolean(onlyOverdue?.checked), wanted), show);
  onlyOverdue?.addEventListener('change', reload);
}
