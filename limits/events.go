package limits

import (
	"cmp"
	"context"
	"maps"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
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
		found, err := peek(b, func(tx *txn) ([]*Entry, error) {
			changed = b.changed
			return tx.entriesAt(tx.journal.after(after, most)...), nil
		})
		if err != nil {
			return nil, after, err
		}
		// These were in the journal as they were asked for, so none is nil.
		if len(found) > 0 {
			return seq.Map(found, func(e *Entry) Entry { return *e }), found[len(found)-1].Seq, nil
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

// SetNote keeps a note durably, outside the journal. An empty value deletes it.
func (b *Book) SetNote(c Call, key, value string) error {
	return b.note(&c, Entry{Kind: noteSet, Note: &Note{key, value}})
}

// note appends an entry that changes no limit, unless it would set a note to the value that it has.
func (b *Book) note(c *Call, e Entry) error {
	const maxValue = 64 << 10
	n := e.Note
	if n != nil && (n.Key == "" || len(n.Value) > maxValue) {
		return refuse(ErrInvalid, "a note needs a key, and a value of at most %d bytes", maxValue)
	}
	if err := checkText("key", cmp.Or(n, new(Note)).Key, maxReason); err != nil {
		return err
	}
	return b.update(c, control, func(tx *txn) error {
		if n == nil || tx.notes.get(n.Key) != n.Value {
			tx.append(c, new(e))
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
	notes, _ := peek(b, func(tx *txn) (map[string]string, error) { return tx.notes.all(), nil })
	maps.DeleteFunc(notes, func(key, _ string) bool { return !strings.HasPrefix(key, prefix) })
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
	entry := Entry{Kind: Noted, Event: e.Name, ID: e.ID, Accounts: e.Accounts}
	if e.Key != "" {
		entry.Note = &Note{e.Key, e.Value}
	}
	return b.note(&c, entry)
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
	return b.note(&c, Entry{Kind: MarketCorrected, Corrections: corrections})
}
