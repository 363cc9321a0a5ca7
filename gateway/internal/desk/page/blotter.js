// @ts-check
// Has the gateway check a blotter with its corrections, and saves it with its verdicts. The rows on screen stay until
// others have been read, and the blotter before them can be had back.

/** @import {Sheet} from './sheet.js' */
/** @import {Blotter, Trade} from './types.js' */
import { Failure, Turns, call, request } from './api.js';
import { button, download, draw, el, find } from './dom.js';
import { counted, grouped, momentText, secondText } from './format.js';
import { errorText } from './language.js';
import { notesOf } from './notes.js';
import { Rows } from './rows.js';
import { moment, now, on, session } from './session.js';
import { askHowToRead, queryOf, sheetOf, sheetTimeout } from './sheet.js';
import { attempt } from './toast.js';

/**
 * @typedef {object} Work a blotter, and what the user has done to it
 * @property {string} key
 * @property {Sheet} sheet
 * @property {Map<number, Trade>} corrections by the index of their rows
 * @property {boolean} unchecked a correction has not been judged in the blotter yet
 * @property {boolean} unsaved
 * @property {Blotter} [checked]
 * @property {string} [when] the moment that `checked` holds for, in words
 */

/** @param {Work} work @param {string} [format] */
function optionsOf({ sheet, corrections }, format) {
  const query = { ...queryOf(sheet), at: session.at, format };
  if (corrections.size === 0) return { query, body: sheet.body, timeout: sheetTimeout };
  const body = new FormData();
  body.set('file', sheet.body);
  body.set('corrections', JSON.stringify([...corrections].map(([row, trade]) => ({ row, trade }))));
  return { query, body, timeout: sheetTimeout };
}

/** @param {Work} work */
function summary({ checked, when, corrections }) {
  if (!checked) return '';
  const { rows, rejected, doubtful = 0 } = checked;
  const doubts = doubtful ? `, ${grouped(doubtful)} in doubt` : '';
  const corrected = corrections.size ? `, ${grouped(corrections.size)} corrected` : '';
  const verdicts = `${grouped(rejected - doubtful)} rejected${doubts}${corrected}`;
  return `${counted(rows.length, 'row')} checked ${when}; ${verdicts}.`;
}

export class BlotterView {
  /** @type {Work|undefined} */
  #current;
  /** @type {Work|undefined} */
  #previous;
  #turns = new Turns();
  #view = find('#blotter-view');
  #result = find('#blotter-result');
  #rows;

