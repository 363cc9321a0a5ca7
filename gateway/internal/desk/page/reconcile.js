// Holds T7's extract against a day of the book, and lets risk book what it shows.

/** @import {Sheet} from './sheet.js' */
import { Failure, Turns, call, errorText } from './api.js';
import { ask } from './dialog.js';
import { badge, button, draw, el, find, nothing, rowButton, small, table } from './dom.js';
import { capitalised, counted, dayText, grouped, joined, secondText, sentence } from './format.js';
import { note } from './notes.js';
import { announce, may, now, on } from './session.js';
import { askHowToRead, queryOf, sheetOf, sheetTimeout } from './sheet.js';
import { showStory } from './story.js';
import { attempt, toast } from './toast.js';

/** @typedef {'different'|'only_at_eurex'|'only_here'|'unread'|'matched'|'skipped'} Group */

/** What needs a person comes first. @type {[Group, string, Tone][]} */
const groups = [
  ['different', 'Different', 'bad'],
  ['only_at_eurex', 'Only at Eurex', 'bad'],
  ['only_here', 'Only here', 'warn'],
  ['unread', 'Unreadable', 'bad'],
  ['matched', 'Matched', 'good'],
  ['skipped', 'Skipped', 'plain'],
];
const mostRows = 300;

/** @type {Record<string, string>} */
const actions = {
  CONFIRM: 'To confirm',
  RECORD: 'To record',
  CORRECT: "To take Eurex's terms",
  RELEASE: 'To release',
  NOTE: 'To note as cancelled',
};
const columns = { Result: 'tight', Trade: '', Account: 'name', Ids: '', Booking: '', '': 'buttons' };

/** @param {Reconciliation} result */
const toDo = (result) => groups.flatMap(([group]) => result[group] ?? []).filter((f) => f.action);

/** @param {Finding} f @param {HTMLElement} result @param {(answer: string) => void} answer @returns {Cells} */
function row(f, result, answer) {
  const { id } = f;
  const both = f.here && f.eurex && f.here !== f.eurex;
  /** @param {string} where @param {string|undefined} text */
  const version = (where, text) => text && el('p', 'trade', both && el('span', 'muted', `${where}: `), text);
  const choices = (f.action ? undefined : f.choices)?.map((choice) =>
    button(choice.label, () => answer(choice.answer), 'small'),
  );
  const where = [f.tes_id && `TES id ${f.tes_id}`, Boolean(f.line) && `line ${f.line}`];
  return [
    `${f.line || id} ${f.tes_id}`,
    result,
    [
      version('Here', f.here),
      (both || !f.here) && version('Eurex', f.eurex),
      f.message && el('p', 'muted', capitalised(f.message)),
      choices && el('p', 'choices', choices),
    ],
    f.account,
    [id, small(joined([...where, f.matched_by === 'TERMS' && 'matched by its terms']))],
    f.action && actions[f.action],
    id && rowButton('Open', id, () => showStory(id)),
  ];
}

export class ReconcileView {
  view = find('#reconcile-view');
  /** @type {{sheet: Sheet, result: Reconciliation}|undefined} */
  #shown;
  /** @type {Group|undefined} */
  #only;
  #day = find('#extract-day', HTMLInputElement);
  #turns = new Turns();

  constructor() {
    const again = () => this.#shown && !this.view.hidden && this.#compare(this.#shown.sheet);
    this.#day.addEventListener('change', again);
    on(['view', 'book'], again);
  }

  /** @param {string} name @param {Blob} content */
  take(name, content) {
    return attempt(async () => this.#compare(await sheetOf(name, content)));
  }

  /** @param {Sheet} sheet @param {Record<string, string>} query @returns {Promise<Reconciliation>} */
  #post(sheet, query) {
    return call('POST', 'v1/reconcile', {
      body: sheet.body,
      query: { ...queryOf(sheet), answer: sheet.answers, ...query },
      timeout: sheetTimeout,
    });
  }

