// A checked blotter's rows: their filters, their columns, and the findings of the selected one.

/** @import {Column, Placed} from './grid.js' */
import { draw, el, find } from './dom.js';
import { findingList, findingsOf, gradeOf, grades, isSlip, verdictBadge } from './finding.js';
import { capitalised, words } from './format.js';
import { showGrid } from './grid.js';
import { badge, button, chips } from './widgets.js';

/**
 * @typedef {{label: string, tone: string, rows: Placed[]}} Filter
 * @typedef {{open: (index: number) => void, revert: (index: number) => void}} Handlers
 */

const sampleRows = 200;
const search = find('#search', HTMLInputElement);
/** @type {Filter[]} */
let filters = [];
let chosen = '';

/** What a row breaks only together with those above it shows as a warning. @param {Row} row @param {number} index */
function placed(row, index) {
  const together = (row.together ?? []).map((r) => ({ ...r, message: `after the rows above: ${r.message}` }));
  return { ...row, index, verdict: { ...row.verdict, warnings: [...together, ...row.verdict.warnings] } };
}

/** The gravest and most frequent first. @param {Placed[]} rows @returns {Filter[]} */
function codeFilters(rows) {
  const all = rows.flatMap((row) => findingsOf(row.verdict).map(([reason, tone]) => ({ reason, tone, row })));
  // A slip that rejects is a grade, and has its filter among those.
  const coded = all.filter(({ tone }) => tone !== 'slip');
  const named = Map.groupBy(coded, ({ reason }) => (isSlip(reason) ? 'MEANT_SLIP' : reason.code));
  const byCode = [...named].map(([code, found]) => {
    const tone = found.some((one) => one.tone === 'bad') ? 'bad' : found[0].tone;
    return { label: words(code), tone, rows: [...new Set(found.map(({ row }) => row))] };
  });
  return byCode.sort((a, b) => a.tone.localeCompare(b.tone) || b.rows.length - a.rows.length);
}

/** @param {Placed[]} rows @returns {Filter[]} */
function filtersOf(rows) {
  /** @param {string} label @param {string} tone */
  const graded = (label, tone) => ({ label, tone, rows: rows.filter((row) => gradeOf(row.verdict) === tone) });
  const always = [{ label: 'All', tone: '', rows }, graded('Accepted', 'good'), graded('Rejected', 'bad')];
  const corrected = { label: 'Corrected', tone: '', rows: rows.filter((row) => row.corrected) };
  const occasional = [graded(grades.doubt, 'doubt'), graded(grades.slip, 'slip'), corrected];
  return [...always, ...occasional.filter((filter) => filter.rows.length > 0), ...codeFilters(rows)];
}

/** @param {Row} row */
function summary(row) {
  const [first, ...more] = findingsOf(row.verdict);
  const mild = first?.[1] === 'warn';
  const marks = [row.corrected && el('b.mark', 'Corrected'), more.length && el('b.mark', `+${more.length}`)];
  return [marks, el('span', { class: mild && 'muted' }, mild && '▲ ', first && capitalised(first[0].message))];
}

/** @param {Blotter} blotter @returns {Column[]} */
function columnsOf({ columns, fields, rows }) {
  /** @type {Column[]} */
  const own = columns.map((title, i) => {
    const sample = rows.slice(0, sampleRows).flatMap((row) => row.cells[i] || []);
    const longest = Math.max(title.length, ...sample.map((text) => text.length + 2));
    const width = Math.min(longest, columns.length > 1 ? 32 : 60);
    const numeric = sample.every((text) => /^[-+]?[\d.,' ]+$/.test(text));
    return { title, width, numeric, faint: columns.length > 1 && fields?.[i] === '', cell: (row) => row.cells[i] };
  });
  const why = { title: 'Why', width: 60, cell: summary };
  // Behind a wide sheet the reason would be out of sight.
  const wide = own.reduce((sum, column) => sum + column.width, 0) > 80;
  return [
    { title: 'Line', width: 5, numeric: true, cell: (row) => String(row.line) },
    { title: 'Verdict', width: 11, cell: (row) => verdictBadge(row.verdict) },
    ...(wide ? [why, ...own] : [...own, why]),
  ];
}

/** @param {Placed|undefined} row @param {Handlers} handlers */
function detail(row, { open, revert }) {
  if (!row)
    return el('p.muted', 'Select a row for all its reasons. Enter opens it on the ticket, to correct or reserve it.');
  const unchecked = !row.verdict.limits_checked && row.trade && badge('plain', 'Limits not checked');
  return [
    el('b', `Line ${row.line}`),
    el('div.grow', el('p.muted', row.read_back), findingList(row.verdict) || el('p', 'Passes every rule.'), unchecked),
    row.corrected && button('Take the correction back', () => revert(row.index), 'small'),
    button('Open on the ticket', () => open(row.index), 'small'),
  ];
}

function narrow(label = chosen, fromTop = true) {
  const filter = filters.find((one) => one.label === label) ?? filters[0];
  const text = search.value.trim().toLowerCase();
  const rows = filter.rows.filter((row) => !text || row.cells.some((cell) => cell.toLowerCase().includes(text)));
  chosen = label;
  draw('#filters', chips(filters, filter.label, narrow));
  showGrid({ rows }, fromTop);
  if (rows.length === 0) draw('#row-detail', el('p.muted', 'No row matches.'));
}

/**
 * @param {Blotter} blotter @param {boolean} fresh another blotter, to which the filters of the last do not apply
 * @param {Handlers} handlers
 */
export function showRows(blotter, fresh, handlers) {
  if (fresh) search.value = '';
  const selected = (/** @type {Placed|undefined} */ row) => draw('#row-detail', detail(row, handlers));
  showGrid({ columns: columnsOf(blotter), open: handlers.open, selected, ...(fresh && { rows: [] }) }, fresh);
  filters = filtersOf(blotter.rows.map(placed));
  narrow(fresh ? '' : chosen, fresh);
}

search.oninput = () => narrow();
