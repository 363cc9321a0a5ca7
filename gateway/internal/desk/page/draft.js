// @ts-check
// A ticket as typed: text by path, such as legs[1].price. A reason's field is such a path too.

/** @import {Trade} from './types.js' */
import { expiryText } from './format.js';

/** @typedef {Map<string, string>} Draft */

/** @param {Trade} trade @returns {Draft} */
export function draftOf(trade) {
  /** @type {Draft} */
  const draft = new Map([['type', 'BLOCK']]);
  /** @param {string} path @param {unknown} value */
  const spread = (path, value) => {
    if (Array.isArray(value)) value.forEach((element, i) => spread(`${path}[${i}]`, element));
    else if (value && typeof value === 'object') Object.entries(value).forEach(([name, inner]) => spread(path ? `${path}.${name}` : name, inner));
    else draft.set(path, /^(?!tags\.)(.*\.)?expiry$/.test(path) ? expiryText(String(value)) : String(value));
  };
  spread('', trade);
  return draft;
}

/** @param {Iterable<[string, string|boolean]>} values by path @returns {Trade} */
export function nest(values) {
  const trade = Object.create(null);
  for (const [path, value] of values) {
    // A tag's name is the user's, and may hold dots.
    const steps = path.startsWith('tags.') ? ['tags', path.slice('tags.'.length)] : path.split(/[.[\]]+/);
    let holder = trade;
    steps.slice(0, -1).forEach((step, i) => {
      holder = holder[step] ??= step !== 'tags' && /^\d+$/.test(steps[i + 1]) ? [] : Object.create(null);
    });
    holder[steps[steps.length - 1]] = value;
  }
  return trade;
}

/** @param {Draft} draft @param {string} prefix */
export const hasAny = (draft, prefix) => [...draft.keys()].some((path) => path.startsWith(prefix));

/** The prefixes of a list's elements, such as "legs[0].". @param {Draft} draft @param {string} list */
export function elements(draft, list) {
  const prefixes = [];
  while (hasAny(draft, `${list}[${prefixes.length}].`)) prefixes.push(`${list}[${prefixes.length}].`);
  return prefixes;
}

/** @param {Draft} draft @param {string} prefix @param {Record<string, string|undefined>} values */
export function fill(draft, prefix, values) {
  for (const [name, value] of Object.entries(values)) draft.set(prefix + name, value ?? '');
}

/** Removes what is under a prefix, and returns it by name. @param {Draft} draft @param {string} prefix @param {string[]} [only] */
export function take(draft, prefix, only) {
  const taken = [...draft].filter(([path]) => path.startsWith(prefix) && (only?.includes(path.slice(prefix.length)) ?? true));
  taken.forEach(([path]) => draft.delete(path));
  return Object.fromEntries(taken.map(([path, value]) => [path.slice(prefix.length), value]));
}

/** Removes an element of a list, and moves those after it up. @param {Draft} draft @param {string} list @param {number} index */
export function removeElement(draft, list, index) {
  const kept = elements(draft, list).map((prefix) => take(draft, prefix)).toSpliced(index, 1);
  kept.forEach((values, i) => fill(draft, `${list}[${i}].`, values));
}
