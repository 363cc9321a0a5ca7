// Questions that need an answer before anything happens.

import { Turns, errorText, failureText } from './api.js';
import { draw, el, valuesOf } from './dom.js';
import { on } from './session.js';
import { toast, withdrawToast } from './toast.js';
import { button, field } from './widgets.js';

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {Child[]} text a string is a paragraph
 * @property {() => Promise<{text?: Child[], obstacle?: string|false}>} [watch] keeps it current, or bars acting
 * @property {Field[]} [fields]
 * @property {HTMLElement} [editor] stands after the fields
 * @property {string} [verb] without one, the dialog only informs
 * @property {(values: Fields) => unknown} [act] if it fails, the dialog stays and says why
 * @property {[label: string, open: () => unknown]} [other] a question that may be asked instead
 * @property {string} [goal] such as "The stop of ACME"; if it fails, the page says so after the dialog has gone too
 * @property {string} [success] what the page says once it has acted
 * @property {boolean} [grave]
 * @property {boolean} [binding] it cannot be cancelled
 */

/** @type {Field} */
export const neededReason = { name: 'reason', label: 'Reason, for the journal', required: true };
/** @type {Field} */
export const freeReason = { name: 'reason', label: 'Reason, if you like' };

/** The pattern keeps a space from passing as a reason. @param {Field} f */
const asked = (f) =>
  field(f, f.required && !f.choices && !f.type ? { pattern: '.*\\S.*', title: 'Write more than spaces.' } : {});

/** @param {Child[]} text */
const paragraphs = (text) => text.map((line) => (line && typeof line === 'string' ? el('p', line) : line));

/** @param {Question} question @returns {Promise<void>} once the dialog has closed */
export function ask({ title, text, watch, fields = [], editor, verb, act, other, goal, success, grave, binding }) {
  const dialog = el('dialog.floating', { 'aria-label': title, class: (editor || !verb) && 'wide' });
  const body = el('div.stack', ...paragraphs(text));
  const obstacle = el('p.obstacle.warn', { role: 'alert' });
  const fault = el('p.fault', { role: 'alert' });
  const submit = el('button.primary', { class: grave && 'bad' }, verb);
  const cancel = button(verb ? 'Cancel' : 'Close', () => dialog.close());
  const instead = other && button(other[0], () => dialog.close(other[0]));
  const buttons = el('div.buttons.inline', verb && submit, instead, !binding && cancel);
  const form = el('form.stack', el('h2', title), body, obstacle, fields.map(asked), editor, fault, buttons);
  const closed = new AbortController();
  const turns = new Turns();
  let done = false;

  /** Cancel is disabled while the dialog acts. */
  function setBusy(busy = cancel.disabled) {
    submit.disabled = busy || obstacle.textContent !== '';
    if (instead) instead.disabled = submit.disabled;
    cancel.disabled = busy;
  }

  async function look() {
    const latest = turns.take();
    const seen = await watch?.().catch((error) => ({ text: undefined, obstacle: errorText(error) }));
    if (!latest()) return;
    if (seen?.text) draw(body, ...paragraphs(seen.text));
    draw(obstacle, seen?.obstacle);
    setBusy();
  }

  // A second Escape closes the dialog whatever is done here, which is why a failure also outlives it.
  dialog.addEventListener('cancel', (event) => cancel.disabled && event.preventDefault());
  form.onsubmit = async (event) => {
    event.preventDefault();
    setBusy(true);
    try {
      // A last look, so that nothing is done to a state that the dialog has not shown.
      const shown = body.textContent;
      await look();
      if (obstacle.textContent || body.textContent !== shown) throw new Error('Nothing was done. Look again.');
      await act?.(valuesOf(form));
      done = true;
      withdrawToast(title);
      if (success) toast(success);
      dialog.close();
    } catch (error) {
      fault.textContent = failureText(goal, error);
      if (closed.signal.aborted) return toast(fault.textContent, 'bad', title);
      setBusy(false);
      if (!editor) form.querySelector('input')?.select();
      look();
    }
  };
  document.body.appendChild(dialog).append(form);
  dialog.showModal();
  on(['news'], () => cancel.disabled || look(), closed.signal);
  look();
  return new Promise((resolve) =>
    dialog.addEventListener('close', () => {
      if (binding && !done) return dialog.showModal();
      if (goal && fault.textContent && !done) toast(fault.textContent, 'bad', title);
      closed.abort();
      dialog.remove();
      if (dialog.returnValue) other?.[1]();
      resolve();
    }),
  );
}
