// @ts-check
// The kill switch, for the firm or for one account. Neither way works without a confirmation.

/** @import {Switch} from './types.js' */
import { route } from './api.js';
import { change } from './booking.js';
import { ask } from './dialog.js';
import { button, el, rowButton } from './dom.js';
import { momentText } from './format.js';
import { may } from './session.js';

/** @param {boolean} stopped as it now stands @param {string} [account] none for the firm */
function flip(stopped, account) {
  const whom = account ?? 'the whole firm';
  const verb = stopped ? 'Resume' : 'Stop';
  const path = () => (account === undefined ? 'v1/stop' : route`v1/accounts/${account}/stop`);
  const stopping = `Every new trade for ${account ?? 'any account'} will be rejected until risk resumes.`;
  return ask({
    title: `${verb} trading for ${whom}?`,
    text: stopped
      ? ['Trades will pass again, within their limits.']
      : [stopping, 'Open reservations stay. Nothing is stopped at Eurex itself.'],
    fields: [{ name: 'reason', label: 'Reason, for the journal', required: true }],
    goal: `${stopped ? 'Resuming' : 'The stop of'} ${whom}`,
    grave: !stopped,
    answers: [{ verb: `${verb} trading`, act: ({ reason }) => change(stopped ? 'DELETE' : 'PUT', path(), { reason }) }],
  });
}

/** @param {Switch} state */
export const stopText = ({ stop }) =>
  stop ? `By ${stop.by} on ${momentText(stop.time)}${stop.reason ? `: “${stop.reason}”` : ''}` : '';

/** @param {Switch} state @param {string} account */
export const accountSwitch = ({ stopped }, account) =>
  may('risk') && rowButton(stopped ? 'Resume' : 'Stop', account, () => flip(stopped, account), stopped ? '' : 'grave');

/** @param {Switch} state */
export const firmSwitch = (state) => [
  el('span', { class: state.stopped ? 'sign bad' : 'sign good', 'aria-hidden': 'true' }, state.stopped ? '■' : '✓'),
  el(
    'p',
    {},
    el('b', {}, state.stopped ? 'Trading is stopped for the firm' : 'The firm is trading'),
    el('span', 'muted', stopText(state) || 'The kill switch rejects every new trade that names an account.'),
  ),
  may('risk') &&
    button(
      state.stopped ? 'Resume all trading' : 'Stop all trading',
      () => flip(state.stopped),
      state.stopped ? '' : 'grave',
    ),
];
