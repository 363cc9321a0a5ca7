// What all views share: who calls, the gateway's clock and data, and the moment that trades are judged at.

import { call, get, longTimeout } from './api.js';
import { dayText, instantOf, isOption, typeNames, wallClock } from './format.js';

export const session = {
  /** @type {Caller} */
  caller: { keys_required: false, roles: [] },
  /** @type {Refdata|undefined} */
  refdata: undefined,
  /** @type {Switch} */
  firm: { stopped: false },
  /** @type {Store} */
  store: { ok: true },
  /** @type {Link} */
  t7: { state: 'OFF' },
  /** What others have entered in T7 for our approval. @type {Waiting[]} */
  waiting: [],
  /** @type {Map<string, Product>} */
  products: new Map(),
  /** Products by their other names, in capitals. @type {Map<string, Set<Product>>} */
  aliases: new Map(),
  /** @type {Map<string, TradeType>} */
  types: new Map(),
  /** The catalogue of reasons and warnings. @type {Map<string, CodeEntry>} */
  codes: new Map(),
  /** Frankfurt's wall clock at the moment to judge at; empty for now. */
  at: '',
  /** Why the gateway cannot be asked; empty while it can. */
  trouble: '',
  /** The view that is shown, such as #ticket. */
  view: '',
};

/**
 * poll: the gateway was asked how it is. second: the clock moved. moment: session.at changed.
 * products: their list did. view: another view is shown. locked: the key is no longer good.
 * book: this page changed a reservation, an override or an account. news: anyone may have.
 * outcome: the ticket shows another. corrected: a row of a blotter was.
 * @typedef {'poll'|'second'|'moment'|'products'|'view'|'book'|'news'|'locked'|'outcome'|'corrected'} Topic
 */
const topics = new EventTarget();

/** @param {Topic[]} names @param {() => unknown} listener @param {AbortSignal} [signal] ends the listening */
export function on(names, listener, signal) {
  for (const name of names) topics.addEventListener(name, () => listener(), { signal });
}

/** @param {Topic} name */
export const announce = (name) => topics.dispatchEvent(new Event(name));

/**
 * Makes a change, and has the page look again even if it failed: someone else may have been first.
 * It is worth a longer wait than a check, since without an answer nobody knows whether it was made.
 * @type {<T>(method: string, path: string, json: unknown, query?: import('./api.js').Query) => Promise<T>}
 */
export const change = (method, path, json, query) =>
  call(method, path, { json, query, timeout: longTimeout }).finally(() => announce('book'));

/** @param {string} hash such as #ticket */
export function showView(hash) {
  history.pushState(null, '', hash);
  dispatchEvent(new Event('hashchange'));
}

/** @param {...('broker'|'risk'|'read-only')} roles */
export const may = (...roles) => roles.some((role) => session.caller.roles.includes(role));

// The browser's own clock may be wrong, and a rehearsal's gateway is in another year.
let clockOffset = 0;

/** @param {string} time */
export function setClock(time) {
  clockOffset = Date.parse(time) - performance.now();
}

/** The gateway's clock, in milliseconds. */
export const now = () => performance.now() + clockOffset;

/** The moment that trades are judged at, in milliseconds. */
export const moment = () => (session.at ? instantOf(session.at) : now());

/** The day that trades are judged on, such as 2026-12-15. */
export const today = () => wallClock(moment()).slice(0, 10);

/** @param {number} milliseconds */
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A time of day, with its date unless that is today. @param {string} instant @param {'minute'|'second'} to */
export function timeText(instant, to = 'minute') {
  const [day, clock] = wallClock(instant).split('T');
  const time = to === 'minute' ? clock.slice(0, 5) : clock;
  return wallClock(now()).startsWith(day) ? time : `${time} on ${dayText(day)}`;
}

/**
 * A product by its code or by another of its names. A name that a future shares with its options means the future.
 * @param {string} text
 */
export function productNamed(text) {
  const name = text.trim().toUpperCase();
  if (session.products.has(name)) return session.products.get(name);
  const bearers = [...(session.aliases.get(name) ?? [])];
  const meant = bearers.every(isOption) ? bearers : bearers.filter((p) => !isOption(p));
  return meant.length === 1 ? meant[0] : undefined;
}

/** Loads what stays the same while a gateway runs. */
export async function loadCatalogues() {
  const [{ types }, { reasons }] = await Promise.all([get('v1/types'), get('v1/reasons')]);
  session.types = new Map(types.map((type) => [type.type, type]));
  session.codes = new Map(reasons.map((entry) => [entry.code, entry]));
  for (const { type, name } of types) typeNames.set(type, name);
}

/** @param {string} at empty for now */
export function judgeAt(at) {
  session.at = at && wallClock(instantOf(at)).slice(0, 16);
  announce('moment');
  loadProducts().catch(() => {}); // the next poll tries again, and reports
}

/** The version and day that session.products is for. */
let listed = '';

export async function loadProducts() {
  const wanted = () => `${session.refdata?.version} ${today()}`;
  const asked = wanted();
  if (asked === listed) return;
  const { products } = await get('v1/products', { at: session.at }, longTimeout);
  if (asked !== wanted()) return;
  listed = asked;
  session.products = new Map(products.map((p) => [p.product, p]));
  session.aliases = new Map();
  for (const product of products) {
    for (const alias of product.aliases ?? []) {
      const name = alias.toUpperCase();
      session.aliases.set(name, new Set(session.aliases.get(name)).add(product));
    }
  }
  announce('products');
}
