package validate

import (
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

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
	verdict := spareVerdicts.Get().(*trade.Verdict)
	defer spareVerdicts.Put(verdict)
	c := v.checkOf(verdict, &terms, market, at)
	defer c.release()
	if !c.passesGates() || !c.ticksKnown() || !c.canBeValued() {
		return Valuation{}, false
	}
	if !c.contracts[0].terms.option && c.own == 1 {
		r := c.rangeOfSingle(&c.contracts[0])
		fair := trade.Fair{Value: r.value, Low: r.likely.low, High: r.likely.high, Delta: trade.One}
		fair.Level = c.bestLevel(&c.contracts[0]).to
		return Valuation{fair, r.plausible.low, r.plausible.high}, true
	}
	if c.instrument == strip {
		reach, _, _ := c.reachOfLegs()
		c.choosePriceForm(reach.low/2 + reach.high/2)
	}
	worth, level := c.estimate(false)
	plausible := c.plausibleNet(span{-trade.MaxPrice, trade.MaxPrice})
	return Valuation{c.fairOf(worth, level.to), plausible.low, plausible.high}, true
}
