package live

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// slipLinesPerMinute keeps a feed that is wrong throughout from filling the log.
const slipLinesPerMinute = 100

// feedState is what a gateway has seen of the market's feed.
type feedState struct {
	// newest is the time that the newest figure gives, which a delayed feed puts well before heardAt.
	newest, heardAt          atomic.Pointer[time.Time]
	implausible, corrections atomic.Uint64
	slipLog                  zerolog.Logger
	// storedSlips are those that have been logged. The book's lock guards them.
	storedSlips map[storedSlip]bool
}

type storedSlip struct {
	contract trade.Contract
	field    levels.Field
	price    trade.Price
}

func (f *feedState) start(log zerolog.Logger, now time.Time) {
	f.heardAt.Store(&now)
	f.slipLog = log.Sample(&zerolog.BurstSampler{Burst: slipLinesPerMinute, Period: time.Minute})
}

// holdBack counts and logs a slip. It came from a key, or from the store.
func (f *feedState) holdBack(contract *trade.Contract, slip *levels.Slip, from string) {
	f.implausible.Add(1)
	f.slipLog.Warn().Str("from", from).Str("contract", contract.Name()).Err(slip).Msg("a fed level is held back")
}

// rangesChanged is called by the book, one call at a time.
func (d *Data) rangesChanged(day trade.Date, ranges levels.Days) {
	if len(ranges) == 0 {
		d.market.Store(refdata.NewMarket(day))
		d.feed.newest.Store(nil)
		d.feed.storedSlips = map[storedSlip]bool{}
		return
	}
	newest := d.feed.newest.Load()
	for _, fed := range ranges {
		for _, asOf := range [...]time.Time{fed.AsOf, fed.Figures[levels.Underlying].At} {
			if newest == nil || asOf.After(*newest) {
				newest = &asOf
			}
		}
	}
	d.market.Store(d.withPlausible(d.market.Load(), ranges))
	d.feed.newest.Store(newest)
	d.feed.heardAt.Store(new(d.clock()))
}

// rebuildMarket holds all ranges to the prices of a new version.
func (d *Data) rebuildMarket(day trade.Date, ranges levels.Days) {
	if len(ranges) > 0 {
		d.market.Store(d.withPlausible(refdata.NewMarket(day), ranges))
	}
}

// withPlausible leaves slips out. The store may hold one from a gateway of an earlier release, or from one that had
// no price to hold it against. A range that was corrected is taken as it is.
func (d *Data) withPlausible(market *refdata.Market, ranges levels.Days) *refdata.Market {
	validator, _ := d.Current()
	if validator == nil {
		return market
	}
	plausible := make(levels.Days, len(ranges))
	suspect := levels.Days{}
	for contract, day := range ranges {
		corrected := false
		for f := range levels.Fields {
			corrected = corrected || day.IsCorrected(f)
		}
		if corrected || slipIn(validator, market, day.Prices(contract)) == nil {
			plausible[contract] = day
		} else {
			suspect[contract] = day
		}
	}
	market = market.WithDays(plausible)
	if len(suspect) == 0 {
		return market
	}
	// The other ranges may have made a level plausible, as a future's fall does a put's rise.
	for contract, day := range suspect {
		for range levels.Fields {
			slip := slipIn(validator, market, day.Prices(contract))
			if slip == nil {
				break
			}
			day.Drop(slip.Field)
			d.noteStored(&contract, slip)
		}
		suspect[contract] = day
	}
	return market.WithDays(suspect)
}

func (d *Data) noteStored(contract *trade.Contract, slip *levels.Slip) {
	key := storedSlip{*contract, slip.Field, slip.Price}
	if !d.feed.storedSlips[key] {
		d.feed.storedSlips[key] = true
		d.feed.holdBack(contract, slip, "the store")
	}
}

// syncRanges also keeps the log's account of outages: one line when one begins, and one when it ends.
func (d *Data) syncRanges(ctx context.Context) {
	err := d.book.Sync(ctx)
	if ctx.Err() != nil || d.away == (err != nil) {
		return
	}
	d.away = err != nil
	if d.away {
		d.log.Warn().Err(err).Msg("the store is unreachable; checks go on from memory")
	} else {
		d.log.Info().Msg("the store is back, and the day's ranges have caught up")
	}
}
