// A row of limits in words.

import { fieldName, grouped, joined, typeName, words } from './format.js';

/**
 * The figures that a row can set, each with its label and its width in the form.
 * @type {Record<string, [string, number]>}
 */
export const figures = {
  max_trade_quantity: ['Contracts in a trade', 3],
  max_daily_quantity: ['Contracts in a day', 3],
  max_trade_notional: ['Notional of a trade', 4],
  max_daily_notional: ['Notional of a day', 4],
  max_price_deviation: ['Collar', 3],
};

/** @param {Limit} limit */
export const coverText = ({ product, class: family = '' }) =>
  product === '*' ? 'All products' : (product ?? `${words(family)}s`);

/** What a row of limits covers, with its trade types. @param {Limit} limit */
export const scopeText = (limit) => [coverText(limit), ...(limit.types ?? []).map(typeName)].join(', ');

/** @param {Limit} limit */
export const collarText = ({ max_price_deviation: collar, collar_from: from }) =>
  collar && `${collar}${from === 'FAIR_VALUE' ? ' from fair value' : ''}`;

/** Such as CHF=1.07 USD=0.92. @param {Limit} limit */
export const ratesText = ({ rates = {} }) =>
  Object.entries(rates)
    .map((pair) => pair.join('='))
    .join(' ');

/** The figures that a row sets, by their names. @param {Limit} limit */
function figuresOf(limit) {
  const count = (/** @type {number|string|undefined} */ quantity) => (quantity === undefined ? '' : grouped(quantity));
  const money = (/** @type {string|undefined} */ amount) => amount && `${limit.currency} ${grouped(amount)}`;
  const texts = Object.entries({
    max_trade_quantity: count(limit.max_trade_quantity),
    max_daily_quantity: count(limit.max_daily_quantity),
    max_trade_notional: money(limit.max_trade_notional),
    max_daily_notional: money(limit.max_daily_notional),
    max_price_deviation: collarText(limit),
    types: limit.types?.map(typeName).join(', '),
    rates: ratesText(limit),
  });
  return new Map(
    texts.filter(([, text]) => text).map(([name, text]) => [figures[name]?.[0].toLowerCase() ?? name, text]),
  );
}

/** @param {Limit} limit */
const limitText = (limit) => [...figuresOf(limit)].map((figure) => figure.join(' ')).join(', ') || 'no limit';

/** @param {Limit} before @param {Limit} after */
function changeText(before, after) {
  const old = figuresOf(before);
  const fresh = figuresOf(after);
  const names = [...new Set([...old.keys(), ...fresh.keys()])].filter((name) => old.get(name) !== fresh.get(name));
  const unset = (/** @type {string} */ name) => (name === 'types' ? 'all' : 'none');
  return names.map((name) => `${name} ${old.get(name) ?? unset(name)} → ${fresh.get(name) ?? unset(name)}`).join(', ');
}

/** One line for each row that was added, changed or removed. @param {Limit[]} before @param {Limit[]} after */
export function limitChanges(before, after) {
  const left = [...before];
  const lines = after.map((limit) => {
    const index = left.findIndex((old) => coverText(old) === coverText(limit));
    if (index < 0) return `${coverText(limit)} added: ${limitText(limit)}`;
    const change = changeText(left.splice(index, 1)[0], limit);
    return change && `${coverText(limit)}: ${change}`;
  });
  return [...lines, ...left.map((old) => `${coverText(old)} removed: it had ${limitText(old)}`)].filter(Boolean);
}

/** What an account says for T7. @param {Details} details */
export const detailsText = ({ entry = {}, clearing_accounts: known = [] }) =>
  joined([
    ...Object.entries(entry).map(([name, value]) => `${fieldName(name)} ${value}`),
    known.length > 0 && `known to Eurex as ${known.join(', ')}`,
  ]);
