package service

import (
	"cmp"
	"context"
	"time"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// BlotterOptions hold for all rows of a blotter.
type BlotterOptions struct {
	// At is the moment of entry of the trades that give none; zero means now.
	At      time.Time
	Markets []blotter.StatedMarket
	// RejectOn adds to the service's own list.
	RejectOn []trade.Code
}

// CheckBlotter gives each row its verdict, and adds up the accepted rows against the daily limits.
// It fails if a stated market cannot hold for the rows, or if the context ends.
func (k *Checker) CheckBlotter(ctx context.Context, b *blotter.Blotter, o BlotterOptions) error {
	day := trade.DayOf(cmp.Or(o.At, k.call.Now))
	data := k.validator.Snapshot()
	sameUnderlying := func(a, b trade.ProductCode) bool {
		underlying := data.UnderlyingOf(a, day)
		return underlying != "" && underlying == data.UnderlyingOf(b, day)
	}
	if err := b.State(o.Markets, sameUnderlying); err != nil {
		return err
	}
	var tally *limits.Tally
	if k.view != nil {
		tally = k.service.Book.Tally()
	}
	// The rows share the memory of the figures that only the limits see.
	var spare []trade.Figures
	for i := 0; i < len(b.Rows) && ctx.Err() == nil; i++ {
		r := &b.Rows[i]
		if r.Fault != nil {
			k.validator.Malformed(&r.Verdict, r.ID, *r.Fault)
			continue
		}
		r.Verdict.Figures = spare
		k.judge(&r.Verdict, r.Trade)
		r.Verdict.RejectOn(o.RejectOn)
		if r.Verdict.Accepted() && r.Verdict.LimitsChecked {
			r.Together = k.together(tally, r)
		}
		if k.detail == validate.Plain {
			spare, r.Verdict.Figures = r.Verdict.Figures, nil
		}
	}
	return ctx.Err()
}

// together returns the daily limits that an accepted row would break if the rows above it had been reserved.
func (k *Checker) together(tally *limits.Tally, r *blotter.Row) []trade.Reason {
	reasons, err := tally.Add(k.call, k.request(r.Trade, &r.Verdict))
	k.service.Note(err)
	if err != nil {
		return []trade.Reason{{Code: trade.LimitsUnavailable, Message: "the rows could not be added up"}}
	}
	return reasons
}
