// Asks for a key where the gateway has keys.

import { call } from './api.js';
import { ask } from './dialog.js';
import { button, el, find } from './dom.js';
import { may, on, session } from './session.js';
import { remember } from './storage.js';

/** Whether the gateway lets the caller use the page. */
async function admitted() {
  session.caller = /** @type {Caller} */ (await call('GET', 'v1/whoami'));
  return may('broker', 'risk', 'read-only');
}

/** @param {Record<string, string>} values */
async function tryKey({ key }) {
  // A header cannot carry other characters, and no key has them.
  remember('key', /^[!-~]+$/.test(key) ? key : '');
  if (await admitted()) return;
  remember('key', '');
  if (!session.caller.name) throw new Error('The key is unknown or revoked.');
  throw new Error('This key only feeds prices; the desk needs a broker, risk or read-only key.');
}

const askForKey = () =>
  ask({
    title: 'Your key',
    text: [
      'This gateway asks for a key. Whoever runs it can give you one.',
      'It is kept in this tab only, until you close it or sign out.',
    ],
    fields: [{ name: 'key', label: 'API key', required: true, type: 'password' }],
    answers: [{ verb: 'Sign in', act: tryKey }],
    binding: true,
  });

/** Reloading leaves nothing of one caller's trades on screen. The ticket comes back for a key of the same name. */
function lock() {
  remember('key', '');
  location.reload();
}

function signOut() {
  remember('ticket', '');
  lock();
}

/** Resolves once the caller is known. It fails if the gateway does not answer. */
export async function signIn() {
  if (!(await admitted())) await askForKey();
  const { keys_required, name = '', roles } = session.caller;
  const who = find('#who');
  who.hidden = !keys_required;
  who.append(el('b', {}, name), el('span', 'muted', roles.join(', ')), button('Sign out', signOut, 'small'));
  on(['locked'], lock);
}
