package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/journal/agreement"
	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func journalCommand() *cobra.Command {
	return newCommand("journal", "Search, export, archive and replay the journal, and compare it with T7",
		"journal search --account ACME --kind rejected",
		"journal trades --day 2026-12-15 --out day.xlsx",
		"journal agreement --from 2026-12-01",
		"journal replay 2026-12-15 --refdata corrected/",
	).groups(searchCommand(), journalExportCommand(), agreementCommand(),
		tradesCommand("trades", "List a day's trades as they ended, one row each", daybook.Selection{}),
		tradesCommand("exceptions", "List a day's breaches, overrides, late entries and loose ends",
			daybook.Selection{Exceptions: true}),
		daysCommand(), archiveCommand(), verifyCommand(), journalRefdataCommand(), replayCommand())
}

// journalReader is a command that reads a gateway's journal, or the archives that its arguments name.
type journalReader struct {
	*command
	archives dayarchive.Files
	// query is what the command's filters select.
	query limits.Query
	// archived are the days that the gateway was asked for and no longer holds.
	archived []trade.Date
}

// newJournalReader takes the filters that are named, or all.
func newJournalReader(name, short, example string, filters ...string) *journalReader {
	c := gatewayCommand(name+" [ARCHIVE.zip...]", short,
		"journal "+name+" "+example, "journal "+name+" archive/journal-2026-12-15.zip")
	for _, filter := range daybook.Filters {
		switch {
		case filters != nil && !slices.Contains(filters, filter.Name):
		case filter.Switch:
			c.passSwitch(filter.Name, filter.Usage)
		default:
			c.pass(filter.Name, filter.Usage)
		}
	}
	return &journalReader{command: c}
}

// reads completes the command.
func (j *journalReader) reads(run func() error) *cobra.Command {
	return j.runs(cobra.ArbitraryArgs, func() (err error) {
		j.query, err = daybook.ParseQuery(j.passed.Get)
		if err == nil {
			j.archives, err = j.openArchives()
		}
		if err != nil {
			return err
		}
		defer j.archives.Close()
		return run()
	})
}

// entries stay JSON, so that an export loses no field of a newer gateway.
func (j *journalReader) entries(q limits.Query) iter.Seq2[json.RawMessage, error] {
	if len(j.archives) > 0 {
		return j.archives.Entries(q)
	}
	return j.search(q, func(days []trade.Date) {
		days = slices.DeleteFunc(days, func(day trade.Date) bool { return slices.Contains(j.archived, day) })
		// An earlier day is only looked at for what became of the days asked for.
		if len(days) > 0 && (q.To == 0 || q.To >= j.query.From) {
			j.archived = append(j.archived, days...)
			j.note("archived, and so not searched: %s", joinDays(days))
		}
	})
}

func (j *journalReader) journal(q limits.Query) iter.Seq2[*limits.Entry, error] {
	return daybook.Decode(j.entries(q))
}

// search walks every page of the gateway's answer, and tells archived of the days that it left out.
func (c *command) search(q limits.Query, archived func([]trade.Date)) iter.Seq2[json.RawMessage, error] {
	return func(yield func(json.RawMessage, error) bool) {
		query := daybook.Arguments(q)
		query.Set("limit", strconv.Itoa(min(cmp.Or(q.Limit, limits.MaxPage), limits.MaxPage)))
		if q.NewestFirst {
			query.Set("order", "newest")
		}
		for p, err := range c.pages("/v1/journal", query) {
			entries, badEntries := member[[]json.RawMessage](p, "entries")
			days, badDays := member[[]trade.Date](p, "archived")
			if err := errors.Join(err, badEntries, badDays); err != nil {
				yield(nil, err)
				return
			}
			archived(days)
			for _, entry := range entries {
				if !yield(entry, nil) {
					return
				}
			}
		}
	}
}

// days returns those of the archives, or of the gateway's journal, oldest first.
func (j *journalReader) days() (days []limits.Day, err error) {
	for _, file := range j.archives {
		days = append(days, file.Day)
	}
	if days == nil {
		days, err = j.journalDays()
	}
	if days == nil {
		days = []limits.Day{{}}
	}
	return days, err
}

func searchCommand() *cobra.Command {
	j := newJournalReader("search", "Show the latest entries that match", "--account ACME --kind rejected")
	last := j.flags.Int("last", 50, "show at most this `number` of entries")
	j.formatFlag("table", "json")
	return j.reads(func() error {
		if *last < 1 {
			return errors.New("--last must be at least 1")
		}
		// Archives can be read only from their start.
		j.query.NewestFirst = len(j.archives) == 0
		j.query.Limit = min(*last, math.MaxInt-1) + 1
		var found []*limits.Entry
		for entry, err := range j.journal(j.query) {
			if err != nil {
				return err
			}
			found = append(found[max(len(found)-*last, 0):], entry)
			if j.query.NewestFirst && len(found) > *last {
				break
			}
		}
		if j.query.NewestFirst {
			slices.Reverse(found)
		}
		if len(found) > *last {
			j.note("more than %d entries match: raise --last, or use export", *last)
			found = found[1:]
		}
		return listing[*limits.Entry]{"ENTRY\tTIME\tKIND\tBY\tID\tACCOUNT\tWHAT", entryRow}.print(j.command, found)
	})
}

