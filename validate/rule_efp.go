package validate

import (
	"cmp"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// referenceOfEFPF applies 3.2.2: a debt security in an OECD currency, another rate future, or a repo of the futures' size.
func (c *check) referenceOfEFPF(r *trade.Reference) {
	if !c.kindIs(r, trade.Bond, trade.Future, trade.Repo) {
		return
	}
	switch k := &c.contracts[0]; r.Kind {
	case trade.Bond:
		if c.inOECDCurrency(r); r.ISIN == "" {
			c.notEligible("isin", "", "", "a debt security is named by its ISIN")
		}
		if r.Maturity != 0 && r.Maturity < c.day {
			c.notEligible("maturity", r.Maturity.String(), c.day.String(), "the security has matured")
		}
	case trade.Future:
		// A future of another exchange is not in the reference data, and is taken at its word.
		if other, listed := c.validator.snapshot.ByISIN(r.ISIN, c.day); listed {
			if p := c.validator.product(other.Product, c.day); other == k.name() || p != nil && !isRateFuture(p.Class) {
				c.notEligible("isin", string(r.ISIN), "", "it is "+other.Name()+", and the reference must be another rate future")
			}
		}
	default:
		c.repoMatches(r, k)
	}
}

// repoMatches asks for a nominal of the futures' contract value. Eurex's pages on FEU3 use those words both for the
// face value and for the point value, so the price times the point value passes too, as an assumption.
func (c *check) repoMatches(r *trade.Reference, k *contract) {
	worth, ok := c.futuresValue(k, c.trade.Price)
	if !ok || !c.canCompare(r, "nominal", r.Nominal, k.product.Currency) {
		return
	}
	face := k.product.ContractValue.Decimal()
	if face.IsZero() && k.product.Class != trade.MoneyMarketFuture {
		face = k.product.PointValue.Decimal().Shift(2) // its price is in percent of the face value
	}
	face = face.Mul(c.trade.Quantity.Decimal())
	if c.explaining {
		c.notef("nominal %s against the contract value: %s at face, %s at the trade's price", r.Nominal, face, worth)
	}
	switch {
	case r.Nominal.Equal(face):
	case r.Nominal.Equal(worth):
		c.assumed("reference.nominal", "3.2.2", "the futures' contract value is taken as price times point value; Eurex may mean their face value")
	case face.IsZero():
		c.valueMismatch("nominal", r.Nominal, worth, "is not the futures' value, and products.csv gives no contract_value; that value is ")
	default:
		c.valueMismatch("nominal", r.Nominal, face, "is not the futures' contract value, ")
	}
}

// referenceOfEFPI applies 3.2.3, whose tests differ by the class of the future.
func (c *check) referenceOfEFPI(r *trade.Reference) {
	switch k := &c.contracts[0]; k.product.Class {
	case trade.IndexFuture:
		if c.kindIs(r, trade.Basket, trade.ETF) {
			c.sharesMatch(r, k)
		}
	case trade.FXFuture:
		if c.kindIs(r, trade.FX) {
			c.currencyTradeMatches(r, k)
		}
	default:
		c.assumed("reference", "3.2.3", "Eurex's tests on the reference of this class were not found; only its presence and side are checked")
	}
}

func (c *check) sharesMatch(r *trade.Reference, k *contract) {
	if r.Kind == trade.Basket {
		c.basketTracksIndex(r)
	}
	worth, ok := c.futuresValue(k, c.trade.Price)
	if !ok || !c.canCompare(r, "value", r.Value, k.product.Currency) {
		return
	}
	// At index close the share of the minimum block in contracts takes the place of the floor on the value.
	if c.withinTolerance("value", r.Value, worth); !c.trade.AtIndexClose && !c.closed {
		c.sharesReachFloor(r, k)
	}
}

// sharesReachFloor asks for a part of a minimum block's worth at the index level.
func (c *check) sharesReachFloor(r *trade.Reference, k *contract) {
	series, asBlock := k.series(), c.profile(k, block, outright)
	level := cmp.Or(c.market.Range(&series, c.day).UnderlyingPrice.Price, series.UnderlyingPrice.Price)
	if level <= 0 {
		level = c.trade.Price
		c.assumed("reference.value", "3.2.3", "no index level is held for "+string(k.product.Code)+", so the futures price stands in for it")
	}
	c.warnDated(asBlock, "reference.value")
	minBlock, divisor := asBlock.minimum(k), c.parameter(refdata.EFPBlockDivisor).Value
	blockWorth := level.Decimal().Mul(series.PointValue.Decimal()).Mul(minBlock.Decimal())
	floor := blockWorth.DivRound(divisor.Decimal(), 16).RoundCeil(2)
	if c.explaining {
		c.notef("index level %s × point value %s × minimum block %s ÷ %s = %s; value %s", level, series.PointValue, minBlock, divisor, floor, r.Value)
	}
	if r.Value.Mul(divisor.Decimal()).LessThan(blockWorth) {
		c.valueMismatch("value", r.Value, floor, "is below 1/"+divisor.String()+" of a minimum block's worth, ")
	}
}

// currencyTradeMatches compares nominals in the base currency, or in the quote currency at the trade's price.
func (c *check) currencyTradeMatches(r *trade.Reference, k *contract) {
	p, price := k.product, trade.One
	switch {
	case r.Currency == "" || r.Currency != p.Currency && p.BaseCurrency != "" && r.Currency != p.BaseCurrency:
		c.notEligible("currency", string(r.Currency), string(p.BaseCurrency), "the nominal must be in a currency of the pair of "+string(p.Code))
		return
	case r.Currency == p.Currency:
		price = c.trade.Price
	case p.BaseCurrency == "":
		c.assumed("reference.currency", "3.2.3", string(r.Currency)+" is assumed to be the base currency of "+string(p.Code)+"; give base_currency in products.csv")
	}
	if nominal, ok := c.futuresValue(k, price); ok && c.canCompare(r, "nominal", r.Nominal, r.Currency) {
		c.withinTolerance("nominal", r.Nominal, nominal)
	}
}

func (c *check) futuresValue(k *contract, price trade.Price) (decimal.Decimal, bool) {
	pointValue := k.series().PointValue
	if pointValue == 0 {
		c.cannotCompare("product", "", "no point value is known for "+string(k.product.Code)+"; give it in products.csv")
	}
	value := price.Decimal().Mul(pointValue.Decimal()).Mul(c.trade.Quantity.Decimal())
	if c.explaining {
		c.notef("the futures are worth %s × %s × %s = %s", price, pointValue, c.trade.Quantity, value)
	}
	return value, pointValue != 0
}

// canCompare reports whether the amount is given, and in the futures' currency: there are no exchange rates.
func (c *check) canCompare(r *trade.Reference, field string, amount decimal.Decimal, currency trade.Currency) bool {
	switch {
	case !amount.IsPositive():
		c.cannotCompare("reference."+field, "", "reference."+field+" is missing: it must match the futures")
	case currency == "":
		c.cannotCompare("product", "", "no currency is known for "+string(c.contracts[0].product.Code)+"; give it in products.csv")
	case r.Currency != currency:
		c.cannotCompare("reference.currency", string(r.Currency), "reference."+field+" must be given in "+string(currency)+", the currency of the futures")
	default:
		return true
	}
	return false
}

func (c *check) cannotCompare(field, actual, message string) {
	c.reject(trade.Reason{Code: trade.ReferenceValueMismatch, Field: field, Actual: strings.Clone(actual), Clause: c.kind.clause(), Message: message})
}

func (c *check) withinTolerance(field string, amount, futures decimal.Decimal) {
	tolerance := c.parameter(refdata.EFPTolerancePercent).Value
	leeway := percentOf(futures.Abs(), tolerance)
	low, high := futures.Sub(leeway), futures.Add(leeway)
	if c.explaining {
		c.notef("%s ± %s %% = %s to %s; %s %s", futures, tolerance, low, high, field, amount)
	}
	if amount.LessThan(low) {
		c.valueMismatch(field, amount, low.RoundCeil(8), "is more than "+tolerance.String()+" % below the futures' "+futures.String()+"; the least is ")
	} else if amount.GreaterThan(high) {
		c.valueMismatch(field, amount, high.RoundFloor(8), "is more than "+tolerance.String()+" % above the futures' "+futures.String()+"; the most is ")
	}
}

func (c *check) valueMismatch(field string, amount, bound decimal.Decimal, problem string) {
	r := trade.Reason{Code: trade.ReferenceValueMismatch, Field: "reference." + field, Actual: amount.String(), Bound: bound.String(), Clause: c.kind.clause()}
	r.Nearest, r.Message = r.Bound, r.Field+" "+r.Actual+" "+problem+r.Bound
	c.reject(r)
}
