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

// Prepare withdraws the offer to record what recordable says would never be taken.
func (r *Report) Prepare(ctx context.Context, now time.Time, recordable func(*trade.Trade) error) error {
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
		t := item.Execution(r.Day, now)
		t.Account = planned.account
		if err := recordable(t); err != nil {
			item.Action = ""
			item.Choices = slices.DeleteFunc(item.Choices, records)
			item.Message = sentences("it cannot be recorded: "+err.Error(), item.Message)
		}
	}
	return nil
}

// together is how many changes wait for one commit.
const together = 64

// Apply has do carry out the actions, many at once. One that fails holds up no other. It stops when ctx ends,
// and can then be repeated.
func (r *Report) Apply(ctx context.Context, do func(*Item) error) error {
	r.Applied = r.UnreadColumns == nil
	// What is given back goes first, so that a trade which takes its place is no breach.
	for _, action := range []Action{Note, Release, Confirm, Correct, Record} {
		var changes errgroup.Group
		changes.SetLimit(together)
		for item := range r.items {
			if item.Action == action && ctx.Err() == nil {
				changes.Go(func() error { return item.apply(do) })
			}
		}
		if changes.Wait() != nil {
			r.Agrees = false
		}
	}
	return ctx.Err()
}

func (item *Item) apply(do func(*Item) error) error {
	err := do(item)
	item.Done = err == nil
	if err != nil {
		item.Error = err.Error()
	}
	return err
}

// Execution is the trade that Record or Correct books. It drops the extract's own ids, which could name another
// trade here.
func (item *Item) Execution(day trade.Date, now time.Time) *trade.Trade {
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
