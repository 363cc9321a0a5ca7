package pricing

import (
	"cmp"
	"math"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// dayRange is a day's low and high. Either may be known without the other.
type dayRange struct{ low, high trade.NullPrice }

// rangeOf returns a contract's own range, the synthetic low and high taken in.
func rangeOf(day *refdata.Update) dayRange {
	return dayRange{day.DayLow, day.DayHigh}.with(dayRange{day.SyntheticLow, day.SyntheticHigh})
}

func (r dayRange) with(other dayRange) dayRange {
	if other.low.Valid && (!r.low.Valid || other.low.Price < r.low.Price) {
		r.low = other.low
	}
	if other.high.Valid && (!r.high.Valid || other.high.Price > r.high.Price) {
		r.high = other.high
	}
	return r
}

// widen lets the low lower the span and the high raise it, never the other way:
// a high that rises must not take prices away.
func (r dayRange) widen(s Span) Span {
	if r.low.Valid {
		s.Low = min(s.Low, r.low.Price)
	}
	if r.high.Valid {
		s.High = max(s.High, r.high.Price)
	}
	return s
}

// movesFrom returns how far the range reaches beyond a settlement price.
func (r dayRange) movesFrom(settlement trade.Price, inPoints bool) (m moves) {
	if r.low.Valid && r.low.Price < settlement {
		m[Down] = Move{settlement, r.low.Price, inPoints}
	}
	if r.high.Valid && r.high.Price > settlement {
		m[Up] = Move{settlement, r.high.Price, inPoints}
	}
	return m
}

// FeedTime is the Unix time at which a figure was fed.
type FeedTime int64

const (
	// NeverFed is the time of a figure that is not held.
	NeverFed FeedTime = 0
	// neverAges is the time of a figure from the reference data, or from the trade itself.
	neverAges FeedTime = math.MaxInt64
	// rangeLife is how long a fed range counts as current.
	rangeLife = 15 * time.Minute
)

func feedTimeOf(asOf time.Time) FeedTime {
	if asOf.IsZero() {
		return neverAges
	}
	return FeedTime(asOf.Unix())
}

// IsCurrent reports whether the figure is held, and not old.
func (f FeedTime) IsCurrent(at time.Time) bool {
	return f == neverAges || f != NeverFed && at.Unix()-int64(f) <= int64(rangeLife/time.Second)
}

// dayLevels is what the day's figures say of one underlying.
type dayLevels struct {
	moves moves
	// heard is when the low and the high were last heard of, by direction. live counts the feed alone.
	heard, live [2]FeedTime
	// latest is the best guess at where the underlying stands.
	latest fedLevel
	// underlying is the latest price that was fed for the underlying itself. Its move may be from 0, for unknown.
	underlying fedLevel
}

// fedLevel is a level with the time of its news.
type fedLevel struct {
	Move
	// traded is set for a real price, as against the middle of a range.
	traded bool
	at     time.Time
}

func (l *fedLevel) known() bool { return l.To != 0 }

// offer keeps the better of two levels: a real price before the middle of a range, then the newer.
func (l *fedLevel) offer(other fedLevel) {
	sameKind := other.traded == l.traded
	if !l.known() || other.traded && !sameKind || sameKind && !other.at.Before(l.at) {
		*l = other
	}
}

// takeUnderlying counts the prices of an underlying that closed at spot.
func (d *dayLevels) takeUnderlying(day *refdata.Update, spot trade.Price, inPoints bool) {
	price := day.UnderlyingPrice
	if price.Valid {
		d.underlying.offer(fedLevel{Move{spot, price.Price, inPoints}, true, day.AsOf})
	}
	if spot > 0 && day.HasUnderlying() {
		traded := dayRange{cmp.Or(day.UnderlyingLow, price), cmp.Or(day.UnderlyingHigh, price)}
		d.take(day.AsOf, traded, price, Move{From: spot, inPoints: inPoints})
	}
}

// take counts the range and the last price of something that closed at latest.From.
func (d *dayLevels) take(asOf time.Time, traded dayRange, last trade.NullPrice, latest Move) {
	d.moves.widen(traded.movesFrom(latest.From, latest.inPoints))
	for side, known := range [...]bool{Down: traded.low.Valid, Up: traded.high.Valid} {
		if known {
			d.heard[side] = max(d.heard[side], feedTimeOf(asOf))
		}
		if known && !asOf.IsZero() {
			d.live[side] = max(d.live[side], feedTimeOf(asOf))
		}
	}
	switch {
	case last.Valid:
		latest.To = last.Price
	case traded.low.Valid && traded.high.Valid:
		latest.To = (traded.low.Price + traded.high.Price) / 2
	default:
		return
	}
	d.latest.offer(fedLevel{latest, last.Valid, asOf})
}

// levelsCache keeps the day's levels for as long as the products that they were read from are not fed.
type levelsCache struct {
	held  atomic.Pointer[cachedLevels]
	watch levels.Watch
}

type cachedLevels struct {
	generation uint64
	dayLevels
}

func (c *levelsCache) get(market *refdata.Market, day trade.Date, read func(*dayLevels)) *dayLevels {
	generation := market.GenerationOf(&c.watch, day)
	cached := c.held.Load()
	if cached == nil || cached.generation != generation {
		cached = &cachedLevels{generation: generation}
		read(&cached.dayLevels)
		c.held.Store(cached)
	}
	return &cached.dayLevels
}
