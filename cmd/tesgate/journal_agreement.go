package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/journal/agreement"
	"github.com/tesgate/tesgate/journal/daybook"
)

func journalAgreementCommand() *cobra.Command {
	var dir string
	cmd := journalReader("agreement", "Show how often T7 and tesgate agreed, and the figures that T7's answers imply",
		"--from 2026-12-01 --out learnt/", []string{"day", "from", "to"}, func(j *journalRun) error {
			report, err := j.agreement()
			if err != nil {
				return err
			}
			err = printReport(j.cmd, report, report.WriteText)
			if err != nil || dir == "" {
				return err
			}
			paths, err := report.WriteRows(dir)
			if len(paths) > 0 {
				j.note("wrote %s. Read them, and take them with tesgate refdata import", strings.Join(paths, ", "))
			} else if err == nil {
				j.note("no disagreement implies a row, so nothing was written")
			}
			return err
		})
	cmd.Long = `Show how often T7 and tesgate agreed, the disagreements by rule and product, and what each implies.

T7 took a trade that was confirmed or recorded, and refused one that was released with a t7_error.
The default is every day that the gateway, or the archives that are named, hold. Nothing changes by itself.`
	cmd.Flags().StringVar(&dir, "out", "", "write the implied figures as rule files into this `folder`")
	return withFormat(cmd)
}

func (j *journalRun) agreement() (*agreement.Report, error) {
	first, last, err := j.held()
	if err != nil {
		return nil, err
	}
	from := cmp.Or(j.query.From, first)
	to := cmp.Or(j.query.To, last)
	j.from = from
	report, err := agreement.Of(daybook.Trades(j.journal, from, to), from, to)
	report.Archived = j.archived
	return report, err
}
