// @ts-check
// Says how two versions of a trade differ.

/** @import {Trade} from './types.js' */
import { flatten, shownText } from './draft.js';
import { priceText, units } from './exact.js';
import { capitalised } from './format.js';
import { fieldName, valueText } from './language.js';

const mostChanges = 5;

/** By path, in one spelling for each value. @param {Trade} trade */
function valuesOf({ id, replaces, at, tes_id, ...terms }) {
  return new Map(
    flatten({ type: 'BLOCK', ...terms }).map(([path, value]) => {
      const price = /(price|strike)$/.test(path) ? units(value) : undefined;
      if (price !== undefined) return [path, priceText(price)];
      return [path, path === 'agreed_at' ? shownText(path, value) : valueText(path, value)];
    }),
  );
}

/** Such as "Quantity 2,501 → 3,000". @param {Trade} before @param {Trade} after */
export function changesText(before, after) {
  const old = valuesOf(before);
  const fresh = valuesOf(after);
  const paths = [...new Set([...fresh.keys(), ...old.keys()])].filter((path) => old.get(path) !== fresh.get(path));
  const changes = paths
    .slice(0, mostChanges)
    .map((path) => `${fieldName(path)} ${old.get(path) ?? 'none'} → ${fresh.get(path) ?? 'none'}`);
  if (paths.length > mostChanges) changes.push(`and ${paths.length - mostChanges} more`);
  return capitalised(changes.join(', '));
}
