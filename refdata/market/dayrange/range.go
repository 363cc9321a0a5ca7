// Package dayrange keeps the day's highs and lows, and shares them between gateways.
//
// Two copies of a range join to the same result in any order, however often. So gateways need no lock:
// each appends what it learns to a log, reads the others' lines, and writes again whatever the log has lost.
package dayrange

import (
	"cmp"
	"time"

	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// storedRange is a contract's day in the log. Gateways of different releases share a log, so the form may gain
// fields but must keep the meaning of each.
type storedRange struct {
	// Update has the contract, its own figures, the underlying's price, and when the range was last fed.
	levels.Update
	// CorrectedAt is the last correction of a high or low. Without Corrections it is that of them all.
	CorrectedAt time.Time                  `json:"corrected_at,omitzero"`
	Corrections map[levels.Field]time.Time `json:"corrections,omitempty"`

	LastAsOf       time.Time `json:"last_as_of,omitzero"`
	UnderlyingAsOf time.Time `json:"underlying_as_of,omitzero"`
	// UnderlyingHigh and UnderlyingLow without a price are UnderlyingPrice, unless that may be a jump.
	UnderlyingHigh storedExtreme `json:"underlying_high,omitzero"`
	UnderlyingLow  storedExtreme `json:"underlying_low,omitzero"`

	Jumps map[levels.Field]levels.Figure `json:"jumps,omitempty"`
}

type storedExtreme struct {
	Price trade.NullPrice `json:"price,omitzero"`
	At    time.Time       `json:"corrected_at,omitzero"`
}

func (r *storedRange) day() levels.Day {
	day := levels.Day{AsOf: r.AsOf, Figures: [...]levels.Figure{
		levels.Last:           {Price: r.Last, At: r.LastAsOf},
		levels.Underlying:     {Price: r.UnderlyingPrice, At: r.UnderlyingAsOf},
		levels.UnderlyingHigh: levels.Figure(r.UnderlyingHigh),
		levels.UnderlyingLow:  levels.Figure(r.UnderlyingLow),
	}}
	for f := levels.High; f <= levels.SyntheticLow; f++ {
		day.Figures[f] = levels.Figure{Price: *r.Figure(f), At: r.Corrections[f]}
		if len(r.Corrections) == 0 {
			day.Figures[f].At = r.CorrectedAt
		}
	}
	for f, jump := range r.Jumps {
		day.Jumps[f] = jump
	}
	for f := levels.UnderlyingHigh; f <= levels.UnderlyingLow && len(r.Jumps) == 0; f++ {
		day.Figures[f].Price = cmp.Or(day.Figures[f].Price, r.UnderlyingPrice)
	}
	return day
}

func store(contract trade.Contract, day levels.Day) storedRange {
	figures := &day.Figures
	r := storedRange{
		Update:   levels.Update{Contract: contract, AsOf: day.AsOf, Last: figures[levels.Last].Price},
		LastAsOf: figures[levels.Last].At, UnderlyingAsOf: figures[levels.Underlying].At,
		UnderlyingHigh: storedExtreme(figures[levels.UnderlyingHigh]),
		UnderlyingLow:  storedExtreme(figures[levels.UnderlyingLow]),
		Corrections:    map[levels.Field]time.Time{}, Jumps: map[levels.Field]levels.Figure{},
	}
	r.UnderlyingPrice = figures[levels.Underlying].Price
	for f := levels.High; f <= levels.SyntheticLow; f++ {
		*r.Figure(f) = figures[f].Price
		if at := figures[f].At; !at.IsZero() {
			r.Corrections[f] = at
		}
		if figures[f].At.After(r.CorrectedAt) {
			r.CorrectedAt = figures[f].At
		}
	}
	for f, jump := range day.Jumps {
		if jump != (levels.Figure{}) {
			r.Jumps[levels.Field(f)] = jump
		}
	}
	return r
}
