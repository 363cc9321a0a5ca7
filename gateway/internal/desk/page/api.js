// @ts-check
// Calls the gateway. Paths are relative, so the page also works behind a proxy's prefix.

const keyItem = 'tesgate.key';
const usualPatience = 5000;

/** An answer that is not the one asked for. Status 0 means that none came. */
export class Failure extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {string} key empty to forget it */
export function keepKey(key) {
  if (key) sessionStorage.setItem(keyItem, key);
  else sessionStorage.removeItem(keyItem);
}

/**
 * @typedef {object} Options
 * @property {Record<string, string|undefined>} [query] empty values are left out
 * @property {unknown} [json]
 * @property {Blob|string} [body]
 * @property {number[]} [also] statuses besides 2xx that are an answer if they carry a verdict
 * @property {number} [patience] in milliseconds
 */

/** @param {string} method @param {string} path @param {Options} options */
export async function request(method, path, { query = {}, json, body, also = [], patience = usualPatience } = {}) {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) if (value) search.set(name, value);
  const key = sessionStorage.getItem(keyItem);
  let response, content;
  try {
    response = await fetch(search.size ? `${path}?${search}` : path, {
      method,
      headers: key ? { Authorization: `Bearer ${key}` } : {},
      body: json === undefined ? body : JSON.stringify(json),
      cache: 'no-store',
      signal: AbortSignal.timeout(patience),
    });
    content = await response.blob();
  } catch {
    throw new Failure(0, 'The gateway does not answer.');
  }
  if (response.ok) return content;
  const problem = await content.text().then(JSON.parse).catch(() => null);
  if (also.includes(response.status) && problem?.verdict === 'REJECT') return content;
  throw new Failure(response.status, problem?.message ?? problem?.reasons?.[0]?.message ?? `The gateway answered ${response.status}.`);
}

/**
 * @template T
 * @param {string} method @param {string} path @param {Options} [options]
 * @returns {Promise<T>}
 */
export async function call(method, path, options) {
  return JSON.parse(await (await request(method, path, options)).text());
}

/**
 * A template tag for paths that hold users' text.
 * @param {TemplateStringsArray} parts @param {...string} names
 */
export const route = (parts, ...names) => String.raw(parts, ...names.map(encodeURIComponent));

/** Tells the latest of several requests from those that it has overtaken. */
export class Turns {
  #turn = 0;

  /** Starts a turn. The function it returns says whether that is still the latest. */
  take() {
    const turn = ++this.#turn;
    return () => turn === this.#turn;
  }
}
