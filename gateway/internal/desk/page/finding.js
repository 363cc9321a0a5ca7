// How a verdict reads to a broker, wherever it is shown: its grade, its reasons, and how sure its figures are.

import { badge, el } from './dom.js';
import { capitalised, joined } from './format.js';
import { session } from './session.js';

/** @typedef {'accept'|'slip'|'doubt'|'reject'} Grade */

/** @type {Record<Grade, {sign: string, word: string, tone: Tone}>} */
export const grades = {
  accept: { sign: '✓', word: 'Accept', tone: 'good' },
  slip: { sign: '!', word: 'Likely slip', tone: 'slip' },
  doubt: { sign: '?', word: "Can't tell", tone: 'doubt' },
  reject: { sign: '✕', word: 'Reject', tone: 'bad' },
};

/** @param {Reason} reason */
export const isSlip = ({ code }) => code === 'LIKELY_SLIP';

/** @param {Reason} reason @returns {Tone} */
const toneOf = (reason) => (isSlip(reason) ? 'slip' : reason.doubtful ? 'doubt' : 'bad');

/** @param {Verdict} verdict @returns {Grade} */
export function gradeOf({ verdict, reasons, doubtful }) {
  if (verdict === 'ACCEPT') return 'accept';
  if (reasons.some(isSlip)) return 'slip';
  return doubtful ? 'doubt' : 'reject';
}

/** A slip comes with its cause, and the page says the demo more loudly. @param {Verdict|undefined} verdict */
export function warningsOf(verdict) {
  const { reasons = [], warnings = [] } = verdict ?? {};
  const slipped = [...reasons, ...warnings].filter(isSlip).map(({ field }) => field);
  const isCause = (/** @type {Reason} */ w) =>
    !isSlip(w) && session.codes.get(w.code)?.slip && slipped.includes(w.field);
  return warnings.filter((warning) => warning.code !== 'DEMO_DATA' && !isCause(warning));
}

/** All that a verdict says. A slip comes first, as it often explains the rest. @param {Verdict|undefined} verdict */
export function findingsOf(verdict) {
  /** @type {[Reason, Tone][]} */
  const findings = (verdict?.reasons ?? []).map((reason) => [reason, toneOf(reason)]);
  const order = ['slip', 'bad', 'doubt'];
  findings.sort(([, a], [, b]) => order.indexOf(a) - order.indexOf(b));
  return findings.concat(warningsOf(verdict).map((warning) => [warning, 'warn']));
}

/** @type {Partial<Record<Tone, [sign: string, name: string]>>} */
const signs = { bad: ['✕', 'Reason'], slip: ['!', 'Likely slip'], doubt: ['?', 'In doubt'], warn: ['▲', 'Warning'] };

/** @param {Reason} reason @param {Tone} tone @param {Child|Child[]} [action] */
export function finding(reason, tone, action) {
  const [sign, name] = signs[tone] ?? [];
  const lift = reason.passes_if && el('span', 'lift', el('b', {}, 'Passes if '), reason.passes_if, '.');
  const code = el('code', {}, joined([reason.code, reason.clause]));
  const text = el('p', {}, el('span', 'message', capitalised(reason.message)), ' ', lift, ' ', code);
  return el('li', tone, el('span', { class: 'sign', role: 'img', 'aria-label': name }, sign), text, action);
}

/** @param {[Reason, Tone][]} found */
const listOf = (found) => found.length > 0 && el('ul', 'findings', ...found.map((one) => finding(...one)));

/** @param {Reason[]} reasons @param {Tone} [tone] */
export const reasonList = (reasons, tone) => listOf(reasons.map((reason) => [reason, tone ?? toneOf(reason)]));

/** @param {Verdict|undefined} verdict */
export const findingList = (verdict) => listOf(findingsOf(verdict));

/** @param {Verdict} verdict */
export function verdictBadge(verdict) {
  const { tone, word } = grades[gradeOf(verdict)];
  return badge(tone, word);
}

/** @type {Record<Mark, string>} */
const markNames = {
  N: 'Eurex notice',
  P: 'Published',
  O: 'Your data',
  A: 'Assumed',
  E: 'Estimated',
  D: 'Demo',
  M: 'Model',
  T: "T7's own",
};

/** @param {Mark|undefined} mark */
export const doubtful = (mark) => mark === 'A' || mark === 'E';

/** @param {{mark?: Mark, source?: string}|undefined} figure */
export const markOf = (figure) =>
  figure?.mark &&
  el(
    'span',
    { class: doubtful(figure.mark) ? 'mark assumed' : 'mark', title: figure.source },
    markNames[figure.mark] ?? figure.mark,
  );
