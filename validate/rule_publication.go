package validate

import "github.com/tesgate/tesgate/trade"

// publication applies 3.2.1: a block below the non-disclosure limit is published during the day.
// It says nothing unless the limit of every leg is known.
func publication(c *check) {
	var limit trade.Quantity
	for i := range c.own {
		if c.contracts[i].profile.NonDisclosureLimit == 0 {
			return
		}
		limit = max(limit, c.contracts[i].profile.NonDisclosureLimit)
	}
	c.verdict.Bounds.NonDisclosureLimit = limit
	c.verdict.Publication = trade.Deferred
	if c.trade.Quantity < limit {
		c.verdict.Publication = trade.Intraday
	}
	if c.explaining {
		c.notef("quantity %s against the non-disclosure limit %s: %s", c.trade.Quantity, limit, c.verdict.Publication)
	}
}
