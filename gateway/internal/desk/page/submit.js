// @ts-check
// Sends the ticket's trade to the book: to reserve it, to record it as done, or to ask for an override.

/** @import {Link} from './link.js' */
/** @import {Outcome} from './judge.js' */
/** @import {Ticket} from './ticket.js' */
/** @import {Reservation, Trade, Verdict} from './types.js' */
import { undecided } from './api.js';
import { change, described } from './booking.js';
import { ask } from './dialog.js';
import { findingList, reasonList } from './finding.js';
import { tradeText } from './format.js';
import { slipsOf } from './grade.js';
import { errorText, reasonText } from './language.js';
import { become, idFor } from './link.js';
import { readBack } from './readback.js';
import { termsOf } from './reading.js';
import { toast, withdrawToast } from './toast.js';

/** The subject of the toast that says that the last try was refused. */
export const refusal = 'refusal';

/** The subject of the toast that says that an id is in doubt. @param {string} id */
export const aboutId = (id) => `booking ${id}`;

/**
 * Puts the id on the ticket, and notes it as unanswered, before the trade is sent. So a second try is a retry, and
 * after a lost answer or a reload the ticket looks the id up.
 * @param {Ticket} ticket @param {Trade} trade
 */
function noteSent(ticket, trade) {
  const id = idFor(ticket.link, trade);
  // Undo goes back to the reservation that the ticket was, which this trade leaves alone.
  if (ticket.link.origin && !trade.replaces && id !== ticket.link.origin.id) ticket.detach({ row: ticket.link.row });
  const sent = { id, terms: termsOf(ticket.reading.trade), trade: { ...trade, id } };
  ticket.link.sent = sent;
  ticket.setId(id);
  withdrawToast(aboutId(id));
  withdrawToast(refusal);
  return sent;
}

/** @param {Link} link @param {NonNullable<Link['sent']>} sent @param {boolean} booked */
function noteAnswer(link, sent, booked) {
  if (booked) become(link, sent);
  if (link.sent === sent) link.sent = undefined;
}

/** With `replaces`, the trade amends another. @param {Ticket} ticket @param {Trade} trade */
export function reserve(ticket, trade) {
  const sent = noteSent(ticket, trade);
  const { link } = ticket;
  const { id } = sent;
  return ticket.checker.checkBy(async (latest) => {
    try {
      /** @type {Verdict} */
      const answer = await change('POST', 'v1/trades', sent.trade, {
        also: [400, 409, 422],
        query: { if_state: trade.replaces && 'RESERVED' },
      });
      noteAnswer(link, sent, answer.verdict === 'ACCEPT');
      if (answer.verdict !== 'ACCEPT')
        toast(`${id} is not reserved. ${reasonText(answer.reasons[0])}.`, 'bad', refusal);
      else if (!latest()) toast(`${id} is reserved as it stood before your change.`);
    } catch (error) {
      if (!undecided(error)) noteAnswer(link, sent, false);
      const standing = undecided(error) ? 'may or may not be reserved. Reserving it again is safe' : 'is not reserved';
      toast(`${id} ${standing}. ${errorText(error)}`, 'bad', undecided(error) ? aboutId(id) : refusal);
    }
    ticket.history.save();
    return latest() ? ticket.inquire(latest) : undefined;
  });
}

/** Reserves what passes, but a likely slip only after a second look. @param {Ticket} ticket @param {Outcome} outcome */
export function reserveChecked(ticket, { trade = {}, answer }) {
  if (slipsOf(answer).length === 0) return reserve(ticket, trade);
  return ask({
    title: 'Do you mean it?',
    text: [tradeText(trade), reasonList(slipsOf(answer), 'slip')],
    fields: [{ name: 'meant', label: 'Yes, this is the trade as agreed', type: 'checkbox' }],
    grave: true,
    answers: [
      {
        verb: trade.replaces ? 'Amend' : 'Reserve',
        act({ meant }) {
          if (!meant) throw new Error('Tick the box to go on, or cancel and correct the ticket.');
          reserve(ticket, trade);
        },
      },
    ],
  });
}

/** @param {Ticket} ticket @param {Outcome} outcome */
export function recordAsDone(ticket, { trade = {}, answer, origin, amends }) {
  const open = origin?.state === 'RESERVED' ? origin : undefined;
  // One id for every try, so that a retry counts once.
  const ownId = idFor(ticket.link, { id: trade.id });
  /** @param {Record<string, string>} values */
  async function act({ tes_id, same }) {
    const done = { ...trade, tes_id, replaces: undefined, id: same ? open?.id : ownId };
    // A reservation that is there already proves nothing about a lost answer, so it is not looked up.
    const sent = same ? undefined : noteSent(ticket, done);
    const { link } = ticket;
    try {
      /** @type {Reservation} */
      const { id, breach } = await change('POST', 'v1/executions', sent?.trade ?? done);
      become(link, { id, terms: termsOf(ticket.reading.trade) });
      link.sent = undefined;
      ticket.setId(id);
      ticket.checker.check();
      toast(`${id} is recorded as done${breach ? '. Risk sees it as a breach' : ''}.`);
    } catch (error) {
      if (sent && !undecided(error)) noteAnswer(link, sent, false);
      throw error;
    }
  }
  return ask({
    title: 'Record as done',
    text: [
      tradeText(trade),
      readBack(trade, answer),
      answer && findingList({ ...answer, warnings: slipsOf(answer) }),
      'Only for a trade that T7 has taken. It counts whatever the verdict, and only risk can release it.',
    ],
    fields: [
      { name: 'tes_id', label: "Eurex's TES id", required: true, value: trade.tes_id },
      ...(open
        ? [
            {
              name: 'same',
              label: `It is the trade reserved as ${described(open)}`,
              type: /** @type {const} */ ('checkbox'),
              value: amends ? 'on' : '',
            },
          ]
        : []),
    ],
    goal: 'Recording the trade',
    answers: [{ verb: 'Record', act }],
  });
}

/** @param {Ticket} ticket @param {Outcome} outcome */
export function askOverride(ticket, { trade = {}, answer }) {
  // An id can be asked for with one trade only, so an amendment's is not made from the id that it replaces.
  const id = idFor(ticket.link, { id: trade.id });
  return ask({
    title: 'Ask for an override',
    text: [
      tradeText(trade),
      reasonList(answer?.reasons ?? []),
      'Someone in risk must approve it. It is good for exactly this trade, once, today.',
    ],
    fields: [{ name: 'reason', label: 'Why it should pass', required: true }],
    goal: 'The request for an override',
    answers: [
      {
        verb: 'Ask risk',
        act({ reason }) {
          ticket.link.asked = { id, terms: termsOf(ticket.reading.trade) };
          ticket.setId(id);
          return change('POST', 'v1/overrides', { trade: { ...trade, id }, reason });
        },
      },
    ],
  });
}
