// @ts-check
// How a verdict reads to a broker: besides yes and no, there are "Can't tell" and "you cannot mean it".

/** @import {Tone} from './dom.js' */
/** @import {Reason, Verdict} from './types.js' */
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
const isSlip = ({ code }) => code === 'LIKELY_SLIP';

/** @param {Reason} reason @returns {Tone} */
export const toneOf = (reason) => (isSlip(reason) ? 'slip' : reason.doubtful ? 'doubt' : 'bad');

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
