// The blotter's table, which stays quick at any length, because only the rows in sight exist.

import { draw, el, find } from './dom.js';

/** As in files.css. */
const rowHeight = 26;
const spareRows = 10;

/**
 * @typedef {Row & {index: number}} Placed
 * @typedef {{title: string, width: number, numeric?: boolean, faint?: boolean, cell: (row: Placed) => Child}} Column
 * The width is in characters.
 * @typedef {{columns: Column[], rows: Placed[], selected: (row?: Placed) => void, open: (index: number) => void}} Grid
 */

const port = find('#grid');
/** @type {Grid} */
let grid = { columns: [], rows: [], selected() {}, open() {} };
let selected = -1;
/** A hidden element forgets where it was scrolled to. */
let top = 0;

/**
 * A selected row that is still there stays selected, and in its place.
 * @param {Partial<Grid>} next @param {boolean} fromTop without such a row, it scrolls back
 */
export function showGrid(next, fromTop) {
  const before = selected;
  const index = grid.rows[selected]?.index;
  grid = { ...grid, ...next };
  selected = grid.rows.findIndex((row) => row.index === index);
  grid.selected(grid.rows[selected]);
  scroll(selected >= 0 ? top + (selected - before) * rowHeight : fromTop ? 0 : top);
}

export const focusGrid = () => port.querySelector('table')?.focus({ preventScroll: true });

function scroll(to = top) {
  top = Math.max(Math.min(to, (grid.rows.length + 1) * rowHeight - port.clientHeight), 0);
  drawGrid();
  port.scrollTop = top;
}

/** @param {Column} column */
function heading({ title, width, numeric, faint }) {
  const look = { class: numeric && 'number', style: `width: ${width + 3}ch` };
  const hint = faint ? `${title}: not checked` : title;
  return el('th', { scope: 'col', title: hint, ...look }, faint ? el('i', title) : title);
}

/** @param {Placed} row @param {number} at */
function line(row, at) {
  const state = { id: `row-${at}`, 'aria-rowindex': at + 2, 'aria-selected': String(at === selected) };
  const cells = grid.columns.map(({ numeric, cell }) => el('td', { class: numeric && 'number' }, cell(row)));
  return el('tr', { ...state, onclick: () => select(at), ondblclick: () => grid.open(row.index) }, cells);
}

const firstDrawn = () => Math.max(Math.floor(top / rowHeight) - spareRows, 0);

function drawGrid() {
  const { columns, rows } = grid;
  const first = firstDrawn();
  const inSight = rows.slice(first, first + Math.ceil(port.clientHeight / rowHeight) + 2 * spareRows);
  const state = { 'aria-rowcount': rows.length + 1, 'aria-activedescendant': selected >= 0 && `row-${selected}` };
  const table = el('table', { role: 'grid', tabindex: '0', 'aria-label': 'Verdicts by row', ...state }, [
    el('thead', el('tr', { 'aria-rowindex': 1 }, columns.map(heading))),
    el('tbody', ...inSight.map((row, i) => line(row, first + i))),
  ]);
  const style = `height: ${(rows.length + 1) * rowHeight}px; padding-top: ${first * rowHeight}px`;
  draw(port, el('div', { style }, table));
}

/** @param {number} at */
function select(at) {
  selected = Math.min(Math.max(at, 0), grid.rows.length - 1);
  grid.selected(grid.rows[selected]);
  scroll(Math.min(Math.max(top, (selected + 2) * rowHeight - port.clientHeight), selected * rowHeight));
}

port.addEventListener('keydown', (event) => {
  const page = Math.floor(port.clientHeight / rowHeight) - 1;
  const by = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity }[event.key];
  if (by) select(selected + by);
  else if (event.key === 'Enter' && selected >= 0) grid.open(grid.rows[selected].index);
  else return;
  event.preventDefault();
});
port.onscroll = () => {
  if (port.clientHeight === 0) return;
  const before = firstDrawn();
  top = port.scrollTop;
  if (firstDrawn() !== before) drawGrid();
};
new ResizeObserver(() => scroll()).observe(port);
