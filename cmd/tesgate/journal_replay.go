package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/journal/replay"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

func replayCommand() *cobra.Command {
	c := gatewayCommand("replay (DAY | ARCHIVE.zip)", "Judge a past day again, and show which verdicts would change",
		"journal replay 2026-12-15 --refdata corrected/")
	c.Long = `Judge each trade of a past day again by Eurex's rules, at its own time and with the range fed then.

With --refdata it shows what other reference data would have changed. Without, each trade is judged by the version that
it cites, which shows what this program does differently. The firm's limits are not applied again.
The exit code is 1 if a verdict or its reasons change.`
	dir := c.flags.String("refdata", "", "`folder` of the other reference data")
	c.localeFlags()
	c.formatFlag("table", "json")
	return c.runs(cobra.ExactArgs(1), func() error {
		if extension(c.args[0]) == "zip" {
			files, err := c.openArchives()
			if err != nil {
				return err
			}
			defer files.Close()
			return c.replay(files[0].Source, *dir)
		}
		day, err := c.journalDay(c.args[0])
		switch {
		case err != nil:
			return err
		case day.Day.Archived:
			return errArchived(day.Day.Day)
		}
		return c.replay(day, *dir)
	})
}

func (c *command) replay(day dayarchive.Source, dir string) (err error) {
	var other *refdata.Snapshot
	if dir != "" {
		other, err = refdata.LoadWith(dir, c.locale)
		if err != nil {
			return err
		}
	}
	report, err := replay.Day(day, other)
	if err != nil {
		return err
	}
	changes := len(report.Changes)
	if changes > 0 {
		err = listing[replay.Change]{"ENTRY\tID\tTRADE\tTHEN\tNOW\tWHY", changeRow}.print(c, report.Changes)
	}
	c.note("judged again: %d; would now be rejected: %d; would now pass Eurex's rules: %d; "+
		"rejected for other reasons: %d",
		report.Judged, report.NowRejected, report.NowAccepted, changes-report.NowRejected-report.NowAccepted)
	return outcome(changes == 0, err)
}

func changeRow(c replay.Change) (cells, further []string) {
	line := func(v trade.Verdict) string { return seq.Join(" ", string(v.Outcome), blotter.Codes(v.Reasons)) }
	why := cmp.Or(messages(c.Now.Reasons)...)
	return []string{c.Entry.String(), c.Trade.ID, daybook.Line(c.Trade, &c.Then), line(c.Then), line(c.Now), why}, nil
}
