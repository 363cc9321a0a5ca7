package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// typeAdmitted applies 3.2: a product has a trade type only if its class does and a minimum is known for it.
func typeAdmitted(c *check) {
	for i := range c.own {
		k := &c.contracts[i]
		if !c.classAdmits(k.product) {
			name := c.kind.String()
			if c.trade.AtIndexClose {
				name += " at index close"
			}
			c.notAdmitted(c.kind, string(k.product.Code)+", of class "+string(k.product.Class)+", takes no "+name)
			return
		}
		if k.profile = c.profile(k, c.kind, c.instrument); !c.hasMinimum(k, c.kind, k.profile) {
			return
		}
	}
	// The size of an EFP-I on an equity index is measured by the block's.
	if k := &c.contracts[0]; c.kind == efpI && k.product.Class == trade.IndexFuture && !c.hasMinimum(k, block, c.profile(k, block, outright)) {
		return
	}
	for i := c.own; i < len(c.contracts); i++ {
		k, in := &c.contracts[i], outright
		if c.kind == vola && len(c.trade.Option.Legs) > 0 {
			in = strategy
		}
		// A hedge needs no size of its own, so its profile only gives the tick.
		if k.profile = c.profile(k, block, in); (c.kind == vola || k.profile.MinQuantity == refdata.NotAdmitted) && !c.hasMinimum(k, block, k.profile) {
			return
		}
	}
}

func (c *check) classAdmits(p *product) bool {
	switch c.kind {
	case tam:
		return p.Class == trade.TotalReturnFuture
	case efpF:
		return isRateFuture(p.Class)
	case efs:
		return isRateFuture(p.Class) || p.Class == trade.IndexFuture
	case efpI:
		other := p.Class == trade.FXFuture || p.Class == trade.VolatilityFuture ||
			p.Class == trade.CommodityIndexFuture && c.parameter(refdata.EFPCommodityIndex).Value != 0
		return p.Class == trade.IndexFuture || other && !c.trade.AtIndexClose
	case vola:
		return !p.option
	}
	return true
}

func isRateFuture(class trade.Class) bool {
	return class == trade.BondFuture || class == trade.MoneyMarketFuture || class == trade.SwapFuture
}

func (c *check) hasMinimum(k *contract, of kind, p *profile) bool {
	switch code := string(k.terms.code); {
	case p.MinQuantity > 0:
		return true
	case p.MinQuantity == refdata.NotAdmitted:
		c.notAdmitted(of, code+" takes no "+of.String())
	case of == enLight || of == qtpip:
		c.notAdmitted(of, "no profile admits "+code+" to this "+of.String()+"; enter it as a block, or add the profile to profiles.csv")
		c.assumed("type", of.clause(), "a product without a profile for this trade type is assumed not to have it")
	default:
		c.notAdmitted(of, "no minimum block size is known for "+code+"; give it in products.csv")
	}
	return false
}

func (c *check) notAdmitted(of kind, message string) {
	c.reject(trade.Reason{Code: trade.TypeNotAdmitted, Field: "type", Actual: string(kindTable[c.kind].tradeType), Clause: of.clause(), Message: message})
}
