package link

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// quietTime is how long no bounds are asked for after a slow answer.
const quietTime = 2 * time.Second

// Bounds asks T7 between which prices it would take the trade now. Without an answer in time, known is false.
func (l *Link) Bounds(t *trade.Trade, v *trade.Verdict, reserving bool) (low, high trade.Price, known bool) {
	began := time.Now()
	// T7's bounds hold for this moment only, and the form of a strip's price there is not known.
	otherTime := !t.At.IsZero() && t.At.Sub(l.options.Clock()).Abs() > time.Minute
	if !l.Enters() || otherTime || v.PriceForm != "" || began.UnixNano() < l.quietUntil.Load() {
		return 0, 0, false
	}
	// Creating an instrument shows it to the market, so that is only for a trade that is about to be entered.
	failsAnyway := func(r trade.Reason) bool { return r.Field != "price" && !r.Doubtful }
	reserving = reserving && !slices.ContainsFunc(v.Reasons, failsAnyway)
	got, err := l.ask(request{
		Job: askBounds, Trade: t, Verdict: &trade.Verdict{T7Strategy: v.T7Strategy}, Reserving: reserving,
	}, l.options.BoundsTimeout)
	if err != nil && time.Since(began) > l.options.BoundsTimeout/2 {
		l.quietUntil.Store(time.Now().Add(quietTime).UnixNano())
	}
	return got.Low.Price, got.High.Price, got.Low.Valid && got.High.Valid && got.Low.Price <= got.High.Price
}

func (o *owner) bounds(ctx context.Context, r request) (answer, error) {
	order, err := o.today().Order(r.Trade, r.Verdict, t7.Choices{})
	// A flexible contract's terms are settled only when it is entered.
	if err != nil || r.Trade.Flex {
		return answer{}, err
	}
	err = o.identify(order, func() (*eti.Message, error) {
		if !r.Reserving {
			return nil, t7.ErrNotSent
		}
		return o.session.Ask(ctx, order.Create)
	})
	if err != nil {
		return answer{}, err
	}
	got, err := o.session.Ask(ctx, &eti.Message{Template: eti.InquireBoundaries, Terms: order.Terms})
	if err != nil || got.MinBoundaryPrice == nil || got.MaxBoundaryPrice == nil {
		return answer{}, err
	}
	if order.Turned {
		return answer{Low: trade.Some(-*got.MaxBoundaryPrice), High: trade.Some(-*got.MinBoundaryPrice)}, nil
	}
	return answer{Low: trade.Some(*got.MinBoundaryPrice), High: trade.Some(*got.MaxBoundaryPrice)}, nil
}

// identify gives the order of a strategy or a flexible contract its instrument. T7 throttles their creation, so an
// answer is kept for the session.
func (o *owner) identify(order *t7.Order, create func() (*eti.Message, error)) error {
	if order.Create == nil {
		return nil
	}
	key, err := json.Marshal(order.Create)
	if err != nil {
		return err
	}
	created, known := o.instruments.Load(string(key))
	if !known {
		created, err = create()
		if err != nil {
			return err
		}
		o.instruments.Store(string(key), created)
	}
	return order.Adopt(created.(*eti.Message))
}
