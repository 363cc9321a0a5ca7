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
	mu          sync.Mutex
	progress    map[streamID]*progress
	trades      map[eti.Package]*Trade
	byReference map[string]eti.Package
	// unsettled holds the trades that are pending, or have changed since Settle.
	unsettled map[eti.Package]*Trade
	hasGap    bool
	heard     signal
}

func newBook() *Book {
	return &Book{
		progress: map[streamID]*progress{}, trades: map[eti.Package]*Trade{},
		byReference: map[string]eti.Package{}, unsettled: map[eti.Package]*Trade{},
	}
}

// Heard is closed at the next broadcast.
func (b *Book) Heard() <-chan struct{} { return b.heard.next() }

// Unsettled lists the wanted trades among those that are pending or have changed since Settle, oldest first.
// Nil wants all.
func (b *Book) Unsettled(wanted func(*Trade) bool) (found []*Trade) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, t := range b.unsettled {
		if wanted == nil || wanted(t) {
			found = append(found, t)
		}
	}
	slices.SortFunc(found, func(a, b *Trade) int { return ByAge(a.Package, b.Package) })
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

// ByAge orders the trades of each product as T7 numbered them.
func ByAge(a, b eti.Package) int {
	return cmp.Or(cmp.Compare(a.MarketSegmentID, b.MarketSegmentID), cmp.Compare(a.PackageID, b.PackageID))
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

func (b *Book) missed() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.hasGap = true
	b.heard.raise()
}

func (b *Book) beginCatchUp() (partitions []uint16) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.hasGap = false
	for id := range b.progress {
		partitions = append(partitions, id.partition)
	}
	return partitions
}

func (b *Book) completeTo(id streamID) uint64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.progressOf(id).complete
}

func (b *Book) progressOf(id streamID) *progress {
	if b.progress[id] == nil {
		b.progress[id] = &progress{beyond: map[uint64]bool{}}
	}
	return b.progress[id]
}

func (b *Book) add(m eti.Message) {
	head := m.Head()
	if !slices.Contains(streams, head.ApplID) {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	id := streamID{head.ApplID, head.PartitionID}
	if _, unknown := m.(*eti.Other); unknown && b.progress[id] == nil {
		return
	}
	progress := b.progressOf(id)
	if !progress.note(head.ApplSeqNum) {
		return
	}
	b.hasGap = b.hasGap || head.ApplSeqNum > progress.complete
	b.heard.raise()

	key, about := packageOf(m)
	if !about {
		return
	}
	t := cmp.Or(b.trades[key], &Trade{Package: key}).with(m)
	b.trades[key] = t
	b.unsettled[key] = t
	if t.Reference != "" {
		b.byReference[t.Reference] = key
	}
}

func packageOf(m eti.Message) (eti.Package, bool) {
	switch m := m.(type) {
	case *eti.TESBroadcast:
		return eti.Package{MarketSegmentID: m.MarketSegmentID, PackageID: m.PackageID}, true
	case *eti.TESApproveBroadcast:
		return eti.Package{MarketSegmentID: m.MarketSegmentID, PackageID: m.PackageID}, true
	case *eti.TESExecutionBroadcast:
		return m.Package, true
	case *eti.TESDeleteBroadcast:
		return m.Package, true
	case *eti.TESReversalBroadcast:
		return m.Package, true
	case *eti.TESTradeBroadcast:
		// A hedge belongs to its strategy's product. A clearer gets copies of its members' trades.
		product := cmp.Or(m.RelatedSymbol, m.MarketSegmentID)
		return eti.Package{MarketSegmentID: product, PackageID: m.PackageID}, m.TransferReason != eti.ToClearer
	}
	return eti.Package{}, false
}
