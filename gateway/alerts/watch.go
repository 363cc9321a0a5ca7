package alerts

import (
	"context"
	"fmt"
	"time"

	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

const (
	watchEvery = time.Second
	// overdueNotes begins the note that an open reservation has once it has been reported.
	overdueNotes = "alerts/overdue/"
	pricesNote   = "alerts/prices"
)

// watch journals what happens by the mere passing of time, so that it is sent as any other alert is.
// Whatever fails is tried again in the next round.
func (s *Sender) watch(ctx context.Context) {
	for ctx.Err() == nil {
		s.notePrices()
		s.noteOverdue(ctx)
		_ = wait.For(ctx, watchEvery)
	}
}

func (s *Sender) notePrices() {
	book, call := s.Book, s.call()
	today := trade.DayOf(call.Now).String()
	if s.PricesMissing() && book.Note(pricesNote) != today {
		_ = book.RecordEvent(call, limits.Event{
			Name: string(PricesMissing), Key: pricesNote, Value: today,
			Text: "the reference data has no settlement prices for " + today + ", so trades are rejected",
		})
	}
}

func (s *Sender) noteOverdue(ctx context.Context) {
	book := s.Book
	overdue, err := book.Overdue(s.Clock())
	if err != nil {
		return
	}
	reported := book.Notes(overdueNotes)
	for _, t := range overdue {
		key := overdueNotes + t.Entry.String()
		if reported[key] == "" && ctx.Err() == nil {
			const text = "%s %s at %s was due at %s, and is neither confirmed nor released"
			_ = book.RecordEvent(s.call(), limits.Event{
				Name: string(Overdue), ID: t.ID, Accounts: t.Accounts, Key: key, Value: "reported",
				Text: fmt.Sprintf(text, t.Quantity, t.Product, t.Price, t.Due.Format("15:04")),
			})
		}
		delete(reported, key)
	}
	for key := range reported {
		if ctx.Err() == nil {
			_ = book.SetNote(s.call(), key, "")
		}
	}
}
