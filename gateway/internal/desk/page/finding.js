// @ts-check
// One reason or warning, wherever it is shown.

/** @import {Child, Tone} from './dom.js' */
/** @import {Reason, Verdict} from './types.js' */
import { badge, el } from './dom.js';
import { capitalised, joined } from './format.js';
import { findingsOf, gradeOf, grades, toneOf } from './grade.js';

/** @type {Partial<Record<Tone, [sign: string, name: string]>>} */
const signs = { bad: ['✕', 'Reason'], slip: ['!', 'Likely slip'], doubt: ['?', 'In doubt'], warn: ['▲', 'Warning'] };

/** @param {Reason} reason @param {Tone} tone @param {Child|Child[]} [action] */
export function finding(reason, tone, action) {
  const [sign, name] = signs[tone] ?? [];
  const lift = reason.passes_if && el('span', 'lift', el('b', {}, 'Passes if '), reason.passes_if, '.');
  return el(
    'li',
    tone,
    el('span', { class: 'sign', role: 'img', 'aria-label': name }, sign),
    el(
      'p',
      {},
      el('span', 'message', capitalised(reason.message)),
      ' ',
      lift,
      ' ',
      el('code', {}, joined([reason.code, reason.clause])),
    ),
    action,
  );
}

/** @param {Reason[]} reasons @param {Tone} [tone] */
export const reasonList = (reasons, tone) =>
  reasons.length > 0 &&
  el(
    'ul',
    'findings',
    reasons.map((reason) => finding(reason, tone ?? toneOf(reason))),
  );

/** @param {Verdict|undefined} verdict */
export function findingList(verdict) {
  const found = findingsOf(verdict);
  return (
    found.length > 0 &&
    el(
      'ul',
      'findings',
      found.map(([reason, tone]) => finding(reason, tone)),
    )
  );
}

/** @param {Verdict} verdict */
export function verdictBadge(verdict) {
  const { tone, word } = grades[gradeOf(verdict)];
  return badge(tone, word);
}
