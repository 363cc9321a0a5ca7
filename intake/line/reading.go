// Package line reads a trade as a broker writes it into a Draft, and writes a trade as a line and in plain words.
// It knows no market: package resolve turns drafts into listed contracts, and chooses among them.
//
// A line is cut into tokens (words.go, scan.go, fuse.go). The phrases in grammar.go say what each number may be, and
// roles.go tries each way to give all the numbers a role.
package line

import "github.com/tesgate/tesgate/trade"

// Reading is what became of one line.
type Reading struct {
	// Trade holds no more than its ID where there is a Fault.
	Trade trade.Trade
	// Fields are the line's name=value words, which the blotter lays over Trade as it would a row's cells.
	Fields []Field
	// ReadBack is the trade in plain words, so that a misreading shows. It ends with Notes, which say how shorthand
	// and ambiguous words were taken.
	ReadBack, Notes string
	Fault           *trade.Reason
	// Suggestions are whole lines that the writer may have meant.
	Suggestions []string
}
