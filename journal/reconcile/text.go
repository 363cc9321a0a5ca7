package reconcile

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
)

// WriteText lists all that needs a look or a change, and counts the rest.
func (r *Report) WriteText(out io.Writer) error {
	w := bufio.NewWriter(out)
	say := func(format string, args ...any) {
		fmt.Fprintln(w, strings.ReplaceAll(table.Printable(fmt.Sprintf(format, args...)), "\n", " "))
	}
	titles := []string{"MATCHED", "DIFFERENT", "ONLY HERE", "ONLY AT EUREX", "UNREAD", "SKIPPED"}
	pending := 0
	for result, items := range r.lists() {
		for _, item := range *items {
			if Result(result) == Matched && item.Action == "" {
				continue
			}
			if item.Action != "" && !r.Applied {
				pending++
			}
			say("%-13s  %s", titles[result], item.heading())
			for _, detail := range item.details() {
				say("%15s%s", "", detail)
			}
		}
	}
	for _, c := range r.UnreadColumns {
		say("%s Read it with --column %q, or pass it over with --column %q.", c.Message,
			cmp.Or(c.Field, "FIELD")+"="+c.Column, "="+c.Column)
	}
	for _, note := range r.Notes {
		say("%s", note)
	}
	say("%s: %d matched, %d different, %d only here, %d only at Eurex, %d unread, %d skipped",
		r.Day, len(r.Matched), len(r.Different), len(r.OnlyHere), len(r.OnlyAtEurex), len(r.Unread), len(r.Skipped))
	switch {
	case r.UnreadColumns != nil:
		say("Nothing is booked until each of those columns is read or passed over.")
	case pending > 0:
		say("Nothing was changed: --apply books %d of them.", pending)
	}
	return w.Flush()
}

var participles = map[Action]string{
	Confirm: "confirmed", Record: "recorded", Correct: "corrected", Release: "released", Note: "noted",
}

func (item *Item) heading() string {
	return seq.Join(", ", item.ID, seq.If(item.TESID != "", "TES id "+item.TESID), string(item.Account),
		seq.If(item.Line != 0, fmt.Sprint("line ", item.Line)),
		seq.If(!item.Done, string(item.State)), seq.If(item.Done, "now "+participles[item.Action]))
}

func (item *Item) details() []string {
	lines := []string{
		seq.If(item.Here != "", "here:  "+item.Here),
		seq.If(item.Eurex != "" && item.Eurex != item.Here, "Eurex: "+item.Eurex),
		item.Message,
	}
	for _, choice := range item.Choices {
		lines = append(lines, seq.If(item.Action == "", fmt.Sprintf("--answer %q: %s", choice.Answer, choice.Label)))
	}
	lines = append(lines, seq.If(item.Error != "", "failed: "+item.Error))
	return seq.Filter(lines, func(line string) bool { return line != "" })
}
