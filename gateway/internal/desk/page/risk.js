// @ts-check
// The risk view, put together from its panels.

import { accountTable, addAccount, loadAccounts } from './accounts.js';
import { call } from './api.js';
import { find } from './dom.js';
import { startJournal } from './journal.js';
import { firmSwitch } from './killswitch.js';
import { loadOverrides, overrideTable } from './overrides.js';
import { panel } from './panel.js';
import { loadReservations, reservationTable } from './reservations.js';
import { may } from './session.js';

export function startRisk() {
  const overdue = find('#only-overdue', HTMLInputElement), add = find('#add-account');
  add.hidden = !may('risk');
  add.addEventListener('click', addAccount);
  panel(find('#switch'), () => call('GET', 'v1/stop'), firmSwitch);
  panel(find('#accounts > div'), loadAccounts, accountTable);
  panel(find('#overrides > div'), () => loadOverrides('WAITING'), overrideTable);
  overdue.addEventListener('change', panel(find('#reservations > div'), () => loadReservations(overdue.checked), reservationTable));
  startJournal();
}
