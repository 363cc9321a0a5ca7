package validate

import (
	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// basketMatches applies 3.2.3 to a basket of shares.
func (c *check) basketMatches(basket *trade.Reference) {
	c.basketTracksIndex(basket)
	c.sharesMatch(basket)
}

// sharesMatch applies 3.2.3 to the value of a basket or of ETF shares: it lies near that of the futures, and reaches
// a part of a minimum block's. At index close a share of the minimum block in contracts takes the floor's place.
func (c *check) sharesMatch(shares *trade.Reference) {
	worth, ok := c.futuresValue(c.trade.Price)
	if !ok || !c.canCompare(shares, "value", shares.Value, c.contracts[0].product.Currency) {
		return
	}
	if c.trade.AtIndexClose || c.closed {
		c.withinTolerance("value", shares.Value, worth)
		return
	}
	floor, reached := c.sharesFloor(shares.Value)
	low, high := c.tolerated(worth)
	c.futuresCarryFloor(floor, high)
	switch {
	case !reached && floor.GreaterThan(low):
		divisor := c.number(refdata.EFPBlockDivisor).String()
		c.valueMismatch("value", shares.Value, floor, "is below 1/"+divisor+" of a minimum block's worth, ")
	case floor.LessThanOrEqual(high):
		c.withinTolerance("value", shares.Value, worth)
	}
}

// sharesFloor returns the part of a minimum block's worth that the shares must reach, and whether the value does.
func (c *check) sharesFloor(value decimal.Decimal) (floor decimal.Decimal, reached bool) {
	future := &c.contracts[0]
	series := future.series()
	level := c.underlyingPrice(future, series.UnderlyingPrice)
	if level <= 0 {
		level = c.trade.Price
		c.assume(trade.AssumedReference, "reference.value", "3.2.3",
			"no index level is held for "+string(future.product.Code)+", so the futures price stands in for it")
	}
	asBlock := c.profile(future, block, outright)
	c.warnDated(asBlock, "reference.value")
	minBlock := asBlock.minimum(future)
	divisor := c.number(refdata.EFPBlockDivisor).Decimal()
	blockWorth := level.Decimal().Mul(series.PointValue.Decimal()).Mul(minBlock.Decimal())
	floor = blockWorth.DivRound(divisor, 16).RoundCeil(2)
	if c.explaining {
		c.notef("index level %s × point value %s × minimum block %s ÷ %s = %s; value %s",
			level, series.PointValue, minBlock, divisor, floor, value)
	}
	return floor, value.Mul(divisor).GreaterThanOrEqual(blockWorth)
}

// futuresCarryFloor asks for enough futures that shares worth the floor lie within the tolerance.
// With fewer, no value passes both tests. mostTolerated is the greatest value that the trade's quantity allows.
func (c *check) futuresCarryFloor(floor, mostTolerated decimal.Decimal) {
	if !mostTolerated.IsPositive() {
		return
	}
	quantity := c.trade.Quantity
	_, minimum := divide(floor.Mul(quantity.Decimal()), mostTolerated)
	c.verdict.Bounds.MinQuantity = max(c.verdict.Bounds.MinQuantity, minimum)
	if quantity >= minimum {
		return
	}
	bound := minimum.String()
	c.reject(trade.Reason{
		Code: trade.ReferenceValueMismatch, Field: "quantity", Actual: quantity.String(), Bound: bound, Nearest: bound,
		Clause: "3.2.3",
		Message: "no value of the reference fits quantity " + quantity.String() +
			": the shares must be worth at least " + floor.String() + ", and that takes " + bound + " futures or more",
	})
}

// currencyTradeMatches applies 3.2.3 to FX futures. It compares nominals in the base currency,
// or in the quote currency at the trade's price.
func (c *check) currencyTradeMatches(spot *trade.Reference) {
	product := c.contracts[0].product
	code := string(product.Code)
	price := trade.One
	mayBeBase := product.BaseCurrency == "" || spot.Currency == product.BaseCurrency
	switch {
	case spot.Currency == "" || spot.Currency != product.Currency && !mayBeBase:
		c.notEligible("currency", string(spot.Currency), string(product.BaseCurrency),
			"the nominal must be in a currency of the pair of "+code)
		return
	case spot.Currency == product.Currency:
		price = c.trade.Price
	case product.BaseCurrency == "":
		c.assume(trade.AssumedReference, "reference.currency", "3.2.3",
			string(spot.Currency)+" is assumed to be the base currency of "+code+"; give base_currency in products.csv")
	}
	nominal, ok := c.futuresValue(price)
	if ok && c.canCompare(spot, "nominal", spot.Nominal, spot.Currency) {
		c.withinTolerance("nominal", spot.Nominal, nominal)
	}
}

// tolerated returns the least and the greatest amount that match the futures' value.
func (c *check) tolerated(futures decimal.Decimal) (low, high decimal.Decimal) {
	leeway := percentOf(futures.Abs(), c.number(refdata.EFPTolerancePercent))
	return futures.Sub(leeway), futures.Add(leeway)
}

func (c *check) withinTolerance(field string, amount, futures decimal.Decimal) {
	tolerance := c.number(refdata.EFPTolerancePercent)
	low, high := c.tolerated(futures)
	if c.explaining {
		c.notef("%s ± %s %% = %s to %s; %s %s", futures, tolerance, low, high, field, amount)
	}
	switch {
	case amount.LessThan(low):
		c.valueMismatch(field, amount, low.RoundCeil(8),
			"is more than "+tolerance.String()+" % below the futures' "+futures.String()+"; the least is ")
	case amount.GreaterThan(high):
		c.valueMismatch(field, amount, high.RoundFloor(8),
			"is more than "+tolerance.String()+" % above the futures' "+futures.String()+"; the most is ")
	}
}
