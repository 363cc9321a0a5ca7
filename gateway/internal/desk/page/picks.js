// What a field of the ticket offers to pick from: products, listed expiries and strikes, accounts.

/** @import {Pick} from './combo.js' */
import { call } from './api.js';
import { dayText, expiryText, words } from './format.js';
import { productOf } from './layout.js';
import { on, productNamed, session } from './session.js';

const mostProducts = 40;

/** @type {Map<string, Promise<Listing>>} */
const listings = new Map();
on(['products'], () => listings.clear());

/** @param {string} product @param {string} expiry empty for the expiries alone */
export function listing(product, expiry) {
  const key = `${product} ${expiry}`;
  const found =
    listings.get(key) ??
    call('GET', 'v1/contracts', { query: { product, expiry, at: session.at, limit: expiry ? '10000' : '1' } });
  listings.set(key, found);
  found.catch(() => listings.delete(key));
  return found;
}

/**
 * Codes before names, and index and bond products before the thousands on single stocks.
 * @param {string} text @returns {Pick[]}
 */
export function products(text) {
  const wanted = text.toUpperCase();
  const parts = wanted.split(/\s+/);
  const named = productNamed(text);
  /** @param {Product} p */
  const rank = (p) =>
    (p === named ? 0 : p.product.startsWith(wanted) ? 4 : 8) +
    (p.contracts ? 0 : 2) +
    (p.class.startsWith('STOCK') ? 1 : 0);
  return [...session.products.values()]
    .filter(
      (p) =>
        p === named ||
        parts.every((part) => [p.product, p.name, ...(p.aliases ?? [])].join(' ').toUpperCase().includes(part)),
    )
    .sort((a, b) => rank(a) - rank(b) || (a.name?.length ?? 99) - (b.name?.length ?? 99))
    .slice(0, mostProducts)
    .map((p) => ({ value: p.product, note: [p.name, words(p.class)].filter(Boolean).join(' · ') }));
}

/** @param {Fields} draft @param {string} prefix @param {string} text @returns {Promise<Pick[]>} */
export async function expiries(draft, prefix, text) {
  const product = productOf(draft, prefix);
  if (!product || draft[`${prefix}flex`]) return [];
  const wanted = text.toUpperCase().replaceAll(' ', '');
  return (await listing(product.product, '')).expiries.flatMap(({ expiry, last_trading_day: last }) =>
    expiry && [expiry, expiryText(expiry).toUpperCase()].some((name) => name.startsWith(wanted))
      ? [{ value: expiryText(expiry), note: last ? `until ${dayText(last)}` : '' }]
      : [],
  );
}

/** @param {Fields} draft @param {string} prefix @param {string} text @returns {Promise<Pick[]>} */
export async function strikes(draft, prefix, text) {
  const product = productOf(draft, prefix);
  if (!product || draft[`${prefix}flex`]) return [];
  const named = draft[`${prefix}expiry`]?.trim().toUpperCase();
  const { expiries: listed } = await listing(product.product, '');
  const expiry = listed.find((e) => expiryText(e.expiry ?? '').toUpperCase() === named)?.expiry;
  if (!expiry) return [];
  const { contracts } = await listing(product.product, expiry);
  /** @type {Map<string, string[]>} */
  const settled = new Map();
  for (const { strike, put_call = '', previous_settlement } of contracts) {
    if (strike?.startsWith(text))
      settled.set(strike, [...(settled.get(strike) ?? []), `${words(put_call)} ${previous_settlement ?? '–'}`]);
  }
  // Floats only order the list and choose where it opens.
  const sorted = [...settled].sort(([a], [b]) => Number(a) - Number(b));
  const atTheMoney = sorted.find(([strike]) => Number(strike) >= Number(contracts[0]?.underlying_price))?.[0];
  return sorted.map(([value, notes]) => ({ value, note: notes.join(' · '), central: value === atTheMoney }));
}

/** @type {Promise<{accounts: Account[]}>|undefined} */
let accountList;
on(['news'], () => {
  accountList = undefined;
});

/** @param {string} text @param {boolean} otherSide it may be a colleague's client @returns {Promise<Pick[]>} */
export async function accounts(text, otherSide) {
  accountList ??= call('GET', 'v1/accounts');
  const { accounts: own } = await accountList;
  const colleagues = (session.caller.counterparties ?? []).filter(
    (name) => !name.includes('*') && !own.some(({ account }) => account === name),
  );
  /** @type {Pick[]} */
  const picks = [
    ...own.map(({ account = '', stopped }) => ({ value: account, note: stopped ? 'Stopped' : '' })),
    ...(otherSide ? colleagues : []).map((value) => ({ value, note: "A colleague's client" })),
  ];
  return picks.filter(({ value }) => value.toUpperCase().includes(text.toUpperCase())).slice(0, 100);
}
