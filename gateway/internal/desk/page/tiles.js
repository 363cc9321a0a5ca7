// The bounds beside the picture: minimum size, tick, and the time left in the window.

/** @import {Outcome} from './machine.js' */
import { draw, find, tile } from './dom.js';
import { markOf } from './finding.js';
import { durationText, grouped, instantOf, minuteText } from './format.js';
import { moment } from './session.js';

/** Entry is due this long after agreement, so less than this is short. */
const shortTime = 15 * 60_000;

/** @param {Verdict} answer @param {boolean} vola */
function size({ bounds = {}, figures = [] }, vola) {
  const { min_quantity: least, max_quantity: most, min_option_quantity: options } = bounds;
  if (vola && least && most) {
    return tile('Futures that hedge', `${grouped(least)} – ${grouped(most)}`, [
      options ? `${grouped(options)} options or more` : '',
    ]);
  }
  const figure = figures.find((f) => f.min_quantity?.value === String(least))?.min_quantity;
  return tile('Minimum size', least ? grouped(least) : '–', [
    least === 1 ? 'contract' : least ? 'contracts' : '',
    markOf(figure),
  ]);
}

/** The window that closes first. @param {Verdict} answer @param {number} at */
function windowOf({ bounds, figures = [] }, at) {
  const closes = Date.parse(bounds?.window_closes ?? '');
  const first = figures.find((f) => Date.parse(f.window_closes ?? '') === closes);
  if (!first?.window_opens) return { text: 'Closed', hours: 'no window on this day', urgent: false };
  const opens = Date.parse(first.window_opens);
  const hours = `${minuteText(opens)} – ${minuteText(closes)}`;
  const text = at >= closes ? 'Closed' : at < opens ? 'Not open yet' : durationText(closes - at);
  return { text, hours, mark: first.window_mark, urgent: at < closes && closes - at < shortTime };
}

/** @param {Outcome} outcome */
export function showTiles({ trade = {}, answer }) {
  const place = find('#tiles');
  if (!answer?.figures) return draw(place);
  const { tick, non_disclosure_limit: deferral } = answer.bounds ?? {};
  const time = windowOf(answer, trade.at ? instantOf(trade.at) : moment());
  return draw(place, [
    answer.fair &&
      tile('Fair value', answer.fair.value, [`delta ${answer.fair.delta}`, trade.side === 'SELL' && ' for the buyer']),
    size(answer, Boolean(trade.option)),
    tile('Tick', tick ?? '–', [tick && '↑ ↓ step the price']),
    tile(time.urgent ? 'Window closes soon' : 'Left in the window', time.text, [time.hours, markOf(time)], {
      id: 'window',
      class: time.urgent && 'urgent',
    }),
    deferral && answer.publication
      ? tile('Publication', answer.publication === 'DEFERRED' ? 'Deferred' : 'Intraday', [
          `deferred from ${grouped(deferral)}`,
        ])
      : null,
  ]);
}
