package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/tradetypes"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// typeAdmitted applies 3.2: a product has a trade type only if its class does and a minimum is known for it.
func typeAdmitted(c *check) {
	for leg := range c.Products {
		if !c.classAdmitted(leg) {
			return
		}
	}
	for i := range c.Own() {
		if !c.takeProfile(&c.Legs[i], c.Kind, c.Instrument) {
			return
		}
	}
	first := &c.Legs[0]
	sizedByBlock := c.Kind != pricing.Block && c.Kind.Terms().Admission(first.Class).SizedByBlock
	if sizedByBlock && !c.hasMinimum(first, pricing.Block, first.BlockProfile()) {
		return
	}
	others := c.Others()
	switch {
	case c.Sent.Hedge != nil:
		// A hedge needs no size of its own. It must only not be barred from blocks.
		others[0].Profile = others[0].BlockProfile()
		if others[0].Profile.MinQuantity == refdata.NotAdmitted {
			c.hasMinimum(&others[0], pricing.Block, others[0].Profile)
		}
	case c.Sent.Option != nil:
		form := pricing.Outright
		if len(c.Sent.Option.Legs) > 0 {
			form = pricing.Strategy
		}
		for i := 0; i < len(others) && !c.Rejected(); i++ {
			c.takeProfile(&others[i], pricing.Block, form)
		}
	}
}

func (c *check) classAdmitted(leg *pricing.Leg) bool {
	admission := c.Kind.Terms().Admission(leg.Class)
	inForce := admission != nil && (admission.Parameter == "" || c.enabled(refdata.Parameter(admission.Parameter)))
	if inForce && (admission.AtIndexClose || !c.Sent.AtIndexClose) {
		return true
	}
	name := c.Kind.String()
	if c.Sent.AtIndexClose {
		name += " at index close"
	}
	c.notAdmitted(c.Kind, leg.Code()+", of class "+string(leg.Class)+", takes no "+name, "")
	return false
}

// takeProfile gives the leg the profile that binds it, and reports whether that admits it.
func (c *check) takeProfile(leg *pricing.Leg, kind pricing.Kind, form pricing.Instrument) bool {
	if leg.Listed.Flex && form == pricing.Outright {
		form = pricing.Flexible
	}
	leg.Profile = leg.ProfileOf(kind, form)
	if leg.Profile.NoBrokerEntry && kind == c.Kind {
		c.Warn(trade.Reason{
			Code: trade.NoBrokerEntry, Field: "type",
			Message: "T7 does not let a third party enter this " + kind.String() + " in " + leg.Code() +
				": one of its sides must",
		})
	}
	return c.hasMinimum(leg, kind, leg.Profile)
}

func (c *check) hasMinimum(leg *pricing.Leg, of pricing.Kind, profile *pricing.Profile) bool {
	code := leg.Code()
	switch {
	case profile.MinQuantity > 0:
		return true
	case profile.MinQuantity == refdata.NotAdmitted:
		c.notAdmitted(of, code+" takes no "+of.String(), "")
	case of.Terms().Minimum == tradetypes.ProfileOnly:
		c.notAdmitted(of, "no profile admits "+code+" to this "+of.String()+
			"; enter it as a block, or add the profile to profiles.csv",
			"Eurex has a profile that admits "+code+" to this "+of.String())
		c.Assume(trade.AssumedAdmission, "type", of.Terms().Clause,
			"a product without a profile for this trade type is assumed not to have it")
	default:
		c.notAdmitted(of, "no minimum block size is known for "+code+"; give it in products.csv",
			"Eurex admits blocks in "+code+", and the trade reaches their minimum")
	}
	return false
}

// profileRead rejects a trade whose TES profile could not be read: its minimum and tick may be others than those held.
func profileRead(c *check) {
	for _, leg := range c.Own() {
		if leg.Profile.Skipped == "" {
			continue
		}
		message := "Eurex has a TES profile for " + leg.Code() + " that could not be read (" + leg.Profile.Skipped +
			"), so this trade's minimum and tick are not known"
		c.Warn(trade.Reason{Code: trade.ProfileSkipped, Field: "type", Message: message})
		c.notAdmitted(c.Kind, message, "the trade keeps to that profile of "+leg.Code())
	}
}

func (c *check) notAdmitted(of pricing.Kind, message, passesIf string) {
	c.Reject(trade.Reason{
		Code: trade.TypeNotAdmitted, Field: "type", Actual: string(c.Kind.Terms().Type), Clause: of.Terms().Clause,
		Message: message, PassesIf: passesIf,
	})
}
