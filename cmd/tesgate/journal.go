package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/codec/blotter"
	"github.com/tesgate/tesgate/internal/codec/table"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func init() { register(journalCommand) }

func journalCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "journal",
		Short: "Search, export, archive and replay a running gateway's journal",
		Example: `  tesgate journal search --account ACME --kind rejected
  tesgate journal export --day 2026-12-15 --out day.xlsx
  tesgate journal replay 2026-12-15 --refdata corrected/`,
	}
	cmd.AddCommand(journalSearchCommand(), journalExportCommand(), journalDaysCommand(), journalArchiveCommand(), journalRefdataCommand(), journalReplayCommand())
	return cmd
}

// journalFilters adds a flag for each filter of the route, and returns what reads them.
func journalFilters(cmd *cobra.Command) func() url.Values {
	usages := map[string]string{
		"day": "only this `date`", "from": "from this `date` on", "to": "up to and including this `date`",
		"kind":    "only these `kinds`, such as reserved,rejected,released,limits_set,stopped",
		"account": "only this `account`", "id": "only this trade `id`", "product": "only this `product`",
		"by": "only what the key of this `name` did", "code": "only verdicts with this reason or warning `code`",
	}
	values := map[string]*string{}
	for name, usage := range usages {
		values[name] = cmd.Flags().String(name, "", usage)
	}
	return func() url.Values {
		query := url.Values{}
		for name, value := range values {
			query.Set(name, *value)
		}
		return query
	}
}

// entries walks every page. They stay JSON, so that an export loses no field of a newer gateway.
func (o gatewayRun) entries(filters url.Values) iter.Seq2[json.RawMessage, error] {
	return func(yield func(json.RawMessage, error) bool) {
		query := maps.Clone(filters)
		query.Set("limit", cmp.Or(query.Get("limit"), strconv.Itoa(limits.MaxPage)))
		for {
			var page struct {
				Entries  []json.RawMessage
				Next     string
				Archived []string
			}
			if err := o.get("/v1/journal?"+query.Encode(), &page); err != nil {
				yield(nil, err)
				return
			}
			if len(page.Archived) > 0 && !query.Has("after") {
				fmt.Fprintf(o.cmd.ErrOrStderr(), "archived, and so not searched: %s\n", strings.Join(page.Archived, ", "))
			}
			for _, entry := range page.Entries {
				if !yield(entry, nil) {
					return
				}
			}
			if query.Set("after", page.Next); page.Next == "" {
				return
			}
		}
	}
}

func journalSearchCommand() *cobra.Command {
	var l listing
	var last int
	var filters func() url.Values
	cmd := gatewayCommand("search", "Show the latest entries that match", "journal search --account ACME --kind rejected", cobra.NoArgs, func(o gatewayRun) error {
		if last < 1 {
			return errors.New("--last must be at least 1")
		}
		query := filters()
		query.Set("order", "newest")
		query.Set("limit", strconv.Itoa(min(last, limits.MaxPage-1)+1))
		var found []limits.Entry
		for text, err := range o.entries(query) {
			var entry limits.Entry
			if err := cmp.Or(err, json.Unmarshal(text, &entry)); err != nil {
				return err
			}
			if len(found) == last {
				fmt.Fprintf(o.cmd.ErrOrStderr(), "more than %d entries match: raise --last, or use export\n", last)
				break
			}
			found = append(found, entry)
		}
		slices.Reverse(found)
		return printListing(o.cmd.OutOrStdout(), l, found, "ENTRY\tTIME\tKIND\tBY\tID\tACCOUNT\tWHAT", func(e limits.Entry) [][]string {
			return [][]string{{e.Place.String(), e.Time.In(trade.Frankfurt()).Format(time.TimeOnly), string(e.Kind), e.By, e.ID, accountsLine(e.Accounts), entryLine(&e)}}
		})
	})
	filters = journalFilters(cmd)
	cmd.Flags().IntVar(&last, "last", 50, "show at most this `number` of entries")
	return l.flag(cmd)
}

func entryLine(e *limits.Entry) string {
	parts := []string{tradeLine(e.Trade)}
	if e.Verdict != nil {
		parts = append(parts, blotter.Codes(e.Verdict.Reasons), blotter.Codes(e.Verdict.Warnings))
	}
	switch {
	case e.Kind == limits.LimitsSet:
		parts = append(parts, fmt.Sprintf("rows: %d, before: %d", len(e.Limits), len(e.LimitsBefore)))
	case e.ReplacedBy != "":
		parts = append(parts, "replaced by "+e.ReplacedBy)
	case e.TESID != "":
		parts = append(parts, "TES id "+e.TESID)
	case e.Archive != nil:
		parts = append(parts, fmt.Sprintf("%s, %d entries", e.Archive.Day, e.Archive.Entries))
	}
	return strings.Join(slices.DeleteFunc(append(parts, e.Reason), func(s string) bool { return s == "" }), "; ")
}

