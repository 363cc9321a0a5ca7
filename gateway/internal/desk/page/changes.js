// @ts-check
// Says how two versions of a trade differ.

/** @import {Trade} from './types.js' */
import { changedFields, fieldsOf } from './draft.js';
import { capitalised, fieldName, valueText } from './format.js';

const mostChanges = 5;

/** @param {Trade} trade */
const termsOf = ({ id, replaces, at, tes_id, intended, ...terms }) => fieldsOf(terms);

/** Such as "Quantity 2,501 → 3,000". @param {Trade} before @param {Trade} after */
export function changesText(before, after) {
  const old = termsOf(before);
  const changes = Object.entries(changedFields(old, termsOf(after))).map(([path, value]) =>
    [fieldName(path), valueText(path, old[path] ?? '') || 'none', '→', valueText(path, value) || 'none'].join(' '),
  );
  const more = changes.length > mostChanges ? `, and ${changes.length - mostChanges} more` : '';
  return capitalised(changes.slice(0, mostChanges).join(', ')) + more;
}
