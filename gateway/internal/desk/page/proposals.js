// Four eyes: a change that loosens a limit or lifts a stop waits here for a second risk key.

/** @import {Options} from './api.js' */
import { call, route } from './api.js';
import { ask } from './dialog.js';
import { el, find, rowButton, small, table } from './dom.js';
import { limitChanges } from './limit.js';
import { panel } from './panel.js';
import { change, may, session, timeText } from './session.js';
import { toast } from './toast.js';

/**
 * Makes a change that may need a second key, and says which it was.
 * @param {string} done @param {string} method @param {string} path @param {unknown} json @param {Options} [options]
 */
export async function changeOrPropose(done, method, path, json, options) {
  /** @type {Partial<Proposal>} */
  const { changes } = await change(method, path, json, options);
  toast(changes ? 'Nothing has changed yet: a second risk key must approve it.' : done);
}

/** Before and after, a line to each row. @param {Proposal} p */
export const proposalLines = (p) =>
  p.changes.flatMap(({ account = 'The firm', kind, limits_before: before = [], limits = [], stop }) => {
    if (kind === 'RESUMED') return `${account}: the stop by ${stop?.by} is lifted (“${stop?.reason ?? ''}”)`;
    const lines = kind === 'ACCOUNT_REMOVED' ? ['it is removed'] : limitChanges(before, limits);
    return lines.map((line) => `${account}: ${line}`);
  });

/** @param {Proposal} p */
const askedText = (p) => `${p.asked_by} at ${timeText(p.asked_at)}${p.reason ? `: “${p.reason}”` : ''}`;

/** @returns {Promise<{proposals: Proposal[]}>} */
const loadWaiting = () => call('GET', 'v1/proposals', { query: { state: 'WAITING' } });

/** @param {Proposal} p @param {'Approve'|'Decline'} verb */
const decide = (p, verb) =>
  ask({
    title: `${verb} the change`,
    text: [...proposalLines(p), askedText(p)],
    async watch() {
      const { proposals } = await loadWaiting();
      return proposals.some(({ id }) => id === p.id) ? {} : { obstacle: 'It has been decided or overtaken meanwhile.' };
    },
    fields: [{ name: 'reason', label: 'Reason, for the journal', required: true }],
    goal: 'The decision',
    answers: [{ verb, act: (values) => change('POST', route`v1/proposals/${p.id}/${verb.toLowerCase()}`, values) }],
  });

/** @param {Proposal} p @returns {Cells} */
function row(p) {
  const lines = proposalLines(p).map((line) => el('p', 'trade', line));
  const approval =
    p.asked_by !== session.caller.name && rowButton('Approve', p.id, () => decide(p, 'Approve'), 'primary');
  const refusal = rowButton('Decline', p.id, () => decide(p, 'Decline'));
  return [p.id, [...lines, small(askedText(p))], may('risk') && [approval, refusal]];
}

export function startProposals() {
  if (!session.caller.four_eyes) return;
  panel(find('#proposals > div'), loadWaiting, ({ proposals }) => {
    find('#proposals').hidden = proposals.length === 0;
    return table({ Change: '', '': 'buttons' }, proposals.map(row));
  });
}
