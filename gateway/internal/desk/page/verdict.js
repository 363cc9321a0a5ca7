// @ts-check
// Shows an outcome: the verdict, its reasons with their fixes, and the figures behind it.

/** @import {Outcome} from './judge.js' */
/** @import {Reason, Step, Verdict} from './types.js' */
import { endings } from './booking.js';
import { badge, button, draw, el, find } from './dom.js';
import { capitalised, counted, expiryText, instantOf, minuteText, momentText, tradeText, words } from './format.js';
import { pictures } from './interval.js';
import { judgeWhileOpen } from './opening.js';
import { session } from './session.js';
import { showTiles } from './tiles.js';

/** Each state has a word, so that none is told by colour alone. */
const headings = {
  blank: ['', 'No trade yet'], incomplete: ['', 'Incomplete'], checking: ['', 'Checking'], unknown: ['?', 'No verdict'],
  accept: ['✓', 'Accept'], reject: ['✕', 'Reject'], booked: ['', ''],
  RESERVED: ['◷', 'Reserved'], CONFIRMED: ['✓', 'Confirmed'], RELEASED: ['–', 'Released'],
};

/** Every verdict of the demo market warns of that, which the page says more loudly. @param {Verdict|undefined} verdict */
export const warningsOf = (verdict) => verdict?.warnings.filter((warning) => warning.code !== 'DEMO_DATA') ?? [];

/** @param {Outcome} outcome */
function remarks({ state, trade, answer, reservation: r }) {
  if (r?.state === 'RESERVED') return [r.id, r.overdue ? `overdue since ${minuteText(r.due)}` : `confirm by ${minuteText(r.due)}`];
  if (r) return [r.id, r.tes_id && `TES id ${r.tes_id}`];
  if (!answer || (state !== 'accept' && state !== 'reject')) return [];
  return [
    state === 'reject' && counted(answer.reasons.length, 'reason'),
    warningsOf(answer).length > 0 && counted(warningsOf(answer).length, 'warning'),
    answer.strategy && words(answer.strategy).toLowerCase(),
    answer.limits_checked ? `limits checked${trade?.account ? ` for ${trade.account}` : ''}` : 'limits not checked',
  ];
}

/** @param {Outcome} outcome */
function heading(outcome) {
  const { state, note, trade, reservation } = outcome, [sign, word] = headings[reservation?.state ?? state];
  const at = instantOf(trade?.at ?? '');
  return [
    el('span', { class: 'sign', 'aria-hidden': 'true' }, sign),
    el('div', {},
      el('p', 'headline', el('strong', {}, word), el('span', {}, remarks(outcome).filter(Boolean).join(' · '))),
      el('p', note || !trade ? {} : 'trade', note ?? (trade ? tradeText(trade) : state === 'blank' && 'Type a line, or fill in the ticket. It is checked as you type.'))),
    el('div', 'aside',
      trade && session.refdata?.demo && el('span', 'badge demo', 'Demo prices'),
      !Number.isNaN(at) && el('span', 'badge other-time', `As at ${momentText(at)}`),
      reservation && endings(reservation)),
  ];
}

/** @param {Reason} reason @param {Outcome} outcome @param {(reason: Reason) => void} fix */
function remedy(reason, { trade }, fix) {
  const { code, field, nearest } = reason;
  if (field && nearest) {
    const label = field === 'at' ? `Judge at ${minuteText(nearest)}` : `Use ${expiryText(nearest)}`;
    return button(label, () => fix(reason), { class: 'fix', title: `Set ${field} to the nearest value that passes this rule` });
  }
  const closed = (code === 'MARKET_CLOSED' || code === 'OUTSIDE_WINDOW') && (!trade?.at || trade.at === session.at);
  return closed && button('Judge at an open moment', () => judgeWhileOpen(trade?.product ?? trade?.legs?.[0]?.product), 'fix');
}

/** @param {Reason} reason @param {'bad'|'warn'} tone @param {Node|false} [action] */
export const finding = (reason, tone, action) => el('li', tone,
  el('span', { class: 'sign', role: 'img', 'aria-label': tone === 'bad' ? 'Reason' : 'Warning' }, tone === 'bad' ? '✕' : '▲'),
  el('p', {}, el('span', 'message', capitalised(reason.message)), ' ', el('code', {}, reason.code, reason.clause && ` · ${reason.clause}`)),
  action);

/** @param {Outcome} outcome @param {(reason: Reason) => void} fix */
function findings(outcome, fix) {
  const list = el('ul', 'findings', outcome.answer?.reasons.map((reason) => finding(reason, 'bad', remedy(reason, outcome, fix))));
  list.querySelector('.fix')?.append(el('kbd', {}, 'Ctrl .'));
  return list.childElementCount > 0 && list;
}

/** @param {Step} step */
const explained = ({ rule, clause, passed, lines }) => el('div', 'step',
  el('h3', {}, capitalised(rule), el('span', 'muted', clause), passed ? badge('good', 'Passed') : badge('bad', 'Failed')),
  lines?.map((line) => el('p', {}, line)));

/** @param {Outcome} outcome @param {(reason: Reason) => void} fix */
export function showOutcome(outcome, fix) {
  const { state, note, trade, answer, reservation } = outcome;
  const card = find('#answer'), list = find('#findings');
  // While a check is on its way, the reasons go but their room stays, so that the figures do not jump with each key.
  list.style.minHeight = state === 'checking' ? `${list.offsetHeight}px` : '';
  card.dataset.state = state;
  draw(find('#verdict'), [state, note, trade, remarks(outcome), reservation?.state], () => heading(outcome));
  draw(list, [answer?.reasons, trade], () => findings(outcome, fix));
  draw(find('#warnings'), warningsOf(answer), () => el('ul', 'findings', warningsOf(answer).map((warning) => finding(warning, 'warn'))));
  find('#figures').inert = find('#explanation').inert = state === 'checking';
  if (state === 'checking') return;
  showTiles(outcome);
  draw(find('#pictures'), [answer?.figures, answer?.bounds, trade], () => trade && answer && pictures(trade, answer));
  find('#explanation').hidden = !answer?.explanation;
  draw(find('#explanation > div'), answer?.explanation, () => answer?.explanation?.map(explained));
}
