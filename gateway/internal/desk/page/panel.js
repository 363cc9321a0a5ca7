// @ts-check
// Keeps a table of the book up to date while its view is shown.

/** @import {Child} from './dom.js' */
import { Turns, messageOf } from './api.js';
import { draw, el } from './dom.js';
import { capitalised } from './format.js';
import { on } from './session.js';

/**
 * What cannot be loaded is replaced by the cause: old limits must not pass for current ones.
 * @template T
 * @param {HTMLElement} place
 * @param {() => Promise<T>} load
 * @param {(data: T) => Child|Child[]} show
 * @returns {() => Promise<void>} loads at once
 */
export function panel(place, load, show) {
  const turns = new Turns(), view = /** @type {HTMLElement} */ (place.closest('main > section'));
  let loading = 0;
  async function refresh() {
    if (view.hidden) return;
    const latest = turns.take();
    loading++;
    try {
      const data = await load();
      if (latest()) draw(place, data, () => show(data));
    } catch (error) {
      const message = capitalised(messageOf(error));
      if (latest()) draw(place, message, () => el('p', 'nothing fault', message));
    } finally {
      loading--;
    }
  }
  // On a slow gateway each poll would otherwise overtake the one before, and none be shown.
  on(['poll'], () => loading || refresh());
  on(['view', 'book'], refresh);
  return refresh;
}
