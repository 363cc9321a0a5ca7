// @ts-check
// Has the gateway read a product and an expiry as it reads them in a line: bund, H27, Dec, 04Dec15.

/** @import {Draft} from './draft.js' */
/** @import {Contract} from './types.js' */
import { call } from './api.js';
import { expiryValue } from './format.js';
import { on, session } from './session.js';

/** By what was typed; null for what names no contract. @type {Map<string, Contract|null>} */
const known = new Map();
on(['products'], () => known.clear());

/** A product by its code or by another of its names. @param {string} text */
export function productNamed(text) {
  const name = text.trim().toUpperCase();
  return session.products.get(name) ?? session.aliases.get(name);
}

/** What to ask the gateway, or '' where the page can read it. @param {Draft} draft @param {string} prefix */
function question(draft, prefix) {
  const product = productNamed(draft.get(`${prefix}product`) ?? '');
  const expiry = draft.get(`${prefix}expiry`)?.trim() ?? '';
  const plain = /^\d{4}-\d\d(-\d\d)?$/.test(expiryValue(expiry));
  return product && expiry && !plain && !draft.get(`${prefix}flex`) ? `${product.product} ${expiry}` : '';
}

/** What the fields under a prefix name, once learnSymbols knows. @param {Draft} draft @param {string} prefix */
export const contractNamed = (draft, prefix) => known.get(question(draft, prefix)) ?? undefined;

/** @param {string} q @returns {Promise<{products: Product[], contract?: Contract}>} */
export const searchProducts = (q) => call('GET', 'v1/products', { query: { q, at: session.at } });

/** @param {Draft} draft */
export async function learnSymbols(draft) {
  const expiries = [...draft.keys()].filter((path) => /(^|\.)expiry$/.test(path));
  const questions = new Set(expiries.map((path) => question(draft, path.slice(0, -'expiry'.length))));
  for (const asked of questions) {
    if (!asked || known.has(asked)) continue;
    const { contract } = await searchProducts(asked);
    known.set(asked, contract?.expiry ? contract : null);
  }
}
