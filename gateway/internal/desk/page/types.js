// The API's shapes, as far as the page reads them. A price is a string, and stays one.
// This file is no module, so the type checker knows its names everywhere.

/**
 * The page's own.
 * @typedef {Record<string, string>} Fields a ticket as typed, by path
 * @typedef {Node|string|false|0|undefined} Content
 * @typedef {Content|(Content|Content[])[]} Child what is falsy is left out
 * @typedef {Record<string, string|number|boolean|undefined|((event: never) => unknown)>} Attributes
 * @typedef {[key: string, ...cells: Child[]]} Cells a row of a table
 * @typedef {{name: string, label: string, value?: string, choices?: string[]|Fields, type?: string, required?: boolean,
 *   width?: number, class?: string, placeholder?: string}} Field a control with its label; choices may have labels too
 * @typedef {'good'|'bad'|'warn'|'doubt'|'slip'|'other-time'|'plain'} Tone
 */

/**
 * A trade.
 * @typedef {string} Price
 * @typedef {{product?: string, expiry?: string, put_call?: string, strike?: Price, version?: string, isin?: string,
 *   instrument_id?: string, flex?: boolean}} Contract
 * @typedef {Contract & {side: string, ratio?: number|string, price?: Price}} Leg
 * @typedef {Contract & {side?: string, quantity?: number|string, price?: Price, legs?: Leg[]}} Deal
 * @typedef {{kind?: string, side?: string, isin?: string, nominal?: Price, value?: Price, currency?: string,
 *   maturity?: string}} Reference
 * @typedef {Deal & {id?: string, type?: string, account?: string, sides?: {account?: string}[], hedge?: Deal,
 *   shares?: Deal, intended?: boolean, option?: Deal, reference?: Reference, share_price?: Price,
 *   market?: {last?: Price}, at?: string, replaces?: string, tes_id?: string}} Trade
 */

/**
 * A verdict. GET /v1/bounds has one without `verdict`. The marks M and T are the page's own, for the model and T7.
 * @typedef {'N'|'P'|'A'|'O'|'E'|'D'|'M'|'T'} Mark
 * @typedef {{value: Price, percent?: boolean, mark: Mark, source?: string}} Figure
 * @typedef {{code: string, field?: string, actual?: string, bound?: string, nearest?: string, clause?: string,
 *   message: string, doubtful?: boolean, passes_if?: string}} Reason
 * @typedef {{min_quantity?: number, max_quantity?: number, min_option_quantity?: number, non_disclosure_limit?: number,
 *   tick?: Price, price_low?: Price, price_high?: Price, window_closes?: string}} Bounds
 * @typedef {{field?: string, contract: Contract, class: string, min_quantity?: Figure, window_opens?: string,
 *   window_closes?: string, window_mark?: Mark, settlement?: Figure, margin_parameter?: Figure, day_low?: Figure,
 *   day_high?: Figure, day_range_as_of?: string, add_on?: Figure, band_low?: Price,
 *   band_high?: Price, certain_low?: Price, certain_high?: Price, low?: Price, high?: Price,
 *   synthetic_low?: Price, synthetic_high?: Price}} Figures
 * @typedef {{value: Price, low: Price, high: Price, delta: Price, level: Price}} Fair
 * @typedef {{rule: string, clause?: string, passed: boolean, lines: string[]}} Step
 * @typedef {'RESERVED'|'CONFIRMED'|'RELEASED'} State
 * @typedef {{verdict?: 'ACCEPT'|'REJECT', doubtful?: boolean, limits_checked?: boolean, reasons: Reason[],
 *   warnings: Reason[], bounds?: Bounds, strategy?: string, t7_strategy?: {name: string, side: string},
 *   t7_price?: Price, t7_bounds?: {own_low?: Price, own_high?: Price},
 *   price_form?: string, fair?: Fair, publication?: string, state?: State, figures?: Figures[],
 *   explanation?: Step[]}} Verdict
 * @typedef {{trade?: Trade, fields?: Record<string, string>, numbers: Record<string, string>, fault?: Reason,
 *   suggestions?: string[], read_back?: string}} Reading
 * @typedef {Partial<Verdict> & Layout & {message?: string}} Problem the body of an answer that is not 2xx
 */

/**
 * The gateway and its reference data.
 * @typedef {{keys_required: boolean, name?: string, roles: string[],
 *   counterparties?: string[], four_eyes?: boolean}} Caller
 * @typedef {{version: string, demo: boolean, days: string[], date: string, products: number, contracts: number,
 *   priced: number, gaps: Record<string, string[]>, source: string, loaded_at: string, now: string,
 *   exchange_day: boolean, stale: boolean, market_as_of?: string, load_error?: string}} Refdata
 * @typedef {{ok: boolean, problems?: string[], incident?: {id: string, noticed_at: string, message: string,
 *   lost_entries?: number, lost_stops?: string[], firm_stop_lost?: boolean, stops_unknown?: boolean}}} Store
 * @typedef {{type: string, name: string, classes: string[], legs: boolean, option: boolean, index_level: boolean,
 *   at_index_close: boolean, needs_side: boolean, references: {kind: string, fields: string[]}[]}} TradeType
 * @typedef {{code: string, firm?: boolean, overridable?: boolean, slip?: boolean}} CodeEntry
 * @typedef {{product: string, name?: string, class: string, closed: boolean, window_opens: string,
 *   window_closes: string, contracts: number, aliases?: string[]}} Product
 * @typedef {{expiries: {expiry?: string, last_trading_day?: string}[],
 *   contracts: (Contract & {previous_settlement?: Price, underlying_price?: Price})[]}} Listing
 */

