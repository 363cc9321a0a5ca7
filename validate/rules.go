package validate

import "github.com/tesgate/tesgate/trade"

// rule is one of Eurex's rules.
type rule struct {
	name, clause string
	// apply judges a trade, and reports breaches to the check.
	apply func(*check)
	// bounds says what the rule lets pass in one contract, for Validator.Bounds. There is no price or quantity then.
	// It is nil for a rule that sets no bounds.
	bounds func(*check)
}

// gates find out what is traded. A breach of one ends the check, since the rules would have nothing to judge by.
var gates = []rule{
	{"Input", "", wellFormed, contractWellFormed},
	{"Contract", "", listed, listed},
	{"Trade type", "3.2", typeAdmitted, typeAdmitted},
	{"Flexible contract", "3.2.1", flexAdmitted, flexAdmitted},
	{"Vola pair", "3.2.5", volaPair, nil},
	{"Stated market", "3.1", statedMarket, nil},
}

var rules = []rule{
	{"Calendar", "", calendar, calendar},
	{"Window", "Annex C", window, window},
	{"Entry time", "", lateEntry, nil},
	{"TES profile", "3.2", profileRead, profileRead},
	{"Size", "3.2.1", size, sizeBounds},
	{"Sides", "3.2.1", sides, nil},
	{"Publication", "3.2.1", publication, publicationBounds},
	{"Tick", "", onTick, tickBounds},
	{"Price interval", "3.1", priceInterval, priceBounds},
	{"Strategy price", "3.1", strategyPrice, nil},
	{"T7's bounds", "3.1", t7Bounds, nil},
	{"Index level", "3.2.1", indexLevel, nil},
	{"Fair value", "", fairValueOrRecent, nil},
	{"Single prices", "", singlePrices, nil},
	{"Hedge", "", hedgeFits, nil},
	{"T7 strategy", "", strategyListed, nil},
	{"Self cross", "", selfCross, nil},
	{"Reference transaction", "3.3", reference, nil},
	{"Vola hedge", "3.2.5", volaHedge, nil},
	{"Entry fields", "", entryFields, nil},
	{"Nearest values", "", leadNearest, nil},
}

// run reports whether the trade got past the gates.
func (c *check) run() bool {
	if !c.passesGates() {
		return false
	}
	for i := range rules {
		c.apply(&rules[i])
	}
	if c.stated != nil {
		c.warnOfStatedMarket()
	}
	return true
}

func (c *check) passesGates() bool {
	for i := range gates {
		c.apply(&gates[i])
		if len(c.verdict.Reasons) > 0 {
			return false
		}
	}
	return true
}

func (c *check) apply(rule *rule) {
	breaches := len(c.verdict.Reasons)
	rule.apply(c)
	if len(c.lines) == 0 {
		return
	}
	step := trade.Step{Rule: rule.name, Clause: rule.clause, Passed: len(c.verdict.Reasons) <= breaches, Lines: c.lines}
	c.verdict.Explanation = append(c.verdict.Explanation, step)
	c.lines = nil
}
