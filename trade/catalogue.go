package trade

// catalogue is the one home of what each code means and does, in the order in which a verdict lists them.
var catalogue = []Entry{
	{
		Code: Malformed, About: "Input", EndsCheck: true,
		Meaning: "The trade cannot be read, or a field is missing, repeated, unknown or does not belong to its type.",
		Remedy:  "Correct the field that the reason names.",
	},
	{
		Code: UnknownProduct, About: "What is traded", EndsCheck: true,
		Meaning: "Neither the rulebook nor the reference data describes the product on the trade's day.",
		Remedy:  "Check the code, or add the product to products.csv.",
	},
	{
		Code: ContractExpired, About: "What is traded", EndsCheck: true,
		Meaning: "The contract's last trading day has passed.",
		Remedy:  "Trade a later expiry.",
	},
	{
		Code: UnknownContract, About: "What is traded", EndsCheck: true,
		Meaning: "The reference data does not list this expiry, strike, version, ISIN or instrument id.",
		Remedy:  "Pick a listed contract, or mark the trade as flexible.",
	},
	{
		Code: TypeNotAdmitted, About: "What is traded", EndsCheck: true,
		Meaning: "The product is not admitted to this trade type, or its minimum size is not known.",
		Remedy:  "Use another trade type, or give the minimum in products.csv or profiles.csv.",
	},
	{
		Code: FlexNotAdmitted, About: "What is traded", EndsCheck: true,
		Meaning: "The product has no flexible contracts.",
		Remedy:  "Trade a listed contract.",
	},
	{
		Code: FlexTermsInvalid, About: "What is traded", EndsCheck: true,
		Meaning: "The expiry or strike of a flexible contract is outside its limits.",
		Remedy:  "Move it inside the bound.",
	},
	{
		Code: VolaPairNotAdmitted, About: "What is traded", EndsCheck: true,
		Meaning: "The future is not the listed hedge of the option.",
		Remedy:  "Hedge with the listed future, or add the pair to vola_pairs.csv.",
	},
	{
		Code: MarketClosed, About: "When",
		Meaning: "The day is a weekend or a holiday of the exchange, the product or its group.",
		Remedy:  "Enter the trade on the next exchange day.",
	},
	{
		Code: OutsideWindow, About: "When",
		Meaning: "The off-book window is not open, or the expiring contract has closed on its last day.",
		Remedy:  "Enter the trade inside the window.",
	},
	{
		Code: BelowMinSize, About: "How much",
		Meaning: "The quantity is below the minimum for the product, trade type and expiry.",
		Remedy:  "Trade at least the bound, or use the order book.",
	},
	{
		Code: AboveMaxSize, About: "How much",
		Meaning: "The quantity is above the maximum of one entry.",
		Remedy:  "Split the trade.",
	},
	{
		Code: SidesUnbalanced, About: "How much",
		Meaning: "The sides' bought total differs from their sold total or from the trade's quantity.",
		Remedy:  "Correct the sides' quantities.",
	},
	{
		Code: TooManySides, About: "How much",
		Meaning: "The trade has more sides than the product allows.",
		Remedy:  "Split the trade.",
	},
	{
		Code: OffTick, About: "At what price",
		Meaning: "The price is not a whole multiple of the tick.",
		Remedy:  "Use the nearest price on the tick.",
	},
	{
		Code: NoSettlementPrice, About: "At what price",
		Meaning: "The reference data has no settlement price for the contract, so there is no interval.",
		Remedy:  "Load the day's settlement prices.",
	},
	{
		Code: StaleSettlementPrice, About: "At what price",
		Meaning: "Only a settlement price for an earlier day is held, so there is no interval.",
		Remedy:  "Load the day's settlement prices.",
	},
	{
		Code: PriceAboveInterval, About: "At what price",
		Meaning: "The price is above the entry interval.",
		Remedy:  "Lower it to the bound; if the market has moved, state it on the trade or feed the day's range.",
	},
	{
		Code: PriceBelowInterval, About: "At what price",
		Meaning: "The price is below the entry interval.",
		Remedy:  "Raise it to the bound; if the market has moved, state it on the trade or feed the day's range.",
	},
	{
		Code: IntervalUndecided, About: "At what price",
		Meaning: "The price is outside what the known figures allow, and a figure that could allow it is missing.",
		Remedy:  "Supply the figure that the message names, or keep to the bounds.",
	},
	{
		Code: LegPricesMismatch, About: "At what price",
		Meaning: "The leg prices do not add up to the net price.",
		Remedy:  "Correct the net or a leg price.",
	},
	{
		Code: IndexLevelImplausible, About: "At what price",
		Meaning: "A TAM trade's index level is far from the index.",
		Remedy:  "Correct the level; if the index has moved there, state the market.",
	},
	{
		Code: ReferenceMissing, About: "Against what",
		Meaning: "The reference transaction, its kind, id or side, or a Vola trade's option is missing.",
		Remedy:  "Add the field that the reason names.",
	},
	{
		Code: ReferenceNotOpposite, About: "Against what",
		Meaning: "The reference transaction is on the same side as the futures.",
		Remedy:  "Correct one of the two sides.",
	},
	{
		Code: ReferenceNotEligible, About: "Against what",
		Meaning: "The reference's kind, currency, composition, agreement or dates do not qualify.",
		Remedy:  "Use a reference that qualifies, or trade a block.",
	},
	{
		Code: ReferenceValueMismatch, About: "Against what",
		Meaning: "The reference's value does not match the futures, or is too small.",
		Remedy:  "Bring the value or the quantity inside the bound.",
	},
	{
		Code: VolaHedgeMismatch, About: "Against what",
		Meaning: "The futures do not offset the options' delta in direction or size, or no delta is known.",
		Remedy:  "Use the side and a quantity that the verdict gives.",
	},
	{
		Code: LikelySlip, About: "Was it meant", Slip: true,
		Meaning: "Eurex may take the trade, but it can hardly be what was meant.",
		Remedy: "Correct the field that the reason names, or send the trade as intended: " +
			"the reason is then a warning.",
	},
	{
		Code: UnknownAccount, About: "For whom", Firm: true,
		Meaning: "The account has no limits set up.",
		Remedy:  "Check its name, or ask risk to set it up.",
	},
	{
		Code: AccountStopped, About: "For whom", Firm: true,
		Meaning: "The kill switch of the account or the firm is on.",
		Remedy:  "Ask risk.",
	},
	{
		Code: NotPermitted, About: "For whom", Firm: true,
		Meaning: "No limit of the account covers this product or trade type.",
		Remedy:  "Ask risk for a limit.",
	},
	{
		Code: PriceCollarExceeded, About: "For whom", Firm: true, Overridable: true,
		Meaning: "The price is further from the previous settlement, or from fair value, than the firm allows.",
		Remedy:  "Move the price, or ask for an override.",
	},
	{
		Code: TradeLimitExceeded, About: "For whom", Firm: true, Overridable: true,
		Meaning: "The trade's quantity or notional is above the firm's limit for one trade.",
		Remedy:  "Reduce it, or ask for an override.",
	},
	{
		Code: DailyLimitExceeded, About: "For whom", Firm: true, Overridable: true,
		Meaning: "The trade would take the day's quantity or notional above the firm's limit.",
		Remedy:  "Reduce it to what is left, or ask for an override.",
	},
	{
		Code: LimitsUnavailable, About: "For whom", Firm: true,
		Meaning: "The store of the limits does not answer.",
		Remedy:  "Send the same trade with the same id again.",
	},
	{
		Code: IDConflict, About: "For whom", Firm: true,
		Meaning: "The id belongs to another trade, to one that was released, or to one of an earlier day.",
		Remedy:  "Use a new id.",
	},
	{
		Code: OffFairValue, About: "Warnings", Warning: true, Slip: true,
		Meaning: "The price is far from the model's value. A move of the market or of volatility may explain it.",
		Remedy:  "Check the price, or state the market.",
	},
	{
		Code: HedgeMismatch, About: "Warnings", Warning: true, Slip: true,
		Meaning: "The hedge has the wrong underlying, side or size. " +
			"Unless its size is only a little off, it is a likely slip.",
		Remedy: "Use the future, side and quantity that the message gives.",
	},
	{
		Code: StrategyNotListed, About: "Warnings", Warning: true, Slip: true,
		Meaning: "As far as is known, T7 has no instrument with these legs. It is a likely slip.",
		Remedy:  "Check the legs and ratios, or enter them as separate trades.",
	},
	{
		Code: EntryFieldMissing, About: "Warnings", Warning: true,
		Meaning: "T7's entry needs a field that the trade lacks.",
		Remedy:  "Have the field ready, or add it to the trade.",
	},
	{
		Code: NoBrokerEntry, About: "Warnings", Warning: true,
		Meaning: "The product's TES profile does not let a firm that is on neither side enter the trade.",
		Remedy:  "Have one of the sides enter it.",
	},
	{
		Code: ProfileSkipped, About: "Warnings", Warning: true,
		Meaning: "Eurex has a TES profile for the product that could not be read, " +
			"so the trade is rejected as in doubt.",
		Remedy: "Tell refdata sync what the unknown word means, with --spelling.",
	},
	{
		Code: SharesNotChecked, About: "Warnings", Warning: true,
		Meaning: "The trade gives the price of a hedge in shares, but not its side and size.",
		Remedy:  "Give shares in place of share_price.",
	},
	{
		Code: StatedMarket, About: "Warnings", Warning: true,
		Meaning: "The market that the trade states decided the verdict.",
		Remedy:  "Check the level against your screen.",
	},
	{
		Code: LevelNotUsed, About: "Warnings", Warning: true,
		Meaning: "A level that the trade states was left aside: " +
			"a fresh feed contradicts it, or it is of another future.",
		Remedy: "Check the level, and name its future in market.expiry.",
	},
	{
		Code: AssumedParameter, About: "Warnings", Warning: true,
		Meaning: "An assumed figure decided the verdict; Eurex's own may differ.",
		Remedy:  "Give Eurex's own figure in the reference data: products.csv, addons.csv or vola_pairs.csv.",
	},
	{
		Code: DatedParameter, About: "Warnings", Warning: true,
		Meaning: "A built-in minimum or TRF band was last confirmed over a year before the trade.",
		Remedy:  "Load current TES profiles.",
	},
	{
		Code: EstimatedSettlement, About: "Warnings", Warning: true,
		Meaning: "The settlement price is tesgate's estimate, so the interval is narrowed by its likely error.",
		Remedy:  "Load the official price.",
	},
	{
		Code: NoDayRange, About: "Warnings", Warning: true,
		Meaning: "The price was rejected without a day range, or with one last fed over 15 minutes ago.",
		Remedy:  "State the market on the trade, or feed the day's range: the market may have moved there.",
	},
	{
		Code: LateEntry, About: "Warnings", Warning: true,
		Meaning: "Entry is later than the time allowed after agreement: T7 takes the trade, but it is a breach. " +
			"Or the agreement lies in the future.",
		Remedy: "Enter it at once and tell compliance, or correct agreed_at.",
	},
	{
		Code: AggregatedSide, About: "Warnings", Warning: true,
		Meaning: "The total reaches the minimum but one side does not.",
		Remedy:  "Check the current rule on adding up orders.",
	},
	{
		Code: SelfCross, About: "Warnings", Warning: true, Slip: true,
		Meaning: "One account is on both sides. It is a likely slip.",
		Remedy:  "Check that this is meant.",
	},
	{
		Code: PositionLimit, About: "Warnings", Warning: true, Firm: true,
		Meaning: "The vega position in variance futures is above Eurex Clearing's limit.",
		Remedy:  "Tell risk: Eurex applies the limit after the trade.",
	},
	{
		Code: LimitNearlyUsed, About: "Warnings", Warning: true, Firm: true,
		Meaning: "The trade takes a daily limit to 80 % or more.",
		Remedy:  "Tell risk if more is to come.",
	},
	{
		Code: Overridden, About: "Warnings", Warning: true, Firm: true,
		Meaning: "A firm limit was overridden for this trade.",
		Remedy:  "Nothing: the journal has who asked and who approved.",
	},
	{
		Code: PossibleDuplicate, About: "Warnings", Warning: true, Firm: true, Slip: true,
		Meaning: "The account reserved the same trade under another id minutes ago.",
		Remedy:  "Release one of the two, unless both are meant.",
	},
	{
		Code: EarlierDay, About: "Warnings", Warning: true, Firm: true,
		Meaning: "This is the answer that the id got on an earlier day; nothing was reserved today.",
		Remedy:  "Use a new id for a new trade.",
	},
	{
		Code: DemoData, About: "Warnings", Warning: true,
		Meaning: "The prices are made up.",
		Remedy:  "Load real reference data before you rely on a verdict.",
	},
}
