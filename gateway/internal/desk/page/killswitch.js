// The kill switch, for the firm or for one account. Neither way works without a confirmation.

import { call, get, ifAsSeen, route } from './api.js';
import { ask, neededReason } from './dialog.js';
import { el } from './dom.js';
import { momentText, quoting } from './format.js';
import { panel } from './panel.js';
import { changeOrPropose } from './proposals.js';
import { change, may, on, session } from './session.js';
import { button } from './widgets.js';

/** @param {string} account empty for the firm */
const pathOf = (account) => (account ? route`v1/accounts/${account}/stop` : 'v1/stop');

/** Nothing is looked up first: a stop must never wait. */
export const stop = (account = '') =>
  ask({
    title: `Stop trading for ${account || 'the whole firm'}?`,
    text: [
      `Every new trade${account && ` for ${account}`} will be rejected until risk resumes.`,
      'Open reservations stay. Nothing is stopped at Eurex itself.',
    ],
    fields: [neededReason],
    goal: `The stop of ${account || 'the whole firm'}`,
    grave: true,
    verb: 'Stop trading',
    act: (values) => change('PUT', pathOf(account), values),
  });

/** It lifts the stop that it shows, and no later one. @param {Switch} seen */
export const resume = (seen, account = '') =>
  ask({
    title: `Resume trading for ${account || 'the whole firm'}?`,
    text: [stopText(seen), 'Trades will pass again, within their limits.'],
    async watch() {
      /** @type {Switch} */
      const current = await call('GET', account ? route`v1/accounts/${account}` : 'v1/stop');
      if (JSON.stringify(current.stop) === JSON.stringify(seen.stop)) return {};
      return { obstacle: current.stopped ? `Another stop stands now. ${stopText(current)}` : 'It has been resumed.' };
    },
    fields: [neededReason],
    goal: `Resuming ${account || 'the whole firm'}`,
    verb: 'Resume trading',
    act: (values) => changeOrPropose('Trading is resumed.', 'DELETE', pathOf(account), values, ifAsSeen(seen)),
  });

/** @param {Switch} state */
export const stopText = ({ stop }) =>
  stop ? quoting(`Stopped by ${stop.by} on ${momentText(stop.time)}`, stop.reason) : '';

/** @param {Switch} state @returns {[tone: string, sign: string, title: string, text: string]} */
function statusOf(state) {
  const { ok, incident } = session.store;
  const why = incident
    ? 'The store has gone back, and may have lost a stop. Review it above.'
    : 'The notice above says why.';
  if (state.stopped) return ['bad', '■', 'Trading is stopped for the firm', stopText(state)];
  if (incident || !ok) return ['warn', '?', 'Nothing can be booked', why];
  return ['good', '✓', 'The firm is trading', 'No stop is in force for the whole firm.'];
}

/** @param {Switch} state */
function show(state) {
  const [tone, sign, title, text] = statusOf(state);
  return el('div.toolbar.inline', [
    el(`span.sign.${tone}`, { 'aria-hidden': 'true' }, sign),
    el('div.grow', el('b', title), el('p.muted', text)),
    may('risk') && state.stopped && button('Resume all trading', () => resume(state), '', { id: 'flip' }),
    may('risk') && !state.stopped && button('Stop all trading', stop, 'bad', { id: 'flip' }),
  ]);
}

on(['poll'], panel('#switch', () => get('v1/stop'), show).redraw);
