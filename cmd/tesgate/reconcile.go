package main

import (
	"net/http"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/journal/reconcile"
)

func reconcileCommand() *cobra.Command {
	var why withReason
	var day string
	var apply bool
	var answers []string
	var file *blotterFlags
	cmd := gatewayCommand("reconcile FILE|-", "Hold a day's trades against Eurex's extract or a FIX log",
		"reconcile t7-extract.csv --day 2026-12-15 --apply", cobra.ExactArgs(1), func(o gatewayRun) error {
			extract, err := readInput(o.cmd, o.args[0], blotter.MaxRouteBytes)
			if err != nil {
				return err
			}
			options, err := file.options()
			if err != nil {
				return err
			}
			query := blotterQuery(options)
			query.Set("day", day)
			query.Set("apply", strconv.FormatBool(apply))
			query.Set("reason", why.Reason)
			query["answer"] = answers
			report, err := apiclient.Call[*reconcile.Report](o.cmd.Context(), o.gateway, apiclient.Request{
				Method: http.MethodPost, Path: "/v1/reconcile", Query: query,
				ContentType: "application/octet-stream", Body: extract, Repeatable: true,
			})
			if err != nil {
				return err
			}
			err = printReport(o.cmd, report, report.WriteText)
			if err == nil && !report.Agrees {
				return errRejected
			}
			return err
		})
	cmd.Long = `Hold a day's trades against a T7 or clearing extract, or a FIX log: by TES id, else by their terms.

The file is read as tesgate check reads a blotter, with a column tes_id, and with its status, action, cancelled,
trade_date and side_id where it has them. --apply confirms the matches, records what is plainly new, and follows Eurex's
cancellations and corrections; running it twice does no harm. Where a row is unclear, the report offers answers.
The exit code is 0 if all match, 1 if not, and 2 if the day could not be reconciled.`
	cmd.Flags().StringVar(&day, "day", "", "the `date` (default the file's, else today)")
	cmd.Flags().BoolVar(&apply, "apply", false, "book what was understood")
	cmd.Flags().StringArrayVar(&answers, "answer", nil, "one of the `answers` that the report offers; may be repeated")
	file = addBlotterFlags(cmd)
	return why.flag(withFormat(cmd))
}
