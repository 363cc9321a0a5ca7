// The page's entry: it asks for a key where the gateway has keys, and loads the session and then the views.
// No module may import it: before version 27, Safari mishandles a module that awaits and has several importers.

import { get, messageOf } from './api.js';
import { ask } from './dialog.js';
import { draw, el } from './dom.js';
import './header.js';
import { announce, loadCatalogues, may, on, session, sleep } from './session.js';
import { remember } from './storage.js';
import { watchGateway } from './watch.js';
import { button } from './widgets.js';

/** Whether the gateway lets the caller use the page. */
async function admitted() {
  session.caller = await get('v1/whoami');
  return may('broker', 'risk', 'read-only');
}

/** @param {Fields} values */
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
    verb: 'Sign in',
    act: tryKey,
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

// The start is tried until the gateway has answered.
for (;;) {
  try {
    if (!(await admitted())) await askForKey();
    await loadCatalogues();
    break;
  } catch (error) {
    session.trouble = messageOf(error);
    announce('poll');
    await sleep(2000);
  }
}
const { keys_required, name, roles } = session.caller;
const leave = button('Sign out', signOut, 'small');
if (keys_required) draw('#who', el('b', name), el('span.muted', roles.join(', ')), leave);
on(['locked'], lock);
await watchGateway();
await import('./main.js');
