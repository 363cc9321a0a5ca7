package validate

import (
	"cmp"
	"math"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// dayRange is a day's low and high. Either may be known without the other.
type dayRange struct{ low, high trade.NullPrice }

// rangeOf returns a contract's own range, the synthetic low and high taken in. The day may be nil.
func rangeOf(day *refdata.Update) dayRange {
	if day == nil {
		return dayRange{}
	}
	return dayRange{day.DayLow, day.DayHigh}.with(dayRange{day.SyntheticLow, day.SyntheticHigh})
}

func underlyingRangeOf(day *refdata.Update) dayRange {
	return dayRange{cmp.Or(day.UnderlyingLow, day.UnderlyingPrice), cmp.Or(day.UnderlyingHigh, day.UnderlyingPrice)}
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
func (r dayRange) widen(s span) span {
	if r.low.Valid {
		s.low = min(s.low, r.low.Price)
	}
	if r.high.Valid {
		s.high = max(s.high, r.high.Price)
	}
	return s
}

// movesFrom returns how far the range reaches beyond a settlement price.
func (r dayRange) movesFrom(settlement trade.Price, inPoints bool) (m moves) {
	if r.low.Valid && r.low.Price < settlement {
		m.down = move{settlement, r.low.Price, inPoints}
	}
	if r.high.Valid && r.high.Price > settlement {
		m.up = move{settlement, r.high.Price, inPoints}
	}
	return m
}

// feedTime is the Unix time at which a figure was fed.
type feedTime int64

const (
	neverFed feedTime = 0
	// neverAges is the time of a figure from the reference data, or from the trade itself.
	neverAges feedTime = math.MaxInt64
	// rangeLife is how long a fed range counts as current.
	rangeLife = 15 * time.Minute
)

func feedTimeOf(day *refdata.Update) feedTime {
	if day.AsOf.IsZero() {
		return neverAges
	}
	return feedTime(day.AsOf.Unix())
}

func (f feedTime) isCurrent(at time.Time) bool {
	return f == neverAges || f != neverFed && at.Unix()-int64(f) <= int64(rangeLife/time.Second)
}

// dayLevels is what the day's figures say of one underlying.
type dayLevels struct {
	moves moves
	// fed is when the low and the high were last heard of, by direction.
	fed [2]feedTime
	// live is fed without the reference data's ranges, which have no time.
	live [2]feedTime
	// latest is the best guess at where the underlying stands.
	latest fedLevel
	// underlying is the latest price that was fed for the underlying itself. Its move may be from 0, for unknown.
	underlying fedLevel
}

// fedLevel is a level with the time of its news.
type fedLevel struct {
	move
	// traded is set for a real price, as against the middle of a range.
	traded bool
	at     time.Time
}

func (l *fedLevel) known() bool { return l.to != 0 }

// offer keeps the better of two levels: a real price before the middle of a range, then the newer.
func (l *fedLevel) offer(other fedLevel) {
	sameKind := other.traded == l.traded
	if !l.known() || other.traded && !sameKind || sameKind && !other.at.Before(l.at) {
		*l = other
	}
}

// takeRange counts the range and last price of a future that settled at settlement.
func (d *dayLevels) takeRange(day *refdata.Update, settlement trade.Price, inPoints bool) {
	if settlement > 0 && day.HasRange() {
		d.take(day, rangeOf(day), day.Last, move{from: settlement, inPoints: inPoints})
	}
}

// takeUnderlying counts the prices of an underlying that closed at spot.
func (d *dayLevels) takeUnderlying(day *refdata.Update, spot trade.Price, inPoints bool) {
	if day.UnderlyingPrice.Valid {
		d.underlying.offer(fedLevel{move{spot, day.UnderlyingPrice.Price, inPoints}, true, day.AsOf})
	}
	if spot > 0 && day.HasUnderlying() {
		d.take(day, underlyingRangeOf(day), day.UnderlyingPrice, move{from: spot, inPoints: inPoints})
	}
}

func (d *dayLevels) take(day *refdata.Update, traded dayRange, last trade.NullPrice, latest move) {
	d.moves.widen(traded.movesFrom(latest.from, latest.inPoints))
	for side, known := range [...]bool{down: traded.low.Valid, up: traded.high.Valid} {
		if known {
			d.fed[side] = max(d.fed[side], feedTimeOf(day))
		}
		if known && !day.AsOf.IsZero() {
			d.live[side] = max(d.live[side], feedTimeOf(day))
		}
	}
	switch {
	case last.Valid:
		latest.to = last.Price
	case traded.low.Valid && traded.high.Valid:
		latest.to = (traded.low.Price + traded.high.Price) / 2
	default:
		return
	}
	d.latest.offer(fedLevel{latest, last.Valid, day.AsOf})
}
