// @ts-check
// Questions that need an answer before anything happens, and the report of what then did.

import { messageOf } from './api.js';
import { button, el, find, valuesOf } from './dom.js';
import { capitalised } from './format.js';

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {string[]} text
 * @property {{name: string, label: string, required?: boolean, secret?: boolean}[]} fields
 * @property {string} verb the label of the button that acts
 * @property {boolean} [grave]
 * @property {boolean} [binding] it cannot be cancelled
 * @property {(values: Record<string, string>) => Promise<unknown>} act if it fails, the dialog stays and says why
 */

/** @param {Question} question @returns {Promise<void>} once the dialog has closed */
export function ask({ title, text, fields, verb, grave, binding, act }) {
  const fault = el('p', { class: 'fault', role: 'alert' });
  const submit = el('button', grave ? 'primary grave' : 'primary', verb);
  const inputs = fields.map(({ name, label, required, secret }) =>
    el('label', 'field', el('span', {}, label), el('input', { name, required, type: secret && 'password' })));
  const dialog = el('dialog', { 'aria-label': title });
  const form = dialog.appendChild(el('form', { autocomplete: 'off' }, el('h2', {}, title), text.map((line) => el('p', {}, line)), inputs, fault,
    el('div', 'buttons', !binding && button('Cancel', () => dialog.close()), submit)));
  let done = false;
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    submit.disabled = true;
    try {
      await act(valuesOf(form));
      done = true;
      dialog.close();
    } catch (error) {
      fault.textContent = capitalised(messageOf(error));
      submit.disabled = false;
      form.querySelector('input')?.select();
    }
  });
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener('close', () => {
    if (binding && !done) return dialog.showModal();
    dialog.remove();
    resolve();
  }));
}

let toastTimer = 0;

/** Good news goes by itself; a failure stays until it is dismissed. @param {string} text @param {'good'|'bad'} tone */
export function toast(text, tone = 'good') {
  const place = find('#toast'), dismiss = () => place.replaceChildren();
  place.replaceChildren(el('p', tone, capitalised(text), button('Dismiss', dismiss, 'small')));
  clearTimeout(toastTimer);
  if (tone === 'good') toastTimer = setTimeout(dismiss, 5000);
}

/** Runs what a click asked for, and reports its failure. @param {() => Promise<unknown>} action */
export const attempt = (action) => action().catch((error) => toast(messageOf(error), 'bad'));
