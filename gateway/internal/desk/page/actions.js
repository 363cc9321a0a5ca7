// The buttons and keys of the ticket, with the questions that some of them ask.

/** @import {Booking, Outcome} from './machine.js' */
import { described, endings, fate } from './booking.js';
import { ask } from './dialog.js';
import { draw, el, find } from './dom.js';
import { changesText } from './draft.js';
import { findingList, reasonList } from './finding.js';
import { sentence, tradeText } from './format.js';
import { judged } from './judge.js';
import { readBack } from './readback.js';
import { change, may, on, session } from './session.js';
import { entering } from './t7.js';
import { amend, focusLine, machine, openTicket } from './ticket.js';
import { toast, withdrawToast } from './toast.js';
import { button, withKey } from './widgets.js';

const onlyNow = 'Only a trade judged now can be reserved.';

/** Why the trade cannot be booked whatever its verdict, or ''. @param {Outcome} outcome */
function hindrance({ trade, origin }) {
  if (origin && origin.state !== 'RESERVED') return `${origin.id} has been ${fate(origin)}, so it cannot be amended.`;
  if (session.at) return onlyNow;
  return trade?.account || trade?.sides?.some((side) => side.account) ? '' : 'Name an account to reserve its limit.';
}

/** @param {Reason} reason */
const overridable = ({ code, doubtful }) => doubtful || session.codes.get(code)?.overridable;

/** @param {Verdict|undefined} answer */
const duplicatesOf = (answer) => answer?.warnings.filter(({ code }) => code === 'POSSIBLE_DUPLICATE') ?? [];

/** Reports a refusal, also once the ticket has moved on. @param {string} what @param {Promise<string>} sent */
async function report(what, sent) {
  withdrawToast('bad');
  const refusal = await sent;
  if (refusal) toast(`${what} is not booked. ${sentence(refusal)}`, 'bad');
}

/** Every reservation and amendment goes this way. @param {Outcome} shown */
function reserve(shown) {
  const { trade = {}, answer } = shown;
  function go() {
    report(tradeText(trade), machine.reserve(shown));
    focusLine();
  }
  // The gateway cannot warn of a trade that has not reached it yet.
  const twins = machine.unanswered.filter((other) => tradeText(other.trade) === tradeText(trade));
  if (duplicatesOf(answer).length + twins.length === 0) return go();
  return ask({
    title: 'Is this a second trade?',
    text: [tradeText(trade), reasonList(duplicatesOf(answer), 'slip'), ...twins.map(unansweredText)],
    fields: [{ name: 'second', label: 'Yes, it is another trade on the same terms', type: 'checkbox', required: true }],
    grave: true,
    verb: trade.replaces ? 'Amend' : 'Reserve',
    act: go,
  }).then(() => machine.booking && focusLine());
}

/** @param {Outcome} shown */
function recordAsDone(shown) {
  const { trade = {}, answer, origin } = shown;
  return ask({
    title: 'Record as done',
    text: [
      tradeText(trade),
      readBack(trade, answer),
      findingList(answer && { ...answer, warnings: duplicatesOf(answer) }),
      origin && `This confirms ${described(origin)} at the terms above.`,
      'Only for a trade that T7 has taken. It counts whatever the verdict, and only risk can release it.',
    ],
    fields: [{ name: 'tes_id', label: "Eurex's TES id", required: true, value: trade.tes_id }],
    goal: 'Recording the trade',
    verb: 'Record',
    act: ({ tes_id }) => machine.record(shown, tes_id).then((refusal) => refusal && Promise.reject(new Error(refusal))),
  });
}

/** @param {Outcome} shown */
function askOverride(shown) {
  /** One id for every try, so that a retry counts once. @type {Outcome['trade']} */
  let trade;
  return ask({
    title: 'Ask for an override',
    text: [
      tradeText(shown.trade ?? {}),
      shown.origin && `It amends ${described(shown.origin)}.`,
      reasonList(shown.answer?.reasons ?? []),
      'Someone in risk must approve it. It is good for exactly this trade, once, today.',
    ],
    fields: [{ name: 'reason', label: 'Why it should pass', required: true }],
    goal: 'The request for an override',
    verb: 'Ask risk',
    act: ({ reason }) => change('POST', 'v1/overrides', { trade: (trade ??= machine.claim(shown)), reason }),
  });
}

