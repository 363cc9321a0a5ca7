// The bounds beside the picture: minimum size, tick, and the time left in the window.

import { markOf } from './finding.js';
import { durationText, grouped, instantOf, minuteText } from './format.js';
import { moment } from './session.js';
import { tile } from './widgets.js';

/** Entry is due this long after agreement, so less than this is short. */
const shortTime = 15 * 60_000;

/** @param {Verdict} answer @param {boolean} vola */
function size({ bounds = {}, figures = [] }, vola) {
  const { min_quantity: least, max_quantity: most, min_option_quantity: options } = bounds;
  const hedged = options && `${grouped(options)} options or more`;
  if (vola && least && most) return tile('Futures that hedge', `${grouped(least)} – ${grouped(most)}`, hedged);
  const figure = figures.find((f) => f.min_quantity?.value === String(least))?.min_quantity;
  const unit = least && (least === 1 ? 'contract ' : 'contracts ');
  return tile('Minimum size', least ? grouped(least) : '–', [unit, markOf(figure)]);
}

/** The window that closes first. @param {Verdict} answer @param {number} at */
function timeLeft({ bounds, figures = [] }, at) {
  const closes = Date.parse(bounds?.window_closes ?? '');
  const first = figures.find((f) => Date.parse(f.window_closes ?? '') === closes);
  if (!first?.window_opens) return tile('Left in the window', 'Closed', 'no window on this day', { id: 'window' });
  const opens = Date.parse(first.window_opens);
  const hours = [`${minuteText(opens)} – ${minuteText(closes)} `, markOf({ mark: first.window_mark })];
  const text = at >= closes ? 'Closed' : at < opens ? 'Not open yet' : durationText(closes - at);
  const urgent = at < closes && closes - at < shortTime;
  return tile(urgent ? 'Window closes soon' : 'Left in the window', text, hours, {
    id: 'window',
    class: urgent && 'warn',
  });
}

/** @param {Trade} trade @param {Verdict} answer */
export function tiles(trade, answer) {
  const { fair, publication, bounds: { tick, non_disclosure_limit: deferral } = {} } = answer;
  const published = publication === 'DEFERRED' ? 'Deferred' : 'Intraday';
  return [
    fair && tile('Fair value', fair.value, [`delta ${fair.delta}`, trade.side === 'SELL' && ' for the buyer']),
    size(answer, Boolean(trade.option)),
    tile('Tick', tick ?? '–', tick && '↑ ↓ step the price'),
    timeLeft(answer, trade.at ? instantOf(trade.at) : moment()),
    deferral && publication && tile('Publication', published, `deferred from ${grouped(deferral)}`),
  ];
}
