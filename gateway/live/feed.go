package live

import (
	"context"
	"errors"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/dayrange"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// Feed puts a key's updates of a day in force, here at once and at other gateways through Redis.
// It holds back those that are implausible, unless they are corrections. Its only error is dayrange.ErrDayOver.
func (d *Data) Feed(
	ctx context.Context, key string, day trade.Date, updates []dayrange.Update,
) (dayrange.Receipt, []dayrange.Correction, error) {
	validator, market := d.Current()
	if market.Day() != day {
		market = refdata.NewMarket(day)
	}
	receipt := dayrange.Receipt{Date: day, Unknown: []dayrange.Skipped{}, Implausible: []dayrange.Implausible{}}
	offers := make([]offer, 0, len(updates))
	products := map[trade.ProductCode]*refdata.Product{}
	for i := range updates {
		u := &updates[i]
		listed, known := resolve(validator.Snapshot(), u, day)
		if !known {
			receipt.Unknown = append(receipt.Unknown, dayrange.Skipped{Index: i, Contract: u.Name()})
			continue
		}
		u.Contract = listed
		if products[listed.Product] == nil {
			products[listed.Product], _ = validator.Snapshot().Product(listed.Product, day)
		}
		if product := products[listed.Product]; product != nil {
			u.Own, u.Underlying = product.Steps(&listed)
		}
		offers = append(offers, offer{Update: u, index: i})
	}
	findSlips(validator, market, offers)
	taken := make([]dayrange.Update, 0, len(offers))
	for _, o := range offers {
		if o.slip == nil {
			taken = append(taken, *o.Update)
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

// resolve returns the listed contract of an update, or its product alone for the prices of an underlying.
func resolve(s *refdata.Snapshot, u *dayrange.Update, day trade.Date) (trade.Contract, bool) {
	if u.Contract == (trade.Contract{Product: u.Product}) && !u.Prices.HasOwn() {
		return u.Contract, s.UnderlyingOf(u.Product, day) != ""
	}
	listed, ok := s.Resolve(u.Contract, day)
	// A contract named twice must be named alike.
	if ok && u.ISIN != "" {
		other, named := s.ByISIN(u.ISIN, day)
		ok = !named || other == listed
	}
	if ok && u.InstrumentID != 0 {
		other, named := s.ByInstrumentID(u.InstrumentID, day)
		ok = !named || other == listed
	}
	return listed, ok
}

// offer is an update of a listed contract, and the slip that holds it back.
type offer struct {
	*dayrange.Update
	index int
	slip  *levels.Slip
}

// findSlips looks twice, since the rest of a request may make a level plausible: a correction does so for the
// levels around it, and a future's fall for a put's rise.
func findSlips(validator *validate.Validator, market *refdata.Market, offers []offer) {
	var suspects []*offer
	for i := range offers {
		o := &offers[i]
		slip := slipIn(validator, market, o.Contract, o.Prices)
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
			rest = append(rest, refdata.UpdateOf(o.Contract, o.Prices))
		}
	}
	market = market.With(rest)
	for _, o := range suspects {
		o.slip = slipIn(validator, market, o.Contract, o.Prices)
	}
}

// slipIn returns the first of a contract's prices that is implausible, or nil.
func slipIn(v *validate.Validator, market *refdata.Market, contract trade.Contract, prices levels.Prices) *levels.Slip {
	update := refdata.UpdateOf(contract, prices)
	slip, _ := errors.AsType[*levels.Slip](v.Implausible(&update, market, market.Day()))
	return slip
}
