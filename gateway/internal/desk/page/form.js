// The ticket's form: it shows fields, and reports what the user makes of them.

/** @import {Control} from './control.js' */
/** @import {Field, FieldRow} from './layout.js' */
import { controlFor } from './control.js';
import { arrange, button, draw, el, find } from './dom.js';
import { stepped } from './exact.js';
import { sentence } from './format.js';
import { sectionsOf } from './layout.js';
import { partsOf, removeRow } from './parts.js';
import { setField } from './shelf.js';

/** @template T @param {Map<string, T>} kept @param {string} key @param {() => T} make */
function keep(kept, key, make) {
  const value = kept.get(key) ?? make();
  kept.set(key, value);
  return value;
}

export class TicketForm {
  /** What the arrow keys move the price by. @type {string|undefined} */
  tick;
  /** As on screen. @type {Fields} */
  #draft = {};
  /** @type {Fields} */
  #shelf = {};
  /** @type {Map<string, Control>} */
  #controls = new Map();
  /** @type {Map<string, Element>} */
  #boxes = new Map();
  #parts = el('div', { class: 'parts', role: 'group', 'aria-label': 'Add to the ticket' });
  #form = find('#ticket', HTMLFieldSetElement);
  #edited;

  /** @param {(path: string, draft: Fields, shelf?: Fields) => void} edited no path, for a part added or removed */
  constructor(edited) {
    this.#edited = edited;
    this.#form.addEventListener('keydown', (event) => this.#key(event));
    this.#form.addEventListener('input', ({ target }) => {
      const input = /** @type {HTMLInputElement} */ (target);
      this.edit(input.name, input.type === 'checkbox' ? (input.checked ? 'true' : '') : input.value);
    });
  }

  /** @param {string} path @param {string} text */
  edit(path, text) {
    const draft = { ...this.#draft };
    const shelf = { ...this.#shelf };
    setField(draft, shelf, path, text);
    this.#edited(path, draft, shelf);
  }

  /** @param {string} path */
  focus(path) {
    this.#inputs()
      .find((input) => input.name === path)
      ?.focus();
  }

  /**
   * @param {Fields} draft @param {Fields} shelf
   * @param {{locked: boolean, invalid: (string|undefined)[]}} look invalid has paths
   */
  show(draft, shelf, { locked, invalid }) {
    this.#draft = draft;
    this.#shelf = shelf;
    const sections = sectionsOf(draft).map(({ title, rows, note }) =>
      arrange(
        keep(this.#boxes, `section ${title}`, () => el('div', 'section')),
        [
          title !== 'Trade' && keep(this.#boxes, `title ${title}`, () => el('h3', {}, title)),
          ...rows.map((row) => this.#row(row)),
          note && el('output', 'muted', sentence(note)),
        ],
      ),
    );
    draw(
      this.#parts,
      partsOf(draft).map(({ label, apply }) => button(label, () => this.#reshape(apply), 'small')),
    );
    arrange(this.#form, [...sections, !locked && this.#parts]);
    this.#form.disabled = locked;
    for (const input of this.#inputs()) input.ariaInvalid = String(invalid.includes(input.name));
  }

  /** @param {FieldRow} row */
  #row({ name, fields, list, index = 0 }) {
    const remove =
      list &&
      keep(this.#boxes, `remove ${name}`, () =>
        button('×', () => this.#reshape((draft) => removeRow(draft, list, index)), {
          class: 'quiet remove',
          'aria-label': `Remove ${name.toLowerCase()}`,
        }),
      );
    const box = keep(this.#boxes, `row ${name}`, () =>
      el('div', { class: list ? 'row listed' : 'row', role: 'group', 'aria-label': name }),
    );
    return arrange(box, [...fields.map((field) => this.#control(field)), remove]);
  }

  /** @param {Field} field */
  #control(field) {
    const control = keep(this.#controls, `${field.kind} ${field.path}`, () => controlFor(field, () => this.#draft));
    control.show(field, this.#draft[field.path] ?? '');
    return control.element;
  }

  /** @param {(draft: Fields) => string} change returns the path to focus */
  #reshape(change) {
    const draft = { ...this.#draft };
    const path = change(draft);
    this.#edited('', draft);
    this.focus(path);
  }

  #inputs() {
    return /** @type {HTMLInputElement[]} */ ([
      ...this.#form.querySelectorAll('input:not([type=radio]), input:checked, select'),
    ]);
  }

  /** Enter moves on, and the arrows move the price by a tick. @param {KeyboardEvent} event */
  #key(event) {
    const input = event.target;
    if (!(input instanceof HTMLInputElement || input instanceof HTMLSelectElement) || event.ctrlKey || event.metaKey)
      return;
    if (event.key === 'Enter') {
      event.preventDefault();
      const inputs = this.#inputs();
      const next = inputs[inputs.findIndex((other) => other === input) + 1];
      next?.focus();
      next?.select?.();
    } else if (input.name === 'price' && (event.key === 'ArrowUp' || event.key === 'ArrowDown')) {
      event.preventDefault();
      this.edit('price', stepped(input.value, this.tick, event.key === 'ArrowUp'));
    }
  }
}
