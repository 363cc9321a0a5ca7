// @ts-check
// Reads numbers and times as brokers type them. Each function returns the API's form, or nothing if it cannot tell.

import { priceText, units } from './exact.js';

/** @type {Record<string, bigint>} */
const factors = { k: 1000n, m: 1_000_000n, mm: 1_000_000n, mio: 1_000_000n, mn: 1_000_000n, bn: 1_000_000_000n };

/** 5801.5, 5801,5, 5,801.5 or 5.801,5. A price of 1,500 could be either of two. @param {string} typed */
export function priceValue(typed) {
  const text = typed
    .replace(/^\+/, '')
    .replace('−', '-')
    .replace(/^(-?)(?=[.,]\d)/, '$10')
    .replace(/(?<=\d)['’ ](?=\d{3}(?!\d))/g, '');
  if (/^-?\d+(\.\d*)?$/.test(text)) return text.replace(/\.$/, '');
  if (/^-?[1-9]\d{0,2},\d{3}$/.test(text)) return undefined;
  if (/^-?\d+,\d*$/.test(text)) return text.replace(/,$/, '').replace(',', '.');
  if (/^-?\d{1,3}(,\d{3})+(\.\d+)?$/.test(text)) return text.replaceAll(',', '');
  if (/^-?\d{1,3}(\.\d{3})+(,\d+)?$/.test(text)) return text.replaceAll('.', '').replace(',', '.');
  return undefined;
}

/** Money, such as 50m or 50,000,000. It has no third decimal, so 2.000 is two thousand. @param {string} typed */
export function amountValue(typed) {
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(typed)) return typed.replace(/[.,]/, '');
  const [, digits = '', suffix = ''] = /^(\d.*?) ?([a-z]*)$/.exec(typed.toLowerCase()) ?? [];
  const amount = units(priceValue(digits));
  if (amount === undefined || (suffix && !Object.hasOwn(factors, suffix))) return undefined;
  return priceText(amount * (factors[suffix] ?? 1n));
}

/** Contracts, such as 2,000, 2.000, 1.5k or 2000x. @param {string} typed */
export function countValue(typed) {
  const amount = amountValue(typed.replace(/ ?(x|lots?)$/i, ''));
  return amount?.includes('.') ? undefined : amount;
}

/** 0.28, or 28d or 28% for the same. @param {string} typed */
export function deltaValue(typed) {
  const percent = /^(.*\d) ?[d%]$/i.exec(typed);
  if (!percent) return priceValue(typed);
  const amount = units(priceValue(percent[1]));
  return amount === undefined ? undefined : priceText(amount / 100n);
}

/** 1030, 930, 10.30 or 10:30:15 on that day, or a date with a time. @param {string} typed @param {string} day */
export function timeValue(typed, day) {
  if (/^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/.test(typed)) return typed;
  const match = /^([01]?\d|2[0-3])[:.h]?([0-5]\d)(?:[:.]?([0-5]\d))?$/.exec(typed);
  if (!match || /^\d{5}$/.test(typed)) return undefined;
  const [, hour, minute, second] = match;
  return `${day}T${hour.padStart(2, '0')}:${minute}${second ? `:${second}` : ''}`;
}

/** 2027-03-19, 20270319 or 19.03.2027. @param {string} typed */
export function dateValue(typed) {
  const iso = /^(\d{4})-?(\d\d)-?(\d\d)$/.exec(typed);
  if (iso) return iso.slice(1).join('-');
  const dotted = /^(\d\d?)\.(\d\d?)\.(\d{4})$/.exec(typed);
  return dotted ? `${dotted[3]}-${dotted[2].padStart(2, '0')}-${dotted[1].padStart(2, '0')}` : undefined;
}
