package validate

import (
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// indexLevel holds the level of a TAM trade to the index. T7 has a range around the previous close
// (circular 093/22) whose width is not public, so the level must only not be implausible.
func indexLevel(c *check) {
	if !c.Kind.Terms().IndexLevel || c.closed {
		return
	}
	plausible, known := c.PlausibleIndex()
	level := c.Sent.IndexLevel
	switch {
	case !known:
		c.Assume(trade.AssumedPlausibleLevel, "index_level", c.clause(), "no level is held for the index of "+
			c.Legs[0].Code()+", so the index level is taken as given")
	case !plausible.Holds(level):
		plausible = plausible.OnTick(pricing.Ticks{{Step: trade.One / 100}})
		nearest := plausible.Clamp(level).String()
		c.Reject(trade.Reason{
			Code: trade.IndexLevelImplausible, Field: "index_level", Actual: level.String(), Bound: nearest,
			Nearest: nearest, Clause: c.clause(),
			Message: "index_level " + level.String() + " is far from the index, which a day may take from " +
				plausible.Low.String() + " to " + plausible.High.String(),
		})
	}
}
