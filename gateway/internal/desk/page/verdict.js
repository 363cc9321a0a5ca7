// Shows an outcome: the verdict, its reasons with their fixes, and the figures behind it.

/** @import {Outcome} from './machine.js' */
import { badge, button, draw, el, find } from './dom.js';
import { finding, findingsOf, gradeOf, grades, reasonList, warningsOf } from './finding.js';
import { capitalised, counted, fieldName, instantOf, joined, minuteText, momentText } from './format.js';
import { productOfTrade, sentence, tradeText, valueText, words } from './format.js';
import { pictures } from './interval.js';
import { judgeWhileOpen } from './opening.js';
import { readBack } from './readback.js';
import { session, timeText } from './session.js';
import { statusBadge } from './t7.js';
import { showTiles } from './tiles.js';

/** @typedef {{fix: (reason: Reason) => void, meanIt: () => void}} Remedies */

/**
 * Each look has a word, so that none is told by colour alone.
 * @type {Record<string, {sign: string, word: string, tone?: string}>}
 */
const looks = {
  ...grades,
  blank: { sign: '', word: 'No trade yet' },
  incomplete: { sign: '', word: 'Incomplete' },
  checking: { sign: '', word: 'Checking' },
  unknown: { sign: '–', word: 'No verdict' },
  sent: { sign: '', word: 'Booking' },
  lost: { sign: '?', word: 'No answer', tone: 'doubt' },
  RESERVED: { sign: '◷', word: 'Reserved', tone: 'booked' },
  CONFIRMED: { sign: '✓', word: 'Confirmed', tone: 'booked' },
  RELEASED: { sign: '–', word: 'Released' },
};

/** @param {Outcome} outcome */
const judged = ({ state }) => state === 'accept' || state === 'reject';

/** @param {Outcome} outcome */
const lookOf = (outcome) =>
  outcome.reservation?.state ?? (judged(outcome) && outcome.answer ? gradeOf(outcome.answer) : outcome.state);

/** @param {Reservation} r */
function statusOf(r) {
  const due = `${r.overdue ? 'overdue since' : 'due by'} ${timeText(r.due)}`;
  return [
    r.id,
    r.state === 'RESERVED' && due,
    r.tes_id && `TES id ${r.tes_id}`,
    r.replaced_by && `amended by ${r.replaced_by}`,
    r.t7_error && `T7 said: “${r.t7_error}”`,
  ];
}

/** @param {Outcome} outcome */
function remarks(outcome) {
  const { trade, answer, reservation } = outcome;
  if (reservation) return statusOf(reservation);
  if (!answer || !judged(outcome)) return [];
  const grade = gradeOf(answer);
  const warnings = warningsOf(answer).length;
  return [
    grade === 'reject' && counted(answer.reasons.length, 'reason'),
    grade === 'doubt' && 'a figure is missing or assumed',
    grade === 'slip' && 'it can hardly be what was meant',
    grade === 'accept' && warnings > 0 && counted(warnings, 'warning'),
    answer.strategy && !answer.t7_strategy && words(answer.strategy).toLowerCase(),
    answer.limits_checked ? `limits checked${trade?.account ? ` for ${trade.account}` : ''}` : 'limits not checked',
  ];
}

/** @param {Outcome} outcome */
function heading(outcome) {
  const { state, note, trade, reservation } = outcome;
  const { sign, word } = looks[lookOf(outcome)];
  const at = reservation ? NaN : instantOf(trade?.at ?? '');
  const invitation = state === 'blank' && 'Type a line, or fill in the ticket. It is checked as you type.';
  return [
    el('span', { class: 'sign', 'aria-hidden': 'true' }, sign),
    el(
      'div',
      {},
      el('p', 'headline', el('strong', {}, word), el('span', {}, joined(remarks(outcome)))),
      el('p', note || !trade ? {} : 'trade', note ? sentence(note) : trade ? tradeText(trade) : invitation),
    ),
    el(
      'div',
      'aside',
      trade && session.refdata?.demo && el('span', 'badge demo', 'Demo prices'),
      !Number.isNaN(at) && el('span', 'badge other-time', `As at ${momentText(at)}`),
      reservation?.breach && badge('bad', 'Breach, shown to risk'),
      reservation && statusBadge(reservation),
    ),
  ];
}

