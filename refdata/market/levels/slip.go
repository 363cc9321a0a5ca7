package levels

import (
	"fmt"

	"github.com/tesgate/tesgate/trade"
)

// Slip is a fed price that lies further from the previous close than a day can take it.
type Slip struct {
	Field  Field       `json:"field"`
	Price  trade.Price `json:"price"`
	Closed trade.Price `json:"previous_close"`
	// Low and High bound the prices that are plausible.
	Low  trade.Price `json:"plausible_low"`
	High trade.Price `json:"plausible_high"`
}

func (s *Slip) Error() string {
	return fmt.Sprintf("%s %s is implausible beside the previous close of %s: a day may reach %s to %s",
		s.Field, s.Price, s.Closed, s.Low, s.High)
}

// Drop takes a slip out of the day. The latest price then stands in for a high or a low that is gone.
func (d *Day) Drop(slip *Slip) {
	*d.price(slip.Field) = trade.NullPrice{}
	d.includeLatest(d.Last.Price, d.Underlying.Price)
}

// IsCorrected reports whether a correction has set any high or low of the day.
func (d *Day) IsCorrected() bool {
	extremes := [...]*Extreme{&d.High, &d.Low, &d.SyntheticHigh, &d.SyntheticLow, &d.UnderlyingHigh, &d.UnderlyingLow}
	for _, extreme := range extremes {
		if extreme.Price.Valid && !extreme.CorrectedAt.IsZero() {
			return true
		}
	}
	return false
}

// Confirm makes a correction that overrules the slip leave its mark on the day. A last price alone leaves none,
// so it becomes the corrected high or low that it is.
func (r *Report) Confirm(slip *Slip) {
	extreme := &r.Low
	if slip.Price > slip.High {
		extreme = &r.High
	}
	if slip.Field == Last && !extreme.Given {
		*extreme = r.Last
	}
}
