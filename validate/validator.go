// Package validate applies Eurex's rules for off-book trades. It touches no clock, network, disk or log:
// a verdict depends on the trade, the reference data, the day's ranges and the time that the caller gives.
//
// rules.go lists the rules, and each has a file named after its clause of the Contract Specifications.
// Package pricing works out the intervals that they hold prices to. Package advice looks for slips, which break no
// rule of Eurex's.
package validate

import (
	"slices"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// Validator judges trades by one version of the reference data. It works out each contract's bounds on first use
// and keeps them, so make one for a version and share it; it is safe for concurrent use.
type Validator struct {
	book     *pricing.Book
	t7Bounds *pricing.Span
}

// New returns a validator for the snapshot.
func New(snapshot *refdata.Snapshot) *Validator { return &Validator{book: pricing.NewBook(snapshot)} }

// WithT7Bounds returns a validator that holds a trade's price to T7's own boundary prices, in place of the interval.
// They are those of the price as the trade writes it. The prices of legs and of a hedge keep their intervals.
func (v *Validator) WithT7Bounds(low, high trade.Price) *Validator {
	return &Validator{v.book, &pricing.Span{Low: low, High: high}}
}

// Snapshot returns the reference data that v judges by.
func (v *Validator) Snapshot() *refdata.Snapshot { return v.book.Snapshot }

// Product is Snapshot.Product from the validator's memory.
func (v *Validator) Product(code trade.ProductCode, day trade.Date) (*refdata.Product, bool) {
	p := v.book.Product(code, day)
	if p == nil {
		return nil, false
	}
	return p.Product, true
}

// Detail says how much a verdict shows beyond its reasons and bounds.
type Detail uint8

const (
	// Plain shows no more.
	Plain Detail = iota
	// WithFigures fills Verdict.Figures.
	WithFigures
	// Explained fills Verdict.Figures and Verdict.Explanation.
	Explained
	// ForLimits fills, at less cost, only the figures that a firm's limits count by: Field, Contract, Class, Currency,
	// PointValue, LastTradingDay, Settlement, UnderlyingPrice, and the Volatility that the reference data gives.
	ForLimits
)

// Check judges t at t.At, or at now if that is zero. The market may be nil.
func (v *Validator) Check(t *trade.Trade, market *refdata.Market, now time.Time) trade.Verdict {
	var verdict trade.Verdict
	v.CheckInto(&verdict, t, market, now, Plain)
	return verdict
}

// CheckInto is Check into a verdict whose slices it reuses, so that an accepted block allocates nothing.
// The verdict shares its id and tags with t.
func (v *Validator) CheckInto(
	out *trade.Verdict, t *trade.Trade, market *refdata.Market, now time.Time, detail Detail,
) {
	c := v.newCheck(out, t, market, now)
	c.Explaining = detail == Explained
	if c.run() && detail != Plain {
		out.Figures = c.AppendFigures(out.Figures, detail != ForLimits)
	}
	c.release()
}

// CheckFed is CheckInto WithFigures. It also appends to fed what the check read of the market,
// so that a market of those updates alone gives the same verdict again.
func (v *Validator) CheckFed(
	out *trade.Verdict, t *trade.Trade, market *refdata.Market, now time.Time, fed []refdata.Update,
) []refdata.Update {
	c := v.newCheck(out, t, market, now)
	defer c.release()
	if !c.run() {
		return fed
	}
	out.Figures = c.AppendFigures(out.Figures, true)
	return c.AppendRead(fed)
}

// Malformed fills out with the verdict on a trade that could not be read.
func (v *Validator) Malformed(out *trade.Verdict, id string, reason trade.Reason) {
	v.begin(out, id)
	out.Reject(reason)
}

// Bounds says what would pass in one contract at a moment, with its figures.
// The verdict is a rejection only for what no price or quantity can mend.
func (v *Validator) Bounds(
	contract trade.Contract, tradeType trade.Type, market *refdata.Market, at time.Time,
) trade.Verdict {
	var verdict trade.Verdict
	c := v.newCheck(&verdict, &trade.Trade{Type: tradeType, Contract: contract}, market, at)
	defer c.release()
	for i, rule := range slices.Concat(gates, rules) {
		if i <= len(gates) && c.Rejected() {
			return verdict
		}
		if rule.bounds != nil {
			rule.bounds(&c.check)
		}
	}
	verdict.Figures = c.AppendFigures(nil, true)
	return verdict
}

// Valuation is what a future, an option or a strategy is worth to its buyer.
type Valuation struct {
	trade.Fair
	// Least and Most bound what any market that the day may plausibly bring could make it.
	Least, Most trade.Price
}

// Value reads only the trade's contracts, its hedge and its market, and its price to tell the form of a strip's.
// It is false if they are not listed, or lack a settlement price, a tick or a model.
func (v *Validator) Value(t *trade.Trade, market *refdata.Market, at time.Time) (Valuation, bool) {
	terms := trade.Trade{
		Contract: t.Contract, Legs: t.Legs, Hedge: t.Hedge, Shares: t.Shares, SharePrice: t.SharePrice,
		Market: t.Market, Price: t.Price, Quantity: 1,
	}
	c := v.newCheck(nil, &terms, market, at)
	defer c.release()
	if !c.passes(gates) || !c.ticksKnown() {
		return Valuation{}, false
	}
	fair, plausible, valued := c.review().Value()
	return Valuation{fair, plausible.Low, plausible.High}, valued
}

// Implausible returns why an update for the day looks like a slip of the feed, or nil.
// Its contract is as Snapshot.Resolve gives it, or a product alone. The market is the one held, and may be nil.
// A figure with no settlement price to hold it against is plausible.
func (v *Validator) Implausible(update *refdata.Update, market *refdata.Market, day trade.Date) error {
	c := v.newCheck(nil, new(trade.Trade), market, day.Start())
	defer c.release()
	return c.Implausible(update)
}
