package validate

import (
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// lateEntry warns of an entry after its deadline: T7 takes it, but it is a breach.
func lateEntry(c *check) {
	agreed := c.trade.AgreedAt
	if agreed.IsZero() {
		return
	}
	// A price counts steps of 10^-8, and a minute has 600 times 10^8 nanoseconds.
	allowed := time.Duration(c.parameter(refdata.EntryMinutes).Value) * (time.Minute / time.Duration(trade.One))
	due := agreed.Add(allowed)
	if c.kind == efpI && c.contracts[0].product.Class == trade.FXFuture && c.parameter(refdata.FXEFPUntilClose).Value != 0 {
		if endOfDay := (trade.DayOf(agreed) + 1).Start(); endOfDay.After(due) {
			due = endOfDay
		}
	}
	if c.explaining {
		c.notef("agreed at %s, so due by %s; entry at %s", clock(agreed), clock(due), clock(c.at))
	}
	if c.at.After(due) {
		c.warn(&trade.Reason{Code: trade.LateEntry, Field: "agreed_at",
			Actual: c.at.In(trade.Frankfurt()).Format(time.RFC3339), Bound: due.In(trade.Frankfurt()).Format(time.RFC3339),
			Message: "entry was due by " + clock(due) + " Frankfurt time and is " + c.at.Sub(due).Round(time.Second).String() + " late: T7 takes the trade, but it is a breach"})
	}
}
