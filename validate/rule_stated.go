package validate

import (
	"sync"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// statedMarket tests the market that a trade states, and warns of a figure that it will not use.
func statedMarket(c *check) {
	if c.stated == nil {
		return
	}
	stated := *c.stated
	c.stated = nil
	figures := [...]struct {
		field string
		price *trade.NullPrice
	}{{"market.last", &stated.Last}, {"market.day_high", &stated.DayHigh}, {"market.day_low", &stated.DayLow}}
	for _, figure := range figures {
		if figure.price.Valid && (figure.price.Price <= 0 || figure.price.Price > trade.MaxPrice) {
			c.malformed(figure.field, "must be above 0 and have at most 10 digits before the point")
			return
		}
	}
	if stated.DayHigh.Valid && stated.DayLow.Valid && stated.DayHigh.Price < stated.DayLow.Price {
		c.malformed("market.day_high", "is below market.day_low")
		return
	}
	first := &c.contracts[0]
	screen := c.fedInterval(first).basis.screenAt(c.at)
	if screen.settlement <= 0 || !screen.stated {
		if c.explaining {
			c.notef("the stated market says nothing of %s, and is not used", first.label())
		}
		return
	}
	plausible := c.plausibleLevels(first, screen.settlement)
	for _, figure := range figures {
		if figure.price.Valid && !plausible.holds(figure.price.Price) {
			c.assume(trade.AssumedPlausibleLevel, figure.field, "3.1", figure.field+" "+figure.price.String()+
				" is taken for a slip and not used: "+screen.name+" settled at "+screen.settlement.String())
			*figure.price = trade.NullPrice{}
		}
	}
	c.statedFigures = stated
	c.stated = &c.statedFigures
	if c.explaining {
		reached := c.statedRange().widen(span{screen.settlement, screen.settlement})
		c.notef("%s settled at %s, and by the trade has reached %s to %s",
			screen.name, screen.settlement, reached.low, reached.high)
	}
}

func (c *check) statedRange() dayRange {
	return dayRange{c.stated.DayLow, c.stated.DayHigh}.with(dayRange{c.stated.Last, c.stated.Last})
}

// statedLevels is what the trade's market says of one of its contracts. It is about the first contract's underlying.
func (c *check) statedLevels(contract *contract) (levels dayLevels) {
	first := c.fedInterval(&c.contracts[0]).basis
	b := c.fedInterval(contract).basis
	screen := first.screenAt(c.at)
	follows := b.follows && (first.follows || c.contracts[0].product.signed) &&
		c.sameUnderlying(contract.product, c.contracts[0].product)
	if !follows && !screen.shows(b.screen.future) {
		return levels
	}
	from := move{from: screen.settlement, inPoints: b.inPoints}
	levels.take(new(refdata.Update), c.statedRange(), c.stated.Last, from)
	// A last price alone does not say where else the day has been.
	if !c.stated.DayLow.Valid {
		levels.fed[down] = neverFed
	}
	if !c.stated.DayHigh.Valid {
		levels.fed[up] = neverFed
	}
	return levels
}

// statedInterval widens a contract's interval by the trade's market, for this trade alone.
func (c *check) statedInterval(contract *contract, fed *interval) *interval {
	inputs := fed.inputs
	inputs.stated = c.statedLevels(contract).moves
	if inputs.stated == (moves{}) || contract.product.signed {
		return fed
	}
	inputs.moves.widen(inputs.stated)
	in := new(newInterval(fed.basis, inputs))
	in.model = fed.model
	var own dayRange
	if c.fedInterval(&c.contracts[0]).basis.screenAt(c.at).shows(contract.expiration) {
		own = c.statedRange()
	}
	if c.explaining {
		c.notef("again, with the stated market:")
	}
	c.workOut(in, contract, own)
	return in
}

var spareVerdicts = sync.Pool{New: func() any { return new(trade.Verdict) }}

// warnOfStatedMarket judges the trade once more without its market, to learn whether that decided anything.
func (c *check) warnOfStatedMarket() {
	verdict := spareVerdicts.Get().(*trade.Verdict)
	defer spareVerdicts.Put(verdict)
	c.validator.begin(verdict, "")
	without := c.validator.newCheck(verdict, c.trade, c.market, c.at)
	without.stated = nil
	without.run()
	without.release()
	if len(verdict.Reasons) != len(c.verdict.Reasons) {
		c.verdict.Warn(trade.Reason{
			Code: trade.StatedMarket, Field: "market", Clause: "3.1",
			Message: "the verdict rests on the market that the trade states; " +
				"the feed and the reference data give another",
		})
	}
}
