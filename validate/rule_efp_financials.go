package validate

import (
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/tradetypes"
	"github.com/tesgate/tesgate/trade"
)

// bondQualifies applies 3.2.2 to a debt security: it has an ISIN and an OECD currency, and has not matured.
func (c *check) bondQualifies(bond *trade.Reference) {
	c.inOECDCurrency(bond)
	if bond.ISIN == "" {
		c.notEligible("isin", "", "", "a debt security is named by its ISIN")
	}
	if bond.Maturity != 0 && bond.Maturity < c.day {
		c.notEligible("maturity", bond.Maturity.String(), c.day.String(), "the security has matured")
	}
	c.ofPlausibleSize(bond, parPrice)
}

// otherFutureQualifies applies 3.2.2 to another rate future. One of another exchange is not in the reference data,
// and is taken at its word.
func (c *check) otherFutureQualifies(future *trade.Reference) {
	if future.Maturity != 0 && future.Maturity < c.day {
		c.notEligible("maturity", future.Maturity.String(), c.day.String(), "the future has expired")
	}
	c.ofPlausibleSize(future, parPrice)
	other, listed := c.validator.snapshot.ByISIN(future.ISIN, c.day)
	if !listed {
		return
	}
	product := c.validator.product(other.Product, c.day)
	if other == c.contracts[0].name() || product != nil && !slices.Contains(tradetypes.RateFutures, product.Class) {
		c.notEligible("isin", string(future.ISIN), "",
			"it is "+other.Name()+", and the reference must be another rate future")
	}
}

// repoMatches asks for a nominal of the futures' contract value. Eurex's pages on FEU3 use those words both for the
// face value and for the point value, so the price times the point value passes too, as an assumption.
func (c *check) repoMatches(repo *trade.Reference) {
	product := c.contracts[0].product
	worth, ok := c.futuresValue(c.trade.Price)
	if !ok || !c.canCompare(repo, "nominal", repo.Nominal, product.Currency) {
		return
	}
	face := product.ContractValue.Decimal()
	if face.IsZero() && product.Class != trade.MoneyMarketFuture {
		face = product.PointValue.Decimal().Mul(parPrice.Decimal())
	}
	face = face.Mul(c.trade.Quantity.Decimal())
	if c.explaining {
		c.notef("nominal %s against the contract value: %s at face, %s at the trade's price", repo.Nominal, face, worth)
	}
	switch {
	case repo.Nominal.Equal(face):
	case repo.Nominal.Equal(worth):
		c.assume(trade.AssumedReference, "reference.nominal", "3.2.2",
			"the futures' contract value is taken as price times point value; Eurex may mean their face value")
	case face.IsZero():
		c.valueMismatch("nominal", repo.Nominal, worth,
			"is not the futures' value, and products.csv gives no contract_value; that value is ")
	default:
		c.valueMismatch("nominal", repo.Nominal, face, "is not the futures' contract value, ")
	}
}
