// Keeps a table of the book up to date while its view is shown.

import { Turns, errorText } from './api.js';
import { draw, el, find, valuesOf } from './dom.js';
import { on, session } from './session.js';

/**
 * What cannot be loaded again is greyed out under the cause: old limits must not pass for current ones.
 * @template T
 * @param {string} selector of a card, which is hidden while it has nothing to show
 * @param {(filter: Fields) => Promise<T>} load gets what the card's own controls hold
 * @param {(data: T) => Child} show
 * @param {{costly?: boolean}} options what is costly to load does not follow other people's changes
 */
export function panel(selector, load, show, { costly = false } = {}) {
  const card = find(selector);
  const place = card.appendChild(el('div'));
  const turns = new Turns();
  /** @type {T|undefined} */
  let data;
  let fault = '';
  let loading = 0;
  let overtaken = false;

  function redraw(cause = fault) {
    fault = cause;
    const content = data && show(data);
    const note = fault && el('p.nothing.fault', fault, content && ' What stands below may be out of date.');
    draw(place, note, el('div.content', { class: fault && 'stale' }, content));
    if (data) card.hidden = !content;
  }

  async function reload() {
    if (!card.closest(`${session.view}-view`)) return;
    const latest = turns.take();
    loading++;
    const [result] = await Promise.allSettled([load(valuesOf(card))]);
    loading--;
    if (latest() && result.status === 'fulfilled') data = result.value;
    if (latest()) redraw(result.status === 'rejected' ? errorText(result.reason) : '');
    if (overtaken) follow();
  }

  /** On a slow gateway each load would otherwise overtake the one before, and none be shown. */
  function follow() {
    overtaken = loading > 0;
    if (!overtaken) reload();
  }

  if (!costly) on(['news'], follow);
  on(['poll'], () => (session.trouble ? redraw(errorText(session.trouble)) : fault && !costly && follow()));
  on(['view', 'book'], reload);
  return { reload, redraw: () => redraw() };
}
