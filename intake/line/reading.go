// Package line reads a trade as a broker writes it into a Draft, and writes a trade as a line and in plain words.
// It knows no market: package resolve turns a draft into listed contracts.
package line

import "github.com/tesgate/tesgate/trade"

// Reading is what became of one line.
type Reading struct {
	// Trade holds no more than its ID where there is a Fault.
	Trade trade.Trade
	// Fields are the line's name=value words, which the blotter lays over Trade as it would a row's cells.
	Fields []Field
	// ReadBack is the trade in plain words, so that a misreading shows.
	ReadBack string
	Fault    *trade.Reason
	// Suggestions are whole lines that the writer may have meant.
	Suggestions []string
}
