// @ts-check
// Another trade type, product or kind of reference takes fields off the ticket. Their values wait on a shelf, unsent,
// and come back with their fields.

/** @import {Draft} from './draft.js' */
import { take } from './draft.js';
import { fieldsOf, productOf, typeOf, usualSections } from './layout.js';

const kind = 'reference.kind';

/** @param {Draft} draft */
const placed = (draft) => new Set(fieldsOf(usualSections(draft)).map((field) => field.path));

/** Each trade type has its own kinds of reference. @param {Draft} draft @param {Draft} shelf */
function swapKind(draft, shelf) {
  const fits = (/** @type {Draft} */ holder) =>
    typeOf(draft)?.references.some((terms) => terms.kind === holder.get(kind));
  if (fits(draft)) return;
  const unfit = draft.get(kind);
  draft.set(kind, fits(shelf) ? (shelf.get(kind) ?? '') : '');
  if (unfit) shelf.set(kind, unfit);
}

/** @param {Draft} draft @param {Draft} shelf @param {string} path @param {string} text */
export function setField(draft, shelf, path, text) {
  const movable = placed(draft).add(kind);
  draft.set(path, text);
  if (path === 'type') swapKind(draft, shelf);
  // A level that was read off the screen for one product says nothing of another.
  if (path === 'product' || path === 'legs[0].product') take(draft, 'market.');
  const newProduct = path.endsWith('product') && productOf(draft, path.slice(0, -'product'.length));
  if (path === 'type' || path === kind || newProduct) {
    for (const [shelved, value] of shelf) {
      if (shelved === kind || draft.get(shelved)) continue;
      draft.set(shelved, value);
      shelf.delete(shelved);
      movable.add(shelved);
    }
  }
  const staying = placed(draft);
  for (const gone of movable) {
    const value = draft.get(gone);
    if (staying.has(gone) || value === undefined) continue;
    if (gone !== kind || value) shelf.set(gone, value);
    draft.delete(gone);
  }
}
