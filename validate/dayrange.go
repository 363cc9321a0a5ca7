package validate

import (
	"math"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// dayRange is the day's low and high, the synthetic ones taken in. Either may be known without the other.
type dayRange struct{ low, high trade.NullPrice }

func rangeOf(day *refdata.Update) dayRange {
	r := dayRange{day.DayLow, day.DayHigh}
	if s := day.SyntheticLow; s.Valid && (!r.low.Valid || s.Price < r.low.Price) {
		r.low = s
	}
	if s := day.SyntheticHigh; s.Valid && (!r.high.Valid || s.Price > r.high.Price) {
		r.high = s
	}
	return r
}

// shifted carries the day's move over to something that stands at a basis to the contract.
func (r dayRange) shifted(basis trade.Price) dayRange {
	r.low.Price, r.high.Price = r.low.Price+basis, r.high.Price+basis
	return r
}

// widen lets the low lower the span and the high raise it, never the other way: a high that rises must not take prices away.
func (r dayRange) widen(s span) span {
	if r.low.Valid {
		s.low = min(s.low, r.low.Price)
	}
	if r.high.Valid {
		s.high = max(s.high, r.high.Price)
	}
	return s
}

const (
	// rangeLife is how long a fed day range counts as current.
	rangeLife = 15 * time.Minute
	neverAges = math.MaxInt64
)

func fedAt(day *refdata.Update) int64 {
	switch {
	case !day.HasRange():
		return 0
	case day.AsOf.IsZero():
		return neverAges
	}
	return day.AsOf.Unix()
}

func (in *interval) rangeIsCurrent(at time.Time) bool {
	return in.rangeFed == neverAges || in.rangeFed != 0 && at.Sub(time.Unix(in.rangeFed, 0)) <= rangeLife
}
