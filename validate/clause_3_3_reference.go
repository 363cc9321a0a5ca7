package validate

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// referenceTests hold each kind of reference to its clause. tradetypes.Table says which kinds a trade may have.
var referenceTests = map[trade.ReferenceKind]func(*check, *trade.Reference){
	trade.Bond:       (*check).bondQualifies,
	trade.Future:     (*check).otherFutureQualifies,
	trade.Repo:       (*check).repoMatches,
	trade.Basket:     (*check).basketMatches,
	trade.ETF:        (*check).sharesMatch,
	trade.FX:         (*check).currencyTradeMatches,
	trade.RateSwap:   (*check).rateSwapQualifies,
	trade.Swaption:   (*check).rateSwapQualifies,
	trade.EquitySwap: (*check).equitySwapQualifies,
}

// reference applies 3.3: an EFP or EFS needs an opposite reference transaction that can be traced to it,
// and that passes the tests of its kind.
func reference(c *check) {
	if !c.Kind.Terms().HasReference() {
		return
	}
	reference := c.Sent.Reference
	if reference == nil {
		c.referenceMissing("reference", "an "+c.Kind.String()+" needs an opposite reference transaction")
		return
	}
	if strings.TrimSpace(reference.ID) == "" {
		c.referenceMissing("reference.id", "Eurex may ask for proof that ties the reference to the futures")
	}
	c.referenceOpposite(reference)
	admission := c.Kind.Terms().Admission(c.Legs[0].Class)
	switch {
	case reference.Kind == "":
		c.referenceMissing("reference.kind", "it decides which tests the reference must pass")
	case admission.AnyReference:
		c.Assume(trade.AssumedReference, "reference", c.clause(),
			"Eurex's tests on the reference of this class were not found; only its presence and side are checked")
	case slices.Contains(admission.References, reference.Kind):
		referenceTests[reference.Kind](c, reference)
	default:
		c.wrongKind(reference.Kind, admission.References)
	}
}

func (c *check) referenceMissing(field, why string) {
	message := field + " is missing: " + why
	c.Reject(trade.Reason{Code: trade.ReferenceMissing, Field: field, Clause: "3.3.1", Message: message})
}

func (c *check) referenceOpposite(reference *trade.Reference) {
	ours := c.Sent.OurSide()
	switch reference.Side {
	case "":
		c.referenceMissing("reference.side", "the reference must be opposite to the futures")
	case ours:
		opposite := string(ours.Opposite())
		c.Reject(trade.Reason{
			Code: trade.ReferenceNotOpposite, Field: "reference.side", Actual: string(reference.Side),
			Bound: opposite, Nearest: opposite, Clause: "3.3.1",
			Message: "the futures and the reference are both " + string(ours) + "; the reference must be " + opposite,
		})
	}
}

// notEligible reports a detail of the reference that does not qualify; an empty one cannot show that it does.
func (c *check) notEligible(field, actual, bound, need string) {
	message := "reference." + field + " " + actual + " does not qualify: " + need
	if actual == "" {
		message = "reference." + field + " is missing: " + need
	}
	c.Reject(trade.Reason{
		Code: trade.ReferenceNotEligible, Field: "reference." + field, Actual: strings.Clone(actual), Bound: bound,
		Clause: c.clause(), Message: message,
	})
}

func (c *check) wrongKind(given trade.ReferenceKind, admitted []trade.ReferenceKind) {
	names := make([]string, len(admitted))
	for i, name := range admitted {
		names[i] = string(name)
	}
	code := c.Legs[0].Code()
	c.notEligible("kind", string(given), "",
		"an "+c.Kind.String()+" in "+code+" is against "+strings.Join(names, " or "))
}

func (c *check) inOECDCurrency(reference *trade.Reference) {
	if !refdata.IsOECDCurrency(reference.Currency, c.Day) {
		c.notEligible("currency", string(reference.Currency), "", "it must be the currency of a member of the OECD")
	}
}

// futuresValue returns what the trade's futures are worth at the price. Without a point value it rejects the trade.
func (c *check) futuresValue(price trade.Price) (decimal.Decimal, bool) {
	if c.Legs[0].PointValue == 0 {
		c.figureMissing("point value")
		return decimal.Zero, false
	}
	return c.FuturesValue(price), true
}

// canCompare reports whether the amount is given, and in the futures' currency: there are no exchange rates.
func (c *check) canCompare(reference *trade.Reference, field string, amount decimal.Decimal, in trade.Currency) bool {
	switch {
	case !amount.IsPositive():
		c.Reject(c.incomparable("reference."+field, "", "reference."+field+" is missing: it must match the futures"))
	case in == "":
		c.figureMissing("currency")
	case reference.Currency != in:
		c.Reject(c.incomparable("reference.currency", string(reference.Currency),
			"reference."+field+" must be given in "+string(in)+", the currency of the futures"))
	default:
		return true
	}
	return false
}

func (c *check) figureMissing(figure string) {
	code := c.Legs[0].Code()
	reason := c.incomparable("product", "", "no "+figure+" is known for "+code+"; give it in products.csv")
	reason.PassesIf = "the reference matches the value of the futures"
	c.Reject(reason)
}

func (c *check) incomparable(field, actual, message string) trade.Reason {
	return trade.Reason{
		Code: trade.ReferenceValueMismatch, Field: field, Actual: strings.Clone(actual), Clause: c.clause(),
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
	c.Reject(reason)
}

// divide returns a ÷ b rounded down and up, exactly, for a not below 0 and b above 0.
func divide(a, b decimal.Decimal) (down, up trade.Quantity) {
	quotient, rest := a.QuoRem(b, 0)
	down = trade.Quantity(decimal.Min(quotient, maxCount.Decimal()).IntPart())
	if rest.IsZero() {
		return down, down
	}
	return down, down + 1
}
