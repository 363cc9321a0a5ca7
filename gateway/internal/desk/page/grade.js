// @ts-check
// How a verdict reads to a broker: besides yes and no, there are "Can't tell" and "you cannot mean it".

/** @import {Tone} from './dom.js' */
/** @import {Reason, Verdict} from './types.js' */

/** @typedef {'accept'|'slip'|'doubt'|'reject'} Grade */

/** @type {Record<Grade, {sign: string, word: string, tone: Tone}>} */
export const grades = {
  accept: { sign: '✓', word: 'Accept', tone: 'good' },
  slip: { sign: '!', word: 'Likely slip', tone: 'slip' },
  doubt: { sign: '?', word: "Can't tell", tone: 'doubt' },
  reject: { sign: '✕', word: 'Reject', tone: 'bad' },
};

/** The warnings that are as loud as a rejection. */
const slipCodes = ['OFF_FAIR_VALUE', 'HEDGE_MISMATCH', 'POSSIBLE_DUPLICATE'];

/** @param {Verdict|undefined} verdict */
export const slipsOf = (verdict) => verdict?.warnings.filter(({ code }) => slipCodes.includes(code)) ?? [];

/** The other warnings, but for the demo's, which the page says more loudly. @param {Verdict|undefined} verdict */
export const warningsOf = (verdict) =>
  verdict?.warnings.filter(({ code }) => code !== 'DEMO_DATA' && !slipCodes.includes(code)) ?? [];

/** @param {Verdict} verdict @returns {Grade} */
export function gradeOf(verdict) {
  if (verdict.verdict === 'ACCEPT') return slipsOf(verdict).length ? 'slip' : 'accept';
  return verdict.doubtful ? 'doubt' : 'reject';
}

/** All that a verdict says, the gravest first. @param {Verdict|undefined} verdict @returns {[Reason, Tone][]} */
export function findingsOf(verdict) {
  const reasons = verdict?.reasons ?? [];
  /** @param {Reason[]} found @param {Tone} tone @returns {[Reason, Tone][]} */
  const toned = (found, tone) => found.map((reason) => [reason, tone]);
  return [
    ...toned(
      reasons.filter((reason) => !reason.doubtful),
      'bad',
    ),
    ...toned(slipsOf(verdict), 'slip'),
    ...toned(
      reasons.filter((reason) => reason.doubtful),
      'doubt',
    ),
    ...toned(warningsOf(verdict), 'warn'),
  ];
}
