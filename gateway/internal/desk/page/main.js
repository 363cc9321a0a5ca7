// Starts the page, and moves between its views.

/** @import {Taker} from './intake.js' */
import { startActions } from './actions.js';
import { startAgreement } from './agreement.js';
import { messageOf } from './api.js';
import { BlotterView } from './blotter.js';
import { find } from './dom.js';
import { startHeader } from './header.js';
import { takeChosen, takeDropped, takePasted } from './intake.js';
import { signIn } from './key.js';
import { startOwnOverrides } from './overrides.js';
import { ReconcileView } from './reconcile.js';
import { startReservations } from './reservations.js';
import { startRisk } from './risk.js';
import { announce, loadCatalogues, may, session, showView } from './session.js';
import { startWaiting } from './t7.js';
import { TicketView } from './ticket.js';
import { watchGateway } from './watch.js';

function followHash() {
  const links = [...document.querySelectorAll('a')].filter((link) => link.closest('nav') && !link.hidden);
  const current = links.find((link) => link.hash === location.hash) ?? links[0];
  for (const link of links) {
    link.ariaCurrent = link === current ? 'page' : null;
    find(`${link.hash}-view`).hidden = link !== current;
  }
  // The next Tab then leads into the view, wherever the focus was before.
  current.focus();
  announce('view');
}

/**
 * Ctrl K goes to the line, and Alt with a letter to another view.
 * @param {KeyboardEvent} event @param {TicketView} ticket
 */
function jump(event, ticket) {
  const toLine = event.key === 'k' && (event.ctrlKey || event.metaKey);
  const keys = event.altKey && !event.ctrlKey && `Alt+${event.code.replace('Key', '')}`;
  const link = toLine ? find('nav a') : document.querySelector(`nav [aria-keyshortcuts="${keys}"]:not([hidden])`);
  if (!(link instanceof HTMLAnchorElement) || document.querySelector('dialog')) return;
  event.preventDefault();
  if (!toLine || ticket.view.hidden) showView(link.hash);
  if (toLine) ticket.focusLine();
}

/** Tries a step of the start until the gateway has answered it. @param {() => Promise<void>} step */
async function persist(step) {
  for (;;) {
    try {
      return await step();
    } catch (error) {
      session.trouble = messageOf(error);
      announce('poll');
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  }
}

startHeader();
await persist(signIn);
await persist(loadCatalogues);
await watchGateway();
for (const link of ['#risk-link', '#reconcile-link']) find(link).hidden = !may('risk', 'read-only');

const ticket = new TicketView();
const blotter = new BlotterView(ticket);
const reconcile = new ReconcileView();
startAgreement();
startActions(ticket);
startWaiting(ticket);
startOwnOverrides(ticket);
startReservations(find('#own-reservations'), ticket);
startRisk(ticket);

/** @type {Taker} */
const take = (name, content, stray) =>
  reconcile.view.hidden ? blotter.take(name, content, stray) : reconcile.take(name, content);
takeChosen('#choose', '#blotter-file', take);
takeChosen('#choose-extract', '#extract-file', take);
takeDropped(take);
takePasted(take);
addEventListener('hashchange', followHash);
addEventListener('keydown', (event) => jump(event, ticket));
followHash();
find('#line').focus();
