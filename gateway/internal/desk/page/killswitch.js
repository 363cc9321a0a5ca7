// The kill switch, for the firm or for one account. Neither way works without a confirmation.

import { call, ifAsSeen, route } from './api.js';
import { ask } from './dialog.js';
import { button, el, rowButton } from './dom.js';
import { momentText } from './format.js';
import { changeOrPropose } from './proposals.js';
import { change, may, session } from './session.js';

const reasonField = { name: 'reason', label: 'Reason, for the journal', required: true };

/** @param {string|undefined} account none for the firm */
const pathOf = (account) => (account === undefined ? 'v1/stop' : route`v1/accounts/${account}/stop`);

/** Nothing is looked up first: a stop must never wait. @param {string} [account] */
const stop = (account) =>
  ask({
    title: `Stop trading for ${account ?? 'the whole firm'}?`,
    text: [
      `Every new trade${account === undefined ? '' : ` for ${account}`} will be rejected until risk resumes.`,
      'Open reservations stay. Nothing is stopped at Eurex itself.',
    ],
    fields: [reasonField],
    goal: `The stop of ${account ?? 'the whole firm'}`,
    grave: true,
    answers: [{ verb: 'Stop trading', act: (values) => change('PUT', pathOf(account), values) }],
  });

/** It lifts the stop that it shows, and no later one. @param {Switch} seen @param {string} [account] */
const resume = (seen, account) =>
  ask({
    title: `Resume trading for ${account ?? 'the whole firm'}?`,
    text: [stopText(seen), 'Trades will pass again, within their limits.'],
    async watch() {
      /** @type {Switch} */
      const current = await call('GET', account === undefined ? 'v1/stop' : route`v1/accounts/${account}`);
      if (JSON.stringify(current.stop) === JSON.stringify(seen.stop)) return {};
      return { obstacle: current.stopped ? `Another stop stands now. ${stopText(current)}` : 'It has been resumed.' };
    },
    fields: [reasonField],
    goal: `Resuming ${account ?? 'the whole firm'}`,
    answers: [
      {
        verb: 'Resume trading',
        act: (values) => changeOrPropose('Trading is resumed.', 'DELETE', pathOf(account), values, ifAsSeen(seen)),
      },
    ],
  });

/** @param {Switch} state */
export const stopText = ({ stop }) =>
  stop ? `Stopped by ${stop.by} on ${momentText(stop.time)}${stop.reason ? `: “${stop.reason}”` : ''}` : '';

/** @param {Switch} state @param {string} account */
export const accountSwitch = (state, account) =>
  may('risk') &&
  (state.stopped
    ? rowButton('Resume', account, () => resume(state, account))
    : rowButton('Stop', account, () => stop(account), 'grave'));

/** @param {Switch} state @returns {[tone: string, sign: string, title: string, text: string]} */
function statusOf(state) {
  if (state.stopped) return ['bad', '■', 'Trading is stopped for the firm', stopText(state)];
  if (session.store.incident)
    return [
      'warn',
      '?',
      'Nothing can be booked',
      'The store has gone back, and may have lost a stop. Review it above.',
    ];
  if (!session.store.ok) return ['warn', '?', 'Nothing can be booked', 'The notice above says why.'];
  return ['good', '✓', 'The firm is trading', 'No stop is in force for the whole firm.'];
}

/** @param {Switch} state */
export function firmSwitch(state) {
  const [tone, sign, title, text] = statusOf(state);
  return [
    el('span', { class: `sign ${tone}`, 'aria-hidden': 'true' }, sign),
    el('p', {}, el('b', {}, title), el('span', 'muted', text)),
    may('risk') &&
      (state.stopped
        ? button('Resume all trading', () => resume(state), { id: 'flip' })
        : button('Stop all trading', () => stop(), { id: 'flip', class: 'grave' })),
  ];
}
