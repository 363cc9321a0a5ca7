package remote

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"net/http"
	"slices"
	"strconv"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/journal/reconcile"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// journalPage keeps its entries as JSON, so that an export loses no field of a newer gateway.
type journalPage struct {
	Entries  []json.RawMessage
	Next     string
	Archived []trade.Date
}

// Entries walks every page of a search. It tells archived, unless that is nil, of the days that were not searched.
func (g *Gateway) Entries(ctx context.Context, q limits.Query, archived func([]trade.Date)) iter.Seq2[json.RawMessage, error] {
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
			page, err := get[journalPage](ctx, g, "/v1/journal", arguments)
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

type journalDays struct{ Days []limits.Day }

// JournalDays lists the days that have entries, oldest first.
func (g *Gateway) JournalDays(ctx context.Context) ([]limits.Day, error) {
	list, err := get[journalDays](ctx, g, "/v1/journal/days", nil)
	return list.Days, err
}

// JournalDay returns one day, whose entries are fetched as they are read.
func (g *Gateway) JournalDay(ctx context.Context, date trade.Date) (dayarchive.Source, error) {
	days, err := g.JournalDays(ctx)
	if err != nil {
		return dayarchive.Source{}, err
	}
	i := slices.IndexFunc(days, func(d limits.Day) bool { return d.Day == date })
	if i < 0 {
		return dayarchive.Source{}, fmt.Errorf("the journal has no entry on %s", date)
	}
	return dayarchive.Source{
		Day:     days[i],
		Entries: g.Entries(ctx, limits.Query{From: date, To: date}, nil),
		Refdata: func(version string) ([]byte, error) { return g.JournalRefdata(ctx, version) },
	}, nil
}

// JournalRefdata returns the archive of a version of the reference data that the journal cites.
func (g *Gateway) JournalRefdata(ctx context.Context, version string) ([]byte, error) {
	path := "/v1/journal/refdata/" + apiclient.Segment(version)
	return g.api.Do(ctx, apiclient.Request{Method: http.MethodGet, Path: path})
}

type archiveOrder struct {
	Entries     int64  `json:"entries"`
	SHA256      string `json:"sha256"`
	IncludeOpen bool   `json:"include_open"`
	Reason      string `json:"reason,omitzero"`
}

// RemoveDay has the gateway remove a day that is safe in a file.
func (g *Gateway) RemoveDay(ctx context.Context, a limits.Archive, includeOpen bool, reason string) error {
	path := "/v1/journal/days/" + a.Day.String() + "/archive"
	_, err := send[limits.Day](ctx, g, http.MethodPost, path, archiveOrder{a.Entries, a.SHA256, includeOpen, reason})
	return err
}

// RecordedDigest returns the SHA-256 of the file into which a day was archived.
func (g *Gateway) RecordedDigest(ctx context.Context, date trade.Date) (string, error) {
	day, err := g.JournalDay(ctx, date)
	if err != nil || day.Day.SHA256 != "" {
		return day.Day.SHA256, err
	}
	if !day.Day.Archived {
		return "", fmt.Errorf("the gateway has not archived %s", date)
	}
	// The first release kept the digest in the journal only.
	archivings := limits.Query{From: date, Kinds: []limits.Kind{limits.Archived}}
	for entry, err := range daybook.Decode(g.Entries(ctx, archivings, nil)) {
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

// Reconciling says how an extract is read, and what is done with it. Day is as the user gave it.
type Reconciling struct {
	File        blotter.Options
	Day, Reason string
	Apply       bool
}

// Reconcile sends an extract as it is.
func (g *Gateway) Reconcile(ctx context.Context, extract []byte, how Reconciling) (*reconcile.Report, error) {
	arguments := blotterQuery(how.File)
	arguments.Set("day", how.Day)
	arguments.Set("apply", strconv.FormatBool(how.Apply))
	arguments.Set("reason", how.Reason)
	body, err := g.api.Do(ctx, apiclient.Request{
		Method: http.MethodPost, Path: "/v1/reconcile", Query: arguments,
		ContentType: "application/octet-stream", Body: extract, Repeatable: true,
	})
	if err != nil {
		return nil, err
	}
	report := new(reconcile.Report)
	if err := json.Unmarshal(body, report); err != nil {
		return nil, fmt.Errorf("the answer is no reconciliation: %w", err)
	}
	return report, nil
}
