package limits

import (
	"cmp"
	"context"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// Seq is that of the latest entry that this gateway has.
func (b *Book) Seq() int64 { return b.progress().head.Seq }

// Follow waits until the journal has entries after a Seq, and returns the first of them, in the log's order.
// next is the Seq to follow from then on. Entries of archived days are passed over.
// What the entries' fields point to is shared, and must not be changed.
func (b *Book) Follow(ctx context.Context, after int64) (entries []Entry, next int64, err error) {
	const most = 256
	for {
		var changed <-chan struct{}
		err := b.peek(func(tx *txn) error {
			changed = b.changed
			for _, e := range tx.entriesAt(tx.journal.after(after, most)...) {
				if e != nil {
					entries = append(entries, *e)
				}
			}
			return nil
		})
		if err != nil {
			return nil, after, err
		}
		if len(entries) > 0 {
			return entries, entries[len(entries)-1].Seq, nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, after, ctx.Err()
		}
	}
}

// Note is a small text that the gateways keep for themselves, such as how far the alerts have come.
type Note struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}

func (n *Note) check() error {
	const maxValue = 64 << 10
	if n.Key == "" || len(n.Value) > maxValue {
		return refuse(ErrInvalid, "a note needs a key, and a value of at most %d bytes", maxValue)
	}
	return checkText("key", n.Key, maxReason)
}

// SetNote keeps a note durably, outside the journal. An empty value deletes it.
func (b *Book) SetNote(c Call, key, value string) error {
	note := Note{key, value}
	if err := note.check(); err != nil {
		return err
	}
	return b.update(&c, control, func(tx *txn) error {
		if tx.notes.get(key) != value {
			tx.appendOn(0, &c, &Entry{Kind: noteSet, Note: &note})
		}
		return nil
	})
}

// Note answers from memory, which has the notes of other gateways within a second.
func (b *Book) Note(key string) string {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.state.notes.get(key)
}

// Notes is Note for all keys with a prefix.
func (b *Book) Notes(prefix string) map[string]string {
	b.mu.RLock()
	defer b.mu.RUnlock()
	notes := map[string]string{}
	for key, value := range b.state.notes.rows {
		if strings.HasPrefix(key, prefix) {
			notes[key] = value
		}
	}
	return notes
}

// Event is something for the journal that changes no limit, such as a lost link to T7.
type Event struct {
	// Name is for programs, and Text for people.
	Name, Text string
	// ID and Accounts are those of the trade that it concerns, if any.
	ID       string
	Accounts []trade.Account
	// With a Key, the event sets that note, and is not journalled if the note has the Value already.
	Key, Value string
}

// RecordEvent journals an event.
func (b *Book) RecordEvent(c Call, e Event) error {
	c.Reason = oneLine(cmp.Or(e.Text, c.Reason))
	var note *Note
	if e.Key != "" {
		note = &Note{e.Key, e.Value}
		if err := note.check(); err != nil {
			return err
		}
	}
	return b.update(&c, control, func(tx *txn) error {
		if note == nil || tx.notes.get(e.Key) != e.Value {
			tx.append(&c, &Entry{Kind: Noted, Event: e.Name, ID: e.ID, Accounts: e.Accounts, Note: note})
		}
		return nil
	})
}

// MarketCorrection is one figure of the day's range that a feed has replaced.
type MarketCorrection struct {
	Contract trade.Contract `json:"contract"`
	// Field is the figure's name in the feed, such as day_high.
	Field  string          `json:"field"`
	Before trade.NullPrice `json:"before,omitzero"`
	After  trade.NullPrice `json:"after,omitzero"`
}

// NoteCorrections journals corrections of the market, which decide what passes as a limit does.
func (b *Book) NoteCorrections(c Call, corrections []MarketCorrection) error {
	return b.update(&c, control, func(tx *txn) error {
		tx.append(&c, &Entry{Kind: MarketCorrected, Corrections: corrections})
		return nil
	})
}
