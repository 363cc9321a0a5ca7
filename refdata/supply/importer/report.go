package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

// Report says what a run took, what it left out and why.
type Report struct {
	Dir  string
	text strings.Builder
}

func (r *Report) String() string { return r.text.String() }

func (r *Report) say(format string, args ...any) {
	r.text.WriteString(progress.Printable(fmt.Sprintf(format, args...)) + "\n")
}

func (r *Report) sayBatch(b *batch) {
	r.say("%s: %s", b.name, b.kind)
	r.say("  took %s", cmp.Or(b.took, count(len(b.holidays), "further closing day")))
	for _, n := range b.notes {
		r.say("  %7s  %s", progress.Grouped(n.count), n)
	}
}

// sayResult tells what the folder holds now. One without contracts has no snapshot.
func (r *Report) sayResult(s *refdata.Snapshot, days []Day, unchanged bool) {
	if s == nil {
		r.say("%s has no contracts yet: import a settlement price file or a contracts.csv before serving it", r.Dir)
		return
	}
	var odd notes
	for _, code := range sanity.Inspect(s, days[len(days)-1].Date).Gaps.OddMargin {
		odd.note("whose margin parameter is absurd beside the price; is it meant in percent, or in points?", code)
	}
	for _, n := range odd {
		r.say("check: %s %s", count(n.count, "product"), n)
	}
	state := "now"
	if unchanged {
		state = "unchanged at"
	}
	held := seq.Map(days, func(d Day) string { return count(d.Contracts, "contract") + " for " + d.Date.String() })
	r.say("%s is %s version %s: %s", r.Dir, state, s.Version(), strings.Join(held, ", "))
}

// Day is a business day of the folder.
type Day struct {
	Date      trade.Date
	Contracts int
	// Priced counts the contracts with a settlement price.
	Priced int
}

// note is one reason for which rows or cells were left out.
type note struct {
	count int
	why   string
	// examples are the first few things that it is about, and then an ellipsis.
	examples []string
}

func (n note) String() string {
	if len(n.examples) == 0 {
		return n.why
	}
	return n.why + " (" + strings.Join(n.examples, ", ") + ")"
}

type notes []note

const (
	maxExamples = 5
	// maxNotes bounds the reasons that quote a file's own words.
	maxNotes = 60
)

func (all *notes) note(why string, example trade.ProductCode) { all.noteText(why, string(example)) }

func (all *notes) noteText(why, example string) {
	i := slices.IndexFunc(*all, func(n note) bool { return n.why == why })
	if i < 0 && len(*all) >= maxNotes {
		i = maxNotes - 1
		(*all)[i].why, (*all)[i].examples = "left out for further reasons", nil
	} else if i < 0 {
		i, *all = len(*all), append(*all, note{why: why})
	}
	n := &(*all)[i]
	n.count++
	switch {
	case example == "" || slices.Contains(n.examples, example):
	case len(n.examples) < maxExamples:
		n.examples = append(n.examples, strings.Clone(example))
	case len(n.examples) == maxExamples:
		n.examples = append(n.examples, "…")
	}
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
