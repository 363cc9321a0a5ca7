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

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/importer"
	"github.com/tesgate/tesgate/refdata/supply/settle"
	"github.com/tesgate/tesgate/trade"
)

func settleCommand() *cobra.Command {
	c := newCommand("settle [TAPE…]", "Estimate the settlement prices of futures from a trade tape",
		"settle tape.csv", "settle DEUR-posttrade-daily-2026-12-15.json.gz --inputs books.csv --out refdata")
	c.Long = `settle follows the steps of the Clearing Conditions, and says which one decided.
On its last trading day a bond future gets its final settlement price.

A tape is a post-trade file of Deutsche Börse, or a table with the columns
  product, expiry, time, price, quantity, and if you like date and kind
  (TRADE, OPENING_AUCTION, CLOSING_AUCTION, UNDERLYING, OFF_BOOK, CANCELLED).
--inputs is a table of what no tape shows, with product, expiry and any of
  bid, ask, spread_bid, spread_ask, spread_against, underlying_price, carry, theoretical, reference_time, tick.

The exit code is 1 if no contract got a price.`
	var date trade.Date
	dir := c.flags.String("refdata", "",
		"`folder` that lists the contracts; by default that of --out, or else the built-in products")
	c.flags.StringVar(&c.out, "out", "",
		"let the prices stand in, as estimates, where this `folder` has no official one for the next day")
	inputs := c.flags.String("inputs", "", "`file` with books, carry and the underlying")
	c.dateFlag(&date, "date", "the `day` to settle (YYYY-MM-DD); by default the tape's")
	c.sheetFlags()
	c.formatFlag("table", "json", "csv")
	return c.runs(cobra.ArbitraryArgs, func() error {
		day, err := c.readDay(date, cmp.Or(*dir, c.out), *inputs)
		if err != nil {
			return err
		}
		results := day.Settle()
		if err := c.printSettlements(results); err != nil {
			return err
		}
		for _, why := range slices.Sorted(maps.Keys(day.Skipped)) {
			c.note("%d not counted: %s", day.Skipped[why], why)
		}
		if !slices.ContainsFunc(results, func(r settle.Result) bool { return r.Price.Valid }) {
			c.note("no contract got a price")
			return errRejected
		}
		estimates := settle.Estimates(results)
		if c.out == "" || len(estimates) == 0 {
			return nil
		}
		taken, report, err := importer.AddEstimates(c.Context(), c.out, estimates, importer.Options{Table: c.locale})
		if err == nil {
			c.PrintErrf("for %s: %d estimated, %d left at the official price\n%s",
				estimates[0].Date, taken, len(estimates)-taken, report)
		}
		return err
	})
}

func (c *command) readDay(date trade.Date, dir, inputs string) (*settle.Day, error) {
	if len(c.args) == 0 && inputs == "" {
		return nil, flagError(c.Command, errors.New("name a trade tape, or --inputs"))
	}
	// Of the demo market only the built-in terms and expiries are used, never a price.
	snapshot, err := refdata.Demo(), error(nil)
	if dir != "" {
		snapshot, err = refdata.LoadWith(dir, c.locale)
	}
	if err != nil {
		return nil, err
	}
	tape := &settle.Tape{Date: date, Table: c.locale}
	for _, name := range c.args {
		if err := withFile(name, tape.Read); err != nil {
			return nil, err
		}
	}
	// Such a column may mark the trades that were cancelled.
	if unread := slices.Compact(slices.Sorted(slices.Values(tape.Unread))); len(unread) > 0 {
		c.note("columns of the tape that are not read: %.40q", unread)
	}
	day, err := settle.NewDay(tape, date, snapshot)
	if err != nil || inputs == "" {
		return day, err
	}
	return day, withFile(inputs, func(name string, f io.ReadSeeker) error { return day.ReadInputs(name, f, c.locale) })
}

func withFile(name string, read func(string, io.ReadSeeker) error) error {
	f, err := os.Open(name)
	if err != nil {
		return err
	}
	return errors.Join(read(name, f), f.Close())
}

func (c *command) printSettlements(results []settle.Result) error {
	if c.format != "csv" {
		const header = "DATE\tPRODUCT\tEXPIRY\tKIND\tPRICE\tSTEP\tDETAIL"
		return listing[settle.Result]{header, settlementRow}.print(c, results)
	}
	rows := [][]string{{"date", "product", "expiry", "final", "price", "unrounded", "step", "detail", "source"}}
	for _, r := range results {
		rows = append(rows, []string{r.Date.String(), string(r.Product), r.Expiry.String(), strconv.FormatBool(r.Final),
			r.Price.String(), r.Unrounded.String(), string(r.Step), r.Detail, r.Source})
	}
	return csv.NewWriter(c.OutOrStdout()).WriteAll(rows)
}

func settlementRow(r settle.Result) (cells, further []string) {
	kind := map[bool]string{false: "daily", true: "final"}[r.Final]
	price := cmp.Or(r.Price.String(), "-")
	return []string{r.Date.String(), string(r.Product), r.Expiry.String(), kind, price, string(r.Step), r.Detail}, nil
}
