// @ts-check
// The ticket's form: it shows a draft, and changes it as the user types.

/** @import {Control} from './control.js' */
/** @import {Draft} from './draft.js' */
/** @import {Field, FieldRow} from './layout.js' */
import { controlFor } from './control.js';
import { arrange, button, draw, el } from './dom.js';
import { draftOf } from './draft.js';
import { stepped } from './exact.js';
import { fieldsOf, sectionsOf, usualSections } from './layout.js';
import { partsOf, removeRow } from './parts.js';

/** @template T @param {Map<string, T>} kept @param {string} key @param {() => T} make */
function keep(kept, key, make) {
  const value = kept.get(key) ?? make();
  kept.set(key, value);
  return value;
}

export class TicketForm {
  draft = draftOf({});
  /** What the arrow keys move the price by. @type {string|undefined} */
  tick;
  /** @type {Map<string, Control>} */
  #controls = new Map();
  /** @type {Map<string, Element>} */
  #boxes = new Map();
  #parts = el('div', { class: 'parts', role: 'group', 'aria-label': 'Add to the ticket' });
  #form;
  #edited;

  /** @param {HTMLFormElement} form @param {(path: string) => void} edited called after each change by the user */
  constructor(form, edited) {
    this.#form = form;
    this.#edited = edited;
    form.addEventListener('submit', (event) => event.preventDefault());
    form.addEventListener('keydown', (event) => this.#key(event));
    form.addEventListener('input', ({ target }) => {
      const input = /** @type {HTMLInputElement} */ (target);
      this.edit(input.name, input.type === 'checkbox' ? (input.checked ? 'true' : '') : input.value);
    });
  }

  /** @param {Draft} draft */
  load(draft) {
    this.draft = draft;
    this.show();
  }

  /** Sets a field. The fields that this takes off the ticket lose their values. @param {string} path @param {string} text */
  edit(path, text) {
    const paths = () => fieldsOf(usualSections(this.draft)).map((f) => f.path);
    const before = paths();
    if (path === 'type') this.draft.delete('reference.kind');
    this.draft.set(path, text);
    const after = new Set(paths());
    for (const gone of before) if (!after.has(gone)) this.draft.delete(gone);
    this.show();
    this.#edited(path);
  }

  /** @param {string} path */
  focus(path) {
    this.#inputs().find((input) => input.name === path)?.focus();
  }

  /** @param {(string|undefined)[]} paths */
  markInvalid(paths) {
    for (const input of this.#inputs()) input.ariaInvalid = String(paths.includes(input.name));
  }

  show() {
    const sections = sectionsOf(this.draft).map(({ title, rows }) => arrange(
      keep(this.#boxes, `section ${title}`, () => el('div', 'section')),
      [title !== 'Trade' && keep(this.#boxes, `title ${title}`, () => el('h3', {}, title)), ...rows.map((row) => this.#row(row))]));
    const parts = partsOf(this.draft);
    draw(this.#parts, [parts, [...this.draft.keys()]], () => parts.map(({ label, apply }) => button(label, () => this.#reshape(apply), 'small')));
    arrange(this.#form, [...sections, this.#parts]);
  }

  /** @param {FieldRow} row */
  #row({ name, fields, list, index = 0 }) {
    const remove = list && keep(this.#boxes, `remove ${name}`, () =>
      button('×', () => this.#reshape((draft) => removeRow(draft, list, index)), { class: 'quiet remove', 'aria-label': `Remove ${name.toLowerCase()}` }));
    const box = keep(this.#boxes, `row ${name}`, () => el('div', { class: list ? 'row listed' : 'row', role: 'group', 'aria-label': name }));
    return arrange(box, [...fields.map((field) => this.#control(field)), remove]);
  }

  /** @param {Field} field */
  #control(field) {
    const control = keep(this.#controls, `${field.kind} ${field.path}`, () => controlFor(field, () => this.draft));
    control.show(field, this.draft.get(field.path) ?? '');
    return control.element;
  }

  /** @param {(draft: Draft) => string} change returns the path to focus */
  #reshape(change) {
    const path = change(this.draft);
    this.show();
    this.focus(path);
    this.#edited(path);
  }

  #inputs() {
    return /** @type {HTMLInputElement[]} */ ([...this.#form.querySelectorAll('input:not([type=radio]), input:checked, select')]);
  }

  /** Enter moves on, and the arrows move the price by a tick. @param {KeyboardEvent} event */
  #key(event) {
    const input = event.target;
    if (!(input instanceof HTMLInputElement || input instanceof HTMLSelectElement) || event.ctrlKey || event.metaKey) return;
    if (event.key === 'Enter') {
      event.preventDefault();
      const inputs = this.#inputs(), next = inputs[inputs.findIndex((other) => other === input) + 1];
      next?.focus();
      next?.select?.();
    } else if (input.name === 'price' && (event.key === 'ArrowUp' || event.key === 'ArrowDown')) {
      event.preventDefault();
      this.edit('price', stepped(input.value, this.tick, event.key === 'ArrowUp'));
    }
  }
}
