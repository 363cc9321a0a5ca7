// @ts-check
// Fills the ticket from a line as brokers write it. The gateway reads the line, as it does for `tesgate check`.

/** @import {Blotter} from './types.js' */
import { Failure, Turns, call } from './api.js';
import { find } from './dom.js';
import { capitalised } from './format.js';
import { unknown } from './judge.js';
import { on, session } from './session.js';
import { holdTicket, loadTicket } from './ticket.js';

const typingPause = 120;
const input = find('#line', HTMLInputElement), note = find('#line-note');
const turns = new Turns();
/** The gateway did not answer about the line, so the next poll asks again. */
let unanswered = false;

/** @param {string} why */
function unread(why) {
  note.textContent = capitalised(why.replace(/^line \d+: /, ''));
  holdTicket({ state: 'incomplete', note: 'The line is not a whole trade yet.' });
}

async function read() {
  const text = input.value, latest = turns.take();
  // An edit of the form empties the line, and then the form has the say.
  const current = () => latest() && input.value === text;
  note.textContent = '';
  unanswered = false;
  if (!text.trim()) return loadTicket({});
  holdTicket({ state: 'checking' });
  await new Promise((resolve) => setTimeout(resolve, typingPause));
  if (!current()) return;
  try {
    /** @type {Blotter} */
    const { rows: [row] } = await call('POST', 'v1/check/blotter', { body: text });
    if (!current()) return;
    if (row.trade) loadTicket(row.trade);
    else unread(row.verdict.reasons[0].message);
  } catch (error) {
    if (!current()) return;
    unanswered = !(error instanceof Failure && error.status === 400);
    if (unanswered) holdTicket(unknown(error));
    else unread('write a trade as FESX Mar27 2000 @ 5801.5');
  }
}

export function startLine() {
  input.addEventListener('input', read);
  for (const example of find('#examples').querySelectorAll('button')) {
    example.addEventListener('click', () => {
      input.value = example.innerText;
      input.focus();
      read();
    });
  }
  on(['poll'], () => unanswered && input.value && !session.trouble && read());
}
