// What typing in one field does to the others. Another trade type, product or kind of reference takes fields off the
// ticket. Their values wait on a shelf, unsent, and come back with their fields.

import { take } from './draft.js';
import { productOf, typeOf, usualFields } from './layout.js';

const kind = 'reference.kind';

/** @param {Fields} draft */
const placed = (draft) => new Set(usualFields(draft).map((field) => field.name));

/** Each trade type has its own kinds of reference. @param {Fields} draft @param {Fields} shelf */
function swapKind(draft, shelf) {
  const fits = (/** @type {Fields} */ holder) => typeOf(draft)?.references.some((terms) => terms.kind === holder[kind]);
  if (fits(draft)) return;
  const unfit = draft[kind];
  draft[kind] = fits(shelf) ? shelf[kind] : '';
  if (unfit) shelf[kind] = unfit;
}

/** Drops what held only for the field's old value. @param {Fields} draft @param {string} path */
function dropDependants(draft, path) {
  if (path === 'product' || path === 'legs[0].product') take(draft, 'market.');
  const otherContract = path === 'product' || path === 'expiry';
  // The size and the price go together, so that neither is left over from another volatility or month.
  if (path.startsWith('variance.') || (otherContract && draft['variance.result']))
    take(draft, '', ['quantity', 'price', 'variance.result']);
  if (path === 'quantity' || path === 'price') delete draft['variance.result'];
  // Observations and Eurex's parameters are those of one contract.
  if (otherContract) {
    const { vega, volatility } = take(draft, 'variance.');
    if (vega || volatility)
      Object.assign(draft, { 'variance.vega': vega ?? '', 'variance.volatility': volatility ?? '' });
  }
}

/** @param {Fields} draft @param {Fields} shelf @param {string} path @param {string} text */
export function setField(draft, shelf, path, text) {
  const movable = placed(draft).add(kind);
  dropDependants(draft, path);
  draft[path] = text;
  if (path === 'type') swapKind(draft, shelf);
  const newProduct = path.endsWith('product') && productOf(draft, path.slice(0, -'product'.length));
  if (path === 'type' || path === kind || newProduct) {
    for (const [shelved, value] of Object.entries(shelf)) {
      if (shelved === kind || draft[shelved]) continue;
      draft[shelved] = value;
      delete shelf[shelved];
      movable.add(shelved);
    }
  }
  const staying = placed(draft);
  for (const gone of movable) {
    if (staying.has(gone) || !(gone in draft)) continue;
    if (gone !== kind || draft[gone]) shelf[gone] = draft[gone];
    delete draft[gone];
  }
}
