package main

import (
	"errors"
	"io"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/refdata/supply/importer"
	"github.com/tesgate/tesgate/trade"
)

func importCommand() *cobra.Command {
	c := newCommand("import FILE… --out DIR", "Merge Eurex's files, and your own, into a reference data folder",
		"refdata import 00STLPRICEPUBLI20261214EODX.TXT.ZIP productlist.csv --out refdata",
		"refdata import margins.xlsx --as-of 2026-12-16 --out refdata")
	c.Long = `import knows each file by its content, plain or in a gzip or zip, and takes them in any order:

  - Eurex Clearing's settlement price file, whose prices serve the next exchange day
  - Eurex's product specification, its productlist.csv, and lists with a block size column
  - margin parameters: columns product, margin_parameter and, if you like, expiry
  - T7's price change percentiles, strategy catalogue and trading parameters
  - calendars, and saved answers of Eurex's Reference Data API
  - contracts.csv, products.csv and the other files of a folder, or a whole folder

It merges on top of what DIR holds, takes all files or none, and says what it left out and why.
A list without a date inside holds from --as-of, or else from the date in its name.`
	var o importer.Options
	c.dateFlag(&o.AsOf, "as-of", "the `day` from which files hold that have no date inside")
	c.sheetFlags()
	c.spellingFlag(&o.Spellings)
	return c.merges(cobra.MinimumNArgs(1), &o, func() (*importer.Report, error) {
		return importer.Import(c.Context(), c.args, c.out, o)
	})
}

// merges completes a command that merges into a folder, and fills in the options before merge is called.
func (c *command) merges(
	takes cobra.PositionalArgs, o *importer.Options, merge func() (*importer.Report, error),
) *cobra.Command {
	o.Today = trade.DayOf(time.Now())
	c.flags.StringVar(&c.out, "out", "", "reference data `folder` to merge into; it is made if need be")
	c.dateFlag(&o.Today, "date", "take this `day` (YYYY-MM-DD) for today, which is never pruned")
	c.flags.IntVar(&o.KeepDays, "keep-days", importer.DefaultKeepDays, "business days of contracts to keep")
	c.flags.BoolVar(&o.Force, "force", false,
		"take a result that is over a third smaller than the last, and margin parameters that look too wide")
	return c.runs(takes, func() error {
		switch {
		case c.out == "":
			return errors.New("name the reference data folder with --out DIR")
		case o.KeepDays < 1:
			return errors.New("--keep-days must be 1 or more")
		}
		// A whole market's rows are most of the heap, and the default would let it grow to twice that.
		defer debug.SetGCPercent(debug.SetGCPercent(40))
		o.Table = c.locale
		o.Meter = progress.New(c.ErrOrStderr())
		report, err := merge()
		if err == nil {
			_, err = io.WriteString(c.OutOrStdout(), report.String())
		}
		return err
	})
}
