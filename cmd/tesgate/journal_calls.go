package main

import (
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strconv"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// journalPage keeps its entries as JSON, so that an export loses no field of a newer gateway.
type journalPage struct {
	Entries  []json.RawMessage
	Next     string
	Archived []trade.Date
}

// journalEntries walks every page of a search. It tells archived, unless that is nil, of the days that it left out.
func (o gatewayRun) journalEntries(q limits.Query, archived func([]trade.Date)) iter.Seq2[json.RawMessage, error] {
	return func(yield func(json.RawMessage, error) bool) {
		arguments := daybook.Arguments(q)
		arguments.Set("limit", strconv.Itoa(limits.MaxPage))
		if q.Limit > 0 && q.Limit < limits.MaxPage {
			arguments.Set("limit", strconv.Itoa(q.Limit))
		}
		if q.NewestFirst {
			arguments.Set("order", "newest")
		}
		for {
			page, err := get[journalPage](o, "/v1/journal", arguments)
			if err != nil {
				yield(nil, err)
				return
			}
			if len(page.Archived) > 0 && archived != nil && !arguments.Has("after") {
				archived(page.Archived)
			}
			for _, entry := range page.Entries {
				if !yield(entry, nil) {
					return
				}
			}
			if page.Next == "" {
				return
			}
			arguments.Set("after", page.Next)
		}
	}
}

// journalDays lists the days that have entries, oldest first.
func (o gatewayRun) journalDays() ([]limits.Day, error) {
	list, err := get[struct{ Days []limits.Day }](o, "/v1/journal/days", nil)
	return list.Days, err
}

// journalDay returns one day, whose entries are fetched as they are read.
func (o gatewayRun) journalDay(date trade.Date) (dayarchive.Source, error) {
	days, err := o.journalDays()
	if err != nil {
		return dayarchive.Source{}, err
	}
	i := slices.IndexFunc(days, func(d limits.Day) bool { return d.Day == date })
	if i < 0 {
		return dayarchive.Source{}, fmt.Errorf("the journal has no entry on %s", date)
	}
	return dayarchive.Source{
		Day:     days[i],
		Entries: o.journalEntries(limits.Query{From: date, To: date}, nil),
		Refdata: func(version string) ([]byte, error) { return o.fetch(citedPath(version)) },
	}, nil
}

// citedPath is where the gateway has the archive of a version of the reference data that the journal cites.
func citedPath(version string) string { return "/v1/journal/refdata/" + apiclient.Segment(version) }

// recordedDigest returns the SHA-256 of the file into which a day was archived.
func (o gatewayRun) recordedDigest(date trade.Date) (string, error) {
	day, err := o.journalDay(date)
	if err != nil || day.Day.SHA256 != "" {
		return day.Day.SHA256, err
	}
	if !day.Day.Archived {
		return "", fmt.Errorf("the gateway has not archived %s", date)
	}
	// The first release kept the digest in the journal only.
	archivings := limits.Query{From: date, Kinds: []limits.Kind{limits.Archived}}
	for entry, err := range daybook.Decode(o.journalEntries(archivings, nil)) {
		if err != nil {
			return "", err
		}
		if entry.Archive.Day == date {
			return entry.Archive.SHA256, nil
		}
	}
	return "", fmt.Errorf("the entry that archived %s is itself archived: search the later archives with --kind archived, "+
		"and give its digest as --sha256", date)
}