  /** @param {Sheet} sheet */
  async #compare(sheet) {
    const latest = this.#turns.take();
    find('#reconciled').ariaBusy = 'true';
    try {
      const result = await this.#post(sheet, { day: this.#day.value });
      if (latest()) this.#keep(sheet, result);
    } catch (error) {
      if (!latest()) return;
      const refused = error instanceof Failure && error.status === 400;
      if (refused && error.problem.columns) sheet.layout = error.problem;
      const remedy =
        refused && button('Say how to read it', () => askHowToRead(sheet, () => this.#compare(sheet)), 'small');
      draw(find('#extract-fault'), el('span', {}, `${sheet.name} was not compared. ${errorText(error)}`), remedy);
      find('#reconciled').ariaBusy = String(sheet === this.#shown?.sheet);
    }
  }

  /** @param {Sheet} sheet @param {Reconciliation} result */
  #keep(sheet, result) {
    if (sheet !== this.#shown?.sheet) this.#only = undefined;
    if (result.columns) sheet.layout = result;
    this.#shown = { sheet, result };
    find('#extract-name').textContent = sheet.name;
    const status = result.agrees ? 'Every trade agrees.' : 'The day does not agree yet.';
    find('#extract-note').textContent = `Held against ${dayText(result.day)} at ${secondText(now())}. ${status}`;
    find('#reconciled').ariaBusy = 'false';
    draw(find('#extract-fault'));
    this.#draw();
  }

  /** @param {Sheet} sheet @param {Reconciliation} result */
  #apply(sheet, result) {
    /** @param {Record<string, string>} values */
    const act = async ({ reason }) => {
      const current = await this.#post(sheet, { day: result.day });
      if (JSON.stringify(toDo(current)) !== JSON.stringify(toDo(result))) {
        this.#keep(sheet, current);
        throw new Error('The book has changed meanwhile, and nothing was booked. Cancel, and look at the list again.');
      }
      const sent = this.#post(sheet, { day: result.day, apply: 'true', reason });
      sheet.answers = [];
      const applied = toDo(await sent.finally(() => announce('book')));
      const failed = applied.filter((f) => f.error).map((f) => `TES id ${f.tes_id}: ${sentence(f.error ?? '')}`);
      const booked = `${counted(applied.filter((f) => f.done).length, 'trade')} booked.`;
      if (failed.length) toast(`${booked} ${failed.length} failed. ${failed.slice(0, 3).join(' ')}`, 'bad');
      else toast(booked);
    };
    const counts = Object.entries(actions).flatMap(([action, what]) => {
      const count = toDo(result).filter((f) => f.action === action).length;
      return count ? [`${what}: ${counted(count, 'trade')}.`] : [];
    });
    return ask({
      title: `Book ${sheet.name}?`,
      text: [...counts, 'All else stays as it is. Doing it twice changes nothing.'],
      fields: [{ name: 'reason', label: 'Reason, if you like' }],
      goal: `Booking ${sheet.name}`,
      answers: [{ verb: 'Book', act }],
    });
  }

  #draw() {
    if (!this.#shown) return;
    const { sheet, result } = this.#shown;
    const present = groups.filter(([group]) => result[group]?.length || !['unread', 'skipped'].includes(group));
    const chips = present.map(([group, label, tone]) => {
      const choose = () => {
        this.#only = this.#only === group ? undefined : group;
        this.#draw();
      };
      const count = result[group]?.length ?? 0;
      return button([label, el('b', {}, grouped(count))], choose, {
        class: count ? `chip ${tone}` : 'chip',
        'data-key': group,
        'aria-pressed': String(this.#only === group),
      });
    });
    const listed = present
      .filter(([group]) => group === (this.#only ?? group))
      .flatMap(([group, label, tone]) => (result[group] ?? []).map((f) => ({ f, label, tone })));
    const again = () => this.#compare(sheet);
    /** @param {string[]} answers */
    const answer = (answers) => {
      sheet.answers = answers;
      again();
    };
    const add = (/** @type {string} */ one) => answer([...new Set(sheet.answers).add(one)]);
    const rows = listed.slice(0, mostRows).map(({ f, label, tone }) => row(f, badge(tone, label), add));
    const unread = result.unread_columns?.map(({ column, message }) =>
      note('bad', message, [
        button(`Say what ${column} is`, () => askHowToRead(sheet, again), 'small'),
        button(`${column} does not matter`, () => sheet.mapping.set(column, '') && again(), 'small'),
      ]),
    );
    const notes = result.notes?.map((n) => note('warn', n, []));
    find('#reconciled').hidden = false;
    draw(
      find('#reconciled'),
      el('ul', 'findings notes', unread, notes),
      el(
        'div',
        'toolbar',
        el('div', { class: 'chips', role: 'group', 'aria-label': 'Show' }, chips),
        sheet.answers.length > 0 && button(`Take back ${counted(sheet.answers.length, 'answer')}`, () => answer([])),
        button('Columns and formats', () => askHowToRead(sheet, again)),
        button('Compare again', again),
        may('risk') &&
          button('Book what is listed…', () => this.#apply(sheet, result), {
            class: 'primary',
            disabled: toDo(result).length === 0,
          }),
      ),
      rows.length ? table(columns, rows) : nothing('None.'),
      listed.length > mostRows && nothing(`These are the first ${mostRows} of ${grouped(listed.length)}.`),
    );
  }
}
