// What a field of the ticket offers to pick from: products, listed expiries and strikes, accounts.

/** @import {Pick} from './combo.js' */
import { get } from './api.js';
import { combo } from './combo.js';
import { dayText, expiryText, joined, words } from './format.js';
import { lastStep, productOf } from './layout.js';
import { on, productNamed, session } from './session.js';

const mostProducts = 40;

/** @type {Map<string, Promise<Listing>>} */
const listings = new Map();
on(['products'], () => listings.clear());

/** @param {string} product @param {string} expiry empty for the expiries alone */
export function listing(product, expiry) {
  const key = `${product} ${expiry}`;
  const query = { product, expiry, at: session.at, limit: expiry ? '10000' : '1' };
  const found = listings.get(key) ?? get('v1/contracts', query);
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
  const names = (/** @type {Product} */ p) => [p.product, p.name, p.aliases].flat().join(' ').toUpperCase();
  return [...session.products.values()]
    .filter((p) => parts.every((part) => names(p).includes(part)))
    .sort((a, b) => rank(a) - rank(b) || (a.name?.length ?? 99) - (b.name?.length ?? 99))
    .slice(0, mostProducts)
    .map((p) => ({ value: p.product, note: joined([p.name, words(p.class)]) }));
}

/** @param {string} product @param {string} text @returns {Promise<Pick[]>} */
async function expiries(product, text) {
  const wanted = text.toUpperCase().replaceAll(' ', '');
  return (await listing(product, '')).expiries.flatMap(({ expiry, last_trading_day: last }) =>
    expiry && [expiry, expiryText(expiry).toUpperCase()].some((name) => name.startsWith(wanted))
      ? [{ value: expiryText(expiry), note: last ? `until ${dayText(last)}` : '' }]
      : [],
  );
}

/** @param {string} product @param {string} month as typed @param {string} text @returns {Promise<Pick[]>} */
async function strikes(product, month, text) {
  const { expiries: listed } = await listing(product, '');
  const expiry = listed.find((e) => expiryText(e.expiry ?? '').toUpperCase() === month.trim().toUpperCase())?.expiry;
  if (!expiry) return [];
  const { contracts } = await listing(product, expiry);
  const matching = contracts.filter(({ strike }) => strike?.startsWith(text));
  // Floats only order the list and choose where it opens.
  const sorted = [...Map.groupBy(matching, ({ strike = '' }) => strike)].sort(([a], [b]) => Number(a) - Number(b));
  const atTheMoney = sorted.find(([strike]) => Number(strike) >= Number(contracts[0].underlying_price))?.[0];
  return sorted.map(([value, series]) => {
    const note = joined(series.map((c) => `${words(c.put_call ?? '')} ${c.previous_settlement ?? '–'}`));
    return { value, note, central: value === atTheMoney };
  });
}

/** @type {Promise<{accounts: Account[]}>|undefined} */
let accountList;
on(['news'], () => (accountList = undefined));

/** @param {string} text @param {boolean} otherSide it may be a colleague's client @returns {Promise<Pick[]>} */
async function accounts(text, otherSide) {
  accountList ??= get('v1/accounts');
  const { accounts: own } = await accountList;
  const colleagues = (session.caller.counterparties ?? []).filter(
    (name) => !name.includes('*') && !own.some(({ account }) => account === name),
  );
  const picks = [
    ...own.map(({ account = '', stopped }) => ({ value: account, note: stopped ? 'Stopped' : '' })),
    ...(otherSide ? colleagues : []).map((value) => ({ value, note: "A colleague's client" })),
  ];
  return picks.filter(({ value }) => value.toUpperCase().includes(text.toUpperCase())).slice(0, 100);
}

/** The attributes that give a field its list, if it has one. @param {string} path @param {Fields} draft */
export function picksFor(path, draft) {
  const step = lastStep(path);
  const prefix = path.slice(0, path.lastIndexOf('.') + 1);
  if (step === 'product') return combo(products, true);
  if (step === 'account') return combo((text) => accounts(text, prefix !== ''), false);
  if (step !== 'expiry' && step !== 'strike') return undefined;
  const listed = !draft[`${prefix}flex`] && productOf(draft, prefix);
  if (step === 'expiry') return combo((text) => (listed ? expiries(listed.product, text) : []), true);
  const month = draft[`${prefix}expiry`] ?? '';
  return combo((text) => (listed ? strikes(listed.product, month, text) : []), false);
}
