package validate

import (
	"slices"
	"strings"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// reference applies 3.3: an EFP or EFS needs an opposite reference transaction that can be traced to it,
// and that passes the tests of its trade type.
func reference(c *check) {
	r := c.trade.Reference
	if !c.kind.hasReference() {
		return
	}
	missing := func(field, why string) {
		c.reject(trade.Reason{Code: trade.ReferenceMissing, Field: field, Clause: "3.3.1", Message: field + " is missing: " + why})
	}
	if r == nil {
		missing("reference", "an "+c.kind.String()+" needs an opposite reference transaction")
		return
	}
	if strings.TrimSpace(r.ID) == "" {
		missing("reference.id", "Eurex may ask for proof that ties the reference to the futures")
	}
	ours := c.ourSide()
	if c.explaining {
		c.notef("%s futures against %s %s", ours, r.Side, r.Kind)
	}
	switch r.Side {
	case "":
		missing("reference.side", "the reference must be opposite to the futures")
	case ours:
		opposite := string(ours.Opposite())
		c.reject(trade.Reason{Code: trade.ReferenceNotOpposite, Field: "reference.side", Actual: string(r.Side), Bound: opposite, Nearest: opposite, Clause: "3.3.1",
			Message: "the futures and the reference are both " + string(ours) + "; the reference must be " + opposite})
	}
	switch {
	case r.Kind == "":
		missing("reference.kind", "it decides which tests the reference must pass")
	case c.kind == efpF:
		c.referenceOfEFPF(r)
	case c.kind == efpI:
		c.referenceOfEFPI(r)
	default:
		c.referenceOfEFS(r)
	}
}

// notEligible reports a detail of the reference that does not qualify; an empty one cannot show that it does.
func (c *check) notEligible(field, actual, bound, need string) {
	message := "reference." + field + " " + actual + " does not qualify: " + need
	if actual == "" {
		message = "reference." + field + " is missing: " + need
	}
	c.reject(trade.Reason{Code: trade.ReferenceNotEligible, Field: "reference." + field, Actual: strings.Clone(actual), Bound: bound, Clause: c.kind.clause(), Message: message})
}

func (c *check) kindIs(r *trade.Reference, admitted ...trade.ReferenceKind) bool {
	if slices.Contains(admitted, r.Kind) {
		return true
	}
	names := make([]string, len(admitted))
	for i, name := range admitted {
		names[i] = string(name)
	}
	c.notEligible("kind", string(r.Kind), "", "an "+c.kind.String()+" in "+string(c.contracts[0].product.Code)+" is against "+strings.Join(names, " or "))
	return false
}

func (c *check) inOECDCurrency(r *trade.Reference) {
	if !refdata.IsOECDCurrency(r.Currency, c.day) {
		c.notEligible("currency", string(r.Currency), "", "it must be the currency of a member of the OECD")
	}
}

// basketTracksIndex is the member tests, which a basket and an equity swap share.
func (c *check) basketTracksIndex(r *trade.Reference) {
	members := trade.Quantity(c.parameter(refdata.BasketMembers).Value / trade.One)
	weight, share := c.parameter(refdata.BasketWeightPercent).Value, c.parameter(refdata.BasketMembersValuePercent).Value
	if c.explaining {
		c.notef("%s index members against %s, or %s %% of the index against %s %%; %s %% of the value in members against %s %%",
			r.IndexMembers, members, r.IndexWeightPercent.Price, weight, r.MembersValuePercent.Price, share)
	}
	if r.IndexMembers < members && r.IndexWeightPercent.Price < weight {
		c.notEligible("index_members", r.IndexMembers.String(), members.String(),
			"the basket needs "+members.String()+" members of the index, or an index_weight_percent of "+weight.String())
	}
	if r.MembersValuePercent.Price < share {
		c.notEligible("members_value_percent", r.MembersValuePercent.String(), share.String(),
			"members of the index must make up "+share.String()+" % of the basket's value")
	}
}