/** @param {Booking} booking */
const unansweredText = ({ trade, kind }) =>
  `${trade.id}: ${tradeText(trade)} may or may not be ${kind === 'record' ? 'recorded' : 'reserved'}.`;

/** A lost request stays in view until its fate is known. @param {Booking} booking */
const lostNote = (booking) =>
  el('p.strip.inline.warn', { 'data-key': booking.trade.id }, [
    el('span', unansweredText(booking), ' Sending it again is safe.'),
    button('Send again', () => report(booking.trade.id, machine.deliver(booking)), 'small primary'),
    button('Give it up', () => machine.giveUp(booking), 'small'),
  ]);

/** @param {Outcome} settled */
function amendingNote({ origin, trade }) {
  const changes = origin && trade && (changesText(origin.trade, trade) || 'Nothing is changed yet.');
  return el('p.strip.inline.accent', el('b', `Amends ${machine.ticket.fields.replaces}`), changes);
}

/** @param {Reservation} reservation */
const whenBooked = (reservation) => [
  entering(reservation, true),
  endings(reservation),
  reservation.state === 'RESERVED' && !reservation.t7 && button('Amend', () => amend(reservation)),
  button('The same again', () => machine.copy(), '', { title: 'Starts another trade on the same terms' }),
];

/** @param {Outcome} outcome */
function untilBooked(outcome) {
  const { state, trade, origin, answer } = outcome;
  const why = judged(outcome) && (hindrance(outcome) || (trade?.at && onlyNow));
  const asking = state === 'reject' && !why && answer?.reasons.every(overridable);
  const verb = machine.phase === 'amending' ? 'Amend' : 'Reserve';
  const unchanged = origin && trade && !changesText(origin.trade, trade);
  return [
    button(asking ? verb : withKey(verb, '↵'), () => reserve(outcome), 'primary', {
      id: 'reserve',
      disabled: state !== 'accept' || why || unchanged,
      'aria-describedby': 'reserve-note',
    }),
    asking && button(withKey('Ask for an override', '↵'), () => askOverride(outcome), '', { id: 'ask-override' }),
    el('small.grow', { id: 'reserve-note' }, why),
    button(withKey('Record as done', 'D'), () => recordAsDone(outcome), '', {
      id: 'record',
      disabled: !judged(outcome) || hindrance(outcome),
      title: 'For a trade that T7 has taken, whatever the verdict',
    }),
  ];
}

const undo = find('#undo', HTMLButtonElement);
const redo = find('#redo', HTMLButtonElement);
undo.onclick = () => machine.step(-1);
redo.onclick = () => machine.step(1);
find('#clear').onclick = () => openTicket();

let settled = machine.outcome;
on(['outcome', 'poll'], () => {
  const { outcome } = machine;
  if (outcome.state !== 'checking' || settled.ticket?.key !== machine.ticket.key) settled = outcome;
  const lost = machine.unanswered.filter(({ phase }) => phase === 'lost');
  draw('#origin', machine.phase === 'amending' && amendingNote(settled), lost.map(lostNote));
  const buttons = outcome.reservation ? whenBooked(outcome.reservation) : untilBooked(outcome);
  draw('#actions', may('broker', 'risk') ? buttons : el('span.muted', 'This key can check, but not reserve.'));
  undo.disabled = !machine.canStep(-1);
  redo.disabled = !machine.canStep(1);
});

/** Each key presses a button, so it can do nothing that is not on screen. @type {Fields} */
const keys = {
  enter: '#reserve:enabled, #ask-override',
  '.': '#findings .fix',
  i: '#mean-it',
  e: '#enter',
  d: '#record',
  z: '#undo',
  y: '#redo',
};

addEventListener('keydown', (event) => {
  const key = event.key.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.altKey || (event.shiftKey && key !== 'z')) return;
  if (!keys[key] || session.view !== '#ticket' || document.querySelector('dialog')) return;
  event.preventDefault();
  const target = document.querySelector(event.shiftKey ? keys.y : keys[key]);
  if (event.repeat && key !== 'z' && key !== 'y') return;
  if (target instanceof HTMLElement) target.click();
  else if (key === '.') find('#level [name="market.last"]').focus();
});
