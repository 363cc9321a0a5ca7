// Holds T7's extract against a day of the book, and lets risk book what it shows.

/** @import {Sheet} from './sheet.js' */
import { Turns, call, errorText, fileTimeout } from './api.js';
import { ask, freeReason } from './dialog.js';
import { draw, el, find } from './dom.js';
import { finding } from './finding.js';
import { capitalised, counted, dayText, grouped, joined, secondText, sentence } from './format.js';
import { announce, may, now, on, session } from './session.js';
import { askHowToRead, queryOf, remedyFor } from './sheet.js';
import { showStory } from './story.js';
import { toast } from './toast.js';
import { badge, button, chips, nothing, rowButton, table } from './widgets.js';

const mostRows = 300;
const columns = { Result: 'tight', Trade: '', Account: 'name', Ids: '', Booking: '', '': 'buttons' };

/** @type {Fields} */
const actions = {
  CONFIRM: 'To confirm',
  RECORD: 'To record',
  CORRECT: "To take Eurex's terms",
  RELEASE: 'To release',
  NOTE: 'To note as cancelled',
};

const turns = new Turns();
const card = find('#reconciled');
const day = find('#extract-day', HTMLInputElement);
/** @type {Sheet|undefined} */
let shown;
/** The label of the only group that is listed, if one is chosen. */
let only = '';

/** What needs a person comes first. @type {(r: Reconciliation) => {label: string, tone: Tone, rows: Finding[]}[]} */
const groupsOf = (r) => [
  { label: 'Different', tone: 'bad', rows: r.different ?? [] },
  { label: 'Only at Eurex', tone: 'bad', rows: r.only_at_eurex ?? [] },
  { label: 'Only here', tone: 'warn', rows: r.only_here ?? [] },
  { label: 'Unreadable', tone: 'bad', rows: r.unread ?? [] },
  { label: 'Matched', tone: 'good', rows: r.matched ?? [] },
  { label: 'Skipped', tone: 'plain', rows: r.skipped ?? [] },
];

/** @param {Reconciliation} result */
const toDo = (result) => groupsOf(result).flatMap(({ rows }) => rows.filter((f) => f.action));

/** @param {Sheet} sheet @param {Fields} more @returns {Promise<Reconciliation>} */
function post(sheet, more) {
  const query = { ...queryOf(sheet), answer: sheet.answers, ...more };
  return call('POST', 'v1/reconcile', { body: sheet.body, query, timeout: fileTimeout });
}

/** @param {Sheet} sheet */
export async function reconcile(sheet) {
  const latest = turns.take();
  card.ariaBusy = 'true';
  try {
    const result = await post(sheet, { day: day.value });
    if (latest()) keep(sheet, result);
  } catch (error) {
    if (!latest()) return;
    draw('#extract-fault', `${sheet.name} was not compared. ${errorText(error)}`, remedyFor(error, sheet, reconcile));
    card.ariaBusy = String(sheet.body === shown?.body);
  }
}

/** @param {Sheet} sheet @param {Reconciliation} result */
function keep(sheet, result) {
  if (sheet.body !== shown?.body) only = '';
  if (result.columns) sheet.layout = result;
  shown = sheet;
  const status = result.agrees ? 'Every trade agrees.' : 'The day does not agree yet.';
  draw('#extract-name', sheet.name);
  draw('#extract-note', `Held against ${dayText(result.day)} at ${secondText(now())}. ${status}`);
  draw('#extract-fault');
  card.ariaBusy = 'false';
  card.hidden = false;
  show(sheet, result);
}

