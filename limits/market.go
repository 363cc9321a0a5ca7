package limits

import "github.com/tesgate/tesgate/trade"

// MarketCorrection is one figure of the day's range that a feed has replaced.
type MarketCorrection struct {
	Contract trade.Contract `json:"contract"`
	// Field is the figure's name in the feed, such as day_high.
	Field  string          `json:"field"`
	Before trade.NullPrice `json:"before,omitzero"`
	After  trade.NullPrice `json:"after,omitzero"`
}

// NoteCorrections journals corrections of the market, which decide what passes as a limit does.
func (b *Book) NoteCorrections(c Call, corrections []MarketCorrection) error {
	return b.update(&c, control, func(tx *txn) error {
		tx.append(&c, &Entry{Kind: MarketCorrected, Corrections: corrections})
		return nil
	})
}
