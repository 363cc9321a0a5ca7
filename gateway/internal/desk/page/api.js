// Calls the gateway. Paths are relative, so the page also works behind a proxy's prefix.

import { sentence } from './format.js';
import { recall } from './storage.js';

const usualTimeout = 5000;
/** For a long list, or a change. */
export const longTimeout = 20_000;
/** For a file, or for days of the journal. */
export const fileTimeout = 120_000;

/** An answer that is not the one asked for. Status 0 means that none came. */
export class Failure extends Error {
  /** @param {number} status @param {string} message @param {Problem} problem the answer's body */
  constructor(status, message, problem = {}) {
    super(message);
    this.status = status;
    this.problem = problem;
  }
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {unknown} error */
export const errorText = (error) => sentence(messageOf(error));

/** @param {unknown} error @param {number} status @returns {error is Failure} */
export const hasStatus = (error, status) => error instanceof Failure && error.status === status;

/** Whether a change may have been made all the same. A proxy, too, answers 5xx. @param {unknown} error */
export const undecided = (error) => error instanceof Failure && (error.status === 0 || error.status >= 500);

/** @param {string|undefined} goal such as "The stop of ACME" @param {unknown} error */
export const failureText = (goal, error) =>
  (goal ? `${goal} ${undecided(error) ? 'may not have gone through' : 'failed'}. ` : '') + errorText(error);

/** @returns {Record<string, string>} */
export function keyHeader() {
  const key = recall('key');
  return key ? { Authorization: `Bearer ${key}` } : {};
}

/**
 * @typedef {Record<string, string|string[]|undefined>} Query empty values are left out
 * @typedef {object} Options
 * @property {Query} [query]
 * @property {unknown} [json]
 * @property {Blob|FormData|string} [body]
 * @property {number[]} [also] statuses besides 2xx that are an answer if they carry a verdict
 * @property {number} [timeout] in milliseconds
 */

const unanswered = () => Promise.reject(new Failure(0, 'The gateway does not answer.'));

/** T7's ids may have more digits than a JavaScript number holds. @param {Blob} content */
const jsonOf = async (content) =>
  JSON.parse((await content.text()).replace(/"instrument_id":(\d+)/g, '"instrument_id":"$1"'));

/** @param {string} method @param {string} path @param {Options} options */
export async function request(method, path, { query = {}, json, body, also = [], timeout = usualTimeout } = {}) {
  const search = new URLSearchParams();
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) if (value) search.append(name, value);
  }
  const response = await fetch(search.size ? `${path}?${search}` : path, {
    method,
    headers: keyHeader(),
    body: json === undefined ? body : JSON.stringify(json),
    cache: 'no-store',
    signal: AbortSignal.timeout(timeout),
  }).catch(unanswered);
  const content = await response.blob().catch(unanswered);
  if (response.ok) return content;
  /** @type {Problem} */
  const problem = (await jsonOf(content).catch(() => null)) ?? {};
  if (also.includes(response.status) && problem.verdict === 'REJECT') return content;
  const message = problem.message ?? problem.reasons?.[0]?.message ?? `The gateway answered ${response.status}.`;
  throw new Failure(response.status, message, problem);
}

/** @template T @param {string} method @param {string} path @param {Options} [options] @returns {Promise<T>} */
export const call = (method, path, options) => request(method, path, options).then(jsonOf);

/** @type {<Path extends keyof Answers>(path: Path, query?: Query, timeout?: number) => Promise<Answers[Path]>} */
export const get = (path, query, timeout) => call('GET', path, { query, timeout });

/** Gets what may not exist. @template T @param {string} path @returns {Promise<T|undefined>} */
export const getIfAny = (path) =>
  call('GET', path).catch((error) => (hasStatus(error, 404) ? undefined : Promise.reject(error)));

/**
 * Follows `next` until there is enough. A page may be short, or empty, while there is more.
 * @template {'v1/trades'|'v1/journal'} Path
 * @param {Path} path @param {Query} query @param {(pages: Answers[Path][]) => boolean} enough
 */
export async function getPages(path, query, enough) {
  /** @type {Answers[Path][]} */
  const pages = [];
  for (let { after } = query; ; after = pages.at(-1)?.next) {
    const last = await get(path, { ...query, after }, longTimeout);
    pages.push(last);
    if (!last.next || enough(pages)) return { pages, last };
  }
}

/**
 * A template tag for paths that hold users' text.
 * @param {TemplateStringsArray} parts @param {...string} names
 */
export function route(parts, ...names) {
  // However they are escaped, a browser would make the stop of the account ".." that of the firm.
  const dots = names.find((name) => name === '.' || name === '..');
  if (dots) throw new Error(`A browser cannot send “${dots}” as a name.`);
  return String.raw(parts, ...names.map(encodeURIComponent));
}

/** Tells the latest of several requests from those that it has overtaken. */
export class Turns {
  #turn = 0;

  /** Starts a turn. The function it returns says whether that is still the latest. */
  take() {
    const turn = ++this.#turn;
    return () => turn === this.#turn;
  }
}

/** The gateway then refuses a change to what has changed since it was shown. @param {{version?: number}} seen */
export const ifAsSeen = ({ version }) => ({ if_version: version?.toString() });
