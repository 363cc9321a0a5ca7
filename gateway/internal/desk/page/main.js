// Puts the page together once the session is loaded, and moves between its views.

import './accounts.js';
import './actions.js';
import './agreement.js';
import { find } from './dom.js';
import './intake.js';
import './journal.js';
import './overrides.js';
import './reservations.js';
import { announce, may, session, showView } from './session.js';
import { focusLine } from './ticket.js';
import './verdict.js';

function followHash() {
  const links = [...find('nav').querySelectorAll('a')];
  const current = links.find((link) => link.hash === location.hash && !link.hidden) ?? links[0];
  for (const link of links) {
    link.ariaCurrent = link === current ? 'page' : null;
    find(`${link.hash}-view`).hidden = link !== current;
  }
  // The next Tab then leads into the view, wherever the focus was before.
  current.focus();
  session.view = current.hash;
  announce('view');
}

// Ctrl K goes to the line, and Alt with a letter to another view.
addEventListener('keydown', (event) => {
  const toLine = event.key === 'k' && (event.ctrlKey || event.metaKey);
  const keys = event.altKey && !event.ctrlKey && `Alt+${event.code.replace('Key', '')}`;
  const link = toLine ? find('nav a') : document.querySelector(`nav [aria-keyshortcuts="${keys}"]:not([hidden])`);
  if (!(link instanceof HTMLAnchorElement) || document.querySelector('dialog')) return;
  event.preventDefault();
  if (!toLine || session.view !== link.hash) showView(link.hash);
  if (toLine) focusLine();
});
addEventListener('hashchange', followHash);
for (const link of ['#risk-link', '#reconcile-link']) find(link).hidden = !may('risk', 'read-only');
followHash();
// The views have missed the first one.
announce('poll');
find('#line').focus();
