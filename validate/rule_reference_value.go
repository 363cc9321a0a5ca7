package validate

import (
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// parPrice is the price at which a rate future is worth its nominal. For a money market future that is
// the nominal of a one-year deposit with the same risk.
const parPrice = 100 * trade.One

// futuresValue returns what the trade's futures are worth at the price. Without a point value it rejects the trade.
func (c *check) futuresValue(price trade.Price) (decimal.Decimal, bool) {
	future := &c.contracts[0]
	pointValue := future.series().PointValue
	if pointValue == 0 {
		c.figureMissing("point value")
		return decimal.Zero, false
	}
	value := price.Decimal().Mul(pointValue.Decimal()).Mul(c.trade.Quantity.Decimal())
	if c.explaining {
		c.notef("the futures are worth %s × %s × %s = %s", price, pointValue, c.trade.Quantity, value)
	}
	return value, true
}

// canCompare reports whether the amount is given, and in the futures' currency: there are no exchange rates.
func (c *check) canCompare(reference *trade.Reference, field string, amount decimal.Decimal, in trade.Currency) bool {
	switch {
	case !amount.IsPositive():
		c.reject(c.incomparable("reference."+field, "", "reference."+field+" is missing: it must match the futures"))
	case in == "":
		c.figureMissing("currency")
	case reference.Currency != in:
		c.reject(c.incomparable("reference.currency", string(reference.Currency),
			"reference."+field+" must be given in "+string(in)+", the currency of the futures"))
	default:
		return true
	}
	return false
}

func (c *check) figureMissing(figure string) {
	code := string(c.contracts[0].product.Code)
	reason := c.incomparable("product", "", "no "+figure+" is known for "+code+"; give it in products.csv")
	c.doubt(reason, "the reference matches the value of the futures")
}

func (c *check) incomparable(field, actual, message string) trade.Reason {
	return trade.Reason{
		Code: trade.ReferenceValueMismatch, Field: field, Actual: strings.Clone(actual), Clause: c.kind.clause(),
		Message: message,
	}
}

// valueMismatch rejects an amount of the reference. The problem ends where the bound follows.
func (c *check) valueMismatch(field string, amount, bound decimal.Decimal, problem string) {
	reason := c.incomparable("reference."+field, amount.String(), "")
	reason.Bound = bound.String()
	reason.Message = reason.Field + " " + reason.Actual + " " + problem + reason.Bound
	if bound.IsPositive() {
		reason.Nearest = reason.Bound
	}
	c.reject(reason)
}

// ofPlausibleSize warns of a bond or swap that the futures, valued at the price, cannot be a hedge of. Eurex gives no
// ratio, and a true one follows the durations, so only a nominal that is many times off is questioned.
func (c *check) ofPlausibleSize(reference *trade.Reference, price trade.Price) {
	field := "reference.nominal"
	amount := reference.Nominal
	if amount.IsZero() {
		field = "reference.value"
		amount = reference.Value
	}
	future := &c.contracts[0]
	worth := price.Decimal().Mul(future.series().PointValue.Decimal()).Mul(c.trade.Quantity.Decimal())
	if amount.IsZero() || !worth.IsPositive() {
		return
	}
	factor := c.number(refdata.ReferenceSizeFactor).Decimal()
	if c.explaining {
		c.notef("%s %s against the futures' %s, within a factor of %s [A]", field, amount, worth, factor)
	}
	// A large amount in another currency may be small in the futures': there are no exchange rates.
	sameCurrency := reference.Currency == "" || reference.Currency == future.product.Currency
	tooSmall := amount.Mul(factor).LessThan(worth)
	tooLarge := sameCurrency && amount.GreaterThan(worth.Mul(factor))
	if !tooSmall && !tooLarge {
		return
	}
	futures := c.trade.Quantity.String() + " " + string(future.product.Code)
	c.slipOf(trade.Reason{
		Code: trade.HedgeMismatch, Field: field, Actual: amount.String(), Bound: worth.String(),
		Clause: c.kind.clause(),
		Message: field + " " + amount.String() + " is more than " + factor.String() + " times off the " +
			worth.String() + " that " + futures + " stand for, so they cannot hedge it",
	})
}
