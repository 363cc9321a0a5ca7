package validate

import (
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/tradetypes"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// bondQualifies applies 3.2.2 to a debt security: it has an ISIN and an OECD currency, and has not matured.
func (c *check) bondQualifies(bond *trade.Reference) {
	c.inOECDCurrency(bond)
	if bond.ISIN == "" {
		c.notEligible("isin", "", "", "a debt security is named by its ISIN")
	}
	if bond.Maturity != 0 && bond.Maturity < c.Day {
		c.notEligible("maturity", bond.Maturity.String(), c.Day.String(), "the security has matured")
	}
}

// otherFutureQualifies applies 3.2.2 to another rate future. One of another exchange is not in the reference data,
// and is taken at its word.
func (c *check) otherFutureQualifies(future *trade.Reference) {
	if future.Maturity != 0 && future.Maturity < c.Day {
		c.notEligible("maturity", future.Maturity.String(), c.Day.String(), "the future has expired")
	}
	other, listed := c.Book.Snapshot.ByISIN(future.ISIN, c.Day)
	if !listed {
		return
	}
	product := c.Book.Product(other.Product, c.Day)
	if other == c.Legs[0].Name() || product != nil && !slices.Contains(tradetypes.RateFutures, product.Class) {
		c.notEligible("isin", string(future.ISIN), "",
			"it is "+other.Name()+", and the reference must be another rate future")
	}
}

// repoMatches asks for a nominal of the futures' contract value. Eurex's pages on FEU3 use those words both for the
// face value and for the point value, so the price times the point value passes too, as an assumption.
func (c *check) repoMatches(repo *trade.Reference) {
	product := c.Legs[0].Product
	worth, ok := c.futuresValue(c.Sent.Price)
	if !ok || !c.canCompare(repo, "nominal", repo.Nominal, product.Currency) {
		return
	}
	face := product.ContractValue.Decimal()
	if face.IsZero() && product.Class != trade.MoneyMarketFuture {
		face = product.PointValue.Decimal().Mul(pricing.Par.Decimal())
	}
	face = face.Mul(c.Sent.Quantity.Decimal())
	switch {
	case repo.Nominal.Equal(face):
	case repo.Nominal.Equal(worth):
		c.Assume(trade.AssumedReference, "reference.nominal", "3.2.2",
			"the futures' contract value is taken as price times point value; Eurex may mean their face value")
	case face.IsZero():
		c.valueMismatch("nominal", repo.Nominal, worth,
			"is not the futures' value, and products.csv gives no contract_value; that value is ")
	default:
		c.valueMismatch("nominal", repo.Nominal, face, "is not the futures' contract value, ")
	}
}
