package validate

import (
	"slices"
	"strings"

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
	if !c.kind.terms().HasReference() {
		return
	}
	reference := c.trade.Reference
	if reference == nil {
		c.referenceMissing("reference", "an "+c.kind.String()+" needs an opposite reference transaction")
		return
	}
	if strings.TrimSpace(reference.ID) == "" {
		c.referenceMissing("reference.id", "Eurex may ask for proof that ties the reference to the futures")
	}
	c.referenceOpposite(reference)
	admission := c.admission(&c.contracts[0])
	switch {
	case reference.Kind == "":
		c.referenceMissing("reference.kind", "it decides which tests the reference must pass")
	case admission.AnyReference:
		c.assume(trade.AssumedReference, "reference", c.kind.clause(),
			"Eurex's tests on the reference of this class were not found; only its presence and side are checked")
	case slices.Contains(admission.References, reference.Kind):
		referenceTests[reference.Kind](c, reference)
	default:
		c.wrongKind(reference.Kind, admission.References)
	}
}

func (c *check) referenceMissing(field, why string) {
	message := field + " is missing: " + why
	c.reject(trade.Reason{Code: trade.ReferenceMissing, Field: field, Clause: "3.3.1", Message: message})
}

func (c *check) referenceOpposite(reference *trade.Reference) {
	ours := c.ourSide()
	if c.explaining {
		c.notef("%s futures against %s %s", ours, reference.Side, reference.Kind)
	}
	switch reference.Side {
	case "":
		c.referenceMissing("reference.side", "the reference must be opposite to the futures")
	case ours:
		opposite := string(ours.Opposite())
		c.reject(trade.Reason{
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
	c.reject(trade.Reason{
		Code: trade.ReferenceNotEligible, Field: "reference." + field, Actual: strings.Clone(actual), Bound: bound,
		Clause: c.kind.clause(), Message: message,
	})
}

func (c *check) wrongKind(given trade.ReferenceKind, admitted []trade.ReferenceKind) {
	names := make([]string, len(admitted))
	for i, name := range admitted {
		names[i] = string(name)
	}
	code := string(c.contracts[0].product.Code)
	c.notEligible("kind", string(given), "",
		"an "+c.kind.String()+" in "+code+" is against "+strings.Join(names, " or "))
}

func (c *check) inOECDCurrency(reference *trade.Reference) {
	if !refdata.IsOECDCurrency(reference.Currency, c.day) {
		c.notEligible("currency", string(reference.Currency), "", "it must be the currency of a member of the OECD")
	}
}

// basketTracksIndex is the member tests, which a basket and an equity swap share.
func (c *check) basketTracksIndex(basket *trade.Reference) {
	members := c.count(refdata.BasketMembers)
	weight := c.number(refdata.BasketWeightPercent)
	share := c.number(refdata.BasketMembersValuePercent)
	if c.explaining {
		c.notef("%s index members against %s, or %s %% of the index against %s %%",
			basket.IndexMembers, members, basket.IndexWeightPercent.Price, weight)
		c.notef("%s %% of the value in members against %s %%", basket.MembersValuePercent.Price, share)
	}
	if basket.IndexMembers < members && basket.IndexWeightPercent.Price < weight {
		c.notEligible("index_members", basket.IndexMembers.String(), members.String(),
			"the basket needs "+members.String()+" members of the index, "+
				"or an index_weight_percent of "+weight.String())
	}
	if basket.MembersValuePercent.Price < share {
		c.notEligible("members_value_percent", basket.MembersValuePercent.String(), share.String(),
			"members of the index must make up "+share.String()+" % of the basket's value")
	}
}