/**
 * A blotter.
 * @typedef {{columns?: string[], fields?: string[], known_fields?: string[], sheets?: string[]}} Layout
 * @typedef {{line: number, cells: string[], input?: string, trade?: Trade, fields?: Record<string, string>,
 *   verdict: Verdict, corrected?: boolean, read_back?: string, together?: Reason[]}} Row
 * @typedef {{code: string, message: string}} Note
 * @typedef {Layout & {columns: string[], accepted: number, rejected: number, doubtful?: number, rows: Row[],
 *   notes?: Note[], ambiguous?: string[], suggestions?: {field: string, column: string}[]}} Blotter
 */

/**
 * The book. The firm is an account without a name.
 * @typedef {{stopped: boolean, version?: number, stop?: {by: string, time: string, reason?: string}}} Switch
 * @typedef {{bought: number, sold: number, bought_notional?: Price, sold_notional?: Price, percent?: number,
 *   uncounted?: boolean}} Used
 * @typedef {{product?: string, class?: string, types?: string[], max_trade_quantity?: number|string,
 *   max_daily_quantity?: number|string, max_trade_notional?: Price, max_daily_notional?: Price, currency?: string,
 *   rates?: Record<string, Price>, max_price_deviation?: string, collar_from?: string, used?: Used}} Limit
 * @typedef {{entry?: Fields, clearing_accounts?: string[]}} Details
 * @typedef {Switch & Details & {account?: string, limits: Limit[]}} Account
 * @typedef {Verdict & {id: string, state: State, trade: Trade, accounts: string[], reserved_at: string,
 *   reserved_by: string, due: string, overdue: boolean, tes_id?: string, replaced_by?: string, changed_at?: string,
 *   changed_by?: string, breach?: boolean, version?: number, t7?: T7, t7_error?: string}} Reservation
 * @typedef {{id: string, state: 'WAITING'|'APPROVED'|'DECLINED'|'USED', trade: Trade, accounts: string[],
 *   breaches: Reason[], reason: string, asked_by: string, asked_at: string, decided_by?: string,
 *   decision_reason?: string}} Override
 * @typedef {{id: string, reason?: string, asked_by: string, asked_at: string, changes: {account?: string, kind: string,
 *   limits_before?: Limit[], limits?: Limit[], stop?: Switch['stop']}[]}} Proposal
 * @typedef {{entry: string, time: string, kind: string, by: string, id?: string, accounts?: string[], reason?: string,
 *   refdata?: string, trade?: Trade, verdict?: Verdict, tes_id?: string, tes_id_before?: string, t7_error?: string,
 *   replaced_by?: string, breach?: boolean, override?: Override, limits?: Limit[], limits_before?: Limit[],
 *   archive?: {day: string, entries: number}, corrections?: Correction[], t7?: T7, proposal?: Proposal,
 *   details?: Details, event?: string, incident?: {message: string}, amended?: Trade}} Entry the page adds
 *   `amended`, the trade that it took the place of
 * @typedef {{contract: Contract, field: string, before?: Price, after?: Price}} Correction
 */

/**
 * The book against T7.
 * @typedef {{status: string, unknown?: boolean}} T7
 * @typedef {{state: string, enters?: boolean, environment?: string, stand_in?: boolean, error?: string,
 *   waiting?: number, unbooked?: {tes_id: string, product: string, message: string}[]}} Link
 * @typedef {{entry: string, from: string, received_at: string, type: string, product: string, side: string,
 *   quantity: number, price: Price, trade?: Trade, verdict?: Verdict}} Waiting
 * @typedef {{id?: string, tes_id?: string, line?: number, account?: string, here?: string, eurex?: string,
 *   matched_by?: string, message?: string, action?: string, done?: boolean, error?: string,
 *   choices?: {answer: string, label: string}[]}} Finding
 * @typedef {Layout & {day: string, matched: Finding[], different: Finding[], only_here: Finding[],
 *   only_at_eurex: Finding[], unread?: Finding[], skipped?: Finding[], notes?: string[], agrees: boolean,
 *   unread_columns?: {column: string, message: string}[]}} Reconciliation
 * @typedef {{t7: 'TOOK'|'REFUSED', code?: string, product: string, trades: number, doubtful?: number, ids: string[],
 *   implies?: string}} Disagreement
 * @typedef {{from: string, to: string, trades: number, agreed: number, percent?: string, t7_took: number,
 *   t7_took_doubtful: number, t7_refused: number, unanswered: number, archived?: string[],
 *   disagreements: Disagreement[]}} Agreement
 */

/**
 * What the routes answer to a GET.
 * @typedef {{'v1/whoami': Caller, 'v1/refdata': Refdata, 'v1/store': Store, 'v1/types': {types: TradeType[]},
 *   'v1/reasons': {reasons: CodeEntry[]}, 'v1/products': {products: Product[]}, 'v1/contracts': Listing,
 *   'v1/bounds': Verdict, 'v1/stop': Switch, 'v1/firm': Account, 'v1/accounts': {accounts: Account[]},
 *   'v1/trades': {trades: Reservation[], next?: string}, 'v1/breaches': {breaches: Reservation[]},
 *   'v1/overrides': {overrides: Override[]}, 'v1/proposals': {proposals: Proposal[]}, 'v1/t7': Link,
 *   'v1/t7/entries': {entries: Waiting[]}, 'v1/journal': {entries: Entry[], next?: string, archived?: string[]},
 *   'v1/journal/agreement': Agreement}} Answers
 */
