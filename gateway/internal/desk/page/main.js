// @ts-check
// Starts the page, and moves between its views.

import { messageOf } from './api.js';
import { checkBlotter, startBlotter } from './blotter.js';
import { find } from './dom.js';
import { startHeader } from './header.js';
import { signIn } from './key.js';
import { startLine } from './line.js';
import { startOwnBook } from './ownbook.js';
import { startRisk } from './risk.js';
import { announce, may, session, watchGateway } from './session.js';
import { startTicket } from './ticket.js';

function showView() {
  const links = [...document.querySelectorAll('a')].filter((link) => link.closest('nav') && !link.hidden);
  const current = links.find((link) => link.hash === location.hash) ?? links[0];
  for (const link of links) {
    link.ariaCurrent = link === current ? 'page' : null;
    find(`${link.hash}-view`).hidden = link !== current;
  }
  announce('view');
}

/** @param {KeyboardEvent} event */
function jumpToLine(event) {
  if (event.key !== 'k' || !(event.ctrlKey || event.metaKey) || document.querySelector('dialog')) return;
  event.preventDefault();
  location.hash = 'ticket';
  showView();
  find('#line', HTMLInputElement).select();
}

/** Several lines are a blotter, wherever they are pasted but in a field of the ticket. @param {ClipboardEvent} event */
function pasteBlotter(event) {
  const text = event.clipboardData?.getData('text/plain') ?? '', target = /** @type {Element} */ (event.target);
  if (target.id !== 'paste' && (!text.trim().includes('\n') || target.matches('input:not(#line)') || target.closest('dialog'))) return;
  event.preventDefault();
  checkBlotter('Pasted cells', new Blob([text]));
}

async function awaitCaller() {
  for (;;) {
    try {
      return await signIn();
    } catch (error) {
      session.trouble = messageOf(error);
      announce('poll');
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  }
}

startHeader();
await awaitCaller();
await watchGateway();
find('#risk-link').hidden = !may('risk', 'read-only');
startTicket();
startLine();
startOwnBook();
startBlotter();
startRisk();
addEventListener('hashchange', showView);
addEventListener('keydown', jumpToLine);
addEventListener('paste', pasteBlotter);
showView();
find('#line').focus();
