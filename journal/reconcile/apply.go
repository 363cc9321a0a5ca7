package reconcile

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// Action is what applying a report does with an item.
type Action string

// The actions. Correct gives our trade Eurex's terms, and Note journals the cancellation of one that we do not hold.
const (
	Confirm Action = "CONFIRM"
	Record  Action = "RECORD"
	Correct Action = "CORRECT"
	Release Action = "RELEASE"
	Note    Action = "NOTE"
)

// Book is where a report is applied. Its calls may be repeated, and are safe for concurrent use.
type Book interface {
	Confirm(id, tesID string) error
	Release(id string) error
	// Note keeps the name of a cancelled trade for Matcher.Cancelled.
	Note(name string) error
	// Record returns the id that the trade got.
	Record(t *trade.Trade) (id string, err error)
	// Recordable says why Record would refuse the trade however often it were tried.
	Recordable(t *trade.Trade) error
}

// Prepare withdraws the offer to record what the book would never take.
func (r *Report) Prepare(ctx context.Context, book Book, now time.Time) error {
	records := func(c Choice) bool { return c.action == Record || c.action == Correct }
	for item := range r.items {
		if err := ctx.Err(); err != nil {
			return err
		}
		planned := Choice{action: item.Action, id: item.ID, account: item.Account}
		if i := slices.IndexFunc(item.Choices, records); item.Action == "" && i >= 0 {
			planned = item.Choices[i]
		}
		if !records(planned) {
			continue
		}
		t := item.execution(r.Day, now)
		t.Account = planned.account
		if err := book.Recordable(t); err != nil {
			item.Action = ""
			item.Choices = slices.DeleteFunc(item.Choices, records)
			item.Message = sentences("it cannot be recorded: "+err.Error(), item.Message)
		}
	}
	return nil
}

// together is how many changes wait for one commit.
const together = 64

// Apply carries out the actions. One that fails holds up no other. It stops when ctx ends, and can then be repeated.
func (r *Report) Apply(ctx context.Context, book Book, now time.Time) error {
	r.Applied = r.UnreadColumns == nil
	// What is given back goes first, so that a trade which takes its place is no breach.
	for _, action := range []Action{Note, Release, Confirm, Correct, Record} {
		var changes errgroup.Group
		changes.SetLimit(together)
		for item := range r.items {
			if item.Action == action && ctx.Err() == nil {
				changes.Go(func() error { return item.apply(book, r.Day, now) })
			}
		}
		if changes.Wait() != nil {
			r.Agrees = false
		}
	}
	return ctx.Err()
}

func (item *Item) apply(book Book, day trade.Date, now time.Time) (err error) {
	switch item.Action {
	case Confirm:
		err = book.Confirm(item.ID, item.TESID)
	case Release:
		err = book.Release(item.ID)
	case Note:
		err = book.Note(item.name)
	case Correct:
		_, err = book.Record(item.execution(day, now))
	case Record:
		item.ID, err = book.Record(item.execution(day, now))
	}
	item.Done = err == nil
	if err != nil {
		item.Error = err.Error()
	}
	return err
}

// execution drops the extract's own ids, which could name another trade here.
func (item *Item) execution(day trade.Date, now time.Time) *trade.Trade {
	t := *item.Trade
	t.ID = item.ID
	t.TESID = item.TESID
	t.Account = item.Account
	t.Replaces = ""
	mark := trade.Tag{Key: daybook.ReconciledTag, Value: daybook.WithTime}
	if t.At.IsZero() {
		mark.Value = daybook.WithoutTime
	}
	if t.At.IsZero() && day != trade.DayOf(now) {
		t.At = Noon(day)
	}
	t.Tags = slices.DeleteFunc(slices.Clone(t.Tags), func(tag trade.Tag) bool { return tag.Key == mark.Key })
	t.Tags = append(t.Tags, mark)
	return &t
}

// Noon stands for a time of the day that the extract does not give.
func Noon(day trade.Date) time.Time { return day.Start().Add(12 * time.Hour) }
