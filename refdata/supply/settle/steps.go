package settle

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// ratio is an exact price that need not end in decimals, so that it is rounded only once.
type ratio struct{ sum, weight decimal.Decimal }

func exactly(p trade.Price) ratio { return ratio{p.Decimal(), decimal.NewFromInt(1)} }

func (r ratio) plus(other ratio) ratio {
	return ratio{r.sum.Mul(other.weight).Add(other.sum.Mul(r.weight)), r.weight.Mul(other.weight)}
}

// onTick rounds a half away from zero. There is no price beyond the range of prices.
func (r ratio) onTick(tick trade.Price) trade.NullPrice {
	price, err := trade.ParsePrice(r.sum.DivRound(r.weight.Mul(tick.Decimal()), 0).Mul(tick.Decimal()).String())
	return trade.NullPrice{Price: price, Valid: err == nil}
}

func average(deals []deal) (r ratio) {
	for _, d := range deals {
		r = ratio{r.sum.Add(d.price.Decimal().Mul(d.quantity.Decimal())), r.weight.Add(d.quantity.Decimal())}
	}
	return r
}

func middle(bid, ask trade.Price) ratio {
	return ratio{bid.Decimal().Add(ask.Decimal()), decimal.NewFromInt(2)}
}

// outcome is what a step gives: a price, or with NoPrice the reason why it has none.
type outcome struct {
	step   Step
	price  ratio
	detail string
}

func (s Step) gives(price ratio, format string, args ...any) outcome {
	return outcome{s, price, fmt.Sprintf(format, args...)}
}

func none(format string, args ...any) outcome { return NoPrice.gives(ratio{}, format, args...) }

// future is one contract with all that is known of its day.
type future struct {
	*product
	expiration *refdata.Expiration
	deals      []deal
	inputs     inputs

	procedure procedure
	reference time.Time
	// result is nil until it is worked out, and busy is set meanwhile.
	result *Result
	busy   bool
}

func (f *future) settle() *Result {
	if f.result != nil {
		return f.result
	}
	f.busy = true
	r := &Result{Date: f.Day, Product: f.Code, Expiry: f.expiration.Expiry, lastTradingDay: f.expiration.LastTradingDay}
	r.Final = r.lastTradingDay == f.Day
	steps, whyNot := f.steps(r.Final)
	r.Step = NoPrice
	r.Detail = whyNot
	r.Source = f.procedure.source
	for _, step := range steps {
		o := step()
		if o.step != NoPrice {
			r.Step, r.Detail = o.step, o.detail
			r.Price, r.Unrounded = o.price.onTick(f.tick()), o.price.onTick(1)
			break
		}
		r.Detail = seq.Join("; ", r.Detail, o.detail)
	}
	f.result, f.busy = r, false
	return r
}

func (f *future) tick() trade.Price {
	tick := f.inputs.tick
	if ticks := f.Profile(trade.Block, refdata.Outright, f.expiration.Index).Ticks; tick == 0 && len(ticks) > 0 {
		tick = ticks[0].Step
	}
	return max(tick, 1)
}

// steps returns those that are tried in turn, and why any are left out.
func (f *future) steps(lastDay bool) (steps []func() outcome, whyNot string) {
	methods := daily
	if lastDay {
		methods = []method{final}
	}
	f.procedure = procedureFor(f.Product, methods...)
	f.reference = cmp.Or(f.inputs.reference, f.procedure.reference).On(f.Day)
	front := []func() outcome{f.closingAuction, f.lastMinute, f.lastTrades}
	switch f.procedure.method {
	case final:
		steps = front[1:]
	case byTrades:
		if f.expiration != f.front {
			front, whyNot = nil, "the trades of a back month do not count"
		}
		steps = append(front, f.spreadBook, f.ownBook, f.theoretical)
	case byTradesThenBook:
		steps = append(front, f.ownBook)
	case byBook:
		steps = append(steps, f.ownBook)
	case byUnderlyingClose:
		steps = append(steps, f.underlyingClose)
	case byUnderlyingTrades:
		steps = append(steps, f.underlyingTrades)
	case byFormula:
		whyNot = "a variance future settles by a formula: see tesgate variance"
	default:
		whyNot = "only a bond future takes its final price from the tape"
	}
	return steps, whyNot
}