/** @param {Reason} reason @param {Outcome} outcome @param {(reason: Reason) => void} fix */
function remedy(reason, { trade, reservation }, fix) {
  const { code, field, nearest } = reason;
  if (reservation) return false;
  if (field && nearest) {
    const label = field === 'at' ? `Judge at ${minuteText(nearest)}` : `Use ${valueText(field, nearest, trade?.side)}`;
    // What is in doubt wants the missing fact first, not another price.
    return button(label, () => fix(reason), {
      class: reason.doubtful ? 'other-fix' : 'fix',
      title: `Set the ${fieldName(field)} to this`,
    });
  }
  const closed = (code === 'MARKET_CLOSED' || code === 'OUTSIDE_WINDOW') && (!trade?.at || trade.at === session.at);
  return closed && button('Judge at an open moment', () => judgeWhileOpen(trade && productOfTrade(trade)), 'fix');
}

/** @param {Outcome} outcome @param {Remedies} remedies */
function findings(outcome, { fix, meanIt }) {
  const loud = findingsOf(outcome.answer).filter(([, tone]) => tone !== 'warn');
  /** @param {Reason} r */
  const isFirst = (r) => loud.find(([other]) => other.field === r.field && other.nearest === r.nearest)?.[0] === r;
  const items = loud.map(([reason, tone]) => finding(reason, tone, isFirst(reason) && remedy(reason, outcome, fix)));
  // It answers every slip of the trade, so it stands after the last.
  if (judged(outcome))
    items
      .findLast((item) => item.matches('.slip'))
      ?.append(button(['I mean it', el('kbd', {}, 'Ctrl I')], meanIt, { id: 'mean-it' }));
  const list = el('ul', 'findings', items);
  list.querySelector('.fix')?.append(el('kbd', {}, 'Ctrl .'));
  return loud.length > 0 && list;
}

/** The broker says where the market is when the gateway cannot tell. @param {Outcome} outcome */
function showLevel({ state, ticket, trade, answer }) {
  const box = find('#level');
  const { reasons = [], warnings = [] } = answer ?? {};
  const ofPrice = reasons.filter(({ field }) => /(price|index_level)$/.test(field ?? 'price'));
  const doubted = ofPrice.some(({ doubtful }) => doubtful);
  const offered = doubted || warnings.some(({ code }) => code === 'OFF_FAIR_VALUE');
  const inUse = ticket?.fields['market.last'] || ticket?.fields['market.expiry'] || box.matches(':focus-within');
  const onShares = session.products.get((trade && productOfTrade(trade)) ?? '')?.class.startsWith('STOCK_');
  box.hidden = ['booked', 'sent', 'lost'].includes(state) || !(offered || inUse);
  box.classList.toggle('wanted', doubted);
  find('#level b').textContent = `Where is ${onShares ? 'the share' : 'the future'} on your screen?`;
  find('#level [name="market.expiry"]').hidden = Boolean(onShares) && !ticket?.fields['market.expiry'];
}

/** @param {Step} step */
const explained = ({ rule, clause, passed, lines }) =>
  el(
    'div',
    'step',
    el(
      'h3',
      {},
      capitalised(rule),
      el('span', 'muted', clause),
      passed ? badge('good', 'Passed') : badge('bad', 'Failed'),
    ),
    lines?.map((line) => el('p', {}, line)),
  );

/** @param {Outcome} outcome @param {Remedies} remedies */
export function showOutcome(outcome, remedies) {
  const { state, trade, answer, reservation } = outcome;
  const list = find('#findings');
  const checking = state === 'checking';
  // While a check is on its way, the reasons go but their room stays, so that the figures do not jump with each key.
  list.style.minHeight = checking ? `${list.offsetHeight}px` : '';
  find('#answer').dataset.look = lookOf(outcome);
  find('#answer').className = `card ${looks[lookOf(outcome)].tone ?? 'plain'}`;
  draw(find('#verdict'), heading(outcome));
  draw(list, findings(outcome, remedies));
  draw(find('#warnings'), reasonList(warningsOf(answer), 'warn'));
  for (const part of ['#read-back', '#figures', '#explanation']) find(part).inert = checking;
  if (checking) return;
  showLevel(outcome);
  showTiles(outcome);
  draw(find('#read-back'), trade && (judged(outcome) || reservation) && readBack(trade, answer));
  draw(find('#pictures'), answer && pictures(trade ?? {}, answer));
  find('#explanation').hidden = !answer?.explanation;
  draw(find('#explanation > div'), answer?.explanation?.map(explained));
}
