// A file of trades with how to read it: what a blotter and T7's extract have in common.

import { ask } from './dialog.js';
import { el } from './dom.js';
import { capitalised, fieldName } from './format.js';

/**
 * @typedef {object} Sheet
 * @property {string} name
 * @property {Blob} body
 * @property {Record<string, string>} reading the route's decimal, date_order and sheet
 * @property {Map<string, string>} mapping the field that the user gave a column, by its header; '' for none
 * @property {string[]} answers to the questions that reconciling asks
 * @property {Layout} layout what the gateway last said of its columns
 */

/** The gateway's limit. A larger file is refused before it is read. */
const mostBytes = 16 << 20;
export const sheetTimeout = 120_000;

/** @param {string} name @param {Blob} content @returns {Promise<Sheet>} */
export async function sheetOf(name, content) {
  if (content.size > mostBytes) throw new Error(`${name} is larger than 16 MiB. Split it into smaller files.`);
  // A copy, since the browser refuses to read a file again once it has been saved anew.
  const body = new Blob([await content.arrayBuffer()]);
  return { name, body, reading: {}, mapping: new Map(), answers: [], layout: {} };
}

/** @param {Sheet} sheet */
export function queryOf({ reading, mapping }) {
  /** Two columns for one field are a date and a time. @type {Map<string, string[]>} */
  const byField = new Map();
  for (const [column, field] of mapping) byField.set(field, [...(byField.get(field) ?? []), column]);
  const column = [...byField].flatMap(([field, columns]) =>
    field ? [`${field}=${columns.join('+')}`] : columns.map((own) => `=${own}`),
  );
  return { ...reading, column };
}

/** @param {Sheet} sheet @param {string} field @param {string} column one header, or two joined by + */
export function mapColumn({ mapping, layout }, field, column) {
  for (const header of layout.columns?.includes(column) ? [column] : column.split('+')) mapping.set(header, field);
}

/** @param {string} label @param {string} name @param {[string, string][]} options @param {string} [value] */
function select(label, name, options, value = '') {
  const control = el(
    'select',
    { name },
    options.map(([option, text]) => new Option(text, option)),
  );
  control.value = value;
  return el('label', 'field', el('span', { title: label }, label), control);
}

/** @param {Sheet} sheet */
function readingFields({ reading, layout }) {
  /** @type {[string, string]} */
  const detect = ['', 'Detect'];
  /** @type {[string, string][]} */
  const sheets = layout.sheets?.map((name) => [name, name]) ?? [];
  const typedSheet = el(
    'label',
    'field',
    el('span', {}, 'Sheet'),
    el('input', { name: 'sheet', value: reading.sheet, placeholder: 'Detect' }),
  );
  return [
    select('Numbers', 'decimal', [detect, ['point', '1,234.5'], ['comma', '1.234,5']], reading.decimal),
    select('Dates', 'date_order', [detect, ['dmy', 'Day first'], ['mdy', 'Month first']], reading.date_order),
    sheets.length ? select('Sheet', 'sheet', [detect, ...sheets], reading.sheet) : typedSheet,
  ];
}

/** Asks how the file is written, and which column is which. @param {Sheet} sheet @param {() => void} then */
export function askHowToRead(sheet, then) {
  const { columns = [], fields, known_fields: known = [] } = sheet.layout;
  const chosen = columns.map((column, i) => sheet.mapping.get(column) ?? fields?.[i] ?? '');
  /** @type {[string, string][]} */
  const options = [...new Set([...known, ...chosen])]
    .filter(Boolean)
    .map((field) => [field, capitalised(fieldName(field))]);
  const selects = columns.map((column, i) =>
    select(column || '(no header)', `column ${i}`, [['', fields ? 'Not checked' : 'Detect'], ...options], chosen[i]),
  );
  /** @param {Record<string, string>} values */
  function act(values) {
    const { decimal, date_order, sheet: tab } = values;
    const sameTab = tab === (sheet.reading.sheet ?? '');
    sheet.reading = { decimal, date_order, sheet: tab };
    columns.forEach(
      (column, i) => values[`column ${i}`] === chosen[i] || sheet.mapping.set(column, values[`column ${i}`]),
    );
    if (!sameTab) sheet.mapping.clear();
    then();
  }
  const mapping = selects.length > 0 && [
    el('h3', {}, 'Which column is which'),
    el('div', 'mapping', selects),
    el('small', {}, 'For a date and a time in two columns, give both the same field.'),
  ];
  return ask({
    title: `How to read ${sheet.name}`,
    text: [],
    editor: el('div', 'limits', el('div', 'mapping', readingFields(sheet)), mapping),
    wide: true,
    answers: [{ verb: 'Read it so', act }],
  });
}
