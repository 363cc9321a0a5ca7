package reconcile

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
)

// WriteText lists all that needs a look or a change, and counts the rest.
func (r *Report) WriteText(out io.Writer) error {
	w := bufio.NewWriter(out)
	say := func(format string, args ...any) {
		fmt.Fprintln(w, strings.ReplaceAll(table.Printable(fmt.Sprintf(format, args...)), "\n", " "))
	}
	pending := 0
	for _, section := range []struct {
		title string
		items []Item
	}{
		{"MATCHED", r.Matched}, {"DIFFERENT", r.Different}, {"ONLY HERE", r.OnlyHere},
		{"ONLY AT EUREX", r.OnlyAtEurex}, {"UNREAD", r.Unread}, {"SKIPPED", r.Skipped},
	} {
		for _, item := range section.items {
			if section.title == "MATCHED" && item.Action == "" {
				continue
			}
			if item.Action != "" && !r.Applied {
				pending++
			}
			say("%-13s  %s", section.title, item.heading())
			for _, detail := range item.details() {
				say("%15s%s", "", detail)
			}
		}
	}
	for _, note := range r.Notes {
		say("%s", note)
	}
	say("%s: %d matched, %d different, %d only here, %d only at Eurex, %d unread, %d skipped",
		r.Day, len(r.Matched), len(r.Different), len(r.OnlyHere), len(r.OnlyAtEurex), len(r.Unread), len(r.Skipped))
	if pending > 0 {
		say("Nothing was changed: --apply confirms or records %d of them.", pending)
	}
	return w.Flush()
}

func (item *Item) heading() string {
	var parts []string
	add := func(known bool, text string) {
		if known {
			parts = append(parts, text)
		}
	}
	add(item.ID != "", item.ID)
	add(item.TESID != "", "TES id "+item.TESID)
	add(item.Account != "", string(item.Account))
	add(item.Line != 0, fmt.Sprint("line ", item.Line))
	add(item.State != "" && !item.Done, string(item.State))
	add(item.Done && item.Action == Confirm, "now confirmed")
	add(item.Done && item.Action == Record, "now recorded")
	return strings.Join(parts, ", ")
}

func (item *Item) details() (lines []string) {
	if item.Here != "" {
		lines = append(lines, "here:  "+item.Here)
	}
	if item.Eurex != "" && item.Eurex != item.Here {
		lines = append(lines, "Eurex: "+item.Eurex)
	}
	if item.Message != "" {
		lines = append(lines, item.Message)
	}
	if item.Error != "" {
		lines = append(lines, "failed: "+item.Error)
	}
	return lines
}
