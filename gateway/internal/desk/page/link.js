// @ts-check
// What a ticket stands for in the book, so that nothing is booked twice.

/** @import {Reservation, Trade} from './types.js' */
import { getIfAny, route } from './api.js';
import { units } from './exact.js';
import { productOfTrade, wallClock } from './format.js';
import { termsOf } from './reading.js';
import { now } from './session.js';

/**
 * @typedef {{id: string, terms: string}} Booking an id, and the ticket's terms when it took that id
 *
 * @typedef {object} Link
 * @property {Booking & {toAmend?: boolean, newLine?: boolean, ended?: boolean}} [origin]
 * the reservation that the ticket is, or was before it was changed. toAmend: the user asked to amend it.
 * newLine: a line has been typed since. ended: the ticket has shown it as confirmed or released.
 * @property {Booking & {trade: Trade}} [sent] it went to the gateway, and no answer has said whether it is booked
 * @property {string[]} [former] the ids of its earlier origins, which undo may bring back onto the ticket
 * @property {Booking} [asked] an override
 * @property {{blotter: string, index: number, was: string, written?: string, asLine: boolean, trade?: Trade}} [row]
 * the row of a blotter that the ticket was opened from, what the ticket then said, and what it last gave back
 */

/** @param {string} id @returns {Promise<Reservation|undefined>} */
export const lookUp = (id) => getIfAny(route`v1/trades/${id}`);

/** @param {Trade} a @param {Trade} b */
export const related = (a, b) => productOfTrade(a) === productOfTrade(b);

/** Whether the ticket is as it was booked. @param {Booking} booking @param {Trade} trade */
export const stillIs = ({ id, terms }, trade) => terms === termsOf(trade) && (trade.id ?? id) === id;

/** Whether the ticket's id has gone to a trade on other terms. @param {Link} link @param {Trade} trade */
export function idSpent({ origin, asked, former = [] }, trade) {
  const spent = (/** @type {Booking|undefined} */ booking) =>
    booking && booking.id === trade.id && !stillIs(booking, trade);
  return spent(origin) || spent(asked) || former.includes(trade.id ?? '');
}

/** Notes that the ticket is now this reservation. @param {Link} link @param {Booking} booking */
export function become(link, { id, terms }) {
  const ids = link.origin ? [...(link.former ?? []), link.origin.id] : (link.former ?? []);
  link.former = ids.filter((earlier) => earlier !== id);
  link.origin = { id, terms };
}

/** Looks up what was sent without an answer, and then the ticket's reservation. @param {Link} link */
export async function reservationOf(link) {
  const { sent } = link;
  const found = sent && (await lookUp(sent.id));
  if (sent && found && link.sent === sent) {
    // An id that the user chose may be another trade's.
    const ours =
      String(found.trade.quantity) === String(sent.trade.quantity) &&
      units(found.trade.price) === units(sent.trade.price);
    if (ours) become(link, sent);
    link.sent = undefined;
    if (ours) return found;
  }
  return link.origin && lookUp(link.origin.id);
}

/** Such as 261215-9F3A61C2. Ids are the firm's, so it must not meet another desk's. */
function newId() {
  const random = crypto.getRandomValues(new Uint32Array(1))[0].toString(16).toUpperCase().padStart(8, '0');
  return `${wallClock(now()).slice(2, 10).replaceAll('-', '')}-${random}`;
}

/** T-7 is amended by T-7-A1, and that by T-7-A2. @param {string} id */
function amendedId(id) {
  const [, stem, count = '0'] = /^(.*?)(?:-A(\d{1,3}))?$/.exec(id) ?? [];
  return stem && stem.length < 100 ? `${stem}-A${Number(count) + 1}` : newId();
}

/** An unanswered id is used again, so that only one of two tries is booked. @param {Link} link @param {Trade} trade */
export const idFor = (link, trade) =>
  trade.id ?? link.sent?.id ?? (trade.replaces ? amendedId(trade.replaces) : newId());
