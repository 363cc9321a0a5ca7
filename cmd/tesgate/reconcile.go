package main

import (
	"maps"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/journal/reconcile"
)

func reconcileCommand() *cobra.Command {
	c := changeCommand("reconcile FILE|-", "Hold a day's trades against Eurex's extract or a FIX log",
		"reconcile t7-extract.csv --day 2026-12-15 --apply")
	c.Long = `Hold a day's trades against a T7 or clearing extract, or a FIX log: by TES id, else by their terms.

The file is read as tesgate check reads a blotter, with a column tes_id, and with its status, action, cancelled,
trade_date and side_id where it has them. --apply confirms the matches, records what is plainly new, and follows Eurex's
cancellations and corrections; running it twice does no harm. Where a row is unclear, the report offers answers.
The exit code is 0 if all match, 1 if not, and 2 if the day could not be reconciled.`
	c.pass("day", "the `date` (default the file's, else today)")
	c.passSwitch("apply", "book what was understood")
	answers := c.flags.StringArray("answer", nil, "one of the `answers` that the report offers; may be repeated")
	var columns []blotter.Mapping
	c.blotterFlags(&columns)
	c.formatFlag("table", "json")
	return c.runs(cobra.ExactArgs(1), func() error {
		extract, err := c.readInput(blotter.MaxRouteBytes)
		if err != nil {
			return err
		}
		maps.Copy(c.passed, blotterQuery(blotter.Options{Table: c.locale, Columns: columns}))
		c.passed["answer"] = *answers
		report, err := upload[reconcile.Report](c, "/v1/reconcile", c.passed, extract)
		if err != nil {
			return err
		}
		return outcome(report.Agrees, printReport(c, &report, report.WriteText))
	})
}
