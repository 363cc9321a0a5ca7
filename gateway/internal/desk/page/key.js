// @ts-check
// Asks for a key where the gateway has keys.

/** @import {Caller} from './types.js' */
import { call, keepKey } from './api.js';
import { ask } from './dialog.js';
import { button, el, find } from './dom.js';
import { may, on, session } from './session.js';

/** Whether the gateway lets the caller use the page. */
async function admitted() {
  session.caller = /** @type {Caller} */ (await call('GET', 'v1/whoami'));
  return may('broker', 'risk', 'read-only');
}

/** @param {string} why */
const askForKey = (why) => ask({
  title: 'Your key',
  text: [why, 'It is kept in this tab only, until you close it or sign out.'],
  fields: [{ name: 'key', label: 'API key', required: true, secret: true }],
  verb: 'Sign in',
  binding: true,
  async act({ key }) {
    // A header cannot carry other characters, and no key has them.
    keepKey(/^[!-~]+$/.test(key) ? key : '');
    if (await admitted()) return;
    keepKey('');
    throw new Error(session.caller.name ? 'This key only feeds prices; the desk needs a broker, risk or read-only key.' : 'The key is unknown or revoked.');
  },
});

/** Reloading leaves nothing of one caller's trades to the next. */
function signOut() {
  keepKey('');
  location.reload();
}

/** Resolves once the caller is known. It fails if the gateway does not answer. */
export async function signIn() {
  if (!await admitted()) await askForKey('This gateway asks for a key. Its operator makes one with “tesgate keys add”.');
  const { keys_required, name = '', roles } = session.caller;
  const who = find('#who');
  who.hidden = !keys_required;
  who.append(el('b', {}, name), el('span', 'muted', roles.join(', ')), button('Sign out', signOut, 'small'));
  on(['locked'], signOut);
}
