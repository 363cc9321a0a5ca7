// @ts-check
// A checked blotter's rows: their filters, their columns, and the findings of the selected one.

/** @import {Column} from './grid.js' */
/** @import {Blotter, Row} from './types.js' */
import { badge, button, el, find } from './dom.js';
import { capitalised, grouped, instantOf, words } from './format.js';
import { Grid } from './grid.js';
import { moment, session } from './session.js';
import { openTicket } from './ticket.js';
import { finding, warningsOf } from './verdict.js';

/** @typedef {{key: string, label: string, tone: string, rows: Row[]}} Filter */

const sampleRows = 200;
const search = find('#search', HTMLInputElement), filterBar = find('#filters'), detail = find('#row-detail');

/** @param {Row} row */
const accepted = (row) => row.verdict.verdict === 'ACCEPT';

/** All, by verdict, then by code with the most frequent first. @param {Row[]} rows @returns {Filter[]} */
function filtersOf(rows) {
  /** @type {Map<string, Filter>} */
  const byCode = new Map();
  for (const row of rows) {
    for (const [tone, found] of Object.entries({ bad: row.verdict.reasons, warn: warningsOf(row.verdict) })) {
      for (const { code } of found) {
        const filter = byCode.get(code) ?? { key: code, label: words(code), tone, rows: [] };
        if (filter.rows.at(-1) !== row) filter.rows.push(row);
        byCode.set(code, filter);
      }
    }
  }
  return [
    { key: 'all', label: 'All', tone: '', rows },
    { key: 'accepted', label: 'Accepted', tone: 'good', rows: rows.filter(accepted) },
    { key: 'rejected', label: 'Rejected', tone: 'bad', rows: rows.filter((row) => !accepted(row)) },
    ...[...byCode.values()].sort((a, b) => a.tone.localeCompare(b.tone) || b.rows.length - a.rows.length),
  ];
}

/** @param {Row} row */
function summary(row) {
  const [first, ...more] = [...row.verdict.reasons, ...warningsOf(row.verdict)];
  return first && el('span', accepted(row) ? 'muted' : {}, more.length > 0 && el('b', 'more', `+${more.length}`),
    accepted(row) && '▲ ', capitalised(first.message.replace(/^line \d+: /, '')));
}

/** @param {Blotter} blotter @returns {Column<Row>[]} */
function columnsOf({ columns, rows }) {
  /** @type {Column<Row>[]} */
  const own = columns.map((title, i) => {
    const sample = rows.slice(0, sampleRows).map((row) => row.cells[i] ?? '').filter(Boolean);
    const width = Math.min(Math.max(title.length, ...sample.map((text) => text.length + 2)), 32);
    return { title, width, numeric: sample.every((text) => /^[-+]?[\d.,' ]+$/.test(text)), cell: (row) => row.cells[i] };
  });
  // Behind a wide sheet the reason would be out of sight.
  const why = { title: 'Why', width: 60, cell: summary }, wide = own.reduce((sum, column) => sum + column.width, 0) > 80;
  return [
    { title: 'Line', width: 5, numeric: true, cell: (row) => String(row.line) },
    { title: 'Verdict', width: 9, cell: (row) => (accepted(row) ? badge('good', 'Accept') : badge('bad', 'Reject')) },
    ...(wide ? [why, ...own] : [...own, why]),
  ];
}

/** @param {Row} row */
function open({ trade }) {
  if (!trade) return;
  // The moment that the page judges at is not the trade's own, and must not outlast "Back to now".
  const { at, ...timeless } = trade;
  openTicket(at && session.at && instantOf(at) === moment() ? timeless : trade);
}

/** @param {Row|undefined} row */
function select(row) {
  if (!row) return detail.replaceChildren(el('p', 'muted', 'Select a row for all its reasons; Enter opens it on the ticket.'));
  const found = [...row.verdict.reasons.map((r) => finding(r, 'bad')), ...warningsOf(row.verdict).map((r) => finding(r, 'warn'))];
  return detail.replaceChildren(el('b', {}, `Line ${row.line}`), found.length ? el('ul', 'findings', found) : el('p', {}, 'Passes every rule.'),
    row.trade ? button('Open on the ticket', () => open(row), 'small') : '');
}

const grid = new Grid(find('#grid'), { select, open });
/** @type {Column<Row>[]} */
let columns = [];
/** @type {Filter[]} */
let filters = [];
let chosen = 'all';

function apply() {
  const filter = filters.find(({ key }) => key === chosen) ?? filters[0], text = search.value.trim().toLowerCase();
  [...filterBar.children].forEach((chip, i) => { chip.ariaPressed = String(filters[i] === filter); });
  const rows = text ? filter.rows.filter((row) => row.cells.some((cell) => cell.toLowerCase().includes(text))) : filter.rows;
  grid.show(columns, rows);
  if (rows.length === 0) detail.replaceChildren(el('p', 'muted', 'No row matches.'));
}

search.addEventListener('input', apply);

/** @param {Blotter} blotter @param {boolean} fresh another blotter, to which the filters of the last do not apply */
export function showRows(blotter, fresh) {
  if (fresh) [chosen, search.value] = ['all', ''];
  columns = columnsOf(blotter);
  filters = filtersOf(blotter.rows);
  filterBar.replaceChildren(...filters.map(({ key, label, tone, rows }) => button([label, el('b', {}, grouped(rows.length))], () => {
    chosen = key;
    apply();
  }, { class: `chip ${tone}`, 'data-filter': key })));
  apply();
}
