package live

import (
	"context"
	"errors"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/dayrange"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// Feed puts a key's updates of a day in force, here at once and at other gateways through Redis.
// It holds back those that are implausible, unless they are corrections. Its only error is dayrange.ErrDayOver.
func (d *Data) Feed(
	ctx context.Context, key string, day trade.Date, updates []refdata.Update,
) (dayrange.Receipt, []dayrange.Correction, error) {
	validator, market := d.Current()
	if market.Day() != day {
		market = refdata.NewMarket(day)
	}
	receipt := dayrange.Receipt{Date: day, Unknown: []dayrange.Skipped{}, Implausible: []dayrange.Implausible{}}
	offers := make([]offer, 0, len(updates))
	for i, u := range updates {
		if r, listed := reportOf(validator, u, day); listed {
			offers = append(offers, offer{Report: r, index: i})
		} else {
			receipt.Unknown = append(receipt.Unknown, dayrange.Skipped{Index: i, Contract: u.Name()})
		}
	}
	findSlips(validator, market, offers)
	taken := make([]levels.Report, 0, len(offers))
	for _, o := range offers {
		if o.slip == nil {
			taken = append(taken, o.Report)
			continue
		}
		d.feed.holdBack(&o.Contract, o.slip, key)
		receipt.Implausible = append(receipt.Implausible, dayrange.Implausible{
			Skipped: dayrange.Skipped{Index: o.index, Contract: o.Name()}, Message: o.slip.Error(), Slip: *o.slip,
		})
	}
	corrected, err := d.book.Apply(ctx, day, taken)
	if errors.Is(err, dayrange.ErrDayOver) {
		return dayrange.Receipt{}, nil, err
	}
	d.feed.corrections.Add(uint64(len(corrected)))
	receipt.Applied = len(taken)
	receipt.Pending = err != nil
	return receipt, corrected, nil
}

// reportOf gives an update its listed contract, and the steps that tell a jump. A product alone with only prices
// of its underlying stands for that. It is false if the day has no such contract.
func reportOf(validator *validate.Validator, u refdata.Update, day trade.Date) (r levels.Report, listed bool) {
	data := validator.Snapshot()
	own := u.Contract != (trade.Contract{Product: u.Product}) || !u.HasUnderlying()
	for f := range levels.Underlying {
		own = own || levels.Traded(*u.Figure(f)).Valid
	}
	r.Update = u
	listed = true
	if own {
		r.Contract, listed = data.Resolve(u.Contract, day)
	}
	// A contract named twice must be named alike.
	alike := func(other trade.Contract, known bool) bool { return !known || other == r.Contract }
	product, described := validator.Product(r.Product, day)
	if !listed || !described || u.ISIN != "" && !alike(data.ByISIN(u.ISIN, day)) ||
		u.InstrumentID != 0 && !alike(data.ByInstrumentID(u.InstrumentID, day)) {
		return r, false
	}
	r.Own, r.Underlying = product.Steps(&r.Contract)
	return r, true
}

// offer is a report of a listed contract, and the slip that holds it back.
type offer struct {
	levels.Report
	index int
	slip  *levels.Slip
}

// findSlips looks twice, since the rest of a request may make a level plausible: a correction does so for the
// levels around it, and a future's fall for a put's rise.
func findSlips(validator *validate.Validator, market *refdata.Market, offers []offer) {
	var suspects []*offer
	for i := range offers {
		o := &offers[i]
		slip := slipIn(validator, market, o.Update)
		switch {
		case slip == nil:
		case o.Correction:
			o.Confirm(slip)
		default:
			o.slip = slip
			suspects = append(suspects, o)
		}
	}
	if len(suspects) == 0 || len(suspects) == len(offers) {
		return
	}
	var rest []refdata.Update
	for _, o := range offers {
		if o.slip == nil {
			// Here a correction only widens, and each price counts as the newest.
			o.Correction = false
			o.AsOf = time.Time{}
			rest = append(rest, o.Update)
		}
	}
	market = market.With(rest)
	for _, o := range suspects {
		o.slip = slipIn(validator, market, o.Update)
	}
}

// slipIn returns the first of a contract's prices that is implausible, or nil.
func slipIn(v *validate.Validator, market *refdata.Market, update refdata.Update) *levels.Slip {
	slip, _ := errors.AsType[*levels.Slip](v.Implausible(&update, market, market.Day()))
	return slip
}
