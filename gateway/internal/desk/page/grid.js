// A table that stays quick at any length, because only the rows in sight exist.

import { draw, el } from './dom.js';

/** As in tables.css. */
const rowHeight = 26;
const spareRows = 10;

/**
 * @template T
 * @typedef {{title: string, width: number, numeric?: boolean, faint?: boolean, cell: (row: T) => Child}} Column
 * The width is in characters.
 */

/** @template T */
export class Grid {
  /** @type {T[]} */
  #rows = [];
  /** @type {Column<T>[]} */
  #columns = [];
  #selected = -1;
  #first = -1;
  #top = 0;
  #head = el('thead');
  #body = el('tbody');
  #table = el('table', { role: 'grid', tabindex: '0', 'aria-label': 'Verdicts by row' }, this.#head, this.#body);
  #sheet = el('div', {}, this.#table);
  #port;
  #handlers;

  /**
   * @param {HTMLElement} port scrolls
   * @param {{select: (row: T|undefined) => void, open: (row: T) => void, same: (a: T, b: T) => boolean}} handlers
   */
  constructor(port, handlers) {
    this.#port = port;
    this.#handlers = handlers;
    port.append(this.#sheet);
    port.addEventListener('scroll', () => this.#scrolled());
    new ResizeObserver(() => this.#restore()).observe(port);
    this.#table.addEventListener('keydown', (event) => this.#key(event));
    this.#body.addEventListener('click', ({ target }) => {
      const row = /** @type {Element} */ (target).closest('tr');
      if (row) this.#select(this.#first + row.sectionRowIndex);
    });
    this.#body.addEventListener('dblclick', () => this.#open());
  }

  /**
   * A selected row that is still there stays selected, and in its place.
   * @param {Column<T>[]} columns @param {T[]} rows @param {boolean} fromTop without such a row, it scrolls back
   */
  show(columns, rows, fromTop) {
    const selected = this.#rows[this.#selected];
    const { same } = this.#handlers;
    const before = this.#selected;
    this.#selected = selected ? rows.findIndex((row) => same(row, selected)) : -1;
    const moved = this.#selected < 0 ? 0 : this.#selected - before;
    const top = fromTop && this.#selected < 0 ? 0 : this.#top + moved * rowHeight;
    this.#columns = columns;
    this.#rows = rows;
    this.#head.replaceChildren(
      el(
        'tr',
        { 'aria-rowindex': '1' },
        columns.map(({ title, width, numeric, faint }) => {
          const cell = el(
            'th',
            { scope: 'col', class: numeric && 'number', title: faint ? `${title}: not checked` : title },
            faint ? el('i', {}, title) : title,
          );
          cell.style.width = `${width + 3}ch`;
          return cell;
        }),
      ),
    );
    this.#table.ariaRowCount = String(rows.length + 1);
    this.#sheet.style.height = `${(rows.length + 1) * rowHeight}px`;
    this.#top = top;
    this.#restore();
    this.#handlers.select(rows[this.#selected]);
  }

  focus() {
    this.#table.focus({ preventScroll: true });
  }

  /** A hidden element forgets where it was scrolled to. */
  #restore() {
    if (this.#port.clientHeight === 0) return;
    this.#port.scrollTop = this.#top;
    this.#draw();
  }

  #scrolled() {
    if (this.#port.clientHeight === 0) return;
    this.#top = this.#port.scrollTop;
    if (this.#first !== this.#firstInSight()) this.#draw();
  }

  #firstInSight() {
    return Math.max(Math.floor(this.#port.scrollTop / rowHeight) - spareRows, 0);
  }

  #draw() {
    const first = this.#firstInSight();
    this.#first = first;
    const count = Math.ceil(this.#port.clientHeight / rowHeight) + 2 * spareRows;
    this.#sheet.style.paddingTop = `${first * rowHeight}px`;
    draw(
      this.#body,
      this.#rows.slice(first, first + count).map((row, i) =>
        el(
          'tr',
          { id: `row-${first + i}`, 'aria-rowindex': String(first + i + 2) },
          this.#columns.map(({ numeric, cell }) => el('td', numeric ? 'number' : {}, cell(row))),
        ),
      ),
    );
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
    const top = this.#selected * rowHeight;
    const port = this.#port;
    port.scrollTop = Math.min(Math.max(port.scrollTop, top + 2 * rowHeight - port.clientHeight), top);
    this.#top = port.scrollTop;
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
