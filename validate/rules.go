package validate

import "github.com/tesgate/tesgate/validate/advice"

// rule is one step of a check.
type rule struct {
	name, clause string
	// apply judges a trade, and reports what it finds to the check.
	apply func(*check)
	// bounds says what the rule lets pass in one contract, for Validator.Bounds. There is no price or quantity then.
	// It is nil for a rule that sets no bounds.
	bounds func(*check)
	// explain shows the rule's inputs, beyond the figures that it has compared. It may be nil.
	explain func(*check)
}

// gates find out what is traded. A breach of one ends the check, since the rules would have nothing to judge by.
var gates = []rule{
	{"Input", "", wellFormed, contractWellFormed, nil},
	{"Contract", "", listed, listed, explainContracts},
	{"Trade type", "3.2", typeAdmitted, typeAdmitted, nil},
	{"Flexible contract", "3.2.1", flexAdmitted, flexAdmitted, explainFlex},
	{"Vola pair", "3.2.5", volaPair, nil, explainVolaPair},
	{"Stated market", "3.1", statedMarket, nil, explainStatedMarket},
}

// rules are Eurex's.
var rules = []rule{
	{"Calendar", "", calendar, calendar, explainCalendar},
	{"Window", "Annex C", window, window, explainWindow},
	{"Entry time", "", lateEntry, nil, explainEntryTime},
	{"TES profile", "3.2", profileRead, profileRead, nil},
	{"Size", "3.2.1", size, sizeBounds, nil},
	{"Sides", "3.2.1", sides, nil, explainSides},
	{"Publication", "3.2.1", publication, publicationBounds, explainPublication},
	{"Tick", "", onTick, tickBounds, nil},
	{"Price interval", "3.1", priceInterval, priceBounds, explainIntervals},
	{"Strategy price", "3.1", strategyPrice, nil, explainStrategyPrice},
	{"T7's bounds", "3.1", t7Bounds, nil, explainT7Bounds},
	{"Index level", "3.2.1", indexLevel, nil, explainIndexLevel},
	{"Reference transaction", "3.3", reference, nil, explainReference},
	{"Vola hedge", "3.2.5", volaHedge, nil, explainVolaHedge},
	{"Entry fields", "", entryFields, nil, nil},
	{"Nearest values", "", leadNearest, nil, nil},
}

// run reports whether the trade got past the gates.
func (c *check) run() bool {
	if !c.passes(gates) {
		return false
	}
	for i := range rules {
		c.apply(&rules[i])
	}
	advice.Give(c.review())
	c.warnOfStatedMarket()
	return true
}

func (c *check) passes(gates []rule) bool {
	for i := range gates {
		c.apply(&gates[i])
		if c.Rejected() {
			return false
		}
	}
	return true
}

func (c *check) apply(rule *rule) {
	rule.apply(c)
	if c.Explaining {
		c.explain(rule)
	}
}
