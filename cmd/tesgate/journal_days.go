package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// The commands under journal that deal with whole days and their archives.

const daysPath = "/v1/journal/days"

func daysCommand() *cobra.Command {
	return lists(gatewayCommand("days", "List the days of the journal", "journal days"), daysPath, "days",
		listing[limits.Day]{"DAY\tENTRIES\tOPEN\tARCHIVED\tREFERENCE DATA", func(d limits.Day) (cells, _ []string) {
			cells = []string{d.Day.String(), fmt.Sprint(d.Entries), fmt.Sprint(d.Open), fmt.Sprint(d.Archived)}
			return append(cells, strings.Join(d.Refdata, " ")), nil
		}})
}

// journalDays lists the days that have entries, oldest first.
func (c *command) journalDays() ([]limits.Day, error) {
	return getAll[limits.Day](c, daysPath, "days", nil)
}

// journalDay returns one day, whose entries are fetched as they are read.
func (c *command) journalDay(name string) (day dayarchive.Source, err error) {
	date, err := trade.ParseDate(name)
	if err != nil {
		return day, fmt.Errorf("%q %w", name, err)
	}
	days, err := c.journalDays()
	i := slices.IndexFunc(days, func(d limits.Day) bool { return d.Day == date })
	if i < 0 {
		return day, cmp.Or(err, fmt.Errorf("the journal has no entry on %s", date))
	}
	return dayarchive.Source{
		Day:     days[i],
		Entries: c.search(limits.Query{From: date, To: date}, func([]trade.Date) {}),
		Refdata: func(version string) ([]byte, error) { return c.fetch(citedPath(version)) },
	}, nil
}

func errArchived(day trade.Date) error {
	return fmt.Errorf("%s is archived: name its file, journal-%[1]s.zip", day)
}

// citedPath is where the gateway has the archive of a version of the reference data that the journal cites.
func citedPath(version string) string { return "/v1/journal/refdata/" + apiclient.Segment(version) }

func journalRefdataCommand() *cobra.Command {
	c := gatewayCommand("refdata VERSION", "Download a version of the reference data that the journal cites",
		"journal refdata 2026-12-15.3f9a1c")
	c.flags.StringVar(&c.out, "out", "", "zip `file` to write (default refdata-VERSION.zip)")
	return c.runs(cobra.ExactArgs(1), func() error {
		named := c.out != ""
		c.out = cmp.Or(c.out, "refdata-"+url.PathEscape(c.args[0])+".zip")
		if err := c.download(citedPath(c.args[0])); err != nil || named {
			return err
		}
		return c.say("%s", c.out)
	})
}

type archiveOrder struct {
	Entries     int64  `json:"entries"`
	SHA256      string `json:"sha256"`
	IncludeOpen bool   `json:"include_open"`
	Reason      string `json:"reason,omitzero"`
}

func archiveCommand() *cobra.Command {
	c := changeCommand("archive DAY", "Move a past day from the gateway's store into a file",
		"journal archive 2026-12-15 --out archive/")
	c.Long = `Move a past day from the gateway's store into journal-DAY.zip, with the reference data that it cites.

The file is on disk and read back before the gateway removes anything. The day's trade ids are free afterwards.`
	c.flags.StringVar(&c.out, "out", ".", "`folder` for the file")
	includeOpen := c.flags.Bool("include-open", false, "archive the reservations that are still open too")
	return c.runs(cobra.ExactArgs(1), func() error {
		day, err := c.journalDay(c.args[0])
		if err != nil {
			return err
		}
		file, err := dayarchive.Move(day, c.out, func(a limits.Archive) error {
			order := archiveOrder{a.Entries, a.SHA256, *includeOpen, c.passed.Get("reason")}
			_, err := send[limits.Day](c, http.MethodPost, daysPath+"/"+a.Day.String()+"/archive", order)
			return err
		})
		if err != nil {
			return err
		}
		return c.say("%d entries of %s are in %s, SHA-256 %s", file.Day.Entries, file.Day.Day, file.Path, file.SHA256)
	})
}

func verifyCommand() *cobra.Command {
	c := gatewayCommand("verify [ARCHIVE.zip...]", "Prove the store's hash chain, or hold archives to their digests",
		"journal verify archive/*.zip")
	c.Long = `Read archives through, and hold each to the SHA-256 that the gateway recorded when it removed the day.
With no file, the gateway reads its whole store and proves the hash chain of its entries.

The exit code is 1 if something was changed, and 2 if it could not be checked.`
	digest := c.flags.String("sha256", "", "hold the file to this `digest`, and ask no gateway")
	return c.runs(cobra.ArbitraryArgs, func() error {
		if len(c.args) == 0 {
			return c.verifyStore()
		}
		intact := true
		for _, path := range c.args {
			err := c.verify(path, *digest)
			if errors.Is(err, dayarchive.ErrChanged) {
				intact, err = false, c.say("%v", err)
			}
			if err != nil {
				return err
			}
		}
		return outcome(intact, nil)
	})
}

func (c *command) verifyStore() error {
	found, err := get[struct {
		limits.Proof
		Intact bool
		Damage string
	}](c, "/v1/journal/verify", nil)
	switch {
	case err != nil:
		return err
	case !found.Intact:
		return outcome(false, c.say("%s", found.Damage))
	}
	return c.say("The store's %d entries form one chain. Its head at entry %d is %s",
		found.Entries, found.To, found.Head)
}

func (c *command) verify(path, digest string) error {
	file, err := dayarchive.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := c.holdTo(file, digest); err != nil {
		return err
	}
	return c.say("%s holds the %d entries of %s as they were archived", path, file.Day.Entries, file.Day.Day)
}

// openArchives holds each argument to its recorded digest where a gateway is named, and otherwise says that it did not.
func (c *command) openArchives() (dayarchive.Files, error) {
	files, err := dayarchive.OpenAll(c.args)
	if err != nil || len(files) == 0 {
		return nil, err
	}
	if !c.flags.Changed("url") {
		c.note("not held to the digest that the gateway recorded: --url does that, and so does tesgate journal verify")
		return files, nil
	}
	for _, file := range files {
		if err := c.holdTo(file, ""); err != nil {
			return nil, errors.Join(err, files.Close())
		}
	}
	return files, nil
}

// holdTo holds a file to the digest or, if that is empty, to the SHA-256 that the gateway recorded for its day.
func (c *command) holdTo(file *dayarchive.File, digest string) error {
	if digest != "" {
		return file.HoldTo(digest)
	}
	date := file.Day.Day
	switch day, err := c.journalDay(date.String()); {
	case err != nil:
		return err
	case day.Day.SHA256 != "":
		return file.HoldTo(day.Day.SHA256)
	case !day.Day.Archived:
		return fmt.Errorf("the gateway has not archived %s", date)
	}
	// The first release kept the digest in the journal only.
	archivings := limits.Query{From: date, Kinds: []limits.Kind{limits.Archived}}
	for entry, err := range daybook.Decode(c.search(archivings, func([]trade.Date) {})) {
		if err != nil {
			return err
		}
		if entry.Archive.Day == date {
			return file.HoldTo(entry.Archive.SHA256)
		}
	}
	return fmt.Errorf("the entry that archived %s is itself archived: search the later archives with --kind archived, "+
		"and give its digest as --sha256", date)
}
