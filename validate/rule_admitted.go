package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/tradetypes"
	"github.com/tesgate/tesgate/trade"
)

// typeAdmitted applies 3.2: a product has a trade type only if its class does and a minimum is known for it.
func typeAdmitted(c *check) {
	for i := range c.own {
		contract := &c.contracts[i]
		newProduct := i == 0 || contract.product != c.contracts[i-1].product
		if newProduct && !c.classAdmitted(contract) {
			return
		}
		contract.profile = c.profile(contract, c.kind, contract.formIn(c.instrument))
		c.warnOfProfile(contract)
		if !c.hasMinimum(contract, c.kind, contract.profile) {
			return
		}
	}
	first := &c.contracts[0]
	sizedByBlock := c.kind != block && c.admission(first).SizedByBlock
	if sizedByBlock && !c.hasMinimum(first, block, c.profile(first, block, outright)) {
		return
	}
	switch {
	case c.trade.Hedge != nil:
		c.hedgeAdmitted()
	case c.trade.Option != nil:
		c.optionsAdmitted()
	}
}

// formIn returns the instrument type whose profile binds the contract in a trade of the given one.
func (c *contract) formIn(form instrument) instrument {
	if c.given.Flex && form == outright {
		return flexible
	}
	return form
}

// warnOfProfile passes on what Eurex's profile says beyond sizes and ticks.
func (c *check) warnOfProfile(contract *contract) {
	if contract.profile.NoBrokerEntry {
		c.warn(&trade.Reason{
			Code: trade.NoBrokerEntry, Field: "type",
			Message: "T7 does not let a third party enter this " + c.kind.String() + " in " +
				string(contract.terms.code) + ": one of its sides must",
		})
	}
}

// profileRead rejects a trade whose TES profile could not be read: its minimum and tick may be others than those held.
func profileRead(c *check) {
	for i := range c.own {
		skipped, code := c.contracts[i].profile.Skipped, string(c.contracts[i].terms.code)
		if skipped == "" {
			continue
		}
		message := "Eurex has a TES profile for " + code + " that could not be read (" + skipped +
			"), so this trade's minimum and tick are not known"
		c.warn(&trade.Reason{Code: trade.ProfileSkipped, Field: "type", Message: message})
		c.doubt(c.notAdmitted(c.kind, message), "the trade keeps to that profile of "+code)
	}
}

// admission returns the terms on which the trade's type admits the contract's class, or nil.
func (c *check) admission(contract *contract) *tradetypes.Admission {
	return c.kind.terms().Admission(contract.terms.class)
}

func (c *check) classAdmitted(contract *contract) bool {
	admission := c.admission(contract)
	inForce := admission != nil && (admission.Parameter == "" || c.enabled(refdata.Parameter(admission.Parameter)))
	if inForce && (admission.AtIndexClose || !c.trade.AtIndexClose) {
		return true
	}
	name := c.kind.String()
	if c.trade.AtIndexClose {
		name += " at index close"
	}
	product := contract.product
	c.reject(c.notAdmitted(c.kind, string(product.Code)+", of class "+string(product.Class)+", takes no "+name))
	return false
}

// hedgeAdmitted asks only that the future is not barred from blocks: a hedge needs no size of its own.
func (c *check) hedgeAdmitted() {
	future := &c.contracts[c.own]
	future.profile = c.profile(future, block, outright)
	if future.profile.MinQuantity == refdata.NotAdmitted {
		c.hasMinimum(future, block, future.profile)
	}
}

// optionsAdmitted asks that the options behind a Vola trade have a minimum block.
func (c *check) optionsAdmitted() {
	form := outright
	if len(c.trade.Option.Legs) > 0 {
		form = strategy
	}
	for i := c.own; i < len(c.contracts); i++ {
		option := &c.contracts[i]
		option.profile = c.profile(option, block, option.formIn(form))
		if !c.hasMinimum(option, block, option.profile) {
			return
		}
	}
}

func (c *check) hasMinimum(contract *contract, of kind, profile *profile) bool {
	if profile.MinQuantity > 0 {
		return true
	}
	code := string(contract.terms.code)
	switch {
	case profile.MinQuantity == refdata.NotAdmitted:
		c.reject(c.notAdmitted(of, code+" takes no "+of.String()))
	case of.terms().Minimum == tradetypes.ProfileOnly:
		message := "no profile admits " + code + " to this " + of.String() +
			"; enter it as a block, or add the profile to profiles.csv"
		c.doubt(c.notAdmitted(of, message), "Eurex has a profile that admits "+code+" to this "+of.String())
		c.assume(trade.AssumedAdmission, "type", of.clause(),
			"a product without a profile for this trade type is assumed not to have it")
	default:
		message := "no minimum block size is known for " + code + "; give it in products.csv"
		c.doubt(c.notAdmitted(of, message), "Eurex admits blocks in "+code+", and the trade reaches their minimum")
	}
	return false
}

func (c *check) notAdmitted(of kind, message string) trade.Reason {
	return trade.Reason{
		Code: trade.TypeNotAdmitted, Field: "type", Actual: string(c.kind.terms().Type), Clause: of.clause(),
		Message: message,
	}
}
