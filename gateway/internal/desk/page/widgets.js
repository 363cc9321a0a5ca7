// The pieces that all views are made of: buttons, fields, tables and badges.

import { el } from './dom.js';
import { grouped, words } from './format.js';

/** @param {Child} label @param {() => unknown} action @param {Attributes} attributes */
export const button = (label, action, style = '', attributes = {}) =>
  el('button', { type: 'button', class: style, onclick: () => action(), ...attributes }, label);

/** A button in a row. Its name says which row. @param {string} verb @param {string} what @param {() => unknown} act */
export const rowButton = (verb, what, act, style = '') =>
  button(verb, act, `small ${style}`, { 'aria-label': `${verb} ${what}` });

/** @param {string} label @param {() => unknown} act */
export const removeButton = (label, act) => button('×', act, 'quiet remove', { 'aria-label': label, title: label });

/** @param {string} label @param {string} key pressed with Ctrl */
export const withKey = (label, key) => [label, el('kbd', `Ctrl ${key}`)];

/** @param {Field} field @param {Attributes} [more] of its control */
export function field({ label, choices, width = 3, ...own }, more) {
  const attributes = { spellcheck: 'false', autocomplete: 'off', ...own, ...more };
  if (own.type === 'checkbox')
    return el('label.tick', { 'data-key': own.name }, el('input', { checked: !!own.value, ...attributes }), label);
  const named = Array.isArray(choices) ? Object.fromEntries(['', ...choices].map((c) => [c, words(c)])) : choices;
  const options = named && Object.entries(named).map(([value, text]) => el('option', { value }, text));
  const control = el(options ? 'select' : 'input', attributes, options);
  const caption = el('small', { title: label }, label);
  return el('div.field', { 'data-key': own.name, style: `--width: ${width}` }, el('label', caption, control));
}

/**
 * Without rows there is no table.
 * @param {Fields} columns the class of each, by its heading @param {(Cells|HTMLElement)[]} rows
 */
export function table(columns, rows) {
  const classes = Object.values(columns);
  const headings = Object.keys(columns).map((text, i) => el('th', { scope: 'col', class: classes[i] }, text));
  /** @param {Cells} row */
  const built = ([key, ...cells]) =>
    el('tr', { 'data-key': key }, ...cells.map((cell, i) => el('td', { class: classes[i] }, cell)));
  const body = rows.map((row) => (Array.isArray(row) ? built(row) : row));
  return rows.length > 0 && el('div.scrolls', el('table', el('thead', el('tr', headings)), el('tbody', body)));
}

/** A trade in a table, over its notes. @param {Child} title @param {...(string|false|undefined)} notes */
export const item = (title, ...notes) => [el('p.trade', title), notes.map((note) => note && el('small', note))];

/**
 * Buttons that narrow a table, each with its number of rows.
 * @param {{label: string, tone: string, rows: unknown[]}[]} filters
 * @param {string} chosen @param {(label: string) => void} choose
 */
export const chips = (filters, chosen, choose) =>
  filters.map(({ label, tone, rows }) => {
    const state = { 'data-key': label, 'aria-pressed': String(label === chosen) };
    const style = rows.length && tone ? `chip signed ${tone}` : 'chip';
    return button([label, el('b', grouped(rows.length))], () => choose(label), style, state);
  });

/** @param {string} term @param {string} value @param {Child} note */
export const tile = (term, value, note, attributes = {}) =>
  el('div', attributes, el('dt', el('small', term)), el('dd.value', value), el('dd', el('small', note)));

/** Terms with their values; one without a value is left out. @param {Content[][]} pairs */
export const facts = (pairs) =>
  el('dl.facts', ...pairs.map(([term, value]) => value && [el('dt.muted', term), el('dd', value)]));

/** @param {Tone} tone @param {string} text */
export const badge = (tone, text) => el(`span.badge.signed.${tone}`, text);

/** @param {string} text */
export const nothing = (text) => el('p.nothing.muted', text);
