// @ts-check
// The fields of one row of limits.

/** @import {Limit} from './types.js' */
import { combo } from './combo.js';
import { el } from './dom.js';
import { grouped, typeName } from './format.js';
import { fieldName } from './language.js';
import { coverText, ratesText } from './limit.js';
import { products } from './picks.js';
import { session } from './session.js';
import { productNamed } from './symbols.js';
import { amountValue, countValue, priceValue } from './typed.js';

/** All products, and each class. @returns {Limit[]} */
function families() {
  const classes = new Set([...session.types.values()].flatMap((type) => type.classes));
  return [{ product: '*' }, ...[...classes].sort().map((name) => ({ class: name }))];
}

/** @param {string} text */
function coverPicks(text) {
  const named = families()
    .map(coverText)
    .filter((name) => name.toUpperCase().includes(text.toUpperCase()));
  const wide = named.map((value) => ({ value, note: '' }));
  if (!text) return wide;
  return productNamed(text) ? [...products(text), ...wide] : [...wide, ...products(text)];
}

/** @param {string} text @returns {Limit} */
function coverOf(text) {
  if (!text) throw new Error('Say what the row covers: a product, a class, or all products.');
  const family = families().find((limit) => coverText(limit).toUpperCase() === text.toUpperCase());
  return family ?? { product: productNamed(text)?.product ?? text.toUpperCase() };
}

/** 40 points, or 2%. @param {string} text */
function collarValue(text) {
  const amount = priceValue(text.replace(/ ?%$/, ''));
  return amount && (text.endsWith('%') ? `${amount}%` : amount);
}

/** @param {string} text */
function ratesValue(text) {
  const pairs = text
    .toUpperCase()
    .replace(/\s*=\s*/g, '=')
    .split(/[,;]?\s+|;/)
    .map((pair) => pair.split('='));
  const rates = pairs.map(([currency, rate = '']) => [currency, priceValue(rate)]);
  return rates.every(([, rate]) => rate) ? Object.fromEntries(rates) : undefined;
}

/** @type {Record<string, [label: string, width: number, reader: (text: string) => unknown, example: string]>} */
const figures = {
  max_trade_quantity: ['Contracts in a trade', 3, countValue, '5,000'],
  max_daily_quantity: ['Contracts in a day', 3, countValue, '20,000'],
  max_trade_notional: ['Notional of a trade', 4, amountValue, '250m'],
  max_daily_notional: ['Notional of a day', 4, amountValue, '1.5bn'],
  currency: ['Currency', 1, (text) => text.toUpperCase(), 'EUR'],
  max_price_deviation: ['Collar, pts or %', 3, collarValue, '40 or 2%'],
  rates: ['Rates: CHF=1.07', 3, ratesValue, 'CHF=1.07 USD=0.92'],
};

/** @param {string} label @param {number} width @param {HTMLElement} control @param {HTMLElement} [list] */
function labelled(label, width, control, list) {
  const field = el('div', 'field', el('span', {}, label), control, list);
  control.ariaLabel = label;
  field.style.setProperty('--width', String(width));
  return field;
}

/** @param {Limit} limit @param {string} name */
function shown(limit, name) {
  if (name === 'rates') return ratesText(limit);
  const value = String(limit[/** @type {keyof Limit} */ (name)] ?? '');
  return /(quantity|notional)$/.test(name) ? grouped(value) : value;
}

/** @param {Limit} limit @param {HTMLElement} remove its button */
export function limitRow(limit, remove) {
  const covers = el('input', {
    value: (limit.product ?? limit.class) && coverText(limit),
    placeholder: 'Product or class',
  });
  const inputs = Object.keys(figures).map((name) => el('input', { 'data-figure': name, value: shown(limit, name) }));
  const fields = Object.values(figures).map(([label, width], i) => labelled(label, width, inputs[i]));
  const from = el('select', {}, new Option('Settlement', ''), new Option('Fair value', 'FAIR_VALUE'));
  from.value = limit.collar_from === 'FAIR_VALUE' ? limit.collar_from : '';
  const ticks = [...session.types.keys()].map((value) =>
    el('input', { type: 'checkbox', value, checked: limit.types?.includes(value) ?? true }),
  );
  const element = el(
    'div',
    { class: 'limit', role: 'group', 'aria-label': 'Row of limits' },
    el('div', 'row', labelled('Covers', 5, covers, combo(covers, coverPicks, true)), fields.slice(0, 5), remove),
    el(
      'div',
      'row',
      fields[5],
      labelled('Collar from', 3, from),
      fields[6],
      el(
        'div',
        'field permitted',
        el('span', {}, 'Permitted trade types'),
        el(
          'div',
          {},
          ticks.map((tick) => el('label', 'tick', tick, typeName(tick.value))),
        ),
      ),
    ),
  );

  /** It throws what a field lacks. @returns {Limit} */
  function read() {
    const cover = coverOf(covers.value.trim());
    const values = Object.entries(figures).flatMap(([name, [, , reader, example]], i) => {
      const text = inputs[i].value.trim();
      const value = text && reader(text);
      inputs[i].ariaInvalid = String(value === undefined);
      if (value === undefined) throw new Error(`${coverText(cover)}: write the ${fieldName(name)} as ${example}.`);
      return text ? [[name, value]] : [];
    });
    const types = ticks.filter((tick) => tick.checked).map((tick) => tick.value);
    if (types.length === 0) throw new Error(`${coverText(cover)}: permit a trade type, or remove the row.`);
    return {
      ...cover,
      ...Object.fromEntries(values),
      collar_from: from.value || undefined,
      types: types.length < ticks.length ? types : undefined,
    };
  }
  return { element, read, focus: () => covers.focus() };
}
