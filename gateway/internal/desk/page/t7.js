// The link to T7: entering a reserved trade, what became of it, and the entries that wait for our approval.

/** @import {Input} from './dialog.js' */
/** @import {TicketView} from './ticket.js' */
import { Failure, route } from './api.js';
import { described, whileAsSeen } from './booking.js';
import { ask } from './dialog.js';
import { badge, button, draw, el, find, rowButton, small, table } from './dom.js';
import { fieldsOf } from './draft.js';
import { verdictBadge } from './finding.js';
import { joined, tradeText } from './format.js';
import { clearingFields } from './layout.js';
import { readBack } from './readback.js';
import { change, may, on, session, timeText } from './session.js';
import { attempt } from './toast.js';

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
    w.product === (trade.product ?? trade.legs?.[0]?.product) &&
    (Boolean(trade.legs) || w.side === trade.side) &&
    w.quantity === trade.quantity &&
    w.price.replace('-', '') === trade.price?.replace('-', '');
  return session.waiting.find((w) => w.entry === id) ?? session.waiting.find(alike);
}

/** What a request to enter can add to a trade. @type {Record<string, {label: string, choices?: string[]}>} */
const askable = {
  counterparty: { label: "The other side's trader, such as ABCFRTRD001" },
  settlement: { label: 'Settlement', choices: ['CASH', 'PHYSICAL'] },
  exercise: { label: 'Exercise', choices: ['EUROPEAN', 'AMERICAN'] },
  ...Object.fromEntries(clearingFields.map(({ path, label, choices }) => [path, { label, choices }])),
};

/**
 * The fields that T7 needs, if typing them would help. A request fills the gaps of all our sides.
 * @param {unknown} error
 */
function lacking(error) {
  const paths = (error instanceof Failure && error.problem.fields) || [];
  const names = [...new Set(paths.map((path) => path.slice(path.lastIndexOf('.') + 1)))];
  return names.every((name) => name in askable) ? names : [];
}

/**
 * @param {Reservation} r
 * @param {boolean} onScreen the ticket shows the trade, so nothing is asked unless there is a choice or a gap
 */
function enter(r, onScreen) {
  const { entry, from } = entryFor(r) ?? {};
  const byTerms = entry && entry !== r.id;
  const verb = entry ? 'Approve in T7' : 'Enter in T7';
  const goal = `Sending ${r.id} to T7`;
  const mayWithhold = !entry && r.publication === 'DEFERRED';
  /** @param {Input[]} fields @param {Fields} given @returns {Promise<void>} */
  const askFor = (fields, given) =>
    ask({
      title: verb,
      text: [
        described(r),
        readBack(r.trade, r),
        byTerms && `${from} has entered a trade on these terms. Is it this one?`,
      ],
      watch: whileAsSeen(r),
      fields,
      goal,
      answers: [{ verb, act: (values) => submit({ ...given, ...values }) }],
    });
  /** @param {Fields} values */
  async function submit(values) {
    const json = { ...values, entry, withhold: values.withhold ? true : undefined };
    try {
      await change('POST', route`v1/trades/${r.id}/${entry ? 'approve' : 'enter'}`, json);
    } catch (error) {
      const names = lacking(error).filter((name) => !values[name]);
      if (names.length === 0) throw error;
      const fields = names.map((name) => ({ name, ...askable[name], required: true }));
      askFor(fields, values);
    }
  }
  if (onScreen && !mayWithhold && !byTerms) return attempt(() => submit({}), goal);
  return askFor(mayWithhold ? [{ name: 'withhold', label: 'Put off its publication', type: 'checkbox' }] : [], {});
}

/** The button that sends a reservation to T7, where that can be done. @param {Reservation} r */
export function entering(r, onScreen = false) {
  if (!session.t7.enters || r.state !== 'RESERVED' || r.t7 || !may('broker', 'risk')) return undefined;
  const verb = entryFor(r) ? 'Approve in T7' : 'Enter in T7';
  if (!onScreen) return rowButton(verb, r.id, () => enter(r, false));
  return button([verb, el('kbd', {}, 'Ctrl E')], () => enter(r, true), { id: 'enter', class: 'primary' });
}

/** @param {Waiting} w @param {TicketView} ticket @returns {Cells} */
function row(w, ticket) {
  // T7 does not tell the legs of a strategy, so the broker types them.
  const { entry: id, type, product, side, quantity, price } = w;
  const trade = w.trade ?? { id, type, product, side, quantity, price };
  const title = el('span', 'trade', tradeText(trade), ' ', w.verdict && verdictBadge(w.verdict));
  const about = small(joined([`From ${w.from} at ${timeText(w.received_at)}`, !w.trade && 'type its legs']));
  return [id, [title, about], rowButton('Open', id, () => ticket.open({ fields: fieldsOf(trade) }, 'account'))];
}

/** @param {TicketView} ticket */
export function startWaiting(ticket) {
  on(['poll'], () => {
    find('#waiting').hidden = session.waiting.length === 0;
    const rows = session.waiting.map((w) => row(w, ticket));
    draw(find('#waiting > div'), table({ 'Name an account and reserve it, then approve it': '', '': 'buttons' }, rows));
  });
}
