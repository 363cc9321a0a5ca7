// The risk view, put together from its panels.

/** @import {TicketView} from './ticket.js' */
import { accountTable, loadAccounts } from './accounts.js';
import { call } from './api.js';
import { startBreaches } from './breaches.js';
import { find } from './dom.js';
import { startJournal } from './journal.js';
import { firmSwitch } from './killswitch.js';
import { addAccount } from './limitform.js';
import { isLive, loadOverrides, overrideTable } from './overrides.js';
import { panel } from './panel.js';
import { startProposals } from './proposals.js';
import { startReservations } from './reservations.js';
import { may, on } from './session.js';

function startAccounts() {
  const add = find('#add-account');
  const search = find('#find-account', HTMLInputElement);
  add.hidden = !may('risk');
  add.addEventListener('click', addAccount);
  const { redraw } = panel(find('#accounts > div'), loadAccounts, (all) => accountTable(all, search.value.trim()));
  search.addEventListener('input', redraw);
}

/** @param {TicketView} ticket */
export function startRisk(ticket) {
  const { redraw } = panel(find('#switch'), () => call('GET', 'v1/stop'), firmSwitch);
  on(['poll'], redraw);
  startBreaches();
  startProposals();
  startAccounts();
  panel(find('#overrides > div'), loadOverrides, (all) => overrideTable(all.filter(isLive), ticket));
  startReservations(find('#reservations'), ticket, find('#only-overdue', HTMLInputElement));
  startJournal();
}
