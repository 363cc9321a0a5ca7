// A file of trades with how to read it: what a blotter and T7's extract have in common.

import { Failure } from './api.js';
import { ask } from './dialog.js';
import { el } from './dom.js';
import { capitalised, fieldName } from './format.js';
import { button, field } from './widgets.js';

/**
 * @typedef {object} Sheet
 * @property {string} name
 * @property {Blob} body
 * @property {Fields} reading the route's decimal, date_order and sheet
 * @property {Map<string, string>} mapping the field that the user gave a column, by its header; '' for none
 * @property {string[]} answers to the questions that reconciling asks
 * @property {Layout} layout what the gateway last said of its columns
 */

/** The gateway's limit. A larger file is refused before it is read. */
const mostBytes = 16 << 20;

/** @param {File} file @returns {Promise<Sheet>} */
export async function sheetOf(file) {
  if (file.size > mostBytes) throw new Error(`${file.name} is larger than 16 MiB. Split it into smaller files.`);
  // A copy, since the browser refuses to read a file again once it has been saved anew.
  const body = new Blob([await file.arrayBuffer()]);
  return { name: file.name, body, reading: { sheet: '' }, mapping: new Map(), answers: [], layout: {} };
}

/** Two columns for one field are a date and a time. @param {Sheet} sheet */
export function queryOf({ reading, mapping }) {
  const column = [...Map.groupBy(mapping.keys(), (header) => mapping.get(header))].flatMap(([name, headers]) =>
    name ? [`${name}=${headers.join('+')}`] : headers.map((header) => `=${header}`),
  );
  return { ...reading, column };
}

/**
 * Asks how the file is written, and which column is which.
 * @param {Sheet} sheet @param {(sheet: Sheet) => unknown} then
 */
export function askHowToRead(sheet, then) {
  const { columns = [], fields, known_fields: known = [], sheets = [] } = sheet.layout;
  const chosen = columns.map((column, i) => sheet.mapping.get(column) ?? fields?.[i] ?? '');
  const nameOf = (/** @type {string} */ name) => capitalised(fieldName(name)) || (fields ? 'Not checked' : 'Detect');
  const choices = Object.fromEntries(['', ...known, ...chosen].map((name) => [name, nameOf(name)]));
  const selects = columns.map((label, i) =>
    field({ name: `column ${i}`, label: label || '(no header)', choices, value: chosen[i] }),
  );
  const tabs = sheets.length ? Object.fromEntries(['', ...sheets].map((name) => [name, name || 'Detect'])) : undefined;
  /** @type {Field[]} */
  const formats = [
    { name: 'decimal', label: 'Numbers', choices: { '': 'Detect', point: '1,234.5', comma: '1.234,5' } },
    { name: 'date_order', label: 'Dates', choices: { '': 'Detect', dmy: 'Day first', mdy: 'Month first' } },
    { name: 'sheet', label: 'Sheet', choices: tabs, placeholder: 'Detect' },
  ];
  const current = formats.map((own) => field({ ...own, value: sheet.reading[own.name] }));
  const which = selects.length > 0 && [
    el('h3', 'Which column is which'),
    el('div.mapping', selects),
    el('small', 'For a date and a time in two columns, give both the same field.'),
  ];
  /** @param {Fields} values */
  function act({ decimal, date_order, sheet: tab, ...named }) {
    const mapping = new Map(sheet.mapping);
    columns.forEach((column, i) => named[`column ${i}`] === chosen[i] || mapping.set(column, named[`column ${i}`]));
    if (tab !== sheet.reading.sheet) mapping.clear();
    then({ ...sheet, reading: { decimal, date_order, sheet: tab }, mapping });
  }
  const editor = el('div.stack', el('div.mapping', current), which);
  return ask({ title: `How to read ${sheet.name}`, text: [], editor, verb: 'Read it so', act });
}

/**
 * The button for a file that the gateway has not taken.
 * @param {unknown} error @param {Sheet} sheet @param {(sheet: Sheet) => unknown} again
 */
export function remedyFor(error, sheet, again) {
  if (!(error instanceof Failure)) return undefined;
  if (error.status !== 400) return button('Try again', () => again(sheet), 'small');
  const layout = error.problem.columns ? error.problem : { ...sheet.layout, ...error.problem };
  return button('Say how to read it', () => askHowToRead({ ...sheet, layout }, again), 'small');
}
