// The buttons and keys of the ticket, with the questions that some of them ask.

/** @import {Booking, Outcome, TicketMachine} from './machine.js' */
/** @import {TicketView} from './ticket.js' */
import { described, endings, fate } from './booking.js';
import { ask } from './dialog.js';
import { button, draw, el, find } from './dom.js';
import { changesText } from './draft.js';
import { findingList, reasonList } from './finding.js';
import { sentence, tradeText } from './format.js';
import { readBack } from './readback.js';
import { change, may, on, session } from './session.js';
import { entering } from './t7.js';
import { toast, withdrawToast } from './toast.js';

/** @param {Outcome} outcome */
const namesAccount = ({ trade }) => Boolean(trade?.account || trade?.sides?.some((side) => side.account));

/** @param {Outcome} outcome */
const judged = ({ state }) => state === 'accept' || state === 'reject';

/** Why the trade cannot be booked whatever its verdict, or ''. @param {Outcome} outcome */
function hindrance(outcome) {
  const { trade, origin } = outcome;
  if (!trade || !judged(outcome)) return '';
  if (origin && origin.state !== 'RESERVED') return `${origin.id} has been ${fate(origin)}, so it cannot be amended.`;
  if (session.at) return 'Only a trade judged now can be reserved.';
  return namesAccount(outcome) ? '' : 'Name an account to reserve its limit.';
}

/** @param {Outcome} outcome */
const overridable = ({ state, answer }) =>
  state === 'reject' &&
  Boolean(answer?.reasons.every(({ code, doubtful }) => doubtful || session.codes.get(code)?.overridable));

/** Reports a refusal, also once the ticket has moved on. @param {string} what @param {Promise<string>} sent */
async function report(what, sent) {
  withdrawToast('bad');
  const refusal = await sent;
  if (refusal) toast(`${what} is not booked. ${sentence(refusal)}`, 'bad');
}

/** Every reservation and amendment goes this way. @param {TicketView} view @param {Outcome} shown */
function reserve(view, shown) {
  const { trade = {}, answer } = shown;
  function go() {
    report(tradeText(trade), view.machine.reserve(shown));
    view.focusLine();
  }
  const duplicates = answer?.warnings.filter(({ code }) => code === 'POSSIBLE_DUPLICATE') ?? [];
  // The gateway cannot warn of a trade that has not reached it yet.
  const twins = view.machine.unanswered.filter((other) => tradeText(other.trade) === tradeText(trade));
  if (duplicates.length + twins.length === 0) return go();
  return ask({
    title: 'Is this a second trade?',
    text: [tradeText(trade), reasonList(duplicates, 'slip'), ...twins.map(unansweredText)],
    fields: [{ name: 'second', label: 'Yes, it is another trade on the same terms', type: 'checkbox', required: true }],
    grave: true,
    answers: [{ verb: trade.replaces ? 'Amend' : 'Reserve', act: go }],
  }).then(() => view.machine.booking && view.focusLine());
}

/** @param {TicketMachine} machine @param {Outcome} shown */
function recordAsDone(machine, shown) {
  const { trade = {}, answer, origin } = shown;
  /** @param {Record<string, string>} values */
  async function act({ tes_id }) {
    const refusal = await machine.record(shown, tes_id);
    if (refusal) throw new Error(refusal);
  }
  return ask({
    title: 'Record as done',
    text: [
      tradeText(trade),
      readBack(trade, answer),
      findingList(answer && { ...answer, warnings: answer.warnings.filter((w) => w.code === 'POSSIBLE_DUPLICATE') }),
      origin && `This confirms ${described(origin)} at the terms above.`,
      'Only for a trade that T7 has taken. It counts whatever the verdict, and only risk can release it.',
    ],
    fields: [{ name: 'tes_id', label: "Eurex's TES id", required: true, value: trade.tes_id }],
    goal: 'Recording the trade',
    answers: [{ verb: 'Record', act }],
  });
}

/** @param {TicketMachine} machine @param {Outcome} shown */
function askOverride(machine, shown) {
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
    answers: [
      {
        verb: 'Ask risk',
        act: ({ reason }) => change('POST', 'v1/overrides', { trade: (trade ??= machine.claim(shown)), reason }),
      },
    ],
  });
}

/** @param {Booking} booking */
const unansweredText = ({ trade, kind }) =>
  `${trade.id}: ${tradeText(trade)} may or may not be ${kind === 'record' ? 'recorded' : 'reserved'}.`;

