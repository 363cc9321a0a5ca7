// Keeps a table of the book up to date while its view is shown.

import { Turns, errorText } from './api.js';
import { draw, el } from './dom.js';
import { on, session } from './session.js';

/**
 * What cannot be loaded again is greyed out under the cause: old limits must not pass for current ones.
 * @template T
 * @param {HTMLElement} place
 * @param {() => Promise<T>} load
 * @param {(data: T) => Child|Child[]} show
 * @param {{costly?: boolean}} options what is costly to load does not follow other people's changes
 * @returns {{reload: () => Promise<void>, redraw: () => void}}
 */
export function panel(place, load, show, { costly = false } = {}) {
  const turns = new Turns();
  const view = /** @type {HTMLElement} */ (place.closest('main > section'));
  const fault = el('p', { class: 'nothing fault', hidden: true });
  const content = el('div');
  place.append(fault, content);
  /** @type {{data: T}|undefined} */
  let loaded;
  let loading = 0;
  let overtaken = false;

  function redraw() {
    if (loaded) draw(content, show(loaded.data));
  }

  /** @param {string} cause */
  function markStale(cause) {
    fault.textContent = cause && loaded ? `${cause} What stands below may be out of date.` : cause;
    fault.hidden = cause === '';
    content.classList.toggle('stale', cause !== '');
  }

  async function reload() {
    if (view.hidden) return;
    const latest = turns.take();
    loading++;
    try {
      const data = await load();
      if (!latest()) return;
      loaded = { data };
      markStale('');
      redraw();
    } catch (error) {
      if (latest()) markStale(errorText(error));
    } finally {
      loading--;
      if (overtaken) follow();
    }
  }

  /** On a slow gateway each load would otherwise overtake the one before, and none be shown. */
  function follow() {
    overtaken = loading > 0;
    if (!overtaken) reload();
  }

  if (!costly) on(['news'], follow);
  on(['poll'], () => (session.trouble ? markStale(errorText(session.trouble)) : fault.hidden || costly || follow()));
  on(['view', 'book'], reload);
  return { reload, redraw };
}
