// A journal entry in words.

import { changesText } from './draft.js';
import { isSlip } from './finding.js';
import { capitalised, contractText, counted, quoting, sentence, words } from './format.js';
import { detailsText, limitChanges } from './limit.js';
import { proposalLines } from './proposals.js';
import { statusBadge } from './t7.js';
import { badge } from './widgets.js';

/** @param {Entry} e */
const replacedId = (e) => e.kind === 'RESERVED' && e.trade?.replaces;

/**
 * An amendment is written as a release and a reservation. It is one event. Where a page or a filter holds only one of
 * the two, that one still says what it is.
 * @param {Entry[]} entries @returns {Entry[]}
 */
export function eventsOf(entries) {
  const amending = new Set(entries.filter(replacedId).map((e) => e.id));
  const replaced = entries.filter((e) => e.kind === 'RELEASED' && e.replaced_by && amending.has(e.replaced_by));
  return entries
    .filter((e) => !replaced.includes(e))
    .map((e) => ({ ...e, amended: replaced.find((old) => old.replaced_by === e.id)?.trade }));
}

/** @param {Entry} e */
export function kindOf(e) {
  if (e.breach) return badge('bad', 'Done, in breach');
  if (e.event) return words(e.event);
  if (e.t7) return statusBadge(e);
  if (e.kind === 'EXECUTED') return 'Recorded as done';
  if (e.replaced_by || replacedId(e)) return 'Amended';
  return e.kind === 'REJECTED' || e.kind === 'STOPPED' ? badge('bad', words(e.kind)) : words(e.kind);
}

/** @param {Reason} reason */
const reasonText = ({ message }) => capitalised(message);

/** @param {Entry} e */
function overrideLines({ kind, override: o }) {
  // The request's own verdict has the breaches.
  if (!o || kind === 'OVERRIDE_ASKED') return [];
  const breaches = o.breaches.map(reasonText);
  return kind.startsWith('OVERRIDE')
    ? breaches
    : [`Override asked by ${o.asked_by} and approved by ${o.decided_by}: “${o.decision_reason}”`, ...breaches];
}

/** @param {Correction} c */
const correctionLine = (c) =>
  `${contractText(c.contract)} ${c.field.replaceAll('_', ' ')} ${c.before ?? 'none'} → ${c.after ?? 'none'}`;

/** Whose limits, stop or trade an entry is about. @param {Entry} e */
export const holderOf = (e) =>
  e.accounts?.join(', ') ?? (['LIMITS_SET', 'STOPPED', 'RESUMED'].includes(e.kind) ? 'The firm' : '');

/** What the entry says beside its trade. @param {Entry} e */
export function linesOf(e) {
  const replaces = replacedId(e);
  const lines = [
    replaces && `Replaces ${replaces}${e.amended && e.trade ? `. ${changesText(e.amended, e.trade)}` : ''}`,
    e.replaced_by && `Replaced by ${e.replaced_by}`,
    e.tes_id_before ? `TES id ${e.tes_id_before} → ${e.tes_id ?? 'none'}` : e.tes_id && `TES id ${e.tes_id}`,
    e.t7_error && quoting('T7 said', e.t7_error),
    e.archive && `${e.archive.day}, with ${counted(e.archive.entries, 'row')}`,
    e.reason && (e.event ? sentence(e.reason) : `“${e.reason}”`),
    e.incident && sentence(e.incident.message),
    e.details && detailsText(e.details),
    ...overrideLines(e),
    ...(e.proposal ? proposalLines(e.proposal) : []),
    ...(e.corrections?.map(correctionLine) ?? []),
    ...(e.verdict?.reasons.map(reasonText) ?? []),
    ...(e.verdict?.warnings.filter(isSlip).map(({ message }) => `Meant, though ${message}`) ?? []),
    ...limitChanges(e.limits_before ?? [], e.limits ?? []),
  ];
  return /** @type {string[]} */ (lines.filter(Boolean));
}
