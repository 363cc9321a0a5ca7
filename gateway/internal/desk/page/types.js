// @ts-check
// The API's shapes, as far as the page reads them. A price is a string, and stays one.

/**
 * @typedef {string} Price
 * @typedef {'N'|'P'|'A'|'O'|'E'|'D'} Mark
 * @typedef {{value: Price, percent?: boolean, mark: Mark, source?: string}} Figure
 * @typedef {{product?: string, expiry?: string, put_call?: string, strike?: Price, isin?: string, flex?: boolean}} Contract
 * @typedef {Contract & {side: string, ratio: number|string, price?: Price}} Leg
 * @typedef {Contract & {id?: string, type?: string, price?: Price, quantity?: number|string, side?: string, account?: string,
 *   sides?: {account?: string}[], legs?: Leg[], hedge?: Contract & {price: Price}, at?: string, replaces?: string}} Trade
 * @typedef {{code: string, field?: string, actual?: string, bound?: string, nearest?: string, clause?: string, message: string}} Reason
 * @typedef {{min_quantity?: number, max_quantity?: number, min_option_quantity?: number, non_disclosure_limit?: number,
 *   tick?: Price, price_low?: Price, price_high?: Price, window_closes?: string}} Bounds
 * @typedef {{field?: string, contract: Contract, class: string, min_quantity?: Figure, window_opens?: string, window_closes?: string,
 *   window_mark?: Mark, settlement?: Figure, margin_parameter?: Figure, day_low?: Figure, day_high?: Figure, day_range_as_of?: string,
 *   add_on?: Figure, volatility?: Figure, band_low?: Price, band_high?: Price, certain_low?: Price, certain_high?: Price,
 *   low?: Price, high?: Price}} Figures
 * @typedef {{rule: string, clause?: string, passed: boolean, lines: string[]}} Step
 * @typedef {{verdict?: 'ACCEPT'|'REJECT', limits_checked?: boolean, reasons: Reason[], warnings: Reason[], bounds?: Bounds,
 *   strategy?: string, publication?: string, figures?: Figures[], explanation?: Step[]}} Verdict GET /v1/bounds has no `verdict`.
 *
 * @typedef {{keys_required: boolean, name?: string, roles: string[], accounts?: string[]}} Caller
 * @typedef {{version: string, demo: boolean, days: string[], date: string, products: number, contracts: number, priced: number,
 *   gaps: Record<string, string[]>, source: string, loaded_at: string, now: string, exchange_day: boolean, stale: boolean,
 *   market_as_of?: string, load_error?: string}} Refdata
 * @typedef {{product: string, name?: string, class: string, closed: boolean, window_opens: string, window_closes: string,
 *   contracts: number}} Product
 * @typedef {{expiries: {expiry?: string, last_trading_day?: string}[],
 *   contracts: (Contract & {previous_settlement?: Price, underlying_price?: Price})[]}} Listing
 * @typedef {{line: number, cells: string[], trade?: Trade, verdict: Verdict}} Row
 * @typedef {{columns: string[], accepted: number, rejected: number, rows: Row[]}} Blotter
 *
 * @typedef {{stopped: boolean, stop?: {by: string, time: string, reason?: string}}} Switch
 * @typedef {{product?: string, class?: string, types?: string[], max_trade_quantity?: number, max_daily_quantity?: number,
 *   max_trade_notional?: Price, max_daily_notional?: Price, currency?: string, max_price_deviation?: string,
 *   used?: {bought: number, sold: number, bought_notional?: Price, sold_notional?: Price, percent?: number, uncounted?: boolean}}} Limit
 * @typedef {Switch & {account?: string, limits: Limit[]}} Account The firm has no `account`.
 * @typedef {Verdict & {id: string, state: 'RESERVED'|'CONFIRMED'|'RELEASED', trade: Trade, accounts: string[], reserved_by: string,
 *   due: string, overdue: boolean, tes_id?: string}} Reservation
 * @typedef {{id: string, state: 'WAITING'|'APPROVED'|'DECLINED'|'USED', trade: Trade, accounts: string[], breaches: Reason[],
 *   reason: string, asked_by: string, asked_at: string, decided_by?: string, decision_reason?: string}} Override
 * @typedef {{entry: string, time: string, kind: string, by: string, id?: string, accounts?: string[], reason?: string, trade?: Trade,
 *   verdict?: Verdict, tes_id?: string, limits?: Limit[]}} Entry
 */

export {};
