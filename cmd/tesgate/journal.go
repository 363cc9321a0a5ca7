package main

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func journalCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "journal",
		Short: "Search, export, archive and replay the journal, and compare it with T7",
		Example: `  tesgate journal search --account ACME --kind rejected
  tesgate journal trades --day 2026-12-15 --out day.xlsx
  tesgate journal agreement --from 2026-12-01
  tesgate journal replay 2026-12-15 --refdata corrected/`,
	}
	cmd.AddCommand(journalSearchCommand(), journalExportCommand(), journalTradesCommand(), journalExceptionsCommand(),
		journalAgreementCommand(), journalDaysCommand(), journalArchiveCommand(), journalVerifyCommand(),
		journalRefdataCommand(), journalReplayCommand())
	return cmd
}

func journalSearchCommand() *cobra.Command {
	var last int
	cmd := journalReader("search", "Show the latest entries that match", "--account ACME --kind rejected", nil,
		func(j *journalRun) error {
			if last < 1 {
				return errors.New("--last must be at least 1")
			}
			found, err := j.latest(last + 1)
			if err != nil {
				return err
			}
			if len(found) > last {
				j.note("more than %d entries match: raise --last, or use export", last)
				found = found[1:]
			}
			return printListing(j.cmd, found, "ENTRY\tTIME\tKIND\tBY\tID\tACCOUNT\tWHAT", entryRows)
		})
	cmd.Flags().IntVar(&last, "last", 50, "show at most this `number` of entries")
	return withFormat(cmd)
}

// latest returns the last entries that match, oldest first.
func (j *journalRun) latest(most int) (found []*limits.Entry, err error) {
	q := j.query
	q.NewestFirst = len(j.archives) == 0
	q.Limit = most
	for entry, err := range j.journal(q) {
		if err != nil {
			return nil, err
		}
		found = append(found, entry)
		found = found[max(len(found)-most, 0):]
		if q.NewestFirst && len(found) == most {
			break
		}
	}
	if q.NewestFirst {
		slices.Reverse(found)
	}
	return found, nil
}

func entryRows(e *limits.Entry) [][]string {
	clock := e.Time.In(trade.Frankfurt()).Format(time.TimeOnly)
	return [][]string{{
		e.Place.String(), clock, string(e.Kind), e.By, e.ID, daybook.AccountsLine(e.Accounts), daybook.EntryLine(e),
	}}
}

func journalExportCommand() *cobra.Command {
	var out sheetOutput
	cmd := journalReader("export", "Write every entry that matches, as JSON Lines, CSV or xlsx",
		"--day 2026-12-15 --out day.xlsx", nil, func(j *journalRun) error {
			return j.export(out.file, func(w io.Writer) error {
				if format, isSheet := out.sheet(); isSheet {
					return daybook.WriteEntries(w, format, j.journal(j.query))
				}
				return dayarchive.WriteLines(w, j.entries(j.query))
			})
		})
	out.flags(cmd, "json, which holds everything, csv or xlsx (default by the file's name, else json)", "json")
	return cmd
}

// sheetOutput is where, and in which format, a command writes what may be a sheet.
type sheetOutput struct{ file, format string }

func (o *sheetOutput) flags(cmd *cobra.Command, usage string, otherFormats ...string) {
	cmd.Flags().StringVar(&o.file, "out", "", "`file` to write (default standard output)")
	choiceFlag(cmd, &o.format, "format", "`format`: "+usage, append(otherFormats, "csv", "xlsx")...)
}

func (o *sheetOutput) sheet() (daybook.Format, bool) {
	for _, format := range []daybook.Format{daybook.CSV, daybook.XLSX} {
		if o.format == string(format) || o.format == "" && hasExtension(o.file, "."+string(format)) {
			return format, true
		}
	}
	return "", false
}
