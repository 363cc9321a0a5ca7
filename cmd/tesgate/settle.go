package main

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/importer"
	"github.com/tesgate/tesgate/refdata/supply/settle"
)

type settleOptions struct {
	refdata, out, inputs, format string
	date                         optionalDate
	locale                       *table.Options
}

func settleCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "settle [TAPE…]",
		Short: "Estimate the settlement prices of futures from a trade tape",
		Long: `settle follows the steps of the Clearing Conditions, and says which one decided.
On its last trading day a bond future gets its final settlement price.

A tape is a post-trade file of Deutsche Börse, or a table with the columns
  product, expiry, time, price, quantity, and if you like date and kind
  (TRADE, OPENING_AUCTION, CLOSING_AUCTION, UNDERLYING, OFF_BOOK, CANCELLED).
--inputs is a table of what no tape shows, with product, expiry and any of
  bid, ask, spread_bid, spread_ask, spread_against, underlying_price, carry, theoretical, reference_time, tick.

The exit code is 1 if no contract got a price.`,
		Example: `  tesgate settle tape.csv
  tesgate settle DEUR-posttrade-daily-2026-12-15.json.gz --inputs books.csv --out refdata`,
	}
	o, flags := &settleOptions{format: "table", locale: localeFlags(cmd)}, cmd.Flags()
	flags.StringVar(&o.refdata, "refdata", "", "`folder` that lists the contracts; by default that of --out, or else the built-in products")
	flags.StringVar(&o.out, "out", "", "let the prices stand in, as estimates, where this `folder` has no official one for the next day")
	flags.StringVar(&o.inputs, "inputs", "", "`file` with books, carry and the underlying")
	flags.Var(&o.date, "date", "the `day` to settle (YYYY-MM-DD); by default the tape's")
	flags.StringVar(&o.locale.Sheet, "sheet", "", "`name` of the sheet to read in a workbook")
	choiceFlag(cmd, &o.format, "format", "`format` of the output: table, json or csv", "table", "json", "csv")
	cmd.RunE = o.run
	return cmd
}

func (o *settleOptions) run(cmd *cobra.Command, tapes []string) error {
	day, err := o.read(cmd, tapes)
	if err != nil {
		return err
	}
	results := day.Settle()
	if err := writeSettlements(cmd.OutOrStdout(), o.format, results); err != nil {
		return err
	}
	for _, why := range slices.Sorted(maps.Keys(day.Skipped)) {
		cmd.PrintErrf("%d not counted: %s\n", day.Skipped[why], why)
	}
	if !slices.ContainsFunc(results, func(r settle.Result) bool { return r.Price.Valid }) {
		cmd.PrintErrln("no contract got a price")
		return errRejected
	}
	estimates := settle.Estimates(results)
	if o.out == "" || len(estimates) == 0 {
		return nil
	}
	taken, report, err := importer.AddEstimates(cmd.Context(), o.out, estimates, importer.Options{Table: *o.locale})
	if err == nil {
		cmd.PrintErrf("for %s: %d estimated, %d left at the official price\n%s", estimates[0].Date, taken, len(estimates)-taken, report)
	}
	return err
}

func (o *settleOptions) read(cmd *cobra.Command, tapes []string) (*settle.Day, error) {
	if len(tapes) == 0 && o.inputs == "" {
		return nil, errors.New("name a trade tape, or --inputs\nSee 'tesgate settle --help'")
	}
	// Of the demo market only the built-in terms and expiries are used, never a price.
	snapshot, err := refdata.Demo(), error(nil)
	if dir := cmp.Or(o.refdata, o.out); dir != "" {
		if snapshot, err = refdata.LoadWith(dir, *o.locale); err != nil {
			return nil, err
		}
	}
	tape := &settle.Tape{Date: o.date.Date, Table: *o.locale}
	for _, name := range tapes {
		if err := withFile(name, tape.Read); err != nil {
			return nil, err
		}
	}
	// Such a column may mark the trades that were cancelled.
	if unread := slices.Compact(slices.Sorted(slices.Values(tape.Unread))); len(unread) > 0 {
		cmd.PrintErrf("columns of the tape that are not read: %.40q\n", unread)
	}
	day, err := settle.NewDay(tape, o.date.Date, snapshot)
	if err != nil || o.inputs == "" {
		return day, err
	}
	return day, withFile(o.inputs, func(name string, src io.ReadSeeker) error { return day.ReadInputs(name, src, *o.locale) })
}

func withFile(name string, read func(string, io.ReadSeeker) error) error {
	f, err := os.Open(name)
	if err != nil {
		return err
	}
	return errors.Join(read(name, f), f.Close())
}

func writeSettlements(out io.Writer, format string, results []settle.Result) error {
	if format != "csv" {
		const header = "DATE\tPRODUCT\tEXPIRY\tKIND\tPRICE\tSTEP\tDETAIL"
		return writeListing(out, format, results, header, settlementRows)
	}
	rows := [][]string{{"date", "product", "expiry", "final", "price", "unrounded", "step", "detail", "source"}}
	for _, r := range results {
		rows = append(rows, []string{r.Date.String(), string(r.Product), r.Expiry.String(), strconv.FormatBool(r.Final),
			r.Price.String(), r.Unrounded.String(), string(r.Step), r.Detail, r.Source})
	}
	return csv.NewWriter(out).WriteAll(rows)
}

func settlementRows(r settle.Result) [][]string {
	kind := map[bool]string{false: "daily", true: "final"}[r.Final]
	price := cmp.Or(r.Price.String(), "-")
	return [][]string{{r.Date.String(), string(r.Product), r.Expiry.String(), kind, price, string(r.Step), r.Detail}}
}
