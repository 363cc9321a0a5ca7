// Reports what an action did. Good news goes by itself; a failure stays until it is dismissed or no longer true.

import { failureText } from './api.js';
import { el, find } from './dom.js';
import { button } from './widgets.js';

const goodNewsLife = 5000;

/** @param {string} subject */
export const withdrawToast = (subject) =>
  document.querySelector(`#toast [data-key="${CSS.escape(subject)}"]`)?.remove();

/** @param {string} text @param {'good'|'bad'} tone @param {string} subject a later toast on it takes its place */
export function toast(text, tone = 'good', subject = tone) {
  withdrawToast(subject);
  const dismiss = button('Dismiss', () => withdrawToast(subject), 'small');
  const shown = el(`p.floating.signed.${tone}`, { 'data-key': subject }, el('span', text), dismiss);
  find('#toast').append(shown);
  if (tone === 'good') setTimeout(() => shown.remove(), goodNewsLife);
}

/**
 * Runs what a click asked for, and reports its failure.
 * @param {() => Promise<unknown>} action @param {string} [goal]
 */
export async function attempt(action, goal) {
  withdrawToast('bad');
  await action().catch((error) => toast(failureText(goal, error), 'bad'));
}