  /** @param {(work: Work, index: number) => void} open puts a row on the ticket */
  constructor(open) {
    this.#rows = new Rows({
      open: (index) => this.#current && open(this.#current, index),
      revert: (index) => this.#current && this.correct(this.#current, index, undefined),
    });
    find('#recheck').addEventListener('click', () => this.#check(this.#current));
    find('#how-to-read').addEventListener('click', () => this.#current && this.#askHowToRead(this.#current));
    find('#export-xlsx').addEventListener('click', () => this.#save('xlsx'));
    find('#export-csv').addEventListener('click', () => this.#save('csv'));
    addEventListener(
      'beforeunload',
      (event) => (this.#current?.unsaved || this.#previous?.unsaved) && event.preventDefault(),
    );
    on(['moment'], () => this.#check(this.#current));
    on(['view'], () => this.#entered());
  }

  /** @param {string} key @returns {Work|undefined} */
  workOf(key) {
    return [this.#current, this.#previous].find((work) => work?.key === key);
  }

  /** @param {string} name @param {Blob} content @param {boolean} stray */
  take(name, content, stray) {
    return attempt(async () => {
      const sheet = await sheetOf(name, content);
      location.hash = 'blotter';
      await this.#check(
        { key: String(Math.random()), sheet, corrections: new Map(), unchecked: false, unsaved: false },
        stray,
      );
    });
  }

  /** @param {Work} work @param {number} index @param {Trade} [trade] none for the row as the file has it */
  correct(work, index, trade) {
    if (JSON.stringify(work.corrections.get(index)) === JSON.stringify(trade)) return;
    if (trade) work.corrections.set(index, trade);
    else work.corrections.delete(index);
    work.unchecked = true;
    work.unsaved = work.corrections.size > 0;
    if (!this.#view.hidden && work === this.#current) this.#check(work);
  }

  #entered() {
    if (this.#view.hidden || !this.#current) return;
    this.#rows.focus();
    if (this.#current.unchecked) this.#check(this.#current);
  }

  /** @param {Work} work */
  #askHowToRead(work) {
    const { sheet: tab = '' } = work.sheet.reading;
    return askHowToRead(work.sheet, () => {
      // The rows of another sheet are other trades.
      const other = {
        ...work,
        key: String(Math.random()),
        sheet: { ...work.sheet },
        corrections: new Map(),
        unsaved: false,
      };
      if (work !== this.#current || work.sheet.reading.sheet === tab) return this.#check(work);
      work.sheet.reading = { ...work.sheet.reading, sheet: tab };
      return this.#check(other);
    });
  }

  /** @param {Work|undefined} work @param {boolean} stray it is taken only if it holds a trade */
  async #check(work, stray = false) {
    if (!work) return;
    const latest = this.#turns.take();
    const when = session.at ? `as at ${momentText(moment())}` : `at ${secondText(now())}`;
    this.#result.ariaBusy = 'true';
    find('#blotter-note').textContent = `Checking ${work.sheet.name}…`;
    try {
      /** @type {Blotter} */
      const checked = await call('POST', 'v1/check/blotter', optionsOf(work));
      if (!latest()) return;
      if (stray && this.#current && !checked.rows.some((row) => row.trade)) throw new Error('It holds no trade.');
      Object.assign(work, { checked, when, unchecked: false });
      work.sheet.layout = { ...checked, sheets: work.sheet.layout.sheets };
      this.#show(work, checked);
    } catch (error) {
      if (latest()) this.#fail(work, error);
    }
  }

  /** @param {Work} work @param {Blotter} checked */
  #show(work, checked) {
    const fresh = work !== this.#current;
    if (fresh) this.#previous = this.#current;
    this.#current = work;
    this.#result.hidden = false;
    this.#result.classList.remove('stale');
    draw(find('#blotter-fault'));
    this.#describe();
    draw(
      find('#blotter-notes'),
      notesOf(checked, work.sheet, () => this.#check(work)),
    );
    this.#rows.show(checked, fresh);
  }

  /** @param {Work} work @param {unknown} error */
  #fail(work, error) {
    const current = this.#current;
    const refused = error instanceof Failure && error.status === 400;
    if (refused && work !== current) work.sheet.layout = error.problem;
    const kept =
      work === current
        ? `The verdicts below are those ${work.when?.replace(/^(as )?at/, 'of')}.`
        : current && `${current.sheet.name} stays.`;
    const text = [`${work.sheet.name} was not checked.`, errorText(error), kept].filter(Boolean).join(' ');
    const remedy = refused
      ? button('Say how to read it', () => this.#askHowToRead(work), 'small')
      : error instanceof Failure && button('Try again', () => this.#check(work), 'small');
    draw(find('#blotter-fault'), el('span', {}, text), remedy);
    if (work === current) this.#result.classList.add('stale');
    this.#describe();
  }

  #describe() {
    const current = this.#current;
    const previous = this.#previous;
    this.#result.ariaBusy = 'false';
    find('#how-to-read').hidden = !current;
    find('#blotter-name').textContent = current?.sheet.name ?? 'Drop a blotter here';
    find('#blotter-note').textContent = current ? summary(current) : '';
    draw(find('#blotter-back'), previous && button(`Back to ${previous.sheet.name}`, () => this.#check(previous)));
  }

  /** The gateway judges the rows anew for the file, so the table follows. @param {'csv'|'xlsx'} format */
  #save(format) {
    const work = this.#current;
    return attempt(async () => {
      if (!work) return;
      const saved = await request('POST', 'v1/check/blotter', optionsOf(work, format));
      download(`${work.sheet.name.replace(/\.\w+$/, '')}-checked.${format}`, saved);
      work.unsaved = false;
      await this.#check(work);
    });
  }
}
