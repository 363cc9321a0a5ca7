// Reports what an action did. Good news goes by itself; a failure stays until it is dismissed or no longer true.

import { errorText, failureText } from './api.js';
import { button, el, find } from './dom.js';

const goodNewsLife = 5000;

/** @type {Map<string, HTMLElement>} */
const bySubject = new Map();

/** @param {string} subject */
export function withdrawToast(subject) {
  bySubject.get(subject)?.remove();
  bySubject.delete(subject);
}

/** @param {string} text @param {'good'|'bad'} tone @param {string} subject a later toast on it takes its place */
export function toast(text, tone = 'good', subject = tone) {
  withdrawToast(subject);
  /** @type {HTMLElement} */
  const shown = el(
    'p',
    tone,
    el('span', {}, text),
    button('Dismiss', () => shown.remove(), 'small'),
  );
  bySubject.set(subject, shown);
  find('#toast').append(shown);
  if (tone === 'good') setTimeout(() => shown.remove(), goodNewsLife);
}

/**
 * Runs what a click asked for, and reports its failure.
 * @param {() => Promise<unknown>} action @param {string} [goal]
 */
export async function attempt(action, goal) {
  withdrawToast('bad');
  await action().catch((error) => toast(goal ? failureText(goal, error) : errorText(error), 'bad'));
}
