package validate

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// basketMatches applies 3.2.3 to a basket of shares.
func (c *check) basketMatches(basket *trade.Reference) {
	c.basketTracksIndex(basket)
	c.sharesMatch(basket)
}

// sharesMatch applies 3.2.3 to the value of a basket or of ETF shares: it lies near that of the futures, and reaches
// a part of a minimum block's. At index close a share of the minimum block in contracts takes the floor's place.
func (c *check) sharesMatch(shares *trade.Reference) {
	worth, ok := c.futuresValue(c.Sent.Price)
	if !ok || !c.canCompare(shares, "value", shares.Value, c.Legs[0].Product.Currency) {
		return
	}
	if c.Sent.AtIndexClose || c.closed {
		c.withinTolerance("value", shares.Value, worth)
		return
	}
	blockWorth, atIndexLevel := c.minimumBlockWorth()
	if !atIndexLevel {
		c.Assume(trade.AssumedReference, "reference.value", "3.2.3",
			"no index level is held for "+c.Legs[0].Code()+", so the futures price stands in for it")
	}
	c.warnIfDated("reference.value", "3.2.1", c.Legs[0].BlockProfile().Dated)
	divisor := c.number(refdata.EFPBlockDivisor).Decimal()
	floor := blockWorth.DivRound(divisor, 16).RoundCeil(2)
	low, high := c.tolerated(worth)
	c.futuresCarryFloor(floor, high)
	switch {
	case shares.Value.Mul(divisor).LessThan(blockWorth) && floor.GreaterThan(low):
		c.valueMismatch("value", shares.Value, floor, "is below 1/"+divisor.String()+" of a minimum block's worth, ")
	case floor.LessThanOrEqual(high):
		c.withinTolerance("value", shares.Value, worth)
	}
}

// minimumBlockWorth returns what a minimum block is worth at the index level. The futures price may stand in for that.
func (c *check) minimumBlockWorth() (worth decimal.Decimal, atIndexLevel bool) {
	future := &c.Legs[0]
	level := c.UnderlyingPrice(future.Contract)
	perPoint := future.PointValue.Decimal().Mul(future.Minimum(future.BlockProfile()).Decimal())
	return cmp.Or(max(level, 0), c.Sent.Price).Decimal().Mul(perPoint), level > 0
}

// futuresCarryFloor asks for enough futures that shares worth the floor lie within the tolerance.
// With fewer, no value passes both tests. mostTolerated is the greatest value that the trade's quantity allows.
func (c *check) futuresCarryFloor(floor, mostTolerated decimal.Decimal) {
	if !mostTolerated.IsPositive() {
		return
	}
	quantity := c.Sent.Quantity
	_, minimum := divide(floor.Mul(quantity.Decimal()), mostTolerated)
	c.Verdict.Bounds.MinQuantity = max(c.Verdict.Bounds.MinQuantity, minimum)
	if quantity >= minimum {
		return
	}
	bound := minimum.String()
	c.Reject(trade.Reason{
		Code: trade.ReferenceValueMismatch, Field: "quantity", Actual: quantity.String(), Bound: bound, Nearest: bound,
		Clause: "3.2.3",
		Message: "no value of the reference fits quantity " + quantity.String() +
			": the shares must be worth at least " + floor.String() + ", and that takes " + bound + " futures or more",
	})
}

// currencyTradeMatches applies 3.2.3 to FX futures. It compares nominals in the base currency,
// or in the quote currency at the trade's price.
func (c *check) currencyTradeMatches(spot *trade.Reference) {
	product := c.Legs[0].Product
	code := string(product.Code)
	price := trade.One
	mayBeBase := product.BaseCurrency == "" || spot.Currency == product.BaseCurrency
	switch {
	case spot.Currency == "" || spot.Currency != product.Currency && !mayBeBase:
		c.notEligible("currency", string(spot.Currency), string(product.BaseCurrency),
			"the nominal must be in a currency of the pair of "+code)
		return
	case spot.Currency == product.Currency:
		price = c.Sent.Price
	case product.BaseCurrency == "":
		c.Assume(trade.AssumedReference, "reference.currency", "3.2.3",
			string(spot.Currency)+" is assumed to be the base currency of "+code)
	}
	nominal, ok := c.futuresValue(price)
	if ok && c.canCompare(spot, "nominal", spot.Nominal, spot.Currency) {
		c.withinTolerance("nominal", spot.Nominal, nominal)
	}
}

// tolerated returns the least and the greatest amount that match the futures' value.
func (c *check) tolerated(futures decimal.Decimal) (low, high decimal.Decimal) {
	leeway := pricing.Percent(futures.Abs(), c.number(refdata.EFPTolerancePercent))
	return futures.Sub(leeway), futures.Add(leeway)
}

func (c *check) withinTolerance(field string, amount, futures decimal.Decimal) {
	tolerance := c.number(refdata.EFPTolerancePercent)
	low, high := c.tolerated(futures)
	switch {
	case amount.LessThan(low):
		c.valueMismatch(field, amount, low.RoundCeil(8),
			"is more than "+tolerance.String()+" % below the futures' "+futures.String()+"; the least is ")
	case amount.GreaterThan(high):
		c.valueMismatch(field, amount, high.RoundFloor(8),
			"is more than "+tolerance.String()+" % above the futures' "+futures.String()+"; the most is ")
	}
}

// basketTracksIndex is the member tests, which a basket and an equity swap share.
func (c *check) basketTracksIndex(basket *trade.Reference) {
	members := c.count(refdata.BasketMembers)
	weight := c.number(refdata.BasketWeightPercent)
	share := c.number(refdata.BasketMembersValuePercent)
	if basket.IndexMembers < members && basket.IndexWeightPercent.Price < weight {
		c.notEligible("index_members", basket.IndexMembers.String(), members.String(),
			"the basket needs "+members.String()+" members of the index, "+
				"or "+weight.String()+" % of its weight")
	}
	if basket.MembersValuePercent.Price < share {
		c.notEligible("members_value_percent", basket.MembersValuePercent.String(), share.String(),
			"members of the index must make up "+share.String()+" % of the basket's value")
	}
}
