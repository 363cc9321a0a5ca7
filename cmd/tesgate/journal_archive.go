package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (o gatewayRun) namedDay(text string) (dayarchive.Source, error) {
	date, err := trade.ParseDate(text)
	if err != nil {
		return dayarchive.Source{}, fmt.Errorf("%q %w", text, err)
	}
	return o.journalDay(date)
}

func journalDaysCommand() *cobra.Command {
	list := func(o gatewayRun) error {
		days, err := o.journalDays()
		if err != nil {
			return err
		}
		return printListing(o.cmd, days, "DAY\tENTRIES\tOPEN\tARCHIVED\tREFERENCE DATA", dayRows)
	}
	return withFormat(gatewayCommand("days", "List the days of the journal", "journal days", cobra.NoArgs, list))
}

func dayRows(d limits.Day) [][]string {
	return [][]string{{
		d.Day.String(), fmt.Sprint(d.Entries), fmt.Sprint(d.Open), fmt.Sprint(d.Archived), strings.Join(d.Refdata, " "),
	}}
}

func journalRefdataCommand() *cobra.Command {
	var out string
	const short = "Download a version of the reference data that the journal cites"
	const example = "journal refdata 2026-12-15.3f9a1c"
	cmd := gatewayCommand("refdata VERSION", short, example, cobra.ExactArgs(1), func(o gatewayRun) error {
		file := cmp.Or(out, "refdata-"+url.PathEscape(o.args[0])+".zip")
		err := o.download(citedPath(o.args[0]), file)
		if err == nil && out == "" {
			o.say("%s", file)
		}
		return err
	})
	cmd.Flags().StringVar(&out, "out", "", "zip `file` to write (default refdata-VERSION.zip)")
	return cmd
}

type archiveOrder struct {
	Entries     int64  `json:"entries"`
	SHA256      string `json:"sha256"`
	IncludeOpen bool   `json:"include_open"`
	Reason      string `json:"reason,omitzero"`
}

func journalArchiveCommand() *cobra.Command {
	var why withReason
	var includeOpen bool
	var dir string
	cmd := gatewayCommand("archive DAY", "Move a past day from the gateway's store into a file",
		"journal archive 2026-12-15 --out archive/", cobra.ExactArgs(1), func(o gatewayRun) error {
			day, err := o.namedDay(o.args[0])
			if err != nil {
				return err
			}
			file, err := dayarchive.Move(day, dir, func(a limits.Archive) error {
				order := archiveOrder{a.Entries, a.SHA256, includeOpen, why.Reason}
				_, err := send[limits.Day](o, http.MethodPost, "/v1/journal/days/"+a.Day.String()+"/archive", order)
				return err
			})
			if err == nil {
				o.say("%d entries of %s are in %s, SHA-256 %s", file.Day.Entries, file.Day.Day, file.Path, file.SHA256)
			}
			return err
		})
	cmd.Long = `Move a past day from the gateway's store into journal-DAY.zip, with the reference data that it cites.

The file is on disk and read back before the gateway removes anything. The day's trade ids are free afterwards.`
	cmd.Flags().StringVar(&dir, "out", ".", "`folder` for the file")
	cmd.Flags().BoolVar(&includeOpen, "include-open", false, "archive the reservations that are still open too")
	return why.flag(cmd)
}

func journalVerifyCommand() *cobra.Command {
	var recorded string
	cmd := gatewayCommand("verify [ARCHIVE.zip...]", "Prove the store's hash chain, or hold archives to their digests",
		"journal verify archive/*.zip", cobra.ArbitraryArgs, func(o gatewayRun) (failure error) {
			if len(o.args) == 0 {
				return o.verifyStore()
			}
			for _, path := range o.args {
				err := o.verify(path, recorded)
				if errors.Is(err, dayarchive.ErrChanged) {
					o.say("%v", err)
					failure = errRejected
				} else if err != nil {
					return err
				}
			}
			return failure
		})
	cmd.Long = `Read archives through, and hold each to the SHA-256 that the gateway recorded when it removed the day.
With no file, the gateway reads its whole store and proves the hash chain of its entries.

The exit code is 1 if something was changed, and 2 if it could not be checked.`
	cmd.Flags().StringVar(&recorded, "sha256", "", "hold the file to this `digest`, and ask no gateway")
	return cmd
}

func (o gatewayRun) verifyStore() error {
	found, err := get[struct {
		limits.Proof
		Intact bool
		Damage string
	}](o, "/v1/journal/verify", nil)
	if err != nil {
		return err
	}
	if !found.Intact {
		o.say("%s", found.Damage)
		return errRejected
	}
	o.say("The store's %d entries form one chain. Its head at entry %d is %s", found.Entries, found.To, found.Head)
	return nil
}

func (o gatewayRun) verify(path, recorded string) error {
	file, err := dayarchive.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if recorded != "" {
		err = file.HoldTo(recorded)
	} else {
		err = o.holdToRecord(file)
	}
	if err == nil {
		o.say("%s holds the %d entries of %s as they were archived", path, file.Day.Entries, file.Day.Day)
	}
	return err
}
