// Calls the gateway. Paths are relative, so the page also works behind a proxy's prefix.

import { sentence } from './format.js';
import { recall } from './storage.js';

const usualTimeout = 5000;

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

/** @param {unknown} error @param {number} status */
export const hasStatus = (error, status) => error instanceof Failure && error.status === status;

/** Whether a change may have been made all the same. A proxy, too, answers 5xx. @param {unknown} error */
export const undecided = (error) => error instanceof Failure && (error.status === 0 || error.status >= 500);

/** @param {string} goal such as "The stop of ACME" @param {unknown} error */
export const failureText = (goal, error) =>
  `${goal} ${undecided(error) ? 'may not have gone through' : 'failed'}. ${errorText(error)}`;

/** @returns {Record<string, string>} */
export function keyHeader() {
  const key = recall('key');
  return key ? { Authorization: `Bearer ${key}` } : {};
}

/**
 * @typedef {object} Options
 * @property {Record<string, string|string[]|undefined>} [query] empty values are left out
 * @property {unknown} [json]
 * @property {Blob|FormData|string} [body]
 * @property {number[]} [also] statuses besides 2xx that are an answer if they carry a verdict
 * @property {number} [timeout] in milliseconds
 */

/** @param {string} method @param {string} path @param {Options} options */
export async function request(method, path, { query = {}, json, body, also = [], timeout = usualTimeout } = {}) {
  const search = new URLSearchParams();
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) if (value) search.append(name, value);
  }
  let response, content;
  try {
    response = await fetch(search.size ? `${path}?${search}` : path, {
      method,
      headers: keyHeader(),
      body: json === undefined ? body : JSON.stringify(json),
      cache: 'no-store',
      signal: AbortSignal.timeout(timeout),
    });
    content = await response.blob();
  } catch {
    throw new Failure(0, 'The gateway does not answer.');
  }
  if (response.ok) return content;
  /** @type {Problem} */
  const problem =
    (await content
      .text()
      .then(JSON.parse)
      .catch(() => null)) ?? {};
  if (also.includes(response.status) && problem.verdict === 'REJECT') return content;
  const message = problem.message ?? problem.reasons?.[0]?.message ?? `The gateway answered ${response.status}.`;
  throw new Failure(response.status, message, problem);
}

/**
 * @template T
 * @param {string} method @param {string} path @param {Options} [options]
 * @returns {Promise<T>}
 */
export async function call(method, path, options) {
  const content = await request(method, path, options);
  // T7's ids may have more digits than a JavaScript number holds.
  return JSON.parse((await content.text()).replace(/"instrument_id":(\d+)/g, '"instrument_id":"$1"'));
}

/**
 * Gets what may not exist.
 * @template T
 * @param {string} path
 * @returns {Promise<T|undefined>}
 */
export async function getIfAny(path) {
  try {
    return await call('GET', path);
  } catch (error) {
    if (hasStatus(error, 404)) return undefined;
    throw error;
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
export const ifAsSeen = ({ version }) => ({ query: { if_version: version?.toString() } });
