// @ts-check
// The ticket's form: it shows a draft, and changes it as the user types.

/** @import {Control} from './control.js' */
/** @import {Draft} from './draft.js' */
/** @import {Field, FieldRow} from './layout.js' */
import { controlFor } from './control.js';
import { arrange, button, draw, el } from './dom.js';
import { draftOf } from './draft.js';
import { stepped } from './exact.js';
import { sectionsOf } from './layout.js';
import { partsOf, removeRow } from './parts.js';
import { tidy } from './reading.js';
import { setField } from './shelf.js';
import { priceValue } from './typed.js';

/** @template T @param {Map<string, T>} kept @param {string} key @param {() => T} make */
function keep(kept, key, make) {
  const value = kept.get(key) ?? make();
  kept.set(key, value);
  return value;
}

export class TicketForm {
  draft = draftOf({});
  /** The values of fields that have left the ticket. @type {Draft} */
  shelf = new Map();
  /** What the arrow keys move the price by. @type {string|undefined} */
  tick;
  /** @type {Map<string, Control>} */
  #controls = new Map();
  /** @type {Map<string, Element>} */
  #boxes = new Map();
  #parts = el('div', { class: 'parts', role: 'group', 'aria-label': 'Add to the ticket' });
  #form;
  #edited;

  /** @param {HTMLFormElement} form @param {(path: string) => void} edited no path, for a part added or removed */
  constructor(form, edited) {
    this.#form = form;
    this.#edited = edited;
    form.addEventListener('submit', (event) => event.preventDefault());
    form.addEventListener('focusout', ({ relatedTarget }) => relatedTarget && this.tidy(relatedTarget));
    form.addEventListener('keydown', (event) => this.#key(event));
    form.addEventListener('input', ({ target }) => {
      const input = /** @type {HTMLInputElement} */ (target);
      this.edit(input.name, input.type === 'checkbox' ? (input.checked ? 'true' : '') : input.value);
    });
  }

  /** @param {Draft} draft @param {Draft} shelf */
  load(draft, shelf = new Map()) {
    this.draft = draft;
    this.shelf = shelf;
    this.show();
  }

  /** @param {string} path @param {string} text */
  edit(path, text) {
    setField(this.draft, this.shelf, path, text);
    this.show();
    this.#edited(path);
  }

  /** Writes the fields as they are read, but for the one in hand. @param {EventTarget|null} inHand */
  tidy(inHand = document.activeElement) {
    tidy(this.draft, inHand instanceof HTMLInputElement ? inHand.name : '');
    this.show();
  }

  /** @param {string} path */
  focus(path) {
    this.#inputs()
      .find((input) => input.name === path)
      ?.focus();
  }

  /** @param {(string|undefined)[]} paths */
  markInvalid(paths) {
    for (const input of this.#inputs()) input.ariaInvalid = String(paths.includes(input.name));
  }

  show() {
    const sections = sectionsOf(this.draft).map(({ title, rows }) =>
      arrange(
        keep(this.#boxes, `section ${title}`, () => el('div', 'section')),
        [
          title !== 'Trade' && keep(this.#boxes, `title ${title}`, () => el('h3', {}, title)),
          ...rows.map((row) => this.#row(row)),
        ],
      ),
    );
    draw(
      this.#parts,
      partsOf(this.draft).map(({ label, apply }) => button(label, () => this.#reshape(apply), 'small')),
    );
    arrange(this.#form, [...sections, this.#parts]);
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
    const control = keep(this.#controls, `${field.kind} ${field.path}`, () => controlFor(field, () => this.draft));
    control.show(field, this.draft.get(field.path) ?? '');
    return control.element;
  }

  /** @param {(draft: Draft) => string} change returns the path to focus */
  #reshape(change) {
    const path = change(this.draft);
    this.shelf.clear();
    this.show();
    this.focus(path);
    this.#edited('');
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
      this.edit('price', stepped(priceValue(input.value) ?? input.value, this.tick, event.key === 'ArrowUp'));
    }
  }
}
