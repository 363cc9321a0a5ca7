// The control for one field of the ticket. Its inputs are named by the field's path.

/** @import {Field} from './layout.js' */
import { combo } from './combo.js';
import { el } from './dom.js';
import { typeName, valueText, words } from './format.js';
import * as picks from './picks.js';
import { session } from './session.js';

/** @typedef {{element: HTMLElement, show: (field: Field, text: string) => void}} Control */

/** @returns {Control} */
function typeControl() {
  const radios = [...session.types.keys()].map((value) => el('input', { type: 'radio', name: 'type', value }));
  return {
    element: el(
      'div',
      { class: 'types', role: 'radiogroup', 'aria-label': 'Trade type' },
      radios.map((radio) => el('label', {}, radio, typeName(radio.value))),
    ),
    show: (_, text) =>
      radios.forEach((radio) => {
        radio.checked = radio.value === text;
      }),
  };
}

/** @param {Field} field @param {HTMLInputElement} input @param {() => Fields} draft */
function listFor({ kind, path }, input, draft) {
  const prefix = path.slice(0, path.lastIndexOf('.') + 1);
  switch (kind) {
    case 'product':
      return combo(input, picks.products, true);
    case 'expiry':
      return combo(input, (text) => picks.expiries(draft(), prefix, text), true);
    case 'strike':
      return combo(input, (text) => picks.strikes(draft(), prefix, text), false);
    case 'account':
      return combo(input, (text) => picks.accounts(text, prefix !== ''), false);
    default:
      return undefined;
  }
}

/** @type {Partial<Record<Field['kind'], string>>} */
const placeholders = { product: 'Code or name', date: 'YYYY-MM-DD', time: 'hh:mm' };

/** @param {Field} field @param {() => Fields} draft @returns {Control} */
export function controlFor(field, draft) {
  if (field.kind === 'type') return typeControl();
  const { kind, path: name } = field;
  const id = `field-${encodeURIComponent(name)}`;
  const input =
    kind === 'choice'
      ? el('select', { id, name })
      : el('input', {
          id,
          name,
          class: kind,
          type: kind === 'flag' && 'checkbox',
          spellcheck: 'false',
          autocomplete: 'off',
          placeholder: placeholders[kind],
        });
  const label = el('label', { for: id });
  const element = el('div', 'field', label, input, input instanceof HTMLInputElement && listFor(field, input, draft));
  element.style.setProperty('--width', String(field.width));
  return {
    element,
    show({ label: caption, needed, choices = [] }, text) {
      label.textContent = caption;
      input.ariaRequired = String(Boolean(needed));
      if (input instanceof HTMLSelectElement) {
        // A value that the type does not offer came with a loaded trade. It is sent, so it must show.
        const values = [...new Set(['', ...choices, text])];
        const options = values.map((value) => new Option(words(valueText(name, value, draft().side)), value));
        if (options.map((o) => o.text).join() !== [...input.options].map((o) => o.text).join())
          input.replaceChildren(...options);
      } else if (kind === 'expiry') input.placeholder = draft()[name.replace(/expiry$/, 'flex')] ? 'YYYY-MM-DD' : '';
      if (input instanceof HTMLInputElement && kind === 'flag') input.checked = text !== '';
      else if (input.value !== text) input.value = text;
    },
  };
}
