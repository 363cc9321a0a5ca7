package validate

import "github.com/tesgate/tesgate/trade"

// leadNearest runs after the rules. Each rule gives the nearest value that passes it alone; where another rule would
// send that value back, the reason says instead what else must change.
func leadNearest(c *check) {
	for i := range c.Verdict.Reasons {
		reason := &c.Verdict.Reasons[i]
		if reason.Field == "quantity" && reason.Nearest != "" {
			c.leadQuantity(reason)
		}
	}
}

func (c *check) leadQuantity(reason *trade.Reason) {
	bounds := &c.Verdict.Bounds
	if bounds.MinQuantity > bounds.MaxQuantity || bounds.MaxQuantity == 0 {
		reason.Nearest = ""
		reason.Message += "; no quantity passes every rule, so " + c.whatSetsTheQuantity() + " must change"
		return
	}
	if len(c.Sent.Sides) == 0 {
		return
	}
	total, _ := totalsOf(c.Sent.Sides)
	switch {
	case bounds.MinQuantity <= total && total <= bounds.MaxQuantity:
	case reason.Code == trade.SidesUnbalanced:
		reason.Field = "sides"
		reason.Actual = total.String()
		reason.Bound = min(max(c.Sent.Quantity, bounds.MinQuantity), bounds.MaxQuantity).String()
		reason.Nearest = ""
		reason.Message += ", and those would not pass; the sides must each way add up to " + reason.Bound
	default:
		reason.Message += "; the sides' quantities must change with it"
	}
}

func (c *check) whatSetsTheQuantity() string {
	switch {
	case c.Sent.Option != nil:
		return "the number of options"
	case c.Sent.Reference != nil:
		return "the price or the trade type"
	}
	return "the contract or the trade type"
}
