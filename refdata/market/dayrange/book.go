package dayrange

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

const (
	format    = 1
	batchSize = 1000
	// slack is how many ranges a log may hold beyond twice the book's before it is written afresh.
	slack = 2000
)

// ErrFormat marks a log that this tesgate cannot read, as against one that cannot be reached.
var ErrFormat = errors.New("cannot be read")

// Log stores a day's batches.
type Log interface {
	fmt.Stringer
	// isShared reports whether the log has other writers, and may lose a batch that it has taken.
	isShared() bool
	// read returns the batches that are new to this gateway. With fromStart, they are all that the log now holds.
	read(ctx context.Context, day trade.Date) (batches [][]byte, fromStart bool, err error)
	write(ctx context.Context, day trade.Date, batches [][]byte, holding content) error
}

// content says what some batches hold.
type content int

const (
	prices content = iota
	// corrections must outlast a power cut, since they close what a wrong price has opened.
	corrections
	// wholeBook is all that read has returned, which the log may then drop.
	wholeBook
)

// batch is one entry of a log.
type batch struct {
	Format int `json:"format"`
	// Whole marks a part of a copy of the whole book.
	Whole  bool          `json:"whole,omitzero"`
	Ranges []storedRange `json:"ranges"`
}

// Correction is one figure that a report has replaced.
type Correction struct {
	Contract      trade.Contract
	Field         string
	Before, After trade.NullPrice
}

// Book is one gateway's copy of today's ranges. It is safe for concurrent use.
type Book struct {
	clock   func() time.Time
	log     Log
	changed func(day trade.Date, days levels.Days)
	fault   atomic.Pointer[error]

	mu  sync.Mutex
	day trade.Date
	// known is all that this gateway knows. A contract is unsaved until the log is known to hold its day.
	known   levels.Days
	unsaved map[trade.Contract]bool
	// waiting is what the unsaved days hold.
	waiting content
	// logged counts the ranges in the log since its last whole copy.
	logged     int
	unreadable error
}

// NewBook returns an empty book. Without a log it lives in memory. It calls changed, one call at a time,
// with the ranges that have changed, and with none when a day begins.
func NewBook(clock func() time.Time, log Log, changed func(day trade.Date, days levels.Days)) *Book {
	return &Book{clock: clock, log: log, changed: changed}
}

// Err returns why the log was last out of reach, or nil. It never waits.
func (b *Book) Err() error {
	if err := b.fault.Load(); err != nil {
		return *err
	}
	return nil
}

// Sync takes in what others have stored, and stores what the log lacks.
func (b *Book) Sync(ctx context.Context) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.turnDay()
	return b.sync(ctx)
}

// Visit shows all of the day's ranges, and holds changes back meanwhile.
func (b *Book) Visit(visit func(day trade.Date, days levels.Days)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.turnDay()
	visit(b.day, b.known)
}

// Apply puts the reports of a day in force here, and then stores them. Its error is ErrDayOver,
// or says why they are not stored yet: a later Sync does that.
func (b *Book) Apply(ctx context.Context, day trade.Date, reports []levels.Report) ([]Correction, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.turnDay()
	if day != b.day {
		return nil, ErrDayOver
	}
	// Reading first puts these reports after another gateway's correction. A log known to be away is not waited for.
	err := b.Err()
	if err == nil {
		err = b.sync(ctx)
	}
	var corrected []Correction
	now, touched := b.clock(), levels.Days{}
	for _, r := range reports {
		was := b.known[r.Contract]
		for f := range levels.Fields {
			if given := *r.Figure(f); r.Correction && given.Valid {
				before := was.Prices(r.Contract)
				one := Correction{r.Contract, f.String(), *before.Figure(f), levels.Traded(given)}
				corrected = append(corrected, one)
				b.waiting = corrections
			}
		}
		if b.set(r.Contract, was.With(&r, now), touched) {
			b.unsaved[r.Contract] = true
		}
	}
	b.announce(touched)
	if err == nil {
		err = b.sync(ctx)
	}
	// Only a writer compacts, so that readers never answer a copy with a copy.
	if err == nil && b.logged > 2*len(b.known)+slack {
		b.logged = 0
		b.note(b.write(ctx, maps.Keys(b.known), wholeBook))
	}
	return corrected, err
}

// ErrDayOver is Apply's error for reports that midnight has overtaken.
var ErrDayOver = errors.New("the day has ended")

func (b *Book) turnDay() {
	if today := trade.DayOf(b.clock()); today != b.day {
		b.day, b.logged, b.unreadable = today, 0, nil
		b.known, b.unsaved = levels.Days{}, map[trade.Contract]bool{}
		b.changed(today, nil)
	}
}

func (b *Book) sync(ctx context.Context) error {
	if b.log == nil {
		return nil
	}
	err := b.read(ctx)
	if err == nil && len(b.unsaved) > 0 {
		err = b.save(ctx)
	}
	b.note(err)
	return b.Err()
}

func (b *Book) save(ctx context.Context) error {
	if err := b.write(ctx, maps.Keys(b.unsaved), b.waiting); err != nil {
		return err
	}
	b.waiting = prices
	if b.log.isShared() {
		return b.read(ctx)
	}
	b.logged += len(b.unsaved)
	b.unsaved = map[trade.Contract]bool{}
	return nil
}

func (b *Book) note(err error) {
	if err != nil {
		err = fmt.Errorf("the day's ranges in %s: %w", b.log, err)
	}
	b.fault.Store(&err)
}

func (b *Book) read(ctx context.Context) error {
	batches, fromStart, err := b.log.read(ctx, b.day)
	if err != nil {
		return err
	}
	if fromStart {
		b.logged, b.unreadable = 0, nil
		for contract := range b.known {
			b.unsaved[contract] = true
		}
	}
	touched := levels.Days{}
	for _, text := range batches {
		if err := b.take(text, touched); err != nil {
			b.unreadable = err
		}
	}
	b.announce(touched)
	return b.unreadable
}

func (b *Book) take(text []byte, touched levels.Days) error {
	var in batch
	err := json.Unmarshal(text, &in)
	if in.Format > format {
		return fmt.Errorf("an entry %w: it has format %d and this tesgate reads %d; upgrade tesgate",
			ErrFormat, in.Format, format)
	} else if err != nil || in.Format != format {
		return fmt.Errorf("an entry %w: it is damaged; delete the ranges and feed them again", ErrFormat)
	}
	b.logged += len(in.Ranges)
	if in.Whole {
		b.logged = 0
	}
	for _, r := range in.Ranges {
		day := r.day()
		b.set(r.Contract, levels.Join(b.known[r.Contract], day), touched)
		if b.known[r.Contract] == day {
			delete(b.unsaved, r.Contract)
		}
	}
	return nil
}

// set reports whether the contract's day is news.
func (b *Book) set(contract trade.Contract, day levels.Day, touched levels.Days) bool {
	news := day != b.known[contract]
	if news {
		b.known[contract] = day
		touched[contract] = day
	}
	return news
}

func (b *Book) write(ctx context.Context, contracts iter.Seq[trade.Contract], holding content) error {
	var ranges []storedRange
	for contract := range contracts {
		ranges = append(ranges, store(contract, b.known[contract]))
	}
	var batches [][]byte
	for part := range slices.Chunk(ranges, batchSize) {
		text, err := json.Marshal(batch{format, holding == wholeBook, part})
		if err != nil {
			return err
		}
		batches = append(batches, text)
	}
	return b.log.write(ctx, b.day, batches, holding)
}

func (b *Book) announce(touched levels.Days) {
	if len(touched) > 0 {
		b.changed(b.day, touched)
	}
}
