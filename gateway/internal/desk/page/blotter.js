// Has the gateway check a blotter with its corrections, opens its rows on the ticket, and saves it with its verdicts.

/** @import {Sheet} from './sheet.js' */
/** @import {Work} from './work.js' */
import { Turns, call, errorText, fileTimeout, request } from './api.js';
import { download, draw, el, find } from './dom.js';
import { fieldsOf, shownFields } from './draft.js';
import { finding } from './finding.js';
import { counted, fieldName, grouped, instantOf, joined, momentText, secondText } from './format.js';
import { focusGrid } from './grid.js';
import { newId } from './judge.js';
import { showRows } from './rows.js';
import { moment, now, on, session, showView } from './session.js';
import { askHowToRead, queryOf, remedyFor } from './sheet.js';
import { machine, openTicket } from './ticket.js';
import { attempt, toast } from './toast.js';
import { button, removeButton } from './widgets.js';
import { correct, putFirst, works } from './work.js';

const turns = new Turns();
const result = find('#blotter-result');

/** @param {Sheet} sheet @returns {Work} */
const workOn = (sheet) => ({ key: newId(), sheet, corrections: new Map() });

/** @param {Sheet} sheet @param {boolean} stray */
export function takeBlotter(sheet, stray) {
  showView('#blotter');
  return check(workOn(sheet), stray);
}

/** The rows of another sheet are other trades. @param {Work} work @param {Sheet} sheet how it is to be read now */
const readAs = (work, sheet) =>
  check(sheet.reading.sheet === work.sheet.reading.sheet ? Object.assign(work, { sheet }) : workOn(sheet));

/** @param {Work} work @param {string} [format] */
function optionsOf({ sheet, corrections }, format) {
  const both = new FormData();
  both.set('file', sheet.body);
  both.set('corrections', JSON.stringify([...corrections].map(([row, fields]) => ({ row, fields }))));
  const query = { ...queryOf(sheet), at: session.at, format };
  return { query, body: corrections.size ? both : sheet.body, timeout: fileTimeout };
}

/** @param {Work} [work] @param {boolean} stray it is taken only if it holds a trade */
async function check(work = works[0], stray = false) {
  if (!work) return;
  const latest = turns.take();
  const when = session.at ? `as at ${momentText(moment())}` : `at ${secondText(now())}`;
  const asked = { when, at: session.at ? moment() : undefined, judged: work.corrections };
  result.ariaBusy = 'true';
  draw('#blotter-note', `Checking ${work.sheet.name}…`);
  try {
    /** @type {Blotter} */
    const checked = await call('POST', 'v1/check/blotter', optionsOf(work));
    if (!latest()) return;
    if (stray && works[0] && !checked.rows.some((row) => row.trade)) throw new Error('It holds no trade.');
    show(Object.assign(work, asked, { checked }));
  } catch (error) {
    if (!latest()) return;
    fail(work, error);
  }
  const [current, ...others] = works;
  const back = others.map((other) =>
    button(`Back to ${other.sheet.name}`, () => check(other), '', { 'data-key': other.key }),
  );
  result.ariaBusy = 'false';
  find('#how-to-read').hidden = !current;
  draw('#blotter-name', current?.sheet.name ?? 'Drop a blotter here');
  draw('#blotter-note', current?.checked && summary(current, current.checked));
  draw('#blotter-back', back);
}

/** @param {Work} work @param {Blotter} checked */
function summary({ when, corrections }, { rows, rejected, doubtful = 0 }) {
  const doubts = doubtful && `${grouped(doubtful)} in doubt`;
  const corrected = corrections.size && `${grouped(corrections.size)} corrected`;
  const verdicts = joined([`${grouped(rejected - doubtful)} rejected`, doubts, corrected], ', ');
  return `${counted(rows.length, 'row')} checked ${when}; ${verdicts}.`;
}

/** @param {Work & {checked: Blotter}} work */
function show(work) {
  const fresh = work !== works[0];
  putFirst(work);
  work.sheet.layout = { ...work.checked, sheets: work.sheet.layout.sheets };
  result.hidden = false;
  result.classList.remove('stale');
  draw('#blotter-fault');
  draw('#blotter-notes', notesOf(work));
  const revert = (/** @type {number} */ index) => correct({ blotter: work.key, index }, {});
  showRows(work.checked, fresh, { open: (index) => open(work, index), revert });
  if (fresh) focusGrid();
}