func clock(t time.Time) string { return t.In(trade.Frankfurt()).Format("15:04") }

// before returns the deals up to, and without, the instant.
func before(deals []deal, t time.Time) []deal {
	n, _ := slices.BinarySearchFunc(deals, t, func(d deal, t time.Time) int { return d.at.Compare(t) })
	return deals[:n]
}

// last returns the deals in the time before the reference time.
func (f *future) last(span time.Duration) []deal {
	return before(f.deals, f.reference)[len(before(f.deals, f.reference.Add(-span))):]
}

func (f *future) closingAuction() outcome {
	limit := procedureFor(f.Product, auctionBy)
	for _, d := range slices.Backward(before(f.deals, limit.reference.On(f.Day))) {
		if d.kind == closing {
			return outcome{ClosingAuction, exactly(d.price), "the closing auction at " + clock(d.at)}
		}
	}
	return none("")
}

func (f *future) lastMinute() outcome {
	if f.reference.IsZero() {
		return none("the notice has no reference time for %s: give reference_time", f.Code)
	}
	deals := f.last(time.Minute)
	if len(deals) <= f.procedure.trades {
		return none("")
	}
	return LastMinute.gives(average(deals), "%d trades in the minute before %s", len(deals), clock(f.reference))
}

func (f *future) lastTrades() outcome {
	if f.reference.IsZero() {
		return none("")
	}
	deals, need := f.last(f.procedure.age), f.procedure.trades
	if len(deals) < need {
		return none("%d of the %d trades needed in the %.0f minutes before %s",
			len(deals), need, f.procedure.age.Minutes(), clock(f.reference))
	}
	return LastTrades.gives(average(deals[len(deals)-need:]), "the last %d trades before %s", need, clock(f.reference))
}

// spreadBook quotes the nearer expiry less the further one.
func (f *future) spreadBook() outcome {
	if !f.inputs.spreadBid.Valid || !f.inputs.spreadAsk.Valid {
		return none("no spread_bid and spread_ask")
	}
	other := f.futures[cmp.Or(f.inputs.against, f.front)]
	if other == nil || other.busy || !other.settle().Price.Valid {
		return none("the spread's other leg has no price")
	}
	spread := middle(f.inputs.spreadBid.Price, f.inputs.spreadAsk.Price)
	if other.expiration.LastTradingDay < f.expiration.LastTradingDay {
		spread.sum = spread.sum.Neg()
	}
	return SpreadBook.gives(exactly(other.result.Price.Price).plus(spread), "%s at %s, and the spread at %s to %s",
		other.expiration.Expiry, other.result.Price, f.inputs.spreadBid, f.inputs.spreadAsk)
}

// ownBook needs both sides: a one-sided book has no middle.
func (f *future) ownBook() outcome {
	bid, ask := f.inputs.bid, f.inputs.ask
	if !bid.Valid || !ask.Valid {
		return none("no bid and ask")
	}
	return OwnBook.gives(middle(bid.Price, ask.Price), "the middle of %s and %s", bid, ask)
}

func (f *future) theoretical() outcome {
	if price := f.inputs.theoretical; price.Valid {
		return outcome{Theoretical, exactly(price.Price), "as given"}
	}
	if o := f.underlyingClose(); o.step != NoPrice {
		return outcome{Theoretical, o.price, o.detail}
	}
	return none("no theoretical, nor underlying_price and carry")
}

func (f *future) underlyingClose() outcome {
	if price := f.inputs.underlying; price.Valid {
		return f.withCarry(UnderlyingClose.gives(exactly(price.Price), "the underlying at %s", price))
	}
	return none("no underlying_price")
}

func (f *future) underlyingTrades() outcome {
	deals, need := before(f.underlying, f.reference), f.procedure.trades
	if len(deals) < need {
		return none("%d of the %d trades of the underlying needed before %s", len(deals), need, clock(f.reference))
	}
	return f.withCarry(UnderlyingTrades.gives(average(deals[len(deals)-need:]),
		"the underlying's last %d trades before %s", need, clock(f.reference)))
}

func (f *future) withCarry(o outcome) outcome {
	if carry := f.inputs.carry; carry.Valid {
		return o.step.gives(o.price.plus(exactly(carry.Price)), "%s, plus a carry of %s", o.detail, carry)
	}
	return none("no carry")
}
