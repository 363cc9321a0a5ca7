// Shows the ticket's outcome: the verdict, its reasons with their fixes, and the figures behind it.

/** @import {Outcome} from './machine.js' */
import { draw, el, find } from './dom.js';
import { finding, findingsOf, gradeOf, grades, reasonList, warningsOf } from './finding.js';
import { set } from './form.js';
import { capitalised, counted, fieldName, instantOf, joined, minuteText, momentText } from './format.js';
import { productOfTrade, quoting, sentence, tradeText, valueText, words } from './format.js';
import { pictures } from './interval.js';
import { judged } from './judge.js';
import { judgeWhileOpen } from './opening.js';
import { readBack } from './readback.js';
import { judgeAt, on, session, timeText } from './session.js';
import { statusBadge } from './t7.js';
import { focusField, machine } from './ticket.js';
import { tiles } from './tiles.js';
import { badge, button, withKey } from './widgets.js';

/**
 * Each look has a word, so that none is told by colour alone. One without a sign is still open.
 * @type {Record<string, [word: string, tone: string, sign?: string]>}
 */
const looks = {
  good: [grades.good, 'good', '✓'],
  slip: [grades.slip, 'slip', '!'],
  doubt: [grades.doubt, 'doubt', '?'],
  bad: [grades.bad, 'bad', '✕'],
  blank: ['No trade yet', 'plain'],
  incomplete: ['Incomplete', 'plain'],
  checking: ['Checking', 'plain'],
  unknown: ['No verdict', 'plain', '–'],
  sent: ['Booking', 'plain'],
  lost: ['No answer', 'doubt', '?'],
  RESERVED: ['Reserved', 'accent', '◷'],
  CONFIRMED: ['Confirmed', 'accent', '✓'],
  RELEASED: ['Released', 'plain', '–'],
};

/** @param {Reservation} r */
const statusOf = (r) => [
  r.id,
  r.state === 'RESERVED' && `${r.overdue ? 'overdue since' : 'due by'} ${timeText(r.due)}`,
  r.tes_id && `TES id ${r.tes_id}`,
  r.replaced_by && `amended by ${r.replaced_by}`,
  r.t7_error && quoting('T7 said', r.t7_error),
];

/** @param {Verdict} answer @param {Trade} [trade] */
function remarks(answer, trade) {
  const warnings = warningsOf(answer).length;
  const byGrade = {
    bad: counted(answer.reasons.length, 'reason'),
    doubt: 'a figure is missing or assumed',
    slip: 'it can hardly be what was meant',
    good: warnings > 0 && counted(warnings, 'warning'),
  };
  return [
    byGrade[gradeOf(answer)],
    answer.strategy && !answer.t7_strategy && words(answer.strategy).toLowerCase(),
    answer.limits_checked ? `limits checked${trade?.account ? ` for ${trade.account}` : ''}` : 'limits not checked',
  ];
}

/** @param {Outcome} outcome */
function showHeading(outcome) {
  const { state, note, trade, answer, reservation } = outcome;
  const verdict = judged(outcome) ? answer : undefined;
  const look = reservation?.state ?? (verdict ? gradeOf(verdict) : state);
  const [word, tone, sign] = looks[look];
  const about = reservation ? statusOf(reservation) : verdict ? remarks(verdict, trade) : [];
  const invitation = state === 'blank' && 'Type a line, or fill in the ticket. It is checked as you type.';
  const subject = note ? el('p', sentence(note)) : trade ? el('p.trade', tradeText(trade)) : el('p', invitation);
  const at = !reservation && instantOf(trade?.at ?? '');
  find('#answer').dataset.look = look;
  find('#verdict').className = tone;
  draw('#verdict', [
    el('span.sign', { 'aria-hidden': 'true' }, sign),
    el('div', el('p.headline.inline', el('strong', word), el('span.muted', joined(about))), subject),
    el('div.aside.inline', [
      trade && session.refdata?.demo && badge('warn', 'Demo prices'),
      at && badge('other-time', `As at ${momentText(at)}`),
      reservation?.breach && badge('bad', 'Breach, shown to risk'),
      reservation && statusBadge(reservation),
    ]),
  ]);
}

/** @param {string} field @param {string} nearest */
function fix(field, nearest) {
  if (field === 'at' && !machine.ticket.fields.at) return judgeAt(nearest);
  set(field, nearest);
  return focusField(field);
}

