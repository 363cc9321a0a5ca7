// @ts-check
// The parts that can be added to a ticket and taken off it: legs, a hedge, sides, and the rarer fields of a contract.

/** @import {Draft} from './draft.js' */
import { elements, fill, hasAny, removeElement, take } from './draft.js';
import { takesLegs } from './layout.js';

/** @typedef {{label: string, apply: (draft: Draft) => string}} Part apply returns the path to focus */

const contractFields = ['product', 'expiry', 'put_call', 'strike', 'version', 'isin', 'flex'];

/** @param {string|undefined} side */
const opposite = (side) => (side === 'SELL' ? 'BUY' : 'SELL');

/** Makes the contract the first leg. @param {Draft} draft @param {string} prefix */
function startLegs(draft, prefix) {
  if (!hasAny(draft, `${prefix}legs[`)) fill(draft, `${prefix}legs[0].`, { ...take(draft, prefix, contractFields), side: 'BUY', ratio: '1' });
}

/** @param {Draft} draft @param {string} prefix */
function addLeg(draft, prefix) {
  startLegs(draft, prefix);
  const legs = elements(draft, `${prefix}legs`), last = legs[legs.length - 1], next = `${prefix}legs[${legs.length}].`;
  fill(draft, next, { product: draft.get(`${last}product`), side: opposite(draft.get(`${last}side`)), ratio: '1' });
  return `${next}side`;
}

/** @param {Draft} draft */
function addHedge(draft) {
  startLegs(draft, '');
  draft.set('hedge.side', '');
  return 'hedge.side';
}

/** @param {Draft} draft */
function removeHedge(draft) {
  take(draft, 'hedge.');
  endLegs(draft, '');
  return 'price';
}

/** @param {Draft} draft */
function addSide(draft) {
  if (!hasAny(draft, 'sides[')) {
    fill(draft, 'sides[0].', { side: draft.get('side') || 'BUY', quantity: draft.get('quantity'), ...take(draft, '', ['account']) });
  }
  const next = `sides[${elements(draft, 'sides').length}].`;
  draft.set(`${next}side`, opposite(draft.get('sides[0].side')));
  return `${next}side`;
}

/** A single leg without a hedge is a plain contract again. @param {Draft} draft @param {string} prefix */
function endLegs(draft, prefix) {
  if (elements(draft, `${prefix}legs`).length > 1 || hasAny(draft, `${prefix}hedge.`)) return;
  fill(draft, prefix, take(draft, `${prefix}legs[0].`, contractFields));
  take(draft, `${prefix}legs[`);
}

/** @param {Draft} draft @param {string} list @param {number} index */
export function removeRow(draft, list, index) {
  removeElement(draft, list, index);
  if (list === 'legs' && !hasAny(draft, 'legs[')) take(draft, 'hedge.');
  if (list.endsWith('legs')) endLegs(draft, list.slice(0, -'legs'.length));
  return 'quantity';
}

/** The prefixes of the ticket's own contracts, and of a Vola trade's options. @param {Draft} draft */
function contracts(draft) {
  const of = (/** @type {string} */ prefix) => (hasAny(draft, `${prefix}legs[`) ? elements(draft, `${prefix}legs`) : [prefix]);
  return draft.get('type') === 'VOLA' ? [...of(''), ...of('option.')] : of('');
}

/** @param {Draft} draft @param {string} label @param {string[]} names @returns {Part|false} */
function moreFields(draft, label, names) {
  const all = contracts(draft), absent = all.flatMap((prefix) => names.map((name) => prefix + name)).filter((path) => !draft.has(path));
  return absent.length > 0 && { label, apply(changed) {
    for (const path of absent) changed.set(path, path === 'flex' && all.length === 1 ? 'true' : '');
    return absent[0];
  } };
}

/** @param {Draft} draft @returns {Part[]} */
export function partsOf(draft) {
  const legs = takesLegs(draft), hedged = hasAny(draft, 'hedge.');
  /** @type {(Part|false)[]} */
  const parts = [
    legs && { label: '+ Leg', apply: (changed) => addLeg(changed, '') },
    legs && (hedged ? { label: '− Hedge', apply: removeHedge } : { label: '+ Hedge', apply: addHedge }),
    draft.get('type') === 'VOLA' && { label: '+ Option leg', apply: (changed) => addLeg(changed, 'option.') },
    { label: '+ Side', apply: addSide },
    moreFields(draft, '+ Flexible', ['flex']),
    moreFields(draft, '+ ISIN, version', ['isin', 'version']),
  ];
  return parts.filter((part) => part !== false);
}
