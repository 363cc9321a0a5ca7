// @ts-check
// Reads a draft as a trade. Numbers stay text, and the gateway judges them.

/** @import {Draft} from './draft.js' */
/** @import {Field, Kind} from './layout.js' */
/** @import {Reason, Trade} from './types.js' */
import { flatten, nest, shownText } from './draft.js';
import { expiryValue } from './format.js';
import { fieldsOf, screenLevel, sectionsOf } from './layout.js';
import { today } from './session.js';
import { contractNamed, productNamed } from './symbols.js';
import { amountValue, countValue, dateValue, deltaValue, priceValue, timeValue } from './typed.js';

/** @type {Partial<Record<Kind, string>>} */
const examples = {
  count: 'a whole number such as 2,000 or 2k',
  amount: 'an amount such as 50,000,000 or 50m',
  delta: 'a delta such as 0.28 or 28d',
  time: 'a time such as 10:30 or 1030',
  date: 'a date such as 2027-03-19',
};

/** @param {Field} field @param {string} text @param {Draft} draft @returns {string|boolean|undefined} */
function valueOf({ kind, path }, text, draft) {
  const named = () => contractNamed(draft, path.slice(0, path.lastIndexOf('.') + 1));
  switch (kind) {
    case 'flag':
      return true;
    case 'code':
      return text.toUpperCase();
    case 'product':
      return named()?.product ?? productNamed(text)?.product ?? text.toUpperCase();
    case 'expiry':
      return named()?.expiry ?? dateValue(text) ?? expiryValue(text);
    case 'price':
    case 'strike':
      return priceValue(text);
    case 'count':
      return countValue(text);
    case 'amount':
      return amountValue(text);
    case 'delta':
      return deltaValue(text);
    case 'time':
      return timeValue(text, today());
    case 'date':
      return dateValue(text);
    default:
      return text;
  }
}

/** @param {Field} field @param {string} text @returns {Reason} */
function fault({ kind, path }, text) {
  const twoWays = !examples[kind] && /^-?\d{1,3},\d{3}$/.test(text);
  const problem = twoWays
    ? `could be ${text.replace(',', '')} or ${text.replace(',', '.')}: write one of these`
    : `is not ${examples[kind] ?? 'a number'}`;
  return { code: 'MALFORMED', field: path, message: `${path} "${text}" ${problem}` };
}

/** @param {Draft} draft */
export function readDraft(draft) {
  const typed = [...fieldsOf(sectionsOf(draft)), screenLevel].map((field) => ({
    field,
    text: draft.get(field.path)?.trim() ?? '',
  }));
  const filled = typed
    .filter(({ text }) => text)
    .map((cell) => ({ ...cell, value: valueOf(cell.field, cell.text, draft) }));
  return {
    trade: nest(filled.map(({ field, text, value }) => [field.path, value ?? text])),
    blank: filled.every(({ field }) => field.path === 'type'),
    missing: typed.filter(({ field, text }) => field.needed && !text).map(({ field }) => field.path),
    faults: filled.filter(({ value }) => value === undefined).map(({ field, text }) => fault(field, text)),
  };
}

/**
 * Writes fields as they are read, so that a misreading shows: H27 becomes Mar27, 2k 2,000 and 1030 10:30.
 * @param {Draft} draft @param {string} inHand the path of the field that is being typed in
 */
export function tidy(draft, inHand) {
  const { trade, faults } = readDraft(draft);
  // A weekly's date changes the product, which waits until the date is whole.
  const spared = [inHand, inHand.replace(/expiry$/, 'product'), ...faults.map(({ field }) => field)];
  for (const [path, value] of flatten(trade)) {
    if (!spared.includes(path) && !/^tags\.|(^|\.)(id|account)$/.test(path)) draft.set(path, shownText(path, value));
  }
}

/** All that makes a trade this one, but for its ids, in a form that can be compared. @param {Trade} trade */
export function termsOf(trade) {
  const terms = flatten(trade).filter(([path]) => !['id', 'replaces', 'tes_id', 'at'].includes(path));
  return JSON.stringify(terms.sort(([a], [b]) => a.localeCompare(b)));
}
