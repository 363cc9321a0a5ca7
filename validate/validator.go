// Package validate applies Eurex's rules for off-book trades. It touches no clock, network, disk or log:
// a verdict depends on the trade, the reference data, the day's ranges and the time that the caller gives.
package validate

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Validator judges trades by one version of the reference data. It works out each contract's bounds on first use
// and keeps them, so make one for a version and share it; it is safe for concurrent use.
type Validator struct {
	snapshot *refdata.Snapshot
	products map[trade.ProductCode]*productDays
	recents  *recents
	// kept counts the intervals that were offered for keeping.
	kept *atomic.Int64
	// t7Bounds are set by WithT7Bounds.
	t7Bounds *span
}

// productDays keeps a product for a few neighbouring days, so that checks for tomorrow do not push out today.
type productDays [4]atomic.Pointer[product]

// New returns a validator for the snapshot.
func New(snapshot *refdata.Snapshot) *Validator {
	codes := snapshot.Codes()
	v := &Validator{snapshot: snapshot, recents: new(recents), kept: new(atomic.Int64)}
	v.products = make(map[trade.ProductCode]*productDays, len(codes))
	for _, code := range codes {
		v.products[code] = new(productDays)
	}
	return v
}

// Snapshot returns the reference data that v judges by.
func (v *Validator) Snapshot() *refdata.Snapshot { return v.snapshot }

// Product is Snapshot.Product from the validator's memory.
func (v *Validator) Product(code trade.ProductCode, day trade.Date) (*refdata.Product, bool) {
	p := v.product(code, day)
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

var checks = sync.Pool{New: func() any { return &check{contracts: make([]contract, 0, maxLegs+1)} }}

// CheckInto is Check into a verdict whose slices it reuses, so that an accepted block allocates nothing.
// The verdict shares its id and tags with t.
func (v *Validator) CheckInto(
	out *trade.Verdict, t *trade.Trade, market *refdata.Market, now time.Time, detail Detail,
) {
	c := v.checkOf(out, t, market, now)
	c.explaining = detail == Explained
	judged := c.run()
	switch {
	case !judged || detail == Plain:
	case detail == ForLimits:
		c.addLimitFigures()
	default:
		c.addFigures()
	}
	c.release()
}

// CheckFed is CheckInto WithFigures. It also appends to fed what the check read of the market,
// so that a market of those updates alone gives the same verdict again.
func (v *Validator) CheckFed(
	out *trade.Verdict, t *trade.Trade, market *refdata.Market, now time.Time, fed []refdata.Update,
) []refdata.Update {
	c := v.checkOf(out, t, market, now)
	if c.run() {
		c.addFigures()
		fed = c.appendRead(fed)
	}
	c.release()
	return fed
}

func (v *Validator) checkOf(out *trade.Verdict, t *trade.Trade, market *refdata.Market, now time.Time) *check {
	v.begin(out, t.ID)
	out.Tags = t.Tags
	if !t.At.IsZero() {
		now = t.At
	}
	return v.newCheck(out, t, market, now)
}

func (v *Validator) newCheck(out *trade.Verdict, t *trade.Trade, market *refdata.Market, at time.Time) *check {
	c := checks.Get().(*check)
	c.validator = v
	c.trade = t
	c.market = market
	c.verdict = out
	c.stated = t.Market
	c.at = at
	c.day = trade.DayOf(at)
	return c
}

// release empties the check: a pooled one must not keep an old version of the reference data alive.
func (c *check) release() {
	clear(c.contracts)
	*c = check{contracts: c.contracts[:0]}
	checks.Put(c)
}

// Malformed fills out with the verdict on a trade that could not be read.
func (v *Validator) Malformed(out *trade.Verdict, id string, reason trade.Reason) {
	v.begin(out, id)
	out.Reject(reason)
}

func (v *Validator) begin(out *trade.Verdict, id string) {
	reasons, warnings := out.Reasons[:0], out.Warnings[:0]
	if reasons == nil {
		reasons = []trade.Reason{}
	}
	if warnings == nil {
		warnings = []trade.Reason{}
	}
	*out = trade.Verdict{
		ID: id, Outcome: trade.Accept, Refdata: v.snapshot.Version(),
		Reasons: reasons, Warnings: warnings, Figures: out.Figures[:0],
	}
	if v.snapshot.IsDemo() {
		out.Warn(trade.Reason{Code: trade.DemoData, Message: "the prices are made up"})
	}
}
