package link

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/trade"
)

// seek decides about a sent trade that the streams do not show. It is never sent again. It is given up only if T7
// never confirmed it, and a complete copy of the day, fetched long after the sending, lacks it.
func (o *owner) seek(r *limits.Reservation, since time.Time) error {
	result := o.attempts.of(r.T7.Reference)
	lookedLong := o.gaps == nil && o.fetched.Sub(since) > o.options.Grace
	// T7 resends only the current day, so an earlier one's trade is for a person to find.
	today := r.Entry.Day == o.today().Day
	switch {
	case result.outcome == underWay || result.outcome == taken && time.Since(since) < changeTime:
		return nil
	case result.outcome == lost && r.T7.Unknown && lookedLong && today:
		gone := *r.T7
		gone.Status = limits.T7Deleted
		gone.Unknown = false
		return o.moveOn(o.call("T7's record of the day has no trace of the entry, so it never arrived"), r, gone)
	case (result.outcome == lost || result.outcome == taken) && r.T7.Unknown:
		return nil
	}
	return o.storeOutcome(r, result)
}

// track moves a reservation to where its trade stands in T7.
func (o *owner) track(ctx context.Context, r *limits.Reservation, t *t7.Trade) error {
	to := *r.T7
	to.TESID = t.TESID()
	to.Unknown = false
	to.Error = ""
	reason := ""
	switch {
	case t.Stage == t7.Deleted || t.Stage == t7.Reversed:
		to.Status = limits.T7Deleted
		reason = t.Ending()
	case t.Stage == t7.Executed:
		to.Status = limits.T7Executed
		if t.Modified {
			done, err := o.options.Service.Record(o.call(changedInT7), o.asDone(r, t))
			if err != nil {
				return err
			}
			*r = done
		}
	case to.Approval && o.stillWaits(r, t):
		result := o.attempts.of(to.Reference).outcome
		if result == underWay || result == taken && to.Status == limits.T7Sent && !t.Modified {
			return nil
		}
		to = limits.T7{}
		reason = "the side still waits for an approval in T7"
	default:
		to.Status = limits.T7Pending
		if !to.Approval && to.Reference != "" {
			to.Error = o.approveOwn(ctx, r, t)
		}
	}
	if reflect.DeepEqual(&to, r.T7) {
		return nil
	}
	return o.moveOn(o.call(reason), r, to)
}

const changedInT7 = "executed in T7, where the entry had been changed"

func (o *owner) stillWaits(r *limits.Reservation, t *t7.Trade) bool {
	return slices.ContainsFunc(t.Sides, func(side t7.Side) bool {
		return side.Waits() && o.nameOfSide(t, &side) == r.T7.Reference
	})
}

// asDone returns a reserved trade with the price and quantities that T7 executed.
func (o *owner) asDone(r *limits.Reservation, t *t7.Trade) *trade.Trade {
	done := *r.Trade
	done.TESID = t.TESID()
	done.At = o.timeOf(t)
	done.Price = t.Terms.LastPx
	if r.T7.Turned {
		done.Price = -done.Price
	}
	if done.Price != r.Trade.Price {
		done.Legs = slices.Clone(done.Legs)
		for i := range done.Legs {
			done.Legs[i].Price = trade.NullPrice{}
		}
	}
	// A side that T7 still has is kept. Any other gets all that its trader has on that side, which never counts less.
	quantityOf := func(party trade.Party) (quantity trade.Quantity) {
		party.Side = cmp.Or(party.Side, trade.Buy)
		sent := t7.Allocation(r.Trade, r.T7.Turned, party)
		for _, side := range t.Sides {
			if side.Allocation == sent {
				return party.Quantity
			}
			if side.Side == sent.Side && (party.Trader == "" || party.Trader == side.Trader()) {
				quantity += side.AllocQty.Contracts() * t7.Multiplier(r.Trade)
			}
		}
		return cmp.Or(quantity, party.Quantity)
	}
	sent := r.T7.Sides
	if len(sent) < max(len(done.Sides), 1) {
		sent = sidesOf(r.Trade)
	}
	done.Sides = slices.Clone(done.Sides)
	done.Quantity = 0
	for i := range done.Sides {
		done.Sides[i].Quantity = quantityOf(sent[i])
		if done.Sides[i].Side == trade.Buy {
			done.Quantity += done.Sides[i].Quantity
		}
	}
	done.Quantity = cmp.Or(done.Quantity, quantityOf(sent[0]))
	if done.Hedge != nil {
		hedge := *done.Hedge
		hedge.Quantity = hedge.Quantity * done.Quantity / r.Trade.Quantity
		done.Hedge = &hedge
	}
	return &done
}
