package main

import (
	"cmp"
	"errors"
	"io"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/supply/importer"
	"github.com/tesgate/tesgate/trade"
)

func importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE… --out DIR",
		Short: "Merge Eurex's files, and your own, into a reference data folder",
		Long: `import knows each file by its content, plain or in a gzip or zip, and takes them in any order:

  - Eurex Clearing's settlement price file, whose prices serve the next exchange day
  - Eurex's product specification, its productlist.csv, and lists with a block size column
  - margin parameters: columns product, margin_parameter and, if you like, expiry
  - T7's price change percentiles, strategy catalogue and trading parameters
  - calendars, and saved answers of Eurex's Reference Data API
  - contracts.csv, products.csv and the other files of a folder, or a whole folder

It merges on top of what DIR holds, takes all files or none, and says what it left out and why.
A list without a date inside holds from --as-of, or else from the date in its name.`,
		Example: `  tesgate refdata import 00STLPRICEPUBLI20261214EODX.TXT.ZIP productlist.csv --out refdata
  tesgate refdata import margins.xlsx --as-of 2026-12-16 --out refdata`,
		Args: cobra.MinimumNArgs(1),
	}
	var asOf optionalDate
	target := mergeFlags(cmd)
	cmd.Flags().Var(&asOf, "as-of", "the `day` from which files hold that have no date inside")
	cmd.Flags().StringVar(&target.locale.Sheet, "sheet", "", "`name` of the sheet to read in a workbook")
	spellingFlag(cmd, &target.options.Spellings)
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		target.options.AsOf = asOf.Date
		return target.run(cmd, func(o importer.Options) (*importer.Report, error) {
			return importer.Import(cmd.Context(), files, target.dir, o)
		})
	}
	return cmd
}

// mergeTarget holds the flags of the commands that merge into a folder.
type mergeTarget struct {
	dir     string
	today   optionalDate
	locale  *table.Options
	options importer.Options
}

func mergeFlags(cmd *cobra.Command) *mergeTarget {
	t, flags := &mergeTarget{locale: localeFlags(cmd)}, cmd.Flags()
	flags.StringVar(&t.dir, "out", "", "reference data `folder` to merge into; it is made if need be")
	flags.Var(&t.today, "date", "take this `day` (YYYY-MM-DD) for today, which is never pruned")
	flags.IntVar(&t.options.KeepDays, "keep-days", importer.DefaultKeepDays, "business days of contracts to keep")
	flags.BoolVar(&t.options.Force, "force", false,
		"take a result that is over a third smaller than the last, and margin parameters that look too wide")
	return t
}

func (t *mergeTarget) run(cmd *cobra.Command, merge func(importer.Options) (*importer.Report, error)) error {
	switch {
	case t.dir == "":
		return errors.New("name the reference data folder with --out DIR")
	case t.options.KeepDays < 1:
		return errors.New("--keep-days must be 1 or more")
	}
	// A whole market's rows are most of the heap, and the default would let it grow to twice that.
	defer debug.SetGCPercent(debug.SetGCPercent(40))
	o := t.options
	o.Today, o.Table, o.Meter = cmp.Or(t.today.Date, trade.DayOf(time.Now())), *t.locale, progress.New(cmd.ErrOrStderr())
	report, err := merge(o)
	if err == nil {
		_, err = io.WriteString(cmd.OutOrStdout(), report.String())
	}
	return err
}
