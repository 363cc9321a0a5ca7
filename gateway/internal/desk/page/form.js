// The ticket's form: it shows fields, and tells the machine what the user makes of them.

/** @import {FieldRow} from './layout.js' */
import { draw, el, find, valueOf } from './dom.js';
import { fieldsOf, shownText } from './draft.js';
import { stepped } from './exact.js';
import { sentence, typeName, valueText, words } from './format.js';
import { sectionsOf } from './layout.js';
import { partsOf, removeRow } from './parts.js';
import { picksFor } from './picks.js';
import { on, session } from './session.js';
import { setField } from './shelf.js';
import { focusField, machine } from './ticket.js';
import { button, field, removeButton } from './widgets.js';

const form = find('#ticket', HTMLFieldSetElement);
/** As on screen. @type {Fields} */
let draft = {};
/** What the arrow keys move the price by. @type {string|undefined} */
let tick;

/** @param {string} path @param {string} text */
function edit(path, text) {
  const changed = { ...draft };
  const shelf = { ...machine.ticket.shelf };
  setField(changed, shelf, path, text);
  machine.edit(path, changed, shelf);
}

/** An edit that is a step of undo by itself. @param {string} path @param {string} value as the API writes it */
export function set(path, value) {
  machine.endStep();
  edit(path, shownText(path, value));
}

/** Adds or removes a part. @param {(draft: Fields) => string} change returns the path to focus */
function reshape(change) {
  const changed = { ...draft };
  const path = change(changed);
  machine.edit('', changed);
  focusField(path);
}

/** @param {Field} own */
function control(own) {
  const { name } = own;
  const value = draft[name] ?? '';
  const { reservation, answer } = machine.outcome;
  const invalid = !reservation && answer?.reasons.some((reason) => reason.field === name);
  // A value that the type does not offer came with a loaded trade. It is sent, so it must show.
  const offered = Array.isArray(own.choices) ? ['', ...own.choices, value] : undefined;
  const choices = offered && Object.fromEntries(offered.map((c) => [c, words(valueText(name, c, draft.side))]));
  return field({ ...own, value, choices }, { 'aria-invalid': String(!!invalid), ...picksFor(name, draft) });
}

/** @param {FieldRow} row */
function rowOf({ name, fields, list, index = 0 }) {
  const remove = list && removeButton(`Remove ${name.toLowerCase()}`, () => reshape((d) => removeRow(d, list, index)));
  const group = { class: list && 'listed', role: 'group', 'aria-label': name, 'data-key': name };
  const result = name === 'Published' && draft['variance.result'];
  return [el('div.row', group, fields.map(control), remove), result && el('output.muted', sentence(result))];
}

/** Fields show how they were read, so that a misreading shows: H27 as Mar27, 2k as 2,000. */
function show() {
  const { ticket, booking, outcome } = machine;
  const inHand = document.activeElement?.closest('#ticket, #level') && document.activeElement.getAttribute('name');
  // A weekly's date changes the product, which waits until the date is whole.
  const spared = inHand ? [inHand, inHand.replace(/expiry$/, 'product')] : [];
  const read = Object.entries(outcome.read ?? {}).filter(([path]) => !(spared.includes(path) && ticket.fields[path]));
  draft = booking ? fieldsOf(booking.trade) : { ...ticket.fields, ...Object.fromEntries(read) };
  if (outcome.state !== 'checking') tick = outcome.answer?.bounds?.tick;
  const types = [...session.types.keys()].map((value) =>
    el('label', el('input', { type: 'radio', name: 'type', value, checked: value === draft.type }), typeName(value)),
  );
  const sections = sectionsOf(draft).map(({ title, rows }) => {
    const head = title ? el('h3', title) : el('div.types', { role: 'radiogroup', 'aria-label': 'Trade type' }, types);
    return el('div.section.stack', { 'data-key': title }, head, rows.map(rowOf));
  });
  const parts = partsOf(draft).map(({ label, apply }) => button(label, () => reshape(apply), 'small'));
  draw(form, sections, !booking && el('div.parts.inline', { role: 'group', 'aria-label': 'Add to the ticket' }, parts));
  form.disabled = Boolean(booking);
  form.classList.toggle('behind-line', Boolean(ticket.unread) && outcome.state !== 'checking');
  for (const input of find('#level').querySelectorAll('input')) {
    if (input.value !== (draft[input.name] ?? '')) input.value = draft[input.name] ?? '';
  }
}

// Enter moves on, and the arrows move the price by a tick.
form.addEventListener('keydown', (event) => {
  const { key, target } = event;
  const inputs = /** @type {HTMLInputElement[]} */ ([
    ...form.querySelectorAll('[name]:not([type=radio]), input:checked'),
  ]);
  const at = inputs.findIndex((input) => input === target);
  if (at < 0 || event.ctrlKey || event.metaKey) return;
  if (key === 'Enter') {
    event.preventDefault();
    inputs[at + 1]?.focus();
    inputs[at + 1]?.select?.();
  } else if (inputs[at].name === 'price' && (key === 'ArrowUp' || key === 'ArrowDown')) {
    event.preventDefault();
    edit('price', stepped(inputs[at].value, tick, key === 'ArrowUp'));
  }
});
for (const place of [form, find('#level')]) {
  place.oninput = ({ target }) => {
    const input = /** @type {HTMLInputElement} */ (target);
    edit(input.name, valueOf(input));
  };
}
find('#ticket-view').addEventListener('focusin', show);
on(['outcome'], show);
