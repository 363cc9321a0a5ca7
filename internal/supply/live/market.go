package live

import (
	"context"
	"errors"

	"github.com/tesgate/tesgate/internal/market/dayrange"
	"github.com/tesgate/tesgate/internal/market/levels"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Fed is what came of a request's updates.
type Fed struct {
	Date    trade.Date `json:"date"`
	Applied int        `json:"applied"`
	Unknown []Unknown  `json:"unknown"`
	// Pending is set while the updates are in force at this gateway only, because Redis or the file is out of reach.
	Pending bool `json:"pending"`
}

// Unknown is an update of a contract that is not listed today.
type Unknown struct {
	Index    int    `json:"index"`
	Contract string `json:"contract"`
}

// Feed puts a day's updates in force, here at once and at other gateways through Redis. Its only error is dayrange.ErrDayOver.
func (d *Data) Feed(ctx context.Context, day trade.Date, updates []dayrange.Update) (Fed, error) {
	s := d.version.Load().snapshot
	fed, known := Fed{Date: day, Unknown: []Unknown{}}, updates[:0]
	for i, u := range updates {
		listed, ok := resolve(s, &u, day)
		if !ok {
			fed.Unknown = append(fed.Unknown, Unknown{i, u.Name()})
			continue
		}
		u.Contract = listed
		known = append(known, u)
	}
	err := d.book.Apply(ctx, day, known)
	if errors.Is(err, dayrange.ErrDayOver) {
		return Fed{}, err
	}
	fed.Applied, fed.Pending = len(known), err != nil
	return fed, nil
}

// resolve returns the listed contract of an update, or its product alone for the prices of an underlying.
func resolve(s *refdata.Snapshot, u *dayrange.Update, day trade.Date) (trade.Contract, bool) {
	if u.Contract == (trade.Contract{Product: u.Product}) && u.IsAboutUnderlying() {
		return u.Contract, s.UnderlyingOf(u.Product, day) != ""
	}
	listed, ok := s.Resolve(u.Contract, day)
	if ok && u.Product != "" && u.ISIN != "" {
		// A contract named twice must be named alike.
		other, named := s.ByISIN(u.ISIN, day)
		ok = !named || other == listed
	}
	return listed, ok
}

// rangesChanged is called by the book, one call at a time.
func (d *Data) rangesChanged(day trade.Date, ranges []dayrange.Range) {
	if len(ranges) == 0 {
		d.market.Store(refdata.NewMarket(day))
		d.fedAt.Store(nil)
		return
	}
	days := make(map[trade.Contract]levels.Day, len(ranges))
	fedAt := d.fedAt.Load()
	for i := range ranges {
		days[ranges[i].Contract] = ranges[i].Day()
		asOf := ranges[i].LastFed()
		if fedAt == nil || asOf.After(*fedAt) {
			fedAt = &asOf
		}
	}
	d.market.Store(d.market.Load().WithDays(days))
	d.fedAt.Store(fedAt)
}

// syncRanges also keeps the log's account of outages: one line when one begins, and one when it ends.
func (d *Data) syncRanges(ctx context.Context) {
	err := d.book.Sync(ctx)
	if ctx.Err() != nil || d.away == (err != nil) {
		return
	}
	if d.away = err != nil; d.away {
		d.Log.Warn().Err(err).Msg("the store is away; checks go on from memory")
	} else {
		d.Log.Info().Msg("the store is back, and the day's ranges have caught up")
	}
}
