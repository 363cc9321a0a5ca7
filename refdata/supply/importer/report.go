package importer

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/trade"
)

// Report says what a run took, what it left out and why.
type Report struct {
	Dir string
	// batches are the files, and the tables of the API.
	batches []*batch
	// Foreign says of each file that is no reference data what it is.
	Foreign []string
	Pruned  []trade.Date
	// Days is what the folder holds now.
	Days []Day
	// Version is empty while the folder has no contracts.
	Version string
	// OddMargins lists the products whose margin parameter is absurd beside their price on the newest day.
	OddMargins []trade.ProductCode
	// Unchanged is set if the folder held all this already, and was left alone.
	Unchanged bool
}

// Day is a business day of the folder.
type Day struct {
	Date      trade.Date
	Contracts int
	// Priced counts the contracts with a settlement price.
	Priced int
}

func (r *Report) String() string {
	var text strings.Builder
	line := func(format string, args ...any) {
		text.WriteString(progress.Printable(fmt.Sprintf(format, args...)) + "\n")
	}
	for _, b := range r.batches {
		line("%s: %s", b.name, b.kind)
		line("  took %s", cmp.Or(b.took, count(len(b.holidays), "further closing day")))
		for _, note := range b.notes {
			line("  %7s  %s", progress.Grouped(note.Count), note)
		}
	}
	for _, foreign := range r.Foreign {
		line("skipped: %s", foreign)
	}
	for _, day := range r.Pruned {
		line("pruned the contracts of %s", day)
	}
	var odd notes
	for _, code := range r.OddMargins {
		odd.note("whose margin parameter is absurd beside the price; is it meant in percent, or in points?", code)
	}
	for _, note := range odd {
		line("check: %s %s", count(note.Count, "product"), note)
	}
	var days []string
	for _, day := range r.Days {
		days = append(days, count(day.Contracts, "contract")+" for "+day.Date.String())
	}
	switch {
	case r.Version == "":
		line("%s has no contracts yet: import a settlement price file or a contracts.csv before serving it", r.Dir)
	case r.Unchanged:
		line("%s is unchanged at version %s: %s", r.Dir, r.Version, strings.Join(days, ", "))
	default:
		line("%s is now version %s: %s", r.Dir, r.Version, strings.Join(days, ", "))
	}
	return text.String()
}

func (n Note) String() string {
	if len(n.Examples) == 0 {
		return n.Why
	}
	examples := strings.Join(n.Examples, ", ")
	if n.more {
		examples += ", …"
	}
	return n.Why + " (" + examples + ")"
}

func count(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return progress.Grouped(n) + " " + thing
}

// span words the days for which a batch holds.
func (b *batch) span() string {
	switch {
	case b.day == 0:
		return "undated (--as-of gives it a day)"
	case b.rough:
		return "as of about " + b.day.String() + ", by its name"
	case b.until != 0:
		return "from " + b.day.String() + " to " + b.until.String()
	}
	return "from " + b.day.String()
}
