// Questions that need an answer before anything happens.

import { Turns, errorText, failureText } from './api.js';
import { button, draw, el, valuesOf } from './dom.js';
import { words } from './format.js';
import { on } from './session.js';
import { toast, withdrawToast } from './toast.js';

/**
 * @typedef {object} Input
 * @property {string} name
 * @property {string} label
 * @property {string} [value]
 * @property {string[]} [choices]
 * @property {boolean} [required]
 * @property {'password'|'checkbox'} [type]
 *
 * @typedef {{verb: string, act: (values: Record<string, string>) => unknown}} Answer
 * If act fails, the dialog stays and says why.
 *
 * @typedef {object} Question
 * @property {string} title
 * @property {Child[]} text a string is a paragraph
 * @property {() => Promise<{text?: Child[], obstacle?: string}>} [watch] keeps it current; an obstacle bars acting
 * @property {Input[]} [fields]
 * @property {HTMLElement} [editor] stands after the fields
 * @property {Answer[]} answers Enter gives the first
 * @property {string} [goal] such as "The stop of ACME"; if it fails, the page says so after the dialog has gone too
 * @property {boolean} [grave]
 * @property {boolean} [wide]
 * @property {boolean} [binding] it cannot be cancelled
 */

/** @param {Input} input */
export function control({ name, label, value, choices, required, type }) {
  if (type === 'checkbox') return el('label', 'tick', el('input', { name, type, required }), label);
  const options =
    choices && ['', ...choices].map((choice) => new Option(words(choice), choice, choice === value, choice === value));
  if (options) return el('label', 'field', el('span', {}, label), el('select', { name, required }, options));
  // The pattern keeps a space from passing as a reason.
  const needs = required ? { required, pattern: '.*\\S.*', title: 'Write more than spaces.' } : {};
  return el('label', 'field', el('span', {}, label), el('input', { name, type, value, ...needs }));
}

/** @param {Child[]} text */
const paragraphs = (text) => text.map((line) => (line && typeof line === 'string' ? el('p', {}, line) : line));

/** @param {Question} question @returns {Promise<void>} once the dialog has closed */
export function ask({ title, text, watch, fields = [], editor, answers, goal, grave, wide, binding }) {
  const body = el('div', 'text', paragraphs(text));
  const obstacle = el('p', { class: 'obstacle', role: 'alert' });
  const fault = el('p', { class: 'fault', role: 'alert' });
  const submits = answers.map(({ verb }, i) => el('button', i > 0 ? {} : grave ? 'primary grave' : 'primary', verb));
  const cancel = button(answers.length ? 'Cancel' : 'Close', () => dialog.close(), { hidden: binding });
  const form = el(
    'form',
    { autocomplete: 'off' },
    el('h2', {}, title),
    body,
    obstacle,
    fields.map(control),
    editor,
    fault,
    el('div', 'buttons', submits, cancel),
  );
  const dialog = el('dialog', { 'aria-label': title, class: wide && 'wide' }, form);
  const closed = new AbortController();
  const turns = new Turns();
  let busy = false;
  let done = false;
  let failure = '';

  function enable() {
    for (const submit of submits) submit.disabled = busy || obstacle.textContent !== '';
    cancel.disabled = busy;
  }

  async function look() {
    if (!watch) return;
    const latest = turns.take();
    const seen = await watch().catch((error) => ({ text: undefined, obstacle: errorText(error) }));
    if (!latest()) return;
    if (seen.text) draw(body, paragraphs(seen.text));
    obstacle.textContent = seen.obstacle ?? '';
    enable();
  }

  /** @param {Answer} answer */
  async function give({ act }) {
    busy = true;
    enable();
    try {
      // A last look, so that nothing is done to a state that the dialog has not shown.
      const shown = body.textContent;
      await look();
      if (obstacle.textContent || body.textContent !== shown) throw new Error('Nothing was done. Look again.');
      await act(valuesOf(form));
      done = true;
      withdrawToast(title);
      dialog.close();
    } catch (error) {
      failure = goal ? failureText(goal, error) : errorText(error);
      fault.textContent = failure;
      if (closed.signal.aborted) toast(failure, 'bad', title);
    }
    busy = false;
    enable();
    if (done || closed.signal.aborted) return;
    if (!editor) form.querySelector('input')?.select();
    look();
  }

  form.addEventListener('submit', (event) => {
    event.preventDefault();
    const given = submits.findIndex((submit) => submit === event.submitter);
    give(answers[Math.max(given, 0)]);
  });
  // A second Escape closes the dialog whatever is done here, which is why a failure also outlives it.
  dialog.addEventListener('cancel', (event) => busy && event.preventDefault());
  document.body.append(dialog);
  dialog.showModal();
  on(['news'], () => busy || look(), closed.signal);
  look();
  return new Promise((resolve) =>
    dialog.addEventListener('close', () => {
      if (binding && !done) return dialog.showModal();
      if (goal && failure && !done) toast(failure, 'bad', title);
      closed.abort();
      dialog.remove();
      resolve();
    }),
  );
}
