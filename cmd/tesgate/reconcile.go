package main

import (
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/client/remote"
)

func init() { register(reconcileCommand) }

func reconcileCommand() *cobra.Command {
	var l listing
	var why withReason
	var how remote.Reconciling
	var file *blotterFlags
	cmd := gatewayCommand("reconcile FILE|-", "Hold a day's trades against Eurex's extract or a FIX log",
		"reconcile t7-extract.csv --day 2026-12-15 --apply", cobra.ExactArgs(1), func(o gatewayRun) error {
			extract, err := readExtract(o.args[0], o.cmd.InOrStdin())
			if err != nil {
				return err
			}
			how.Reason = why.Reason
			how.File, err = file.options()
			if err != nil {
				return err
			}
			report, err := o.gateway.Reconcile(o.cmd.Context(), extract, how)
			if err != nil {
				return err
			}
			if *l.format == "json" {
				err = writeIndented(o.cmd.OutOrStdout(), report)
			} else {
				err = report.WriteText(o.cmd.OutOrStdout())
			}
			if err == nil && !report.AllMatch() {
				return errRejected
			}
			return err
		})
	cmd.Long = `Hold a day's trades against a T7 or clearing extract, or a FIX log: by TES id, else by their terms.

The file is read as tesgate check reads a blotter, with a column tes_id. --apply confirms the matches and records what
is only at Eurex; running it twice does no harm. What differs, or is only here, is left to you.
The exit code is 0 if all match, 1 if not, and 2 if the day could not be reconciled.`
	cmd.Flags().StringVar(&how.Day, "day", "", "the `date` (default the file's, else today)")
	cmd.Flags().BoolVar(&how.Apply, "apply", false, "confirm the matches, and record what is only at Eurex")
	file = addBlotterFlags(cmd)
	return why.flag(l.flag(cmd))
}

func readExtract(path string, stdin io.Reader) ([]byte, error) {
	if path == "-" {
		return io.ReadAll(stdin)
	}
	return os.ReadFile(path)
}
