package reconcile

import (
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// Action is what applying a report does with an item. What differs, or is only here, is left to people.
type Action string

// The actions.
const (
	Confirm Action = "CONFIRM"
	Record  Action = "RECORD"
)

// Book is where a report is applied. Both calls may be repeated, and are safe for concurrent use.
type Book interface {
	Confirm(id, tesID string) error
	// Record returns the id that the trade got.
	Record(t *trade.Trade) (id string, err error)
}

// together is how many changes wait for one commit.
const together = 64

// Apply confirms the matches and records what is only at Eurex. One that fails holds up no other.
func (r *Report) Apply(book Book, now time.Time) {
	r.Applied = true
	for _, items := range [][]Item{r.Matched, r.OnlyAtEurex} {
		var changes errgroup.Group
		changes.SetLimit(together)
		for i := range items {
			changes.Go(func() error {
				items[i].apply(book, r.Day, now)
				return nil
			})
		}
		_ = changes.Wait() // each item holds its own error
	}
}

func (item *Item) apply(book Book, day trade.Date, now time.Time) {
	var err error
	switch item.Action {
	case Confirm:
		err = book.Confirm(item.ID, item.TESID)
	case Record:
		item.ID, err = book.Record(execution(*item.record, day, now))
	default:
		return
	}
	item.Done = err == nil
	if err != nil {
		item.Error = err.Error()
	}
}

// execution drops the extract's own ids, which could name another trade here.
func execution(t trade.Trade, day trade.Date, now time.Time) *trade.Trade {
	t.ID = ""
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
