// @ts-check
// What all views share: who calls, the gateway's clock and data, and the moment that trades are judged at.

/** @import {Caller, CodeEntry, Product, Refdata, Store, Switch, Trade, TradeType} from './types.js' */
import { Failure, call, messageOf } from './api.js';
import { instantOf, typeNames, wallClock } from './format.js';

const pollEvery = 3000;

export const session = {
  /** @type {Caller} */
  caller: { keys_required: false, roles: [] },
  /** @type {Refdata|undefined} */
  refdata: undefined,
  /** @type {Switch} */
  firm: { stopped: false },
  /** @type {Store} */
  store: { ok: true },
  /** @type {Map<string, Product>} */
  products: new Map(),
  /** Products by their other names, in capitals. @type {Map<string, Product>} */
  aliases: new Map(),
  /** @type {Map<string, TradeType>} */
  types: new Map(),
  /** The catalogue of reasons and warnings. @type {Map<string, CodeEntry>} */
  codes: new Map(),
  /** Frankfurt's wall clock at the moment to judge at; empty for now. */
  at: '',
  /** Why the gateway cannot be asked; empty while it can. */
  trouble: '',
};

/**
 * poll: the gateway was asked how it is. second: the clock moved. moment: session.at changed.
 * products: their list did. view: another view is shown. locked: the key is no longer good.
 * book: this page changed a reservation, an override or an account. outcome: the ticket shows another.
 * @typedef {'poll'|'second'|'moment'|'products'|'view'|'book'|'locked'|'outcome'} Topic
 */
const topics = new EventTarget();

/** @param {Topic[]} names @param {() => unknown} listener @param {AbortSignal} [signal] ends the listening */
export function on(names, listener, signal) {
  for (const name of names) topics.addEventListener(name, () => listener(), { signal });
}

/** @param {Topic} name */
export const announce = (name) => topics.dispatchEvent(new Event(name));

/** @param {...('broker'|'risk'|'read-only')} roles */
export const may = (...roles) => roles.some((role) => session.caller.roles.includes(role));

// The browser's own clock may be wrong, and a rehearsal's gateway is in another year.
let clockOffset = 0;

/** The gateway's clock, in milliseconds. */
export const now = () => performance.now() + clockOffset;

/** The moment that trades are judged at, in milliseconds. */
export const moment = () => (session.at ? instantOf(session.at) : now());

/** The day that trades are judged on, such as 2026-12-15. */
export const today = () => wallClock(moment()).slice(0, 10);

/** The moment that the page judges at is not a trade's own, and ends with "Back to now". @param {Trade} trade */
export function withoutMoment(trade) {
  const { at, ...timeless } = trade;
  return at && session.at && instantOf(at) === moment() ? timeless : trade;
}

/** Loads what stays the same while a gateway runs. */
export async function loadCatalogues() {
  /** @type {[{types: TradeType[]}, {reasons: CodeEntry[]}]} */
  const [{ types }, { reasons }] = await Promise.all([call('GET', 'v1/types'), call('GET', 'v1/reasons')]);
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

/** A name that a future shares with its options means the future. @param {Product[]} products */
function aliasesOf(products) {
  /** @type {Map<string, Product[]>} */
  const bearers = new Map();
  for (const product of products) {
    for (const alias of product.aliases ?? []) {
      const name = alias.toUpperCase();
      bearers.set(name, [...new Set(bearers.get(name)).add(product)]);
    }
  }
  /** @type {Map<string, Product>} */
  const aliases = new Map();
  for (const [name, all] of bearers) {
    const futures = all.filter((product) => !product.class.endsWith('_OPTION'));
    const meant = futures.length ? futures : all;
    if (meant.length === 1) aliases.set(name, meant[0]);
  }
  return aliases;
}

async function loadProducts() {
  const wanted = () => `${session.refdata?.version} ${today()}`;
  const asked = wanted();
  if (asked === listed) return;
  /** @type {{products: Product[]}} */
  const { products } = await call('GET', 'v1/products', { query: { at: session.at }, timeout: 20_000 });
  if (asked !== wanted()) return;
  listed = asked;
  session.products = new Map(products.map((p) => [p.product, p]));
  session.aliases = aliasesOf(products);
  announce('products');
}

async function poll() {
  try {
    /** @type {Refdata} */
    const refdata = await call('GET', 'v1/refdata');
    clockOffset = Date.parse(refdata.now) - performance.now();
    session.refdata = refdata;
    await loadProducts();
    session.trouble = '';
    await loadFirm();
  } catch (error) {
    const status = error instanceof Failure ? error.status : 0;
    // Past its rate a key is told to wait, which says nothing against the verdict it has.
    if (status !== 429) session.trouble = messageOf(error);
    if (status === 401) announce('locked');
  }
  announce('poll');
}

/** Plain checks go on while the limits are unreachable, so a failure here is no trouble. */
async function loadFirm() {
  const firm = call('GET', 'v1/stop').catch(() => session.firm);
  const store = call('GET', 'v1/store').catch(() => session.store);
  session.firm = await firm;
  session.store = await store;
}

/** Starts the polls and the clock. It resolves after the first poll. */
export async function watchGateway() {
  const again = async () => {
    if (!document.hidden || !session.refdata) await poll();
    setTimeout(again, pollEvery);
  };
  await again();
  setInterval(() => announce('second'), 500);
  on(['book'], poll);
  document.addEventListener('visibilitychange', () => document.hidden || poll());
}
