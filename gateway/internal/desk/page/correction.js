// @ts-check
// Joins the blotter and the ticket: a row opens on the ticket, and what is changed there goes back into the row.

/** @import {Work} from './blotter.js' */
/** @import {Ticket} from './ticket.js' */
import { BlotterView } from './blotter.js';
import { button, draw, el, find } from './dom.js';
import { nest } from './draft.js';
import { termsOf } from './reading.js';
import { on, withoutMoment } from './session.js';

/** @param {Ticket} ticket */
function stateOf({ reading: { trade } }) {
  return `${trade.id ?? ''} ${termsOf(trade)} ${trade.at ?? ''}`;
}

/** @param {Ticket} ticket @param {Work} work @param {number} index */
function openRow(ticket, work, index) {
  const row = work.checked?.rows[index];
  if (!row) return;
  const fields = Object.entries(row.fields ?? {});
  const asLine = row.cells.length === 1;
  if (row.trade)
    ticket.open(withoutMoment(row.trade), asLine && !row.corrected ? { text: row.cells[0], read: true } : undefined);
  else if (fields.length === 0 || asLine) ticket.open({}, { text: row.cells.join(' '), read: false });
  else ticket.open(nest(fields));
  // An unreadable row is corrected by whatever the ticket can read, even unchanged; so is a corrected one.
  const was = row.trade && !row.corrected ? stateOf(ticket) : '';
  ticket.link.row = {
    blotter: work.key,
    index,
    was,
    asLine: asLine || (!row.trade && fields.length === 0),
    trade: row.trade,
  };
}

/** @param {Ticket} ticket @param {BlotterView} blotter */
function follow(ticket, blotter) {
  const { row } = ticket.link;
  const work = row && blotter.workOf(row.blotter);
  if (!row || !work) return draw(find('#from-row'));
  const { state } = ticket.checker.outcome;
  const said = stateOf(ticket);
  const whole = ['accept', 'reject', 'booked'].includes(state);
  if (whole && said !== row.written) {
    blotter.correct(work, row.index, said === row.was ? undefined : ticket.reading.trade);
    row.written = said;
  }
  const where = `Line ${work.checked?.rows[row.index]?.line} of ${work.sheet.name}`;
  const corrected = work.corrections.has(row.index);
  const settled = corrected ? 'is corrected in the blotter' : 'takes what you change here';
  const standing = state === 'incomplete' ? 'takes the ticket once that is a whole trade' : settled;
  function letGo() {
    ticket.link.row = undefined;
    follow(ticket, blotter);
  }
  return draw(
    find('#from-row'),
    el('p', {}, el('b', {}, where), ` ${standing}.`),
    button('Back to the blotter', () => location.assign('#blotter'), 'small'),
    button('×', letGo, {
      class: 'quiet remove',
      'aria-label': 'Leave the row as it is now',
      title: 'Leave the row as it is now',
    }),
  );
}

/** @param {Ticket} ticket */
export function startBlotter(ticket) {
  const blotter = new BlotterView((work, index) => openRow(ticket, work, index));
  on(['outcome'], () => follow(ticket, blotter));
  return blotter;
}
