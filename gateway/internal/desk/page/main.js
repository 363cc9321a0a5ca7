// @ts-check
// Starts the page, and moves between its views.

/** @import {Taker} from './intake.js' */
import { startActions } from './actions.js';
import { startAgreement } from './agreement.js';
import { messageOf } from './api.js';
import { startBlotter } from './correction.js';
import { find } from './dom.js';
import { startHeader } from './header.js';
import { takeChosen, takeDropped, takePasted } from './intake.js';
import { signIn } from './key.js';
import { startOwnBook } from './ownbook.js';
import { ReconcileView } from './reconcile.js';
import { startRisk } from './risk.js';
import { announce, loadCatalogues, may, session, watchGateway } from './session.js';
import { Ticket } from './ticket.js';

function showView() {
  const links = [...document.querySelectorAll('a')].filter((link) => link.closest('nav') && !link.hidden);
  const current = links.find((link) => link.hash === location.hash) ?? links[0];
  for (const link of links) {
    link.ariaCurrent = link === current ? 'page' : null;
    find(`${link.hash}-view`).hidden = link !== current;
  }
  announce('view');
}

/** @param {KeyboardEvent} event @param {Ticket} ticket */
function jumpToLine(event, ticket) {
  if (event.key !== 'k' || !(event.ctrlKey || event.metaKey) || document.querySelector('dialog')) return;
  event.preventDefault();
  if (ticket.view.hidden) {
    history.pushState(null, '', '#ticket');
    showView();
  }
  ticket.focusLine();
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

const ticket = new Ticket();
const blotter = startBlotter(ticket);
const reconcile = new ReconcileView();
startAgreement();
startActions(ticket);
startOwnBook(ticket);
startRisk(ticket);

/** @type {Taker} */
const take = (name, content, stray) =>
  reconcile.view.hidden ? blotter.take(name, content, stray) : reconcile.take(name, content);
takeChosen('#choose', '#blotter-file', take);
takeChosen('#choose-extract', '#extract-file', take);
takeDropped(take);
takePasted(take);
addEventListener('hashchange', showView);
addEventListener('keydown', (event) => jumpToLine(event, ticket));
showView();
find('#line').focus();
