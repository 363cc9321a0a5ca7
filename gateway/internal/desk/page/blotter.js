// @ts-check
// Takes a blotter by drop, file or paste, has the gateway check it, and saves it with its verdicts.

/** @import {Blotter} from './types.js' */
import { Turns, call, messageOf, request } from './api.js';
import { attempt } from './dialog.js';
import { el, find, valuesOf } from './dom.js';
import { capitalised, counted, grouped, momentText, secondText } from './format.js';
import { showRows } from './rows.js';
import { moment, now, on, session } from './session.js';

/** The gateway's limit. A larger file is refused before it is read. */
const mostBytes = 16 << 20;
const patience = 120_000;

const view = find('#blotter-view'), result = find('#blotter-result'), note = find('#blotter-note');
const reading = find('#reading', HTMLFormElement);
const turns = new Turns();

/** @type {{name: string, body: Blob}|undefined} */
let source;

/** @param {string} text */
function say(text, fault = false) {
  note.textContent = text;
  note.className = fault ? 'fault' : 'muted';
}

const query = () => ({ ...valuesOf(reading), at: session.at });

/** @param {Blotter} blotter */
function report({ rows, rejected }) {
  const when = session.at ? `as at ${momentText(moment())}` : `at ${secondText(now())}`;
  const unclear = [['--decimal', 'Numbers'], ['--date-order', 'Dates']]
    .filter(([flag]) => rows.some((row) => row.verdict.reasons[0]?.message.includes(flag))).map(([, name]) => name);
  const advice = unclear.length ? ` Some cells can be read in two ways: choose under ${unclear.join(' and ')}.` : '';
  say(`${counted(rows.length, 'row')} checked ${when}; ${grouped(rejected)} rejected.${advice}`, advice !== '');
}

async function check(fresh = false) {
  if (!source) return;
  const latest = turns.take();
  // For the same blotter only the rows go, so that the button that was pressed keeps the focus.
  result.hidden ||= fresh;
  result.ariaBusy = 'true';
  find('#blotter-name').textContent = source.name;
  if (source.body.size > mostBytes) return say('The file is larger than 16 MiB. Split it, or use “tesgate check”.', true);
  say('Checking…');
  try {
    /** @type {Blotter} */
    const blotter = await call('POST', 'v1/check/blotter', { body: source.body, query: query(), patience });
    if (!latest()) return;
    result.hidden = false;
    result.ariaBusy = 'false';
    showRows(blotter, fresh);
    report(blotter);
  } catch (error) {
    if (!latest()) return;
    result.hidden = true;
    say(capitalised(messageOf(error)), true);
  }
}

/** @param {string} name @param {Blob} content */
export const checkBlotter = (name, content) => attempt(async () => {
  location.hash = 'blotter';
  // How the last file wrote its numbers says nothing of this one.
  if (source) reading.reset();
  // A copy, since the browser refuses to read a file again once it has been saved anew.
  source = { name, body: content.size > mostBytes ? content : new Blob([await content.arrayBuffer()]) };
  await check(true);
});

/** The gateway judges the rows anew for the file, so the table follows. @param {'csv'|'xlsx'} format */
const save = (format) => attempt(async () => {
  if (!source) return;
  const download = `${source.name.replace(/\.\w+$/, '')}-checked.${format}`;
  const href = URL.createObjectURL(await request('POST', 'v1/check/blotter', { body: source.body, query: { ...query(), format }, patience }));
  el('a', { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), patience);
  await check();
});

function takeDrops() {
  const carriesFiles = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes('Files');
  addEventListener('dragover', (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    view.classList.add('dropping');
  });
  addEventListener('dragleave', () => view.classList.remove('dropping'));
  addEventListener('drop', (event) => {
    const file = event.dataTransfer?.files[0];
    view.classList.remove('dropping');
    if (!file) return;
    event.preventDefault();
    checkBlotter(file.name, file);
  });
}

export function startBlotter() {
  const picker = find('#blotter-file', HTMLInputElement), paste = find('#paste', HTMLTextAreaElement);
  find('#choose').addEventListener('click', () => picker.click());
  picker.addEventListener('change', async () => {
    const file = picker.files?.[0];
    if (file) await checkBlotter(file.name, file);
    picker.value = ''; // so that the same file can be chosen again
  });
  // It is only a target for pasting, which main.js sees to.
  paste.addEventListener('input', () => { paste.value = ''; });
  takeDrops();
  reading.addEventListener('change', () => check());
  reading.addEventListener('submit', (event) => event.preventDefault());
  find('#recheck').addEventListener('click', () => check());
  find('#export-xlsx').addEventListener('click', () => save('xlsx'));
  find('#export-csv').addEventListener('click', () => save('csv'));
  on(['moment'], check);
}
