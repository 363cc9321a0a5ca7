package validate

import "github.com/tesgate/tesgate/trade"

// calendar tests that each product trades on the day. On a closed day no window or interval rule runs.
func calendar(c *check) {
	entered := c.entered()
	for i := range entered {
		if !entered[i].terms.closed {
			continue
		}
		c.closed = true
		p, day := entered[i].product, c.day.String()
		c.reject(trade.Reason{
			Code: trade.MarketClosed, Field: "at", Actual: day,
			Message: string(p.Code) + " does not trade on " + day + ", " + p.ClosedFor,
		})
	}
	if c.explaining && !c.closed {
		c.notef("%s, a %s, is an exchange day", c.day, c.day.Weekday())
	}
}
