// @ts-check
// A ticket as typed: text by path, such as legs[1].price. A reason's field is such a path too.

/** @import {Trade} from './types.js' */
import { expiryText, grouped, instantOf, wallClock } from './format.js';
import { isAmount } from './language.js';
import { today } from './session.js';

/** @typedef {Map<string, string>} Draft */

/** @param {unknown} value a trade, or the part of one at path @returns {[string, string][]} values by path */
export function flatten(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((element, i) => flatten(element, `${path}[${i}]`));
  if (value === undefined || value === null || value === false) return [];
  if (typeof value !== 'object') return [[path, String(value)]];
  return Object.entries(value).flatMap(([name, inner]) => flatten(inner, path ? `${path}.${name}` : name));
}

/** Today's times lose their date. @param {string} time */
function timeText(time) {
  const instant = /^\d{4}-\d\d-\d\dT/.test(time) ? instantOf(time) : NaN;
  if (Number.isNaN(instant) || instant % 1000 !== 0) return time;
  return wallClock(instant).replace(`${today()}T`, '').replace('T', ' ').replace(/:00$/, '');
}

/** A value of the API as its field shows it. @param {string} path @param {string} value */
export function shownText(path, value) {
  if (path.startsWith('tags.')) return value;
  if (path === 'agreed_at' || path === 'at') return timeText(value);
  if (isAmount(path)) return /^\d+(\.\d\d?)?$/.test(value) ? grouped(value) : value;
  return /(^|\.)expiry$/.test(path) ? expiryText(value) : value;
}

/** @param {Trade} trade @returns {Draft} */
export function draftOf(trade) {
  return new Map(flatten({ type: 'BLOCK', ...trade }).map(([path, value]) => [path, shownText(path, value)]));
}

/** Undoes flatten. @param {Iterable<[string, string|boolean]>} values by path @returns {Trade} */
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

/**
 * Removes what is under a prefix, and returns it by name.
 * @param {Draft} draft @param {string} prefix @param {string[]} [only]
 */
export function take(draft, prefix, only) {
  const taken = [...draft].filter(
    ([path]) => path.startsWith(prefix) && (only?.includes(path.slice(prefix.length)) ?? true),
  );
  taken.forEach(([path]) => draft.delete(path));
  return Object.fromEntries(taken.map(([path, value]) => [path.slice(prefix.length), value]));
}

/** Those after it move up. @param {Draft} draft @param {string} list @param {number} index */
export function removeElement(draft, list, index) {
  const kept = elements(draft, list)
    .map((prefix) => take(draft, prefix))
    .toSpliced(index, 1);
  kept.forEach((values, i) => fill(draft, `${list}[${i}].`, values));
}
