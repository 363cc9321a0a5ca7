package validate

import (
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// clockSkew is how far the sender's clock may run ahead of ours.
const clockSkew = time.Minute

// lateEntry warns of an entry after its deadline: T7 takes it, but it is a breach.
func lateEntry(c *check) {
	agreed := c.trade.AgreedAt
	if agreed.IsZero() {
		return
	}
	due := c.entryDue(agreed)
	if c.explaining {
		c.notef("agreed at %s, so due by %s; entry at %s", clock(agreed), clock(due), clock(c.at))
	}
	if agreed.Sub(c.at) > clockSkew {
		ahead := agreed.Sub(c.at).Round(time.Second)
		c.warn(&trade.Reason{
			Code: trade.LateEntry, Field: "agreed_at", Actual: timestamp(agreed), Bound: timestamp(c.at),
			Message: "agreed_at is in the future, " + ahead.String() + " after the entry, " +
				"so nobody can tell whether the entry is late; check its date and its zone",
		})
	}
	if c.at.After(due) {
		late := c.at.Sub(due).Round(time.Second)
		c.warn(&trade.Reason{
			Code: trade.LateEntry, Field: "agreed_at", Actual: timestamp(c.at), Bound: timestamp(due),
			Message: "entry was due by " + clock(due) + " Frankfurt time and is " + late.String() +
				" late: T7 takes the trade, but it is a breach",
		})
	}
}

func (c *check) entryDue(agreed time.Time) time.Time {
	due := agreed.Add(c.duration(refdata.EntryMinutes))
	isFXEFP := c.trade.Type == trade.EFPI && c.contracts[0].product.Class == trade.FXFuture
	if !isFXEFP || !c.enabled(refdata.FXEFPUntilClose) {
		return due
	}
	endOfDay := (trade.DayOf(agreed) + 1).Start()
	if endOfDay.After(due) {
		return endOfDay
	}
	return due
}

func timestamp(t time.Time) string { return t.In(trade.Frankfurt()).Format(time.RFC3339) }
