package validate

import (
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// figure is a quantity that a rule holds a trade to, with its source. One comparison with it gives the breach,
// whether that is in doubt, the warnings and the explanation.
type figure struct {
	value trade.Quantity
	// lenient is the most lenient value that Eurex's own may plausibly have. A breach up to there is in doubt.
	lenient trade.Quantity
	source
}

// source says what a figure is and where it comes from. Its words are put together only when they are needed.
type source struct {
	// name and kind make "minimum" "block". The figure holds for product, and note says more of it.
	name, kind string
	product    trade.ProductCode
	note       string
	clause     string
	mark       trade.Mark
	citation   string
	// dated says that the figure may be old, or is empty.
	dated string
	// assumption names what is assumed if the mark says so, or if assumed words an assumption about the rule itself.
	assumption trade.Assumption
	assumed    string
}

func (s *source) words(value string) string {
	name := s.name
	if s.kind != "" {
		name += " " + s.kind
	}
	return "the " + name + " of " + value + " for " + string(s.product) + s.note
}

// breach rejects the trade by a figure, in doubt if the reason has a PassesIf. It warns if an assumption decided that.
func (c *check) breach(reason trade.Reason, by *source) {
	reason.Clause = by.clause
	c.Reject(reason)
	switch {
	case by.assumed != "" && reason.PassesIf != "":
		c.Assume(by.assumption, reason.Field, by.clause, by.assumed)
	case by.mark == trade.Assumed:
		message := "the " + by.name + " for " + string(by.product) + " is assumed"
		c.Assume(by.assumption, reason.Field, by.clause, message)
	}
}

// compared notes a comparison in the explanation, and warns of a figure that may be old.
func (c *check) compared(field string, value trade.Quantity, to *figure) {
	if c.Explaining {
		c.explainComparison(field, value, to.value, &to.source)
	}
	c.warnIfDated(field, to.clause, to.dated)
}

func (c *check) warnIfDated(field, clause, dated string) {
	if dated != "" {
		c.Warn(trade.Reason{Code: trade.DatedParameter, Field: field, Clause: clause, Message: dated})
	}
}

// atLeast holds a quantity to a minimum.
func (c *check) atLeast(field string, quantity trade.Quantity, minimum *figure) {
	c.compared(field, quantity, minimum)
	if quantity >= minimum.value {
		return
	}
	reason := beyond(trade.BelowMinSize, field, quantity, minimum, "below")
	if quantity >= minimum.lenient {
		reason.PassesIf = "Eurex's " + minimum.name + " for " + string(minimum.product) + " is " + reason.Actual +
			" or less"
	}
	c.breach(reason, &minimum.source)
}

// atMost holds a quantity to a maximum, none of which is assumed.
func (c *check) atMost(field string, quantity trade.Quantity, maximum *figure) {
	c.compared(field, quantity, maximum)
	if quantity > maximum.value {
		c.breach(beyond(trade.AboveMaxSize, field, quantity, maximum, "above"), &maximum.source)
	}
}

func beyond(code trade.Code, field string, quantity trade.Quantity, f *figure, is string) trade.Reason {
	actual, bound, unit := quantity.String(), f.value.String(), " contracts is "
	if quantity == 1 {
		unit = " contract is "
	}
	return trade.Reason{
		Code: code, Field: field, Actual: actual, Bound: bound, Nearest: bound,
		Message: actual + unit + is + " " + f.words(bound),
	}
}

// multipleOf holds a price to its tick. A tick that is assumed could be any finer one.
func (c *check) multipleOf(field string, price trade.Price, ticks pricing.Ticks, of trade.ProductCode) {
	tick := ticks.At(price)
	if c.Explaining {
		c.Notef("%s %s against the tick %s", field, price, tick.Step)
	}
	if price%tick.Step == 0 {
		return
	}
	below, above, nearest := ticks.Floor(price), ticks.Ceil(price), ticks.Round(price)
	if below == 0 {
		nearest = above
	}
	reason := trade.Reason{
		Code: trade.OffTick, Field: field, Actual: price.String(), Bound: tick.Step.String(), Nearest: nearest.String(),
	}
	reason.Message = field + " " + reason.Actual + " is not a multiple of the tick " + reason.Bound + "; " +
		below.String() + " and " + above.String() + " are"
	if tick.Mark == trade.Assumed {
		reason.PassesIf = "Eurex's tick divides " + reason.Actual
	}
	c.breach(reason, &source{
		name: "tick", product: of, clause: "Price gradations", mark: tick.Mark, assumption: trade.AssumedTick,
	})
}
