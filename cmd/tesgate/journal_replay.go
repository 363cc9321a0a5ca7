package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/journal/replay"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

func journalReplayCommand() *cobra.Command {
	var dir string
	var locale *table.Options
	const use, short = "replay (DAY | ARCHIVE.zip)", "Judge a past day again, and show which verdicts would change"
	const example = "journal replay 2026-12-15 --refdata corrected/"
	cmd := gatewayCommand(use, short, example, cobra.ExactArgs(1), func(o gatewayRun) (err error) {
		var other *refdata.Snapshot
		if dir != "" {
			if other, err = refdata.LoadWith(dir, *locale); err != nil {
				return err
			}
		}
		if hasExtension(o.args[0], ".zip") {
			files, err := o.openArchives(o.args)
			if err != nil {
				return err
			}
			defer files.Close()
			return o.replay(files[0].Source, other)
		}
		day, err := o.namedDay(o.args[0])
		if err != nil {
			return err
		}
		if day.Day.Archived {
			return fmt.Errorf("%s is archived: name its file, journal-%[1]s.zip", day.Day.Day)
		}
		return o.replay(day, other)
	})
	cmd.Long = `Judge each trade of a past day again by Eurex's rules, at its own time and with the range fed then.

With --refdata it shows what other reference data would have changed. Without, each trade is judged by the version that
it cites, which shows what this program does differently. The firm's limits are not applied again.
The exit code is 1 if a verdict or its reasons change.`
	cmd.Flags().StringVar(&dir, "refdata", "", "`folder` of the other reference data")
	locale = localeFlags(cmd)
	return withFormat(cmd)
}

func (o gatewayRun) replay(day dayarchive.Source, other *refdata.Snapshot) error {
	report, err := replay.Day(day, other)
	if err != nil {
		return err
	}
	if len(report.Changes) > 0 {
		err = printListing(o.cmd, report.Changes, "ENTRY\tID\tTRADE\tTHEN\tNOW\tWHY", changeRows)
	}
	fmt.Fprintf(o.cmd.ErrOrStderr(), "judged again: %d; would now be rejected: %d; would now pass Eurex's rules: %d; "+
		"rejected for other reasons: %d\n",
		report.Judged, report.NowRejected, report.NowAccepted, len(report.Changes)-report.NowRejected-report.NowAccepted)
	if err == nil && len(report.Changes) > 0 {
		return errRejected
	}
	return err
}

func changeRows(c replay.Change) [][]string {
	line := func(v trade.Verdict) string {
		return strings.TrimSpace(string(v.Outcome) + " " + blotter.Codes(v.Reasons))
	}
	why := ""
	if len(c.Now.Reasons) > 0 {
		why = c.Now.Reasons[0].Message
	}
	return [][]string{{c.Entry.String(), c.Trade.ID, daybook.Line(c.Trade, &c.Then), line(c.Then), line(c.Now), why}}
}