/** @param {Reason} reason @param {Trade} [trade] */
function remedy({ code, field, nearest, doubtful }, trade) {
  if (field && nearest) {
    const label = field === 'at' ? `Judge at ${minuteText(nearest)}` : `Use ${valueText(field, nearest, trade?.side)}`;
    const title = `Set the ${fieldName(field)} to this`;
    // What is in doubt wants the missing fact first, not another price.
    return button(label, () => fix(field, nearest), doubtful ? '' : 'fix', { title });
  }
  const closed = (code === 'MARKET_CLOSED' || code === 'OUTSIDE_WINDOW') && (!trade?.at || trade.at === session.at);
  return closed && button('Judge at an open moment', () => judgeWhileOpen(trade && productOfTrade(trade)), 'fix');
}

/** @param {Outcome} outcome */
function findings(outcome) {
  const loud = findingsOf(outcome.answer).filter(([, tone]) => tone !== 'warn');
  /** @param {Reason} r */
  const isFirst = (r) => loud.find(([other]) => other.field === r.field && other.nearest === r.nearest)?.[0] === r;
  const items = loud.map(([r, tone]) =>
    finding(r, tone, !outcome.reservation && isFirst(r) && remedy(r, outcome.trade)),
  );
  const meanIt = button(withKey('I mean it', 'I'), () => set('intended', 'true'), '', { id: 'mean-it' });
  // It answers every slip of the trade, so it stands after the last.
  if (judged(outcome)) items.findLast((item) => item.matches('.slip'))?.append(meanIt);
  const list = el('ul.findings', items);
  list.querySelector('.fix')?.append(el('kbd', 'Ctrl .'));
  return list;
}

/** The broker says where the market is when the gateway cannot tell. @param {Outcome} outcome */
function showLevel({ state, ticket, trade, answer }) {
  const box = find('#level');
  const ofPrice = answer?.reasons.filter(({ field = 'price' }) => /(price|index_level)$/.test(field));
  const doubted = ofPrice?.some(({ doubtful }) => doubtful);
  const offered = doubted || answer?.warnings.some(({ code }) => code === 'OFF_FAIR_VALUE');
  const inUse = ticket?.fields['market.last'] || ticket?.fields['market.expiry'] || box.matches(':focus-within');
  const onShares = session.products.get((trade && productOfTrade(trade)) ?? '')?.class.startsWith('STOCK_');
  box.hidden = ['booked', 'sent', 'lost'].includes(state) || !(offered || inUse);
  box.classList.toggle('doubt', Boolean(doubted));
  draw('#level b', `Where is ${onShares ? 'the share' : 'the future'} on your screen?`);
  find('#level [name="market.expiry"]').hidden = Boolean(onShares) && !ticket?.fields['market.expiry'];
}

/** @param {Step} step */
function explained({ rule, clause, passed, lines }) {
  const result = passed ? badge('good', 'Passed') : badge('bad', 'Failed');
  const title = el('h3.inline', capitalised(rule), el('span.muted.grow', clause), result);
  return el('div.step', title, ...(lines ?? []).map((line) => el('p.muted', line)));
}

on(['outcome'], () => {
  const { outcome } = machine;
  const { state, trade, answer, reservation } = outcome;
  const list = find('#findings');
  const checking = state === 'checking';
  // While a check is on its way, the reasons go but their room stays, so that the figures do not jump with each key.
  list.style.minHeight = checking ? `${list.offsetHeight}px` : '';
  showHeading(outcome);
  draw(list, findings(outcome));
  draw('#warnings', reasonList(warningsOf(answer), 'warn'));
  for (const part of ['#figures', '#explanation']) find(part).inert = checking;
  if (checking) return;
  showLevel(outcome);
  draw('#read-back', trade && (judged(outcome) || reservation) && readBack(trade, answer));
  draw('#pictures', answer && pictures(trade ?? {}, answer));
  find('#explanation').hidden = !answer?.explanation;
  draw('#explanation > div', answer?.explanation?.map(explained));
});

on(['outcome', 'second'], () => {
  const { state, trade = {}, answer } = machine.outcome;
  if (state !== 'checking') draw('#tiles', answer?.figures && tiles(trade, answer));
});
