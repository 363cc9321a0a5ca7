// Package closing closes each day with nobody at hand. It writes the day's trades and exceptions into a folder,
// and later moves its journal there too.
package closing

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// Failed names the journal's event for a day that could not be closed.
const Failed = "CLOSE_FAILED"

// Closer closes the days of one book.
type Closer struct {
	Book *limits.Book
	// Dir must exist.
	Dir string
	// Keep is how many further weekdays a day stays in the store, where it can still be reconciled.
	Keep int
	// Needed, if set, reports that a day must stay in the store for now.
	Needed func(trade.Date) bool
	Clock  func() time.Time
	Log    zerolog.Logger

	// reported holds how many entries each day had when its sheets were written.
	reported map[trade.Date]int64
}

const (
	lookEvery  = 250 * time.Millisecond
	retryAfter = time.Minute
)

// Run closes the days that are due whenever this gateway holds the lease, until ctx ends.
func (c *Closer) Run(ctx context.Context) {
	c.Book.Lead(ctx, "close", func(ctx context.Context) {
		for pause := time.Duration(0); wait.For(ctx, pause) == nil; {
			pause = lookEvery
			if c.CloseDue(ctx) != nil {
				pause = retryAfter
			}
		}
	})
}

// CloseDue takes the days that are over, oldest first, since the store frees its room in that order.
// It journals a failure once a day, for the alerts.
func (c *Closer) CloseDue(ctx context.Context) error {
	days, err := c.Book.Days()
	if err != nil {
		// The store's health says so already, and the next look may well succeed.
		return nil //nolint:nilerr
	}
	today := trade.DayOf(c.Clock())
	for _, day := range days {
		if day.Archived || day.Day >= today {
			continue
		}
		archive := today > c.lastKeptOn(day.Day) && (c.Needed == nil || !c.Needed(day.Day))
		err := c.close(ctx, day, archive)
		if err != nil && ctx.Err() == nil {
			c.Log.Error().Err(err).Stringer("day", day.Day).Msg("the day could not be closed")
			// The cause may name hosts and files, and the journal has more readers than the log.
			text := fmt.Sprintf("%s could not be closed, and stays in the store; the gateway's log says why", day.Day)
			event := limits.Event{Name: Failed, Text: text, Key: "close.failed", Value: today.String()}
			_ = c.Book.RecordEvent(c.call(), event) // the next try does so again
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Behind reports whether the store still holds a day that is due to be archived, for whatever cause.
func (c *Closer) Behind() bool {
	days, _ := c.Book.Days() // the store's health says why
	today := trade.DayOf(c.Clock())
	isDue := func(day limits.Day) bool { return !day.Archived && today > c.lastKeptOn(day.Day) }
	return slices.ContainsFunc(days, isDue)
}

func (c *Closer) lastKeptOn(day trade.Date) trade.Date {
	for left := c.Keep; left > 0; {
		day++
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			left--
		}
	}
	return day
}

func (c *Closer) call() limits.Call {
	return limits.Call{By: "close", Risk: true, Now: c.Clock(), Reason: "the daily close"}
}

// close writes the sheets anew before it archives, since a later day may have confirmed or released a trade.
func (c *Closer) close(ctx context.Context, day limits.Day, archive bool) error {
	if !archive && c.reported[day.Day] == day.Entries {
		return nil
	}
	if err := c.writeSheets(ctx, day.Day); err != nil {
		return err
	}
	if err := c.backUp(); err != nil {
		return err
	}
	if !archive {
		if c.reported == nil {
			c.reported = map[trade.Date]int64{}
		}
		c.reported[day.Day] = day.Entries
		return nil
	}
	delete(c.reported, day.Day)
	// An archive must not put its seal on damage.
	if _, err := c.Book.Verify(ctx); err != nil {
		return err
	}
	source := dayarchive.Source{Day: day, Entries: c.entries(ctx, day), Refdata: c.Book.Refdata}
	file, err := dayarchive.Save(source, c.Dir)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	// A reservation that is still open stands among the exceptions, and must not keep the store from being freed.
	_, err = c.Book.Archive(c.call(), limits.Archive{Day: day.Day, Entries: day.Entries, SHA256: file.SHA256}, true)
	if err == nil {
		c.Log.Info().Stringer("day", day.Day).Str("file", file.Path).Str("sha256", file.SHA256).
			Msg("the day is archived")
	}
	return err
}

func (c *Closer) writeSheets(ctx context.Context, day trade.Date) error {
	journal := daybook.Of(ctx, c.Book)
	for name, wanted := range map[string]daybook.Selection{"trades": {}, "exceptions": {Exceptions: true}} {
		path := filepath.Join(c.Dir, name+"-"+day.String()+".csv")
		err := atomicfile.Write(path, 0o600, func(w io.Writer) error {
			return daybook.WriteTrades(w, daybook.CSV, wanted.Of(daybook.Trades(journal, day, day)))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Closer) backUp() error {
	err := atomicfile.Write(filepath.Join(c.Dir, "state-backup.db"), 0o600, c.Book.Backup)
	if errors.Is(err, limits.ErrInvalid) {
		return nil // Redis has its own backups
	}
	return err
}

// entries ends with the last that the day was said to have. If it has gained one since, the book refuses the archive.
func (c *Closer) entries(ctx context.Context, day limits.Day) iter.Seq2[json.RawMessage, error] {
	return func(yield func(json.RawMessage, error) bool) {
		for entry, err := range c.Book.Entries(ctx, limits.Query{From: day.Day, To: day.Day}) {
			var text []byte
			if err == nil {
				text, err = json.Marshal(entry)
			}
			if !yield(text, err) || err != nil || entry.Place.Number == day.Entries {
				return
			}
		}
	}
}