/** @param {Sheet} sheet @param {Reconciliation} result */
function book(sheet, result) {
  /** @param {Fields} values */
  async function act({ reason }) {
    const current = await post(sheet, { day: result.day });
    if (JSON.stringify(toDo(current)) !== JSON.stringify(toDo(result))) {
      keep(sheet, current);
      throw new Error('The book has changed meanwhile, and nothing was booked. Cancel, and look at the list again.');
    }
    const sent = post(sheet, { day: result.day, apply: 'true', reason });
    sheet.answers = [];
    const applied = toDo(await sent.finally(() => announce('book')));
    const failed = applied.flatMap((f) => (f.error ? `TES id ${f.tes_id}: ${sentence(f.error)}` : []));
    const booked = `${counted(applied.filter((f) => f.done).length, 'trade')} booked.`;
    if (failed.length) toast(`${booked} ${failed.length} failed. ${failed.slice(0, 3).join(' ')}`, 'bad');
    else toast(booked);
  }
  const byAction = Map.groupBy(toDo(result), ({ action = '' }) => actions[action] ?? action);
  const counts = [...byAction].map(([what, rows]) => `${what}: ${counted(rows.length, 'trade')}.`);
  const text = [...counts, 'All else stays as it is. Doing it twice changes nothing.'];
  ask({ title: `Book ${sheet.name}?`, text, fields: [freeReason], goal: `Booking ${sheet.name}`, verb: 'Book', act });
}

/** @param {Sheet} sheet @param {string[]} answers */
const answer = (sheet, answers) => reconcile(Object.assign(sheet, { answers: [...new Set(answers)] }));

/** @param {Sheet} sheet @param {Finding} f @param {HTMLElement} result @returns {Cells} */
function row(sheet, f, result) {
  const { id, here, eurex, choices = [] } = f;
  const both = here && eurex && here !== eurex;
  const terms = both ? [`Here: ${here}`, `Eurex: ${eurex}`] : [here || eurex];
  const offered = choices.map((c) => button(c.label, () => answer(sheet, [...sheet.answers, c.answer]), 'small'));
  const where = [
    f.tes_id && `TES id ${f.tes_id}`,
    f.line && `line ${f.line}`,
    f.matched_by === 'TERMS' && 'matched by its terms',
  ];
  return [
    `${f.line || id} ${f.tes_id}`,
    result,
    [
      terms.map((text) => el('p.trade', text)),
      el('p.muted', capitalised(f.message ?? '')),
      el('p.inline', !f.action && offered),
    ],
    f.account,
    [id, el('small', joined(where))],
    f.action && actions[f.action],
    id && rowButton('Open', id, () => showStory(id)),
  ];
}

/** @param {Sheet} sheet @param {Reconciliation} result */
function show(sheet, result) {
  const groups = groupsOf(result).filter(
    ({ label, rows }) => rows.length || !['Unreadable', 'Skipped'].includes(label),
  );
  const listed = groups.flatMap(({ label, tone, rows }) =>
    only && label !== only ? [] : rows.map((f) => ({ f, label, tone })),
  );
  const rows = listed.slice(0, mostRows).map(({ f, label, tone }) => row(sheet, f, badge(tone, label)));
  /** @param {string} label */
  function choose(label) {
    only = only === label ? '' : label;
    show(sheet, result);
  }
  const howToRead = () => askHowToRead(sheet, reconcile);
  const unread = result.unread_columns?.map(({ column, message }) =>
    finding({ message }, 'bad', [
      button(`Say what ${column} is`, howToRead, 'small'),
      button(`${column} does not matter`, () => sheet.mapping.set(column, '') && reconcile(sheet), 'small'),
    ]),
  );
  const notes = result.notes?.map((message) => finding({ message }, 'warn'));
  const disabled = toDo(result).length === 0;
  const tools = el('div.toolbar.inline', [
    el('div.chips.inline', { role: 'group', 'aria-label': 'Show' }, chips(groups, only, choose)),
    sheet.answers.length && button(`Take back ${counted(sheet.answers.length, 'answer')}`, () => answer(sheet, [])),
    button('Columns and formats', howToRead),
    button('Compare again', () => reconcile(sheet)),
    may('risk') && button('Book what is listed…', () => book(sheet, result), 'primary', { disabled }),
  ]);
  const more = listed.length > mostRows && nothing(`These are the first ${mostRows} of ${grouped(listed.length)}.`);
  draw(card, el('ul.findings.notes', unread, notes), tools, table(columns, rows) || nothing('None.'), more);
}

const again = () => shown && session.view === '#reconcile' && reconcile(shown);
day.onchange = again;
on(['view', 'book'], again);
