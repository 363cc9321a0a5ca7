// Keeps the session current. The journal's events say at once that the book has moved; a heartbeat brings the clock,
// the data and the links' states, which are no events, and notices a gateway that has gone.

import { get, hasStatus, keyHeader, messageOf } from './api.js';
import { announce, loadProducts, on, session, setClock, sleep } from './session.js';

const heartbeat = 3000;
/** However busy the journal is, the page looks no more often than this. */
const leastGap = 1500;
/** A reservation becomes overdue with no event. */
const longestQuiet = 15_000;

let lastNews = 0;
let newsDue = false;

function tellNews() {
  lastNews = performance.now();
  announce('news');
  loadStop();
}

/** @param {string} events as they came. Each panel loads what it shows, so only their urgency is read. */
async function heard(events) {
  if (/"kind":"(STOPPED|RESUMED)"/.test(events)) return tellNews();
  if (newsDue || !events.includes('"')) return undefined;
  newsDue = true;
  await sleep(lastNews + leastGap - performance.now());
  newsDue = false;
  return tellNews();
}

async function loadStop() {
  session.firm = await get('v1/stop').catch(() => session.firm);
  announce('poll');
}

async function loadT7() {
  const link = await get('v1/t7');
  session.waiting = link.waiting ? (await get('v1/t7/entries')).entries : [];
  session.t7 = link;
}

async function poll() {
  try {
    session.refdata = await get('v1/refdata');
    setClock(session.refdata.now);
    await loadProducts();
    session.trouble = '';
    // Plain checks go on while the limits or T7 are unreachable, so a failure here is no trouble.
    await Promise.allSettled([loadT7(), get('v1/store').then((store) => (session.store = store))]);
  } catch (error) {
    // Past its rate a key is told to wait, which says nothing against the verdict it has.
    if (!hasStatus(error, 429)) session.trouble = messageOf(error);
    if (hasStatus(error, 401)) announce('locked');
  }
  announce('poll');
}

/** @type {AbortController|undefined} */
let stream;

/** EventSource cannot send a key. */
async function listen() {
  stream = new AbortController();
  try {
    const response = await fetch('v1/events', { headers: keyHeader(), signal: stream.signal, cache: 'no-store' });
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    tellNews();
    for (let chunk; response.ok && (chunk = (await reader?.read())?.value);) heard(chunk);
  } catch {
    // The heartbeat reports a gateway that is away, and tries again.
  }
  stream = undefined;
}

async function beat() {
  await poll();
  if (!stream && !document.hidden) listen();
  if (!stream || performance.now() - lastNews > longestQuiet) tellNews();
}

/** It resolves after the first heartbeat. */
export async function watchGateway() {
  async function again() {
    if (!document.hidden || !session.refdata) await beat();
    setTimeout(again, heartbeat);
  }
  await again();
  await loadStop();
  setInterval(() => announce('second'), 500);
  on(['book'], () => Promise.all([tellNews(), poll()]));
  document.addEventListener('visibilitychange', () => {
    // A browser has six connections to a host for all its tabs, so a hidden one gives its stream up.
    if (document.hidden) return stream?.abort();
    announce('view');
    return beat();
  });
}
