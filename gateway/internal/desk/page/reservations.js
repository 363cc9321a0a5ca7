// @ts-check
// The table of open reservations.

/** @import {Reservation} from './types.js' */
import { call } from './api.js';
import { endings } from './booking.js';
import { badge, button, el, nothing, table } from './dom.js';
import { minuteText, momentText, tradeText } from './format.js';
import { may } from './session.js';
import { openTicket } from './ticket.js';

const most = 200;

/** @param {boolean} overdue only those @returns {Promise<{trades: Reservation[], next?: string}>} */
export const loadReservations = (overdue) => call('GET', 'v1/trades', { query: { limit: String(most), overdue: overdue ? 'true' : '' } });

/** @param {Reservation} r */
const amend = (r) => may('broker', 'risk') &&
  button('Amend', () => openTicket({ ...r.trade, id: '', replaces: r.id }), { class: 'small', 'aria-label': `Amend ${r.id}` });

/** @param {Reservation} r */
const row = (r) => el('tr', {},
  el('td', {}, el('span', 'trade', tradeText(r.trade)), el('small', {}, `${r.accounts.join(', ')} · ${r.id} · by ${r.reserved_by}`)),
  el('td', { class: 'tight', title: momentText(r.due) }, minuteText(r.due), r.overdue && el('small', {}, badge('bad', 'Overdue'))),
  el('td', 'buttons', endings(r), amend(r)));

/** @param {{trades: Reservation[], next?: string}} page */
export const reservationTable = ({ trades, next }) => trades.length === 0 ? nothing('None.') : [
  table(['Trade', 'Due', ''], trades.map(row)),
  next && nothing(`These are the oldest ${most}; there are more.`),
];
