package validate

import (
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// parameter returns the figure in force on the trade's day, with its mark.
func (c *check) parameter(name refdata.Parameter) trade.Figure {
	return c.validator.snapshot.Parameter(name, c.day)
}

// number returns a percentage, a factor or a price, exactly.
func (c *check) number(name refdata.Parameter) trade.Price { return c.parameter(name).Value }

// fraction returns a percentage for a model: 20 % is 0.2.
func (c *check) fraction(name refdata.Parameter) float64 { return black76.Float(c.number(name)) / 100 }

func (c *check) count(name refdata.Parameter) trade.Quantity {
	return c.validator.snapshot.Count(name, c.day)
}

func (c *check) enabled(name refdata.Parameter) bool {
	return c.validator.snapshot.Enabled(name, c.day)
}

func (c *check) duration(name refdata.Parameter) time.Duration {
	return c.validator.snapshot.Duration(name, c.day)
}
