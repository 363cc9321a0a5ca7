package validate

import "github.com/tesgate/tesgate/trade"

// indexLevel holds the level of a TAM trade to the index. T7 has a range around the previous close
// (circular 093/22) whose width is not public, so the level must only not be implausible.
func indexLevel(c *check) {
	if !c.kind.terms().IndexLevel || c.closed {
		return
	}
	future := &c.contracts[0]
	low, high, known := c.plausibleIndexLevel(future)
	if !known {
		c.assume(trade.AssumedPlausibleLevel, "index_level", c.kind.clause(), "no level is held for the index of "+
			string(future.terms.code)+", so index_level is taken as given; give underlying_price in contracts.csv")
		return
	}
	level := c.trade.IndexLevel
	plausible := span{low, high}.onTick(ticks{{Step: trade.One / 100}})
	if c.explaining {
		c.notef("index level %s against %s to %s [A]", level, plausible.low, plausible.high)
	}
	if low <= level && level <= high {
		return
	}
	nearest := plausible.clamp(level).String()
	c.reject(trade.Reason{
		Code: trade.IndexLevelImplausible, Field: "index_level", Actual: level.String(), Bound: nearest,
		Nearest: nearest, Clause: c.kind.clause(),
		Message: "index_level " + level.String() + " is far from the index, which a day may take from " +
			plausible.low.String() + " to " + plausible.high.String(),
	})
	middle := low/2 + high/2
	c.slipIn("index_level", level, &priceRange{middle, span{low, high}.narrowed((high - low) / 4), plausible},
		ticks{{Step: 1}})
}
