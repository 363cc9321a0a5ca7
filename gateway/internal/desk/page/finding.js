// How a verdict reads to a broker, wherever it is shown: its grade, its reasons, and how sure its figures are.

import { el } from './dom.js';
import { capitalised, joined } from './format.js';
import { session } from './session.js';
import { badge } from './widgets.js';

/** A verdict's grade is its tone, which also gives it its sign. */
export const grades = { good: 'Accept', slip: 'Likely slip', doubt: "Can't tell", bad: 'Reject' };

/** @param {Reason} reason */
export const isSlip = ({ code }) => code === 'LIKELY_SLIP';

/** @param {Reason} reason @returns {Tone} */
const toneOf = (reason) => (isSlip(reason) ? 'slip' : reason.doubtful ? 'doubt' : 'bad');

/** @param {Verdict} verdict */
export function gradeOf({ verdict, reasons, doubtful }) {
  if (verdict === 'ACCEPT') return 'good';
  if (reasons.some(isSlip)) return 'slip';
  return doubtful ? 'doubt' : 'bad';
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

/** What a screen reader calls the signs. @type {Fields} */
const signNames = { bad: 'Reason', slip: 'Likely slip', doubt: 'In doubt', warn: 'Warning' };

/** @param {Partial<Reason>} reason @param {Tone} tone @param {Child} [action] */
export function finding({ message = '', passes_if, code, clause }, tone, action) {
  const lift = passes_if && el('span.lift', el('b', 'Passes if '), passes_if, '.');
  const text = el('p', el('span.message', capitalised(message)), ' ', lift, ' ', el('code', joined([code, clause])));
  return el(`li.inline.${tone}`, el('span.signed', { role: 'img', 'aria-label': signNames[tone] }), text, action);
}

/** @param {[Reason, Tone][]} found */
const listOf = (found) => found.length > 0 && el('ul.findings', ...found.map((one) => finding(...one)));

/** @param {Reason[]} reasons @param {Tone} [tone] */
export const reasonList = (reasons, tone) => listOf(reasons.map((reason) => [reason, tone ?? toneOf(reason)]));

/** @param {Verdict|undefined} verdict */
export const findingList = (verdict) => listOf(findingsOf(verdict));

/** @param {Verdict} verdict */
export const verdictBadge = (verdict) => badge(gradeOf(verdict), grades[gradeOf(verdict)]);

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

/** @param {{mark?: Mark, source?: string}} [figure] */
export const markOf = ({ mark, source } = {}) =>
  mark && el('span.mark', { class: doubtful(mark) && 'assumed', title: source }, markNames[mark] ?? mark);
