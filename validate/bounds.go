package validate

import (
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Bounds says what would pass in one contract at a moment, with its figures.
// The verdict is a rejection only for what no price or quantity can mend.
func (v *Validator) Bounds(
	contract trade.Contract, tradeType trade.Type, market *refdata.Market, at time.Time,
) trade.Verdict {
	var verdict trade.Verdict
	v.begin(&verdict, "")
	c := v.newCheck(&verdict, &trade.Trade{Type: tradeType, Contract: contract}, market, at)
	if c.workOutBounds() {
		c.addFigures()
	}
	c.release()
	return verdict
}

// workOutBounds reports whether the contract got past the gates.
func (c *check) workOutBounds() bool {
	for _, gate := range gates {
		if gate.bounds != nil {
			gate.bounds(c)
		}
		if len(c.verdict.Reasons) > 0 {
			return false
		}
	}
	for _, rule := range rules {
		if rule.bounds != nil {
			rule.bounds(c)
		}
	}
	return true
}

func contractWellFormed(c *check) {
	kind, known := kindOf(c.trade.Type)
	if !known {
		c.malformed("type", "is not a trade type")
		return
	}
	c.kind = kind
	c.formOfContract(atTop, &c.trade.Contract)
}

func sizeBounds(c *check) {
	contract := &c.contracts[0]
	c.verdict.Bounds.MinQuantity = contract.profile.minimum(contract)
	c.verdict.Bounds.MaxQuantity = contract.terms.maxQuantity
	c.warnDated(contract.profile, "quantity")
}

func publicationBounds(c *check) {
	c.verdict.Bounds.NonDisclosureLimit = c.contracts[0].profile.NonDisclosureLimit
}

// tickBounds gives the tick of the lowest prices.
func tickBounds(c *check) {
	if c.ticksKnown() {
		c.verdict.Bounds.Tick = c.contracts[0].profile.ticks.step(0)
	}
}

func priceBounds(c *check) {
	if !c.judgesPrices() {
		return
	}
	contract := &c.contracts[0]
	interval := c.settled(contract)
	held := c.recentBlock()
	switch {
	case interval == nil:
	case held != nil:
		c.setBounds(held.passing, held.certain)
	default:
		c.setBounds(interval.bounds(contract.profile.ticks))
	}
}