func journalExportCommand() *cobra.Command {
	var out, format string
	var filters func() url.Values
	cmd := gatewayCommand("export", "Write every entry that matches, as JSON Lines, CSV or xlsx", "journal export --day 2026-12-15 --out day.xlsx", cobra.NoArgs, func(o gatewayRun) error {
		for _, known := range []string{"csv", "xlsx"} {
			if format == "" && hasExtension(out, "."+known) {
				format = known
			}
		}
		return o.export(out, func(w io.Writer) error {
			if format == "csv" || format == "xlsx" {
				return writeJournalSheet(w, format, o.entries(filters()))
			}
			for entry, err := range o.entries(filters()) {
				if err == nil {
					_, err = fmt.Fprintf(w, "%s\n", entry)
				}
				if err != nil {
					return err
				}
			}
			return nil
		})
	})
	filters = journalFilters(cmd)
	cmd.Flags().StringVar(&out, "out", "", "`file` to write (default standard output)")
	choiceFlag(cmd, &format, "format", "`format`: json, which holds everything, csv or xlsx (default by the file's name, else json)", "json", "csv", "xlsx")
	return cmd
}

var journalColumns = strings.Fields(`entry time kind by program refdata id accounts type product expiry put_call strike side quantity price
	verdict reasons warnings messages settlement margin_parameter day_low day_high add_on tes_id replaced_by reason limits limits_before trade`)

func writeJournalSheet(w io.Writer, format string, entries iter.Seq2[json.RawMessage, error]) error {
	var failure error
	rows := func(yield func([]table.Value) bool) {
		header := make([]table.Value, len(journalColumns))
		for i, name := range journalColumns {
			header[i].Text = name
		}
		if !yield(header) {
			return
		}
		for text, err := range entries {
			var entry limits.Entry
			if failure = cmp.Or(failure, err, json.Unmarshal(text, &entry)); failure != nil || !yield(journalRow(&entry)) {
				return
			}
		}
	}
	err := writeSheet(w, "."+format, "Journal", rows)
	return cmp.Or(failure, err)
}

func journalRow(e *limits.Entry) []table.Value {
	cells := map[string]string{
		"entry": e.Place.String(), "time": e.Time.Format(time.RFC3339Nano), "kind": string(e.Kind), "by": e.By, "program": e.Program, "refdata": e.Refdata,
		"id": e.ID, "accounts": accountsLine(e.Accounts), "tes_id": e.TESID, "replaced_by": e.ReplacedBy, "reason": e.Reason,
		"limits": jsonCell(e.Limits), "limits_before": jsonCell(e.LimitsBefore), "trade": jsonCell(e.Trade),
	}
	if t := e.Trade; t != nil {
		maps.Copy(cells, map[string]string{
			"type": string(cmp.Or(t.Type, trade.Block)), "product": string(t.Product), "expiry": t.Expiry.String(), "put_call": string(t.PutCall),
			"strike": trade.NullPrice{Price: t.Strike, Valid: t.Strike != 0}.String(), "side": string(t.Side), "quantity": t.Quantity.String(), "price": t.Price.String(),
		})
	}
	if v := e.Verdict; v != nil {
		cells["verdict"], cells["reasons"], cells["warnings"] = string(v.Outcome), blotter.Codes(v.Reasons), blotter.Codes(v.Warnings)
		add := func(column, text string) { cells[column] = strings.TrimPrefix(cells[column]+"; "+text, "; ") }
		for _, reason := range slices.Concat(v.Reasons, v.Warnings) {
			add("messages", reason.Message)
		}
		for _, f := range v.Figures {
			for column, figure := range map[string]trade.Figure{"settlement": f.Settlement, "margin_parameter": f.MarginParameter, "day_low": f.DayLow, "day_high": f.DayHigh, "add_on": f.AddOn} {
				add(column, figureCell(figure))
			}
		}
	}
	row := make([]table.Value, len(journalColumns))
	for i, name := range journalColumns {
		if row[i].Text = cells[name]; name == "strike" || name == "quantity" || name == "price" {
			row[i].Number = cells[name]
		}
	}
	return row
}

// figureCell is such as "8% [O]".
func figureCell(f trade.Figure) string {
	if !f.Known() {
		return "none"
	}
	return limits.Deviation{Value: f.Value, Percent: f.Percent}.String() + " [" + string(f.Mark) + "]"
}

func jsonCell[T []limits.Limit | *trade.Trade](value T) string {
	text, err := json.Marshal(value)
	if err != nil || string(text) == "null" {
		return ""
	}
	return string(text)
}
