// A ticket as typed: text by path, such as legs[1].price. A reason's field is such a path too.

import { atMost, capitalised, expiryText, fieldName, grouped, instantOf, isAmount } from './format.js';
import { valueText, wallClock } from './format.js';
import { today } from './session.js';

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

/** @param {Fields} values as the API writes them @returns {Fields} */
export const shownFields = (values) =>
  Object.fromEntries(Object.entries(values).map(([path, value]) => [path, shownText(path, value)]));

/** @param {Trade} trade */
export const fieldsOf = (trade) => shownFields(Object.fromEntries(flatten({ type: 'BLOCK', ...trade })));

/** Those that differ, with '' for what has gone. @param {Fields} before @param {Fields} after @returns {Fields} */
export const changedFields = (before, after) =>
  Object.fromEntries(
    Object.keys({ ...after, ...before })
      .filter((path) => (before[path] ?? '') !== (after[path] ?? ''))
      .map((path) => [path, after[path] ?? '']),
  );

const mostChanges = 5;

/** The fields of another trade on the same terms. @param {Trade} trade */
export const termsOf = ({ id, replaces, at, tes_id, intended, ...terms }) => fieldsOf(terms);

/** Such as "Quantity 2,501 → 3,000". @param {Trade} before @param {Trade} after */
export function changesText(before, after) {
  const old = termsOf(before);
  const changes = Object.entries(changedFields(old, termsOf(after))).map(([path, value]) => {
    const was = valueText(path, old[path] ?? '', before.side) || 'none';
    return `${fieldName(path)} ${was} → ${valueText(path, value, after.side) || 'none'}`;
  });
  return capitalised(atMost(changes, mostChanges).join(', '));
}

/** @param {Fields} draft @param {string} prefix */
export const hasAny = (draft, prefix) => Object.keys(draft).some((path) => path.startsWith(prefix));

/** The prefixes of a list's elements, such as "legs[0].". @param {Fields} draft @param {string} list */
export function elements(draft, list) {
  const prefixes = [];
  while (hasAny(draft, `${list}[${prefixes.length}].`)) prefixes.push(`${list}[${prefixes.length}].`);
  return prefixes;
}

/** @param {Fields} draft @param {string} prefix @param {Record<string, string|undefined>} values */
export function fill(draft, prefix, values) {
  for (const [name, value] of Object.entries(values)) draft[prefix + name] = value ?? '';
}

/**
 * Removes what is under a prefix, and returns it by name.
 * @param {Fields} draft @param {string} prefix @param {string[]} [only]
 */
export function take(draft, prefix, only) {
  const taken = Object.entries(draft).filter(
    ([path]) => path.startsWith(prefix) && (only?.includes(path.slice(prefix.length)) ?? true),
  );
  for (const [path] of taken) delete draft[path];
  return Object.fromEntries(taken.map(([path, value]) => [path.slice(prefix.length), value]));
}
