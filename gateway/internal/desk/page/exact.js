// Arithmetic on prices, in whole units of 1e-8 as the gateway does it.

const decimals = 8;

/** @param {string|undefined} text @returns {bigint|undefined} undefined for what is no price */
export function units(text) {
  const match = /^([-+]?)(\d+)(?:\.(\d{0,8}))?$/.exec(text ?? '');
  return match ? BigInt(match[1] + match[2] + (match[3] ?? '').padEnd(decimals, '0')) : undefined;
}

/** @param {bigint} amount */
export function priceText(amount) {
  const digits = (amount < 0n ? -amount : amount).toString().padStart(decimals + 1, '0');
  const fraction = digits.slice(-decimals).replace(/0+$/, '');
  return (amount < 0n ? '-' : '') + digits.slice(0, -decimals) + (fraction && `.${fraction}`);
}

/**
 * The next price on the tick, up or down.
 * @param {string} price @param {string|undefined} tick @param {boolean} up
 */
export function stepped(price, tick, up) {
  const from = units(price);
  const step = units(tick);
  if (from === undefined || !step) return price;
  const past = ((from % step) + step) % step;
  return priceText(up ? from - past + step : from - (past || step));
}

/** A quantity times a ratio, if both are whole. @param {string|number} quantity @param {string|number} ratio */
export const multiplied = (quantity, ratio) =>
  /^\d+ \d+$/.test(`${quantity} ${ratio}`) ? String(BigInt(quantity) * BigInt(ratio)) : undefined;