func entryRow(e *limits.Entry) (cells, further []string) {
	clock := e.Time.In(trade.Frankfurt()).Format(time.TimeOnly)
	return []string{
		e.Place.String(), clock, string(e.Kind), e.By, e.ID, daybook.AccountsLine(e.Accounts), daybook.EntryLine(e),
	}, nil
}

// sheetOutputFlags adds where, and in which format, a command writes what may be a sheet.
func (c *command) sheetOutputFlags(usage string, otherFormats ...string) {
	c.flags.StringVar(&c.out, "out", "", "`file` to write (default standard output)")
	c.choiceFlag(&c.format, "format", "`format`: "+usage, append(otherFormats, "csv", "xlsx")...)
}

func (c *command) sheetFormat() (format daybook.Format, isSheet bool) {
	format = daybook.Format(cmp.Or(c.format, extension(c.out)))
	return format, format == daybook.CSV || format == daybook.XLSX
}

func journalExportCommand() *cobra.Command {
	j := newJournalReader("export", "Write every entry that matches, as JSON Lines, CSV or xlsx",
		"--day 2026-12-15 --out day.xlsx")
	j.sheetOutputFlags("json, which holds everything, csv or xlsx (default by the file's name, else json)", "json")
	return j.reads(func() error {
		return j.export(func(w io.Writer) error {
			if format, isSheet := j.sheetFormat(); isSheet {
				return daybook.WriteEntries(w, format, j.journal(j.query))
			}
			return dayarchive.WriteLines(w, j.entries(j.query))
		})
	})
}

func tradesCommand(name, short string, wanted daybook.Selection) *cobra.Command {
	j := newJournalReader(name, short, "--day 2026-12-15 --out "+name+".xlsx", "day", "from", "to", "account")
	j.Long = short + ".\n\nThe default is the journal's latest day, or every day of the archives that are named."
	j.sheetOutputFlags("table, json, csv or xlsx (default by the file's name, else table)", "table", "json")
	if !wanted.Exceptions {
		j.flags.BoolVar(&wanted.Rejected, "rejected", false, "also list the trades that were only ever rejected")
	}
	return j.reads(func() error {
		days, err := j.days()
		if err != nil {
			return err
		}
		q := &j.query
		first := days[0].Day
		last := days[len(days)-1].Day
		if len(j.archives) == 0 && q.To == 0 {
			first = last
		}
		q.From = cmp.Or(q.From, first)
		wanted.Account = q.Account
		gone := slices.ContainsFunc(days, func(d limits.Day) bool { return d.Day == q.From && d.Archived })
		if gone && len(j.archives) == 0 && q.To == q.From {
			return errArchived(q.From)
		}
		trades := wanted.Of(daybook.Trades(j.journal, q.From, cmp.Or(q.To, last)))
		return j.export(func(w io.Writer) error {
			if format, isSheet := j.sheetFormat(); isSheet {
				return daybook.WriteTrades(w, format, trades)
			}
			list, err := daybook.Collect(trades)
			if err != nil {
				return err
			}
			return listing[*daybook.Trade]{"ID\tTES ID\tSTATE\tTIME\tACCOUNT\tTRADE", tradeRow}.write(w, j.format, list)
		})
	})
}

func tradeRow(t *daybook.Trade) (cells, further []string) {
	state := string(t.State)
	if t.State == trade.Released && t.ReplacedBy != "" {
		state = "REPLACED BY " + t.ReplacedBy
	}
	if len(t.Exceptions) > 0 {
		further = []string{"! " + strings.Join(t.Exceptions, "; ")}
	}
	done := frankfurtTime(cmp.Or(t.Trade.At, t.Time))
	return []string{t.ID, t.TESID, state, done, daybook.AccountsLine(t.Accounts), t.What}, further
}

func agreementCommand() *cobra.Command {
	j := newJournalReader("agreement", "Show how often T7 and tesgate agreed, and the figures that T7's answers imply",
		"--from 2026-12-01 --out learnt/", "day", "from", "to")
	j.Long = `Show how often T7 and tesgate agreed, the disagreements by rule and product, and what each implies.

T7 took a trade that was confirmed or recorded, and refused one that was released with a t7_error.
The default is every day that the gateway, or the archives that are named, hold. Nothing changes by itself.`
	j.flags.StringVar(&j.out, "out", "", "write the implied figures as rule files into this `folder`")
	j.formatFlag("table", "json")
	return j.reads(func() error {
		days, err := j.days()
		if err != nil {
			return err
		}
		q := &j.query
		q.From, q.To = cmp.Or(q.From, days[0].Day), cmp.Or(q.To, days[len(days)-1].Day)
		report, err := agreement.Of(daybook.Trades(j.journal, q.From, q.To), q.From, q.To)
		if err == nil {
			report.Archived = j.archived
			err = printReport(j.command, report, report.WriteText)
		}
		if err != nil || j.out == "" {
			return err
		}
		paths, err := report.WriteRows(j.out)
		if len(paths) > 0 {
			j.note("wrote %s. Read them, and take them with tesgate refdata import", strings.Join(paths, ", "))
		} else if err == nil {
			j.note("no disagreement implies a row, so nothing was written")
		}
		return err
	})
}
