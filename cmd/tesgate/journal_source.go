package main

import (
	"encoding/json"
	"iter"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// journalRun is one run of a command that reads a gateway's journal, or the archives that its arguments name.
type journalRun struct {
	gatewayRun
	archives dayarchive.Files
	// query is what the command's filters select.
	query limits.Query
	// archived are the days that the gateway was asked for and no longer holds.
	archived []trade.Date
	// from is the first day asked for, where its trades are followed into other days.
	from trade.Date
}

// journalReader makes such a command. It takes the filters that are named, or all.
func journalReader(name, short, example string, filters []string, run func(*journalRun) error) *cobra.Command {
	example = "journal " + name + " " + example + "\n  tesgate journal " + name + " archive/journal-2026-12-15.zip"
	cmd := gatewayCommand(name+" [ARCHIVE.zip...]", short, example, cobra.ArbitraryArgs, func(o gatewayRun) (err error) {
		j := &journalRun{gatewayRun: o}
		j.query, err = daybook.ParseQuery(func(filter string) string {
			flag := o.cmd.Flags().Lookup(filterFlag(filter))
			if flag == nil {
				return ""
			}
			return flag.Value.String()
		})
		if err != nil {
			return err
		}
		j.archives, err = o.openArchives(o.args)
		if err != nil {
			return err
		}
		defer j.archives.Close()
		return run(j)
	})
	for _, filter := range daybook.Filters {
		switch {
		case filters != nil && !slices.Contains(filters, filter.Name):
		case filter.Switch:
			cmd.Flags().Bool(filterFlag(filter.Name), false, filter.Usage)
		default:
			cmd.Flags().String(filterFlag(filter.Name), "", filter.Usage)
		}
	}
	return cmd
}

func filterFlag(filter string) string { return strings.ReplaceAll(filter, "_", "-") }

// openArchives holds each to its recorded digest where a gateway is named, and otherwise says that it did not.
func (o gatewayRun) openArchives(paths []string) (dayarchive.Files, error) {
	files, err := dayarchive.OpenAll(paths)
	if err != nil || len(files) == 0 {
		return nil, err
	}
	if !o.cmd.Flags().Changed("url") {
		o.note("not held to the digest that the gateway recorded: --url does that, and so does tesgate journal verify")
		return files, nil
	}
	for _, file := range files {
		if err := o.holdToRecord(file); err != nil {
			_ = files.Close() // they were only read
			return nil, err
		}
	}
	return files, nil
}

func (o gatewayRun) holdToRecord(file *dayarchive.File) error {
	recorded, err := o.recordedDigest(file.Day.Day)
	if err != nil {
		return err
	}
	return file.HoldTo(recorded)
}

func (j *journalRun) entries(q limits.Query) iter.Seq2[json.RawMessage, error] {
	if len(j.archives) > 0 {
		return j.archives.Entries(q)
	}
	return j.journalEntries(q, func(days []trade.Date) {
		if q.To != 0 && q.To < j.from {
			return // only looked at for what became of the days asked for
		}
		var names []string
		for _, day := range days {
			if !slices.Contains(j.archived, day) {
				j.archived = append(j.archived, day)
				names = append(names, day.String())
			}
		}
		if len(names) > 0 {
			j.note("archived, and so not searched: %s", strings.Join(names, ", "))
		}
	})
}

func (j *journalRun) journal(q limits.Query) iter.Seq2[*limits.Entry, error] {
	return daybook.Decode(j.entries(q))
}

// held returns the first and last day of the archives, or of the gateway's journal.
func (j *journalRun) held() (first, last trade.Date, err error) {
	if n := len(j.archives); n > 0 {
		return j.archives[0].Day.Day, j.archives[n-1].Day.Day, nil
	}
	days, err := j.journalDays()
	if len(days) == 0 {
		return 0, 0, err
	}
	return days[0].Day, days[len(days)-1].Day, nil
}
