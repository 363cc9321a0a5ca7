// The link to T7: entering a reserved trade, what became of it, and the entries that wait for our approval.

import { Failure, route } from './api.js';
import { described, whileAsSeen } from './booking.js';
import { ask } from './dialog.js';
import { draw, el, find } from './dom.js';
import { fieldsOf } from './draft.js';
import { verdictBadge } from './finding.js';
import { joined, productOfTrade, tradeText } from './format.js';
import { clearingNames, fieldAt, lastStep } from './layout.js';
import { readBack } from './readback.js';
import { change, may, on, session, timeText } from './session.js';
import { openTicket } from './ticket.js';
import { attempt } from './toast.js';
import { badge, item, rowButton, table, withKey } from './widgets.js';

/** @type {Record<string, [Tone, string]>} */
const statuses = {
  SENT: ['plain', 'Sent to T7'],
  PENDING: ['warn', 'Pending in T7'],
  EXECUTED: ['good', 'Executed in T7'],
  REFUSED: ['bad', 'Refused by T7'],
  DELETED: ['plain', 'Deleted in T7'],
};

/** @param {Pick<Reservation, 't7'>} holder */
export const statusBadge = ({ t7 }) =>
  t7 && (t7.unknown ? badge('bad', "T7's answer is lost") : badge(...(statuses[t7.status] ?? ['plain', t7.status])));

/** The entry of another firm's that a reservation may be the answer to. @param {Reservation} r */
function entryFor({ id, trade }) {
  const alike = (/** @type {Waiting} */ w) =>
    w.product === productOfTrade(trade) &&
    (Boolean(trade.legs) || w.side === trade.side) &&
    w.quantity === trade.quantity &&
    w.price.replace('-', '') === trade.price?.replace('-', '');
  return session.waiting.find((w) => w.entry === id) ?? session.waiting.find(alike);
}

/** @param {Reservation} r */
const verbFor = (r) => (entryFor(r) ? 'Approve in T7' : 'Enter in T7');

/** What a request to enter can add to a trade. */
const askable = ['counterparty', 'settlement', 'exercise', ...clearingNames];

/**
 * The fields that T7 needs, if typing them would help. A request fills the gaps of all our sides.
 * @param {unknown} error
 */
function lacking(error) {
  const names = [...new Set(error instanceof Failure ? error.problem.fields?.map(lastStep) : [])];
  return names.every((name) => askable.includes(name)) ? names : [];
}

/**
 * @param {Reservation} r
 * @param {boolean} onScreen the ticket shows the trade, so nothing is asked unless there is a choice or a gap
 */
function enter(r, onScreen) {
  // The other firm's entry may have come or gone since the button was drawn.
  const { entry, from } = entryFor(r) ?? {};
  const verb = verbFor(r);
  const goal = `Sending ${r.id} to T7`;
  const byTerms = entry && entry !== r.id && `${from} has entered a trade on these terms. Is it this one?`;
  const mayWithhold = !entry && r.publication === 'DEFERRED';
  const choices = mayWithhold ? [{ name: 'withhold', label: 'Put off its publication', type: 'checkbox' }] : [];
  /** @param {Field[]} fields @param {Fields} [given] */
  function askFor(fields, given) {
    const text = [described(r), readBack(r.trade, r), byTerms];
    ask({ title: verb, text, watch: whileAsSeen(r), fields, goal, verb, act: (more) => submit({ ...given, ...more }) });
  }
  /** @param {Fields} values */
  async function submit(values) {
    const json = { ...values, entry, withhold: values.withhold ? true : undefined };
    await change('POST', route`v1/trades/${r.id}/${entry ? 'approve' : 'enter'}`, json).catch((error) => {
      const fields = lacking(error).flatMap((name) => (values[name] ? [] : fieldAt(name, { required: true })));
      if (fields.length === 0) throw error;
      askFor(fields, values);
    });
  }
  if (onScreen && !mayWithhold && !byTerms) attempt(() => submit({}), goal);
  else askFor(choices);
}

/** The button that sends a reservation to T7, where that can be done. @param {Reservation} r */
export function entering(r, onScreen = false) {
  if (!session.t7.enters || r.state !== 'RESERVED' || r.t7 || !may('broker', 'risk')) return undefined;
  if (!onScreen) return rowButton(verbFor(r), r.id, () => enter(r, false));
  // It takes the place of Reserve, so it may get the second half of a double click on that.
  const onclick = (/** @type {MouseEvent} */ { detail }) => detail > 1 || enter(r, true);
  return el('button.primary', { id: 'enter', onclick }, withKey(verbFor(r), 'E'));
}

/** @param {Waiting} w @returns {Cells} */
function row(w) {
  // T7 does not tell the legs of a strategy, so the broker types them.
  const { entry: id, type, product, side, quantity, price } = w;
  const trade = w.trade ?? { id, type, product, side, quantity, price };
  const about = joined([`From ${w.from} at ${timeText(w.received_at)}`, !w.trade && 'type its legs']);
  const open = rowButton('Open', id, () => openTicket({ fields: fieldsOf(trade) }, 'account'));
  return [id, item([tradeText(trade), ' ', w.verdict && verdictBadge(w.verdict)], about), open];
}

on(['poll'], () => {
  const columns = { 'Name an account and reserve it, then approve it': '', '': 'buttons' };
  find('#waiting').hidden = session.waiting.length === 0;
  draw('#waiting > div', table(columns, session.waiting.map(row)));
});
