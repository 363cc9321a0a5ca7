package t7

import (
	"cmp"
	"slices"
	"sync"

	"github.com/tesgate/tesgate/t7/eti"
)

// Book is the business unit's TES trades of the day, as the streams tell of them. Each broadcast counts once, and
// their order of arrival plays no part.
type Book struct {
	mu sync.Mutex
	// Of each stream, all broadcasts up to complete have come, and those beyond a gap.
	complete map[streamID]uint64
	beyond   map[place]bool
	hasGap   bool
	heard    chan struct{}

	trades      map[eti.Package]*Trade
	byReference map[string]eti.Package
	// unsettled holds the trades that are pending, or have changed since Settle.
	unsettled map[eti.Package]*Trade
}

type place struct {
	streamID
	number uint64
}

func newBook() *Book {
	return &Book{
		beyond: map[place]bool{}, complete: map[streamID]uint64{}, heard: make(chan struct{}),
		trades: map[eti.Package]*Trade{}, byReference: map[string]eti.Package{}, unsettled: map[eti.Package]*Trade{},
	}
}

// Heard is closed at the next broadcast. Take it before looking at the book, so that no change is missed.
func (b *Book) Heard() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.heard
}

// Unsettled lists the wanted trades among those that are pending or have changed since Settle, each product's
// oldest first. Nil wants all.
func (b *Book) Unsettled(wanted func(*Trade) bool) (found []*Trade) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, t := range b.unsettled {
		if wanted == nil || wanted(t) {
			found = append(found, t)
		}
	}
	slices.SortFunc(found, func(a, b *Trade) int {
		return cmp.Or(cmp.Compare(a.MarketSegmentID, b.MarketSegmentID), cmp.Compare(a.PackageID, b.PackageID))
	})
	return found
}

// Settle notes that nothing is left to do about a trade as it stands in t.
func (b *Book) Settle(t *Trade) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.unsettled[t.Package] == t && t.Stage != Pending {
		delete(b.unsettled, t.Package)
	}
}

// Trade returns a trade as it now stands, or nil. It never changes.
func (b *Book) Trade(key eti.Package) *Trade {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.trades[key]
}

// ByReference returns the trade that our business unit entered under a TradeReportID, or nil.
func (b *Book) ByReference(reference string) *Trade {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.trades[b.byReference[reference]]
}

// HasGap reports whether a broadcast has gone missing since the last CatchUp began.
func (b *Book) HasGap() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.hasGap
}

// beginCatchUp returns the given partitions, and all that the book has heard from.
func (b *Book) beginCatchUp(partitions []uint16) []uint16 {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.hasGap = false
	for id := range b.complete {
		partitions = append(partitions, id.partition)
	}
	return slices.Compact(slices.Sorted(slices.Values(partitions)))
}

// completeTo also makes the stream known, so that a broadcast of an unknown template can fill a place in it.
func (b *Book) completeTo(id streamID) uint64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	complete := b.complete[id]
	b.complete[id] = complete
	return complete
}

func (b *Book) add(m *eti.Message) {
	b.mu.Lock()
	defer b.mu.Unlock()
	id := streamID{m.ApplID, m.PartitionID}
	complete, known := b.complete[id]
	switch {
	case m.Template == eti.BroadcastError:
		b.hasGap = true
	case !slices.Contains(streams, m.ApplID), m.Template == eti.Other && !known:
		return
	case m.ApplSeqNum <= complete || b.beyond[place{id, m.ApplSeqNum}]:
		return
	default:
		b.beyond[place{id, m.ApplSeqNum}] = true
		for b.beyond[place{id, complete + 1}] {
			complete++
			delete(b.beyond, place{id, complete})
		}
		b.complete[id] = complete
		b.hasGap = b.hasGap || m.ApplSeqNum > complete
		b.tell(m)
	}
	close(b.heard)
	b.heard = make(chan struct{})
}

func (b *Book) tell(m *eti.Message) {
	// A clearer gets copies of its members' trades.
	if m.Template == eti.Other || m.TransferReason == eti.ToClearer {
		return
	}
	key := m.Package()
	t := cmp.Or(b.trades[key], &Trade{Package: key}).with(m)
	b.trades[key] = t
	b.unsettled[key] = t
	if t.Reference != "" {
		b.byReference[t.Reference] = key
	}
}
