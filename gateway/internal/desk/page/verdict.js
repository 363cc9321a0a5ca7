// @ts-check
// Shows an outcome: the verdict, its reasons with their fixes, and the figures behind it.

/** @import {Outcome} from './judge.js' */
/** @import {Reason, Reservation, Step} from './types.js' */
import { endings } from './booking.js';
import { badge, button, draw, el, find } from './dom.js';
import { finding } from './finding.js';
import {
  capitalised,
  counted,
  instantOf,
  joined,
  minuteText,
  momentText,
  productOfTrade,
  tradeText,
  words,
} from './format.js';
import { findingsOf, gradeOf, grades, slipsOf, warningsOf } from './grade.js';
import { pictures } from './interval.js';
import { fieldName, valueText } from './language.js';
import { judgeWhileOpen } from './opening.js';
import { readBack } from './readback.js';
import { session } from './session.js';
import { showTiles } from './tiles.js';

/** Each look has a word, so that none is told by colour alone. @type {Record<string, {sign: string, word: string}>} */
const looks = {
  ...grades,
  blank: { sign: '', word: 'No trade yet' },
  incomplete: { sign: '', word: 'Incomplete' },
  checking: { sign: '', word: 'Checking' },
  unknown: { sign: '–', word: 'No verdict' },
  RESERVED: { sign: '◷', word: 'Reserved' },
  CONFIRMED: { sign: '✓', word: 'Confirmed' },
  RELEASED: { sign: '–', word: 'Released' },
};

/** @param {Outcome} outcome */
const judged = ({ state }) => state === 'accept' || state === 'reject';

/** @param {Outcome} outcome */
const lookOf = (outcome) =>
  outcome.reservation?.state ?? (judged(outcome) && outcome.answer ? gradeOf(outcome.answer) : outcome.state);

/** @param {Reservation} r */
function standing(r) {
  const due = `${r.overdue ? 'overdue since' : 'confirm by'} ${minuteText(r.due)}`;
  return [
    r.id,
    r.state === 'RESERVED' && due,
    r.tes_id && `TES id ${r.tes_id}`,
    r.replaced_by && `amended by ${r.replaced_by}`,
  ];
}

/** @param {Outcome} outcome */
function remarks(outcome) {
  const { trade, answer, reservation } = outcome;
  if (reservation) return standing(reservation);
  if (!answer || !judged(outcome)) return [];
  const grade = gradeOf(answer);
  const warnings = warningsOf(answer).length;
  return [
    grade === 'reject' && counted(answer.reasons.length, 'reason'),
    grade === 'doubt' && 'a figure is missing or assumed',
    grade === 'slip' && 'Eurex may take it, but check it first',
    grade !== 'slip' && slipsOf(answer).length > 0 && 'likely a slip',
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
      el('p', note || !trade ? {} : 'trade', note ?? (trade ? tradeText(trade) : invitation)),
    ),
    el(
      'div',
      'aside',
      trade && session.refdata?.demo && el('span', 'badge demo', 'Demo prices'),
      !Number.isNaN(at) && el('span', 'badge other-time', `As at ${momentText(at)}`),
      reservation?.breach && badge('bad', 'Breach, shown to risk'),
      reservation && endings(reservation),
    ),
  ];
}

/** @param {Reason} reason @param {Outcome} outcome @param {(reason: Reason) => void} fix */
function remedy(reason, { trade, reservation }, fix) {
  const { code, field, nearest } = reason;
  if (reservation) return false;
  // The edge of the fair band is no price that anyone meant.
  if (field && nearest && !(code === 'OFF_FAIR_VALUE' && nearest === reason.bound)) {
    const label = field === 'at' ? `Judge at ${minuteText(nearest)}` : `Use ${valueText(field, nearest)}`;
    // What is in doubt wants the missing fact first, not another price.
    return button(label, () => fix(reason), {
      class: reason.doubtful ? 'other-fix' : 'fix',
      title: `Set the ${fieldName(field)} to this`,
    });
  }
  const closed = (code === 'MARKET_CLOSED' || code === 'OUTSIDE_WINDOW') && (!trade?.at || trade.at === session.at);
  return closed && button('Judge at an open moment', () => judgeWhileOpen(trade && productOfTrade(trade)), 'fix');
}

/** @param {Outcome} outcome @param {(reason: Reason) => void} fix */
function findings(outcome, fix) {
  const loud = findingsOf(outcome.answer).filter(([, tone]) => tone !== 'warn');
  const list = el(
    'ul',
    'findings',
    loud.map(([reason, tone]) => finding(reason, tone, remedy(reason, outcome, fix))),
  );
  list.querySelector('.fix')?.append(el('kbd', {}, 'Ctrl .'));
  return loud.length > 0 && list;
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

/** @param {Outcome} outcome @param {(reason: Reason) => void} fix */
export function showOutcome(outcome, fix) {
  const { state, trade, answer, reservation } = outcome;
  const list = find('#findings');
  const checking = state === 'checking';
  // While a check is on its way, the reasons go but their room stays, so that the figures do not jump with each key.
  list.style.minHeight = checking ? `${list.offsetHeight}px` : '';
  find('#answer').dataset.look = lookOf(outcome).toLowerCase();
  draw(find('#verdict'), heading(outcome));
  draw(list, findings(outcome, fix));
  draw(
    find('#warnings'),
    el(
      'ul',
      'findings',
      warningsOf(answer).map((warning) => finding(warning, 'warn')),
    ),
  );
  for (const part of ['#read-back', '#figures', '#explanation']) find(part).inert = checking;
  if (checking) return;
  showTiles(outcome);
  draw(find('#read-back'), trade && (judged(outcome) || reservation) && readBack(trade, answer));
  draw(find('#pictures'), trade && answer && pictures(trade, answer));
  find('#explanation').hidden = !answer?.explanation;
  draw(find('#explanation > div'), answer?.explanation?.map(explained));
}
