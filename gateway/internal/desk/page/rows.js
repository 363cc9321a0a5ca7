// A checked blotter's rows: their filters, their columns, and the findings of the selected one.

/** @import {Grade} from './finding.js' */
/** @import {Column} from './grid.js' */
import { badge, button, draw, el, find } from './dom.js';
import { findingList, findingsOf, gradeOf, verdictBadge } from './finding.js';
import { capitalised, grouped, words } from './format.js';
import { Grid } from './grid.js';

/**
 * @typedef {Row & {index: number}} Placed
 * @typedef {{key: string, label: string, tone: string, rows: Placed[]}} Filter
 */

const sampleRows = 200;

/** What a row breaks only together with those above it shows as a warning. @param {Row} row @param {number} index */
function placed(row, index) {
  const together = (row.together ?? []).map((reason) => ({
    ...reason,
    message: `after the rows above: ${reason.message}`,
  }));
  return { ...row, index, verdict: { ...row.verdict, warnings: [...together, ...row.verdict.warnings] } };
}

/** The gravest and most frequent first. @param {Placed[]} rows @returns {Filter[]} */
function codeFilters(rows) {
  /** @type {Map<string, Filter>} */
  const byCode = new Map();
  for (const row of rows) {
    for (const [{ code }, tone] of findingsOf(row.verdict)) {
      const filter = byCode.get(code) ?? { key: code, label: words(code), tone, rows: [] };
      if (filter.rows.at(-1) !== row) filter.rows.push(row);
      if (tone === 'bad') filter.tone = tone;
      byCode.set(code, filter);
    }
  }
  return [...byCode.values()].sort((a, b) => a.tone.localeCompare(b.tone) || b.rows.length - a.rows.length);
}

/** @param {Placed[]} rows @returns {Filter[]} */
function filtersOf(rows) {
  const graded = (/** @type {Grade} */ grade) => rows.filter((row) => gradeOf(row.verdict) === grade);
  const occasional = [
    { key: 'doubt', label: "Can't tell", tone: 'doubt', rows: graded('doubt') },
    { key: 'slip', label: 'Likely slip', tone: 'slip', rows: graded('slip') },
    { key: 'corrected', label: 'Corrected', tone: '', rows: rows.filter((row) => row.corrected) },
  ];
  return [
    { key: 'all', label: 'All', tone: '', rows },
    { key: 'accepted', label: 'Accepted', tone: 'good', rows: graded('accept') },
    { key: 'rejected', label: 'Rejected', tone: 'bad', rows: graded('reject') },
    ...occasional.filter((filter) => filter.rows.length > 0),
    ...codeFilters(rows),
  ];
}

/** @param {Row} row */
function summary(row) {
  const [first, ...more] = findingsOf(row.verdict);
  const mild = first?.[1] === 'warn';
  return el(
    'span',
    mild ? 'muted' : {},
    row.corrected && el('b', 'more', 'Corrected'),
    more.length > 0 && el('b', 'more', `+${more.length}`),
    mild && '▲ ',
    first && capitalised(first[0].message),
  );
}

/** @param {Blotter} blotter @returns {Column<Placed>[]} */
function columnsOf({ columns, fields, rows }) {
  /** @type {Column<Placed>[]} */
  const own = columns.map((title, i) => {
    const sample = rows
      .slice(0, sampleRows)
      .map((row) => row.cells[i] ?? '')
      .filter(Boolean);
    const width = Math.min(
      Math.max(title.length, ...sample.map((text) => text.length + 2)),
      columns.length > 1 ? 32 : 60,
    );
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

export class Rows {
  #search = find('#search', HTMLInputElement);
  /** @type {Column<Placed>[]} */
  #columns = [];
  /** @type {Filter[]} */
  #filters = [];
  #chosen = 'all';
  #handlers;
  /** @type {Grid<Placed>} */
  #grid = new Grid(find('#grid'), {
    select: (row) => this.#select(row),
    open: (row) => this.#handlers.open(row.index),
    same: (a, b) => a.index === b.index,
  });

  /** @param {{open: (index: number) => unknown, revert: (index: number) => unknown}} handlers */
  constructor(handlers) {
    this.#handlers = handlers;
    this.#search.addEventListener('input', () => this.#apply(true));
  }

  /** @param {Blotter} blotter @param {boolean} fresh another blotter, to which the filters of the last do not apply */
  show(blotter, fresh) {
    if (fresh) {
      this.#chosen = 'all';
      this.#search.value = '';
      this.#grid.show([], [], true);
    }
    this.#columns = columnsOf(blotter);
    this.#filters = filtersOf(blotter.rows.map(placed));
    this.#apply(fresh);
  }

  focus() {
    this.#grid.focus();
  }

  /** @param {string} key */
  #choose(key) {
    this.#chosen = key;
    this.#apply(true);
  }

  /** @param {boolean} fromTop */
  #apply(fromTop) {
    const filter = this.#filters.find(({ key }) => key === this.#chosen) ?? this.#filters[0];
    draw(
      find('#filters'),
      this.#filters.map(({ key, label, tone, rows }) =>
        button([label, el('b', {}, grouped(rows.length))], () => this.#choose(key), {
          class: `chip ${tone}`,
          'data-key': key,
          'aria-pressed': String(key === filter.key),
        }),
      ),
    );
    const text = this.#search.value.trim().toLowerCase();
    const rows = text
      ? filter.rows.filter((row) => row.cells.some((cell) => cell.toLowerCase().includes(text)))
      : filter.rows;
    this.#grid.show(this.#columns, rows, fromTop);
    if (rows.length === 0) draw(find('#row-detail'), el('p', 'muted', 'No row matches.'));
  }

  /** @param {Placed|undefined} row */
  #select(row) {
    const detail = find('#row-detail');
    if (!row)
      return draw(
        detail,
        el('p', 'muted', 'Select a row for all its reasons. Enter opens it on the ticket, to correct or reserve it.'),
      );
    const { open, revert } = this.#handlers;
    return draw(
      detail,
      el('b', {}, `Line ${row.line}`),
      el(
        'div',
        {},
        row.read_back && el('p', 'muted', row.read_back),
        findingList(row.verdict) || el('p', {}, 'Passes every rule.'),
        !row.verdict.limits_checked && row.trade && badge('plain', 'Limits not checked'),
      ),
      row.corrected && button('Take the correction back', () => revert(row.index), 'small'),
      button('Open on the ticket', () => open(row.index), 'small'),
    );
  }
}