/** A lost request stays in view until its fate is known. @param {TicketMachine} machine @param {Booking} booking */
const lostNote = (machine, booking) =>
  el(
    'p',
    { class: 'warn', 'data-key': booking.trade.id },
    el('span', {}, unansweredText(booking), ' Sending it again is safe.'),
    button('Send again', () => report(booking.trade.id, machine.deliver(booking)), 'small primary'),
    button('Give it up', () => machine.giveUp(booking), 'small'),
  );

/** @param {TicketMachine} machine @param {Outcome} settled */
function amendingNote({ phase, ticket }, { origin, trade }) {
  const changes = origin && trade && (changesText(origin.trade, trade) || 'Nothing is changed yet.');
  return phase === 'amending' && el('p', 'amending', el('b', {}, `Amends ${ticket.fields.replaces}`), changes);
}

/** @param {TicketView} view */
function buttons(view) {
  const { machine } = view;
  const { outcome, phase } = machine;
  const { reservation, trade, origin } = outcome;
  if (!may('broker', 'risk')) return [el('span', 'muted', 'This key can check, but not reserve.')];
  if (reservation) {
    return [
      entering(reservation, true),
      ...endings(reservation),
      reservation.state === 'RESERVED' && !reservation.t7 && button('Amend', () => view.amend(reservation)),
      button('The same again', () => machine.copy(), { title: 'Starts another trade on the same terms' }),
    ];
  }
  const why = hindrance(outcome) || (judged(outcome) && trade?.at ? 'Only a trade judged now can be reserved.' : '');
  const asking = overridable(outcome) && why === '';
  const unchanged = origin && trade && !changesText(origin.trade, trade);
  return [
    button(
      [phase === 'amending' ? 'Amend' : 'Reserve', !asking && el('kbd', {}, 'Ctrl ↵')],
      () => reserve(view, outcome),
      {
        id: 'reserve',
        class: 'primary',
        disabled: outcome.state !== 'accept' || why !== '' || unchanged,
        'aria-describedby': 'reserve-note',
      },
    ),
    asking &&
      button(['Ask for an override', el('kbd', {}, 'Ctrl ↵')], () => askOverride(machine, outcome), {
        id: 'ask-override',
      }),
    el('span', { id: 'reserve-note', class: 'muted' }, why),
    button(['Record as done', el('kbd', {}, 'Ctrl D')], () => recordAsDone(machine, outcome), {
      id: 'record',
      disabled: !judged(outcome) || hindrance(outcome) !== '',
      title: 'For a trade that T7 has taken, whatever the verdict',
    }),
  ];
}

/** Each key presses a button, so it can do nothing that is not on screen. @type {Record<string, string>} */
const keys = {
  enter: '#reserve:enabled, #ask-override',
  '.': '#findings .fix',
  i: '#mean-it',
  e: '#enter',
  d: '#record',
  z: '#undo',
  y: '#redo',
};

/** @param {KeyboardEvent} event */
function shortcut(event) {
  const key = event.key.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !keys[key] || document.querySelector('dialog')) return;
  if (event.shiftKey && key !== 'z') return;
  event.preventDefault();
  const target = document.querySelector(event.shiftKey ? keys.y : keys[key]);
  if (event.repeat && key !== 'z' && key !== 'y') return;
  if (target instanceof HTMLElement) target.click();
  else if (key === '.') find('#level [name="market.last"]').focus();
}

/** @param {TicketView} view */
export function startActions(view) {
  const { machine } = view;
  const undo = find('#undo', HTMLButtonElement);
  const redo = find('#redo', HTMLButtonElement);
  let settled = machine.outcome;
  function show() {
    if (machine.outcome.state !== 'checking' || settled.ticket?.key !== machine.ticket.key) settled = machine.outcome;
    const lost = machine.unanswered.filter(({ phase }) => phase === 'lost');
    draw(
      find('#origin'),
      amendingNote(machine, settled),
      lost.map((booking) => lostNote(machine, booking)),
    );
    draw(find('#actions'), buttons(view));
    undo.disabled = !machine.canStep(-1);
    redo.disabled = !machine.canStep(1);
  }
  undo.addEventListener('click', () => machine.step(-1));
  redo.addEventListener('click', () => machine.step(1));
  find('#clear').addEventListener('click', () => view.open());
  addEventListener('keydown', (event) => view.view.hidden || shortcut(event));
  on(['outcome', 'poll'], show);
}
