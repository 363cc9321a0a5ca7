// Lines to try, made from the day's own contracts and settlement prices.

import { priceText, units } from './exact.js';
import { expiryText } from './format.js';
import { listing } from './picks.js';
import { moment } from './session.js';

const month = 30 * 86_400_000;

/** The call at the money, and one about 200 points above it. @param {Listing} options @param {number} level */
function twoCalls({ contracts }, level) {
  // Floats only choose among the strikes.
  const calls = contracts
    .filter((c) => c.put_call === 'CALL' && c.previous_settlement)
    .sort((a, b) => Number(a.strike) - Number(b.strike));
  return [level, level + 200].map((wanted) => calls.find((c) => Number(c.strike) >= Math.floor(wanted / 100) * 100));
}

/** @returns {Promise<string[]>} */
export async function exampleLines() {
  const { contracts: futures, expiries } = await listing('FESX', '');
  const { expiry } = expiries.find((e) => Date.parse(e.last_trading_day ?? '') > moment() + month) ?? {};
  const future = expiry && (await listing('FESX', expiry)).contracts[0];
  if (!expiry || !future || !future.previous_settlement) return [];
  const name = expiryText(expiry);
  const lines = [`FESX ${name} 2000 @ ${future.previous_settlement}`];
  const options = await listing('OESX', expiry).catch(() => undefined);
  const [near, far] = options ? twoCalls(options, Number(future.previous_settlement)) : [];
  if (!near) return lines;
  lines.push(`OESX ${name} ${near.strike} C 1500 @ ${near.previous_settlement}`);
  if (!far || far === near) return lines;
  const net = priceText((units(near.previous_settlement) ?? 0n) - (units(far.previous_settlement) ?? 0n));
  const spread = `OESX ${name} ${near.strike}/${far.strike} CS 2000 @ ${net}`;
  return [...lines, spread, `sell ${spread} vs ${futures[0].previous_settlement ?? future.previous_settlement} 20d`];
}
