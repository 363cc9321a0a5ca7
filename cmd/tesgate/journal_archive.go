package main

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/office/dayarchive"
	"github.com/tesgate/tesgate/internal/platform/apiclient"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (o gatewayRun) days() ([]limits.Day, error) {
	var list struct{ Days []limits.Day }
	err := o.get("/v1/journal/days", &list)
	return list.Days, err
}

func (o gatewayRun) keptRefdata(version string) ([]byte, error) {
	return o.Do(o.cmd.Context(), apiclient.Request{Method: http.MethodGet, Path: "/v1/journal/refdata/" + apiclient.Segment(version)})
}

func (o gatewayRun) journalDay(text string) (dayarchive.Source, error) {
	date, err := trade.ParseDate(text)
	if err != nil {
		return dayarchive.Source{}, fmt.Errorf("%q %w", text, err)
	}
	days, err := o.days()
	if err != nil {
		return dayarchive.Source{}, err
	}
	i := slices.IndexFunc(days, func(d limits.Day) bool { return d.Day == date })
	if i < 0 {
		return dayarchive.Source{}, fmt.Errorf("the journal has no entry on %s", date)
	}
	return dayarchive.Source{Day: days[i], Entries: o.entries(url.Values{"day": {text}}), Refdata: o.keptRefdata}, nil
}

func journalDaysCommand() *cobra.Command {
	var l listing
	return l.flag(gatewayCommand("days", "List the days of the journal", "journal days", cobra.NoArgs, func(o gatewayRun) error {
		days, err := o.days()
		if err != nil {
			return err
		}
		return printListing(o.cmd.OutOrStdout(), l, days, "DAY\tENTRIES\tOPEN\tARCHIVED\tREFERENCE DATA", func(d limits.Day) [][]string {
			return [][]string{{d.Day.String(), strconv.FormatInt(d.Entries, 10), strconv.FormatInt(d.Open, 10), strconv.FormatBool(d.Archived), strings.Join(d.Refdata, " ")}}
		})
	}))
}

func journalRefdataCommand() *cobra.Command {
	var out string
	cmd := gatewayCommand("refdata VERSION", "Download a version of the reference data that the journal cites", "journal refdata 2026-12-15.3f9a1c", cobra.ExactArgs(1), func(o gatewayRun) error {
		content, err := o.keptRefdata(o.args[0])
		if err != nil {
			return err
		}
		if out == "" {
			out = "refdata-" + url.PathEscape(o.args[0]) + ".zip"
			defer o.say("%s", out)
		}
		return o.export(out, func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
	})
	cmd.Flags().StringVar(&out, "out", "", "zip `file` to write (default refdata-VERSION.zip)")
	return cmd
}

type archiveOrder struct {
	withReason
	Entries     int64  `json:"entries"`
	SHA256      string `json:"sha256"`
	IncludeOpen bool   `json:"include_open"`
}

func journalArchiveCommand() *cobra.Command {
	var order archiveOrder
	var dir string
	cmd := gatewayCommand("archive DAY", "Move a past day from the gateway's store into a file", "journal archive 2026-12-15 --out archive/", cobra.ExactArgs(1), func(o gatewayRun) error {
		day, err := o.journalDay(o.args[0])
		if err != nil {
			return err
		}
		return o.archive(day, filepath.Join(dir, "journal-"+day.Day.Day.String()+".zip"), order)
	})
	cmd.Long = `Move a past day from the gateway's store into journal-DAY.zip, with the reference data that it cites.

The file is on disk and read back before the gateway removes anything. The day's trade ids are free afterwards.`
	cmd.Flags().StringVar(&dir, "out", ".", "`folder` for the file")
	cmd.Flags().BoolVar(&order.IncludeOpen, "include-open", false, "archive reservations that were never confirmed or released too")
	return order.flag(cmd)
}

// archive never overwrites a file, which may be the only copy of another gateway's day.
// With the file of a day that is archived already, it finishes a removal that was cut short.
func (o gatewayRun) archive(day dayarchive.Source, path string, order archiveOrder) (err error) {
	_, absent := os.Stat(path)
	switch {
	case day.Day.Archived && absent != nil:
		return fmt.Errorf("%s is archived already", day.Day.Day)
	case day.Day.Archived:
	case absent == nil:
		return fmt.Errorf("%s exists, and the gateway still holds the day: move the file away, or give another --out", path)
	default:
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		if err := o.export(path, func(w io.Writer) error { return dayarchive.Write(w, day) }); err != nil {
			return err
		}
	}
	if order.Entries, order.SHA256, err = verifyArchive(path); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	err = o.JSON(o.cmd.Context(), http.MethodPost, "/v1/journal/days/"+day.Day.Day.String()+"/archive", order, nil)
	if refusal, ok := errors.AsType[*apiclient.Error](err); ok && refusal.Status < http.StatusInternalServerError && absent != nil {
		// The gateway removed nothing, and the file would only stand in the way of the next try.
		return errors.Join(err, os.Remove(path))
	} else if err == nil {
		o.say("%d entries of %s are in %s, SHA-256 %s", order.Entries, day.Day.Day, path, order.SHA256)
	}
	return err
}

// openArchive leaves the file open for the source to read.
func openArchive(path string) (dayarchive.Source, *os.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return dayarchive.Source{}, nil, err
	}
	var day dayarchive.Source
	info, err := file.Stat()
	if err == nil {
		day, err = dayarchive.Read(file, info.Size())
	}
	if err != nil {
		return day, nil, errors.Join(err, file.Close())
	}
	return day, file, nil
}

func verifyArchive(path string) (entries int64, digest string, err error) {
	day, file, err := openArchive(path)
	if err != nil {
		return 0, "", err
	}
	defer file.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return day.Day.Entries, hex.EncodeToString(sum.Sum(nil)), errors.Join(err, day.Verify())
}
