// @ts-check
// The buttons and keys of the ticket, and the note that says what they will do to a reservation.

/** @import {Outcome} from './judge.js' */
/** @import {Ticket} from './ticket.js' */
import { described, fate } from './booking.js';
import { changesText } from './changes.js';
import { ask } from './dialog.js';
import { button, draw, el, find } from './dom.js';
import { tradeText } from './format.js';
import { related } from './link.js';
import { may, on, session } from './session.js';
import { aboutId, askOverride, recordAsDone, refusal, reserveChecked } from './submit.js';
import { withdrawToast } from './toast.js';

const secondTrade = 'Reserve as a second trade';

/** @param {Outcome} outcome */
const namesAccount = ({ trade }) => Boolean(trade?.account || trade?.sides?.some((side) => side.account));

/** @param {Outcome} outcome */
const judged = ({ state }) => state === 'accept' || state === 'reject';

/** Why the trade cannot be reserved whatever its verdict, or ''. @param {Outcome} outcome */
function hindrance(outcome) {
  if (!may('broker', 'risk')) return 'This key can check, but not reserve.';
  if (!judged(outcome)) return '';
  if (outcome.trade?.at) return 'Only a trade judged now can be reserved.';
  return namesAccount(outcome) ? '' : 'Name an account to reserve its limit.';
}

/** @param {Outcome} outcome */
const overridable = ({ state, answer }) =>
  state === 'reject' &&
  Boolean(answer?.reasons.every(({ code, doubtful }) => doubtful || session.codes.get(code)?.overridable));

/** @param {Outcome} outcome @returns {Outcome} */
const asSecond = (outcome) => ({ ...outcome, trade: { ...outcome.trade, replaces: undefined } });

/** @param {Ticket} ticket @param {Outcome} outcome the last that was not a check on its way */
function originNote(ticket, { origin, amends, trade, reservation }) {
  if (reservation?.state === 'RESERVED' && may('broker', 'risk'))
    return el('p', 'muted', 'Change the ticket to amend this reservation.');
  if (!origin || (!amends && origin.state !== 'RESERVED')) return undefined;
  if (origin.state !== 'RESERVED') {
    return el(
      'p',
      origin.state === 'CONFIRMED' || origin.replaced_by ? 'warn' : 'muted',
      `${origin.id} is ${fate(origin)}, so it cannot be amended. This is another trade.`,
    );
  }
  if (amends) return el('p', 'amending', el('b', {}, `Amends ${origin.id}`), trade && changesText(origin.trade, trade));
  const amend = () => {
    if (ticket.link.origin) ticket.link.origin.toAmend = true;
    ticket.checker.check();
  };
  return el('p', 'muted', `${described(origin)} stays reserved.`, button('Amend it instead', amend, 'small'));
}

/** @param {Ticket} ticket @param {Outcome} settled what decides which buttons there are while a check is on its way */
function buttons(ticket, settled) {
  const { outcome } = ticket.checker;
  const why = hindrance(outcome);
  const note = el('span', { id: 'reserve-note', class: 'muted' }, why);
  if (!may('broker', 'risk')) return [note];
  const disabled = outcome.state !== 'accept' || why !== '';
  const { origin, amends, reservation } = settled;
  const amending = amends && origin?.state === 'RESERVED';
  const second = amends && (origin?.state === 'CONFIRMED' || Boolean(origin?.replaced_by));
  const again = () => {
    ticket.detach();
    ticket.checker.check();
  };
  const verb = amending ? 'Amend' : second ? secondTrade : 'Reserve';
  const recordable = judged(outcome) && namesAccount(outcome) && !session.at;
  return [
    button([verb, el('kbd', {}, 'Ctrl ↵')], () => reserveChecked(ticket, outcome), {
      id: 'reserve',
      class: 'primary',
      disabled,
      'aria-describedby': note.id,
    }),
    amending && button(secondTrade, () => reserveChecked(ticket, asSecond(outcome)), { disabled }),
    reservation && button('The same again', again, { title: 'Starts another trade on the same terms' }),
    overridable(outcome) &&
      why === '' &&
      button('Ask for an override', () => askOverride(ticket, outcome), { id: 'ask-override' }),
    note,
    !reservation &&
      button('Record as done', () => recordAsDone(ticket, outcome), {
        id: 'record',
        disabled: !recordable,
        title: 'For a trade that T7 has taken, whatever the verdict',
      }),
  ];
}

/** Habit must neither amend the last trade with the next, nor book one twice. @param {Ticket} ticket */
function reserveByKey(ticket) {
  const { outcome } = ticket.checker;
  const { origin, amends, trade = {} } = outcome;
  const primary = document.querySelector('#reserve');
  if (!(primary instanceof HTMLButtonElement) || primary.disabled) return undefined;
  if (!origin || !amends || (origin.state === 'RELEASED' && !origin.replaced_by)) return primary.click();
  const { newLine, toAmend } = ticket.link.origin ?? {};
  const open = origin.state === 'RESERVED';
  if (open && related(origin.trade, trade) && (toAmend || !newLine)) return primary.click();
  const amend = { verb: 'Amend', act: () => void reserveChecked(ticket, outcome) };
  const second = { verb: secondTrade, act: () => void reserveChecked(ticket, asSecond(outcome)) };
  return ask({
    title: open ? 'Amend, or a second trade?' : 'A second trade?',
    text: [`${open ? 'Reserved' : 'Booked'}: ${described(origin)}`, `On the ticket: ${tradeText(trade)}`],
    answers: open ? [amend, second] : [second],
  });
}

/** The first fix; or the screen's level, where that is what is wanted. */
function fixByKey() {
  const fix = document.querySelector('#findings .fix');
  if (fix instanceof HTMLElement) fix.click();
  else find('#level input', HTMLInputElement).select();
}

/** @param {Ticket} ticket @param {KeyboardEvent} event */
function shortcut(ticket, event) {
  if (ticket.view.hidden || !(event.ctrlKey || event.metaKey) || event.altKey || document.querySelector('dialog'))
    return;
  /** @type {Record<string, () => unknown>} */
  const keys = {
    enter: () => event.repeat || reserveByKey(ticket),
    '.': () => event.repeat || fixByKey(),
    z: () => ticket.step(event.shiftKey ? 1 : -1),
    y: () => ticket.step(1),
  };
  const action = keys[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

/** @param {Ticket} ticket */
export function startActions(ticket) {
  const undo = find('#undo', HTMLButtonElement);
  const redo = find('#redo', HTMLButtonElement);
  let settled = ticket.checker.outcome;
  function show() {
    const { outcome } = ticket.checker;
    if (outcome.state !== 'checking') settled = outcome;
    // Whatever a toast has said of that id, the book has it.
    for (const booked of [outcome.reservation, outcome.origin]) if (booked) withdrawToast(aboutId(booked.id));
    if (outcome.reservation) withdrawToast(refusal);
    draw(find('#origin'), originNote(ticket, settled));
    draw(find('#actions'), buttons(ticket, settled));
    undo.disabled = !ticket.history.canMove(-1);
    redo.disabled = !ticket.history.canMove(1);
  }
  undo.addEventListener('click', () => ticket.step(-1));
  redo.addEventListener('click', () => ticket.step(1));
  find('#clear').addEventListener('click', () => ticket.open({}));
  addEventListener('keydown', (event) => shortcut(ticket, event));
  on(['outcome'], show);
  show();
}
