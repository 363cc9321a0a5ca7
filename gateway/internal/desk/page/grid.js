// @ts-check
// A table that stays quick at any length, because only the rows in sight exist.

/** @import {Child} from './dom.js' */
import { el } from './dom.js';

/** As in tables.css. */
const rowHeight = 26;
const spareRows = 10;

/** @template T @typedef {{title: string, width: number, numeric?: boolean, cell: (row: T) => Child}} Column width is in characters */

/** @template T */
export class Grid {
  /** @type {T[]} */
  #rows = [];
  /** @type {Column<T>[]} */
  #columns = [];
  #selected = -1;
  #first = -1;
  #head = el('thead');
  #body = el('tbody');
  #table = el('table', { role: 'grid', tabindex: '0', 'aria-label': 'Verdicts by row' }, this.#head, this.#body);
  #sheet = el('div', {}, this.#table);
  #port;
  #handlers;

  /** @param {HTMLElement} port scrolls @param {{select: (row: T|undefined) => void, open: (row: T) => void}} handlers */
  constructor(port, handlers) {
    this.#port = port;
    this.#handlers = handlers;
    port.append(this.#sheet);
    port.addEventListener('scroll', () => this.#first === this.#firstInSight() || this.#draw());
    new ResizeObserver(() => this.#draw()).observe(port);
    this.#table.addEventListener('keydown', (event) => this.#key(event));
    this.#body.addEventListener('click', ({ target }) => {
      const row = /** @type {Element} */ (target).closest('tr');
      if (row) this.#select(this.#first + row.sectionRowIndex);
    });
    this.#body.addEventListener('dblclick', () => this.#open());
  }

  /** @param {Column<T>[]} columns @param {T[]} rows */
  show(columns, rows) {
    [this.#columns, this.#rows, this.#selected] = [columns, rows, -1];
    this.#head.replaceChildren(el('tr', { 'aria-rowindex': '1' }, columns.map(({ title, width, numeric }) => {
      const cell = el('th', { scope: 'col', class: numeric && 'number', title }, title);
      cell.style.width = `${width + 3}ch`;
      return cell;
    })));
    this.#table.ariaRowCount = String(rows.length + 1);
    this.#sheet.style.height = `${(rows.length + 1) * rowHeight}px`;
    this.#port.scrollTop = 0;
    this.#draw();
    this.#handlers.select(undefined);
  }

  #firstInSight() {
    return Math.max(Math.floor(this.#port.scrollTop / rowHeight) - spareRows, 0);
  }

  #draw() {
    const first = this.#first = this.#firstInSight(), count = Math.ceil(this.#port.clientHeight / rowHeight) + 2 * spareRows;
    this.#sheet.style.paddingTop = `${first * rowHeight}px`;
    this.#body.replaceChildren(...this.#rows.slice(first, first + count).map((row, i) =>
      el('tr', { id: `row-${first + i}`, 'aria-rowindex': String(first + i + 2) }, this.#columns.map(({ numeric, cell }) => el('td', numeric ? 'number' : {}, cell(row))))));
    this.#markSelected();
  }

  #markSelected() {
    for (const row of this.#body.rows) row.ariaSelected = String(this.#first + row.sectionRowIndex === this.#selected);
    this.#table.setAttribute('aria-activedescendant', this.#body.rows[this.#selected - this.#first]?.id ?? '');
  }

  /** @param {number} index */
  #select(index) {
    this.#selected = Math.min(Math.max(index, 0), this.#rows.length - 1);
    this.#handlers.select(this.#rows[this.#selected]);
    const top = this.#selected * rowHeight, port = this.#port;
    port.scrollTop = Math.min(Math.max(port.scrollTop, top + 2 * rowHeight - port.clientHeight), top);
    this.#markSelected();
  }

  #open() {
    if (this.#selected >= 0) this.#handlers.open(this.#rows[this.#selected]);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const page = Math.floor(this.#port.clientHeight / rowHeight) - 1;
    const by = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity }[event.key];
    if (by) this.#select(this.#selected + by);
    else if (event.key === 'Enter') this.#open();
    else return;
    event.preventDefault();
  }
}
