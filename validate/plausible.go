package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// plausibleMoves are the furthest that a day can take the underlying; a level beyond them is taken for a slip.
// Only a correction puts such a level into the market, and then the levels around it are plausible too.
func (c *check) plausibleMoves(in *interval) moves {
	if in.marginBase <= 0 {
		return moves{}
	}
	distance := percentOfPrice(in.marginBase, c.number(refdata.ImplausibleMovePercent))
	if in.margin != 0 {
		distance = scale(in.margin, c.number(refdata.ImplausibleMargins), trade.One)
	}
	plausible := in.around(distance)
	reached := in.inputs.moves.apply(in.marginBase)
	if reached.low < plausible.down.to {
		plausible.down.to = max(reached.low-distance, 1)
	}
	if reached.high > plausible.up.to {
		plausible.up.to = clampPrice(reached.high + distance)
	}
	return plausible
}

// plausibleLevels are the prices that something on the contract's underlying may reach today from its close.
func (c *check) plausibleLevels(contract *contract, closed trade.Price) span {
	in := *c.fedInterval(contract)
	if in.marginBase <= 0 {
		c.borrowMargin(&in, contract.product, closed)
	}
	return c.plausibleMoves(&in).apply(closed)
}

// borrowMargin gives an interval that rests on no margin parameter, as a spread's does, that of the main future.
func (c *check) borrowMargin(in *interval, p *product, closed trade.Price) {
	in.setMargin(trade.Figure{}, closed)
	in.inputs.moves = in.basis.underlying.levels(c.market, c.day).moves
	futures := c.validator.product(p.Future, c.day)
	if futures != nil && futures.frontSettlement() > 0 {
		in.setMargin(futures.fronts()[0].listed.Series(0).Margin, futures.frontSettlement())
	}
}

// plausibleIndexLevel returns the levels that the contract's index may reach today. It is false if none is known.
func (c *check) plausibleIndexLevel(contract *contract) (low, high trade.Price, known bool) {
	closed := c.fedInterval(contract).basis.spot
	if closed == 0 {
		closed = c.underlyingPrice(contract, trade.NullPrice{})
	}
	if closed == 0 {
		return 0, 0, false
	}
	reach := c.plausibleLevels(contract, closed)
	return reach.low, reach.high, true
}

// slipPrice is so many times an option's value that from there on a decimal point has slipped.
// A large move could take a cheap option there, but far less often.
func (c *check) slipPrice(option *contract) trade.Price {
	in := c.interval(option)
	value := in.settledAt
	if in.model.known() {
		value = black76.Price(max(in.model.rest.Value, in.model.value(c.bestLevel(option).move, 1)))
	}
	if value <= 0 {
		return trade.MaxPrice
	}
	return scale(value, c.number(refdata.OptionSlipFactor), trade.One)
}

// Implausible returns why an update for the day looks like a slip of the feed, or nil.
// Its contract is as Snapshot.Resolve gives it, or a product alone. The market is the one held, and may be nil.
// A figure with no settlement price to hold it against is plausible.
func (v *Validator) Implausible(update *refdata.Update, market *refdata.Market, day trade.Date) error {
	c := v.newCheck(new(trade.Verdict), new(trade.Trade), market, day.Start())
	defer c.release()
	contract, listed := c.fedContract(&update.Contract)
	if contract == nil {
		return nil
	}
	in := c.fedInterval(contract)
	if listed && in.settled && !contract.product.signed {
		err := firstOutside(c.plausiblePrices(contract), in.settledAt, []namedLevel{
			{levels.Last, update.Last}, {levels.High, update.DayHigh}, {levels.Low, update.DayLow},
			{levels.SyntheticHigh, update.SyntheticHigh}, {levels.SyntheticLow, update.SyntheticLow},
		})
		if err != nil {
			return err
		}
	}
	closed := in.basis.spot
	if !listed {
		closed = in.basis.underlying.spot(contract.product)
	}
	if closed == 0 {
		return nil
	}
	return firstOutside(c.plausibleLevels(contract, closed), closed, []namedLevel{
		{levels.Underlying, update.UnderlyingPrice},
		{levels.UnderlyingHigh, update.UnderlyingHigh}, {levels.UnderlyingLow, update.UnderlyingLow},
	})
}

// fedContract finds the contract of an update. For a product alone it is the front month, and listed is false.
func (c *check) fedContract(name *trade.Contract) (found *contract, listed bool) {
	p := c.validator.product(name.Product, c.day)
	if p == nil {
		return nil, false
	}
	found = &contract{given: name, product: p}
	at, listed := p.Expiration(name.Expiry)
	if listed {
		found.expiration = &p.expirations[at]
		found.terms = &found.expiration.terms
		found.index, listed = found.expiration.listed.Find(name)
	}
	if listed {
		return found, true
	}
	fronts := p.fronts()
	if len(fronts) == 0 {
		return nil, false
	}
	return &contract{given: name, product: p, expiration: fronts[0], terms: &fronts[0].terms}, false
}

// plausiblePrices are those at which a contract with a settlement price may trade today.
func (c *check) plausiblePrices(contract *contract) span {
	in := c.fedInterval(contract)
	if !contract.product.option {
		return c.plausibleMoves(in).apply(in.settledAt)
	}
	passing := in.outer.hull(in.certain).hull(in.settlement)
	plausible := span{1, trade.MaxPrice}
	if in.model.known() {
		passing = passing.hull(c.generousInterval(contract))
		plausible = c.optionPrices(contract, c.plausibleMoves(in), c.assumedFigureFactor())
	}
	plausible.high = min(plausible.high, c.slipPrice(contract)-1)
	return plausible.hull(passing)
}

type namedLevel struct {
	field levels.Field
	price trade.NullPrice
}

func firstOutside(plausible span, closed trade.Price, fed []namedLevel) error {
	for _, level := range fed {
		if level.price.Valid && level.price.Price > 0 && !plausible.holds(level.price.Price) {
			return &levels.Slip{Field: level.field, Price: level.price.Price, Closed: closed,
				Low: plausible.low, High: plausible.high}
		}
	}
	return nil
}