/** @param {Work} work @param {unknown} error */
function fail(work, error) {
  const stays = works[0] && `${works[0].sheet.name} stays.`;
  const kept = work === works[0] ? `The verdicts below are those ${work.when?.replace(/^(as )?at/, 'of')}.` : stays;
  const remedy = remedyFor(error, work.sheet, (sheet) => readAs(work, sheet));
  draw('#blotter-fault', joined([`${work.sheet.name} was not checked.`, errorText(error), kept], ' '), remedy);
  if (work === works[0]) result.classList.add('stale');
}

const ambiguities = [
  { name: 'decimal', what: 'numbers', choices: { point: 'Read as 1,234.5', comma: 'Read as 1.234,5' } },
  { name: 'date_order', what: 'dates', choices: { dmy: 'Day first', mdy: 'Month first' } },
];

/** These say that the rows together cannot be entered. */
const graveCodes = ['DAILY_LIMIT', 'REPEATED_ID', 'SKIPPED_ROWS'];

/**
 * What is to be said of a blotter as a whole, such as the columns and limits that were not checked.
 * @param {Work & {checked: Blotter}} work
 */
function notesOf(work) {
  const { sheet, checked } = work;
  const { notes = [], ambiguous = [], suggestions = [], rows, columns } = checked;
  /** @param {string} label @param {Partial<Sheet>} change */
  const remedy = (label, change) => button(label, () => readAs(work, { ...sheet, ...change }), 'small');
  const doubts = ambiguities.map(({ name, what, choices }) => {
    const ways = Object.entries(choices).map(([way, text]) =>
      remedy(text, { reading: { ...sheet.reading, [name]: way } }),
    );
    const matters = ambiguous.includes(name) && rows.some((row) => !row.trade);
    return matters && finding({ message: `Some ${what} can be read in two ways.` }, 'bad', ways);
  });
  const hints = suggestions.map(({ field, column }) => {
    // It is one header, or two joined by +.
    const mapping = new Map(sheet.mapping);
    for (const header of columns.includes(column) ? [column] : column.split('+')) mapping.set(header, field);
    return remedy(`Read ${column} as ${fieldName(field)}`, { mapping });
  });
  const others = notes.map(({ code, message }) =>
    finding({ message }, graveCodes.includes(code) ? 'bad' : 'warn', code === 'UNCHECKED_COLUMNS' && hints),
  );
  return [doubts, others];
}

/** @param {Work & {checked: Blotter}} work @param {number} index */
function open({ key, checked, corrections, judged, at }, index) {
  if (corrections.get(index) !== judged?.get(index))
    return toast('The row does not show its latest correction yet. Check again first.', 'bad');
  const { input = '', trade: own, fields } = checked.rows[index];
  // The moment that the page judges at is not a row's own.
  const trade = own?.at && instantOf(own.at) === at ? { ...own, at: undefined } : own;
  const base = trade ? fieldsOf(trade) : shownFields({ type: 'BLOCK', ...fields });
  const row = { blotter: key, index, isLine: input !== '', edits: corrections.get(index) ?? {}, base };
  return openTicket({ line: input.replaceAll('\n', ' '), unread: row.isLine && !trade, fields: base, row });
}

/** The gateway judges the rows anew for the file, so the table follows. @param {Work} work @param {string} format */
async function save(work, format) {
  const { corrections, sheet } = work;
  const saved = await request('POST', 'v1/check/blotter', optionsOf(work, format));
  download(`${sheet.name.replace(/\.\w+$/, '')}-checked.${format}`, saved);
  work.saved = corrections;
  await check(work);
}

/** Above the ticket: which row it corrects. */
function rowLink() {
  const { row } = machine.ticket;
  const work = works.find(({ key }) => key === row?.blotter);
  if (!row || !work) return undefined;
  const where = `Line ${work.checked?.rows[row.index]?.line} of ${work.sheet.name}`;
  const takes = row.isLine ? 'takes the line, or what you change here' : 'takes what you change here';
  return el('div.strip.inline.accent', [
    el('p.grow', el('b', where), ` ${work.corrections.has(row.index) ? 'is corrected in the blotter' : takes}.`),
    button('Back to the blotter', () => showView('#blotter'), 'small'),
    !machine.booking && removeButton('Leave the row as it is now', () => machine.leaveRow()),
  ]);
}

find('#recheck').onclick = () => check();
find('#how-to-read').onclick = () => {
  const [work] = works;
  askHowToRead(work.sheet, (sheet) => readAs(work, sheet));
};
for (const format of ['xlsx', 'csv']) find(`#export-${format}`).onclick = () => attempt(() => save(works[0], format));
on(['outcome', 'corrected'], () => draw('#from-row', rowLink()));
on(['moment'], check);
on(['view'], focusGrid);
on(['view', 'corrected'], () => session.view === '#blotter' && works[0]?.corrections !== works[0]?.judged && check());
