package refdata

import (
	"cmp"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// Market is the ranges fed for one day. It never changes; With returns a new one. A nil *Market is empty.
type Market struct {
	day trade.Date
	// generation is 0 while nothing has been fed.
	generation uint64
	// shards divide the products, so that an update copies a few of them and not the whole market.
	shards      [128]map[trade.ProductCode]fedProduct
	generations levels.Generations
}

type fedProduct map[seriesKey]*fedContract

// seriesKey names a contract within its product. The zero key is the product's underlying.
type seriesKey struct {
	strike trade.Price
	expiry trade.Expiry
	// series is the right and the version.
	series uint32
}

func seriesKeyOf(c *trade.Contract) seriesKey {
	return seriesKey{c.Strike, c.Expiry, uint32(c.Version)<<8 | uint32(strategies.RightOf(c.PutCall))}
}

func (m *Market) shardOf(product trade.ProductCode) int {
	return int(levels.SlotOf(product)) % len(m.shards)
}

var generations atomic.Uint64

// NewMarket returns an empty market for the day.
func NewMarket(day trade.Date) *Market { return &Market{day: day} }

// Day returns the day that the ranges belong to. They play no part on any other.
func (m *Market) Day() trade.Date {
	if m == nil {
		return 0
	}
	return m.day
}

// With returns the market after the updates, in their order. Those of another day are left out.
// A nil market takes its day from the first update.
func (m *Market) With(updates []Update) *Market {
	if len(updates) == 0 {
		return m
	}
	if m == nil {
		m = NewMarket(updates[0].Date)
	}
	days := levels.Days{}
	for i := range updates {
		u := &updates[i]
		if u.Date != 0 && u.Date != m.day {
			continue
		}
		contract := u.WithoutIdentifiers()
		day, again := days[contract]
		if held := m.fed(&contract, m.day); held != nil && !again {
			day = held.day
		}
		if u.Correction && !u.HasRange() && !u.HasUnderlying() {
			day = levels.Day{}
		}
		days[contract] = day.With(&levels.Report{Update: *u}, time.Time{})
	}
	return m.WithDays(days)
}

// WithDays returns the market with each contract's day replaced. It serves the gateway's store of day ranges,
// which has merged them already.
func (m *Market) WithDays(days levels.Days) *Market {
	next := *m
	next.generation = generations.Add(1)
	copies := map[trade.ProductCode]fedProduct{}
	for contract, day := range days {
		if copies[contract.Product] == nil {
			copies[contract.Product] = next.detach(contract.Product)
		}
		shown := show(contract, m.day, &day)
		if shown.HasRange() || shown.HasUnderlying() {
			copies[contract.Product][seriesKeyOf(&contract)] = &fedContract{day, shown}
		} else {
			delete(copies[contract.Product], seriesKeyOf(&contract))
		}
	}
	return &next
}

// detach gives a market that nobody reads yet its own copy of a product, to change.
func (m *Market) detach(code trade.ProductCode) fedProduct {
	shard := &m.shards[m.shardOf(code)]
	*shard = copyOf(*shard)
	(*shard)[code] = copyOf((*shard)[code])
	m.generations[levels.SlotOf(code)] = m.generation
	return (*shard)[code]
}

// copyOf is maps.Clone that never returns nil.
func copyOf[M ~map[K]V, K comparable, V any](original M) M {
	if original == nil {
		return M{}
	}
	return maps.Clone(original)
}

// Updates returns the updates from which With builds the same market again: one for each contract,
// or two where a part of its range has been corrected.
func (m *Market) Updates() []Update {
	if m == nil {
		return nil
	}
	var all []Update
	for _, shard := range &m.shards {
		for _, product := range shard {
			for _, contract := range product {
				all = contract.appendUpdates(all)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Update) int { return CompareContracts(&a.Contract, &b.Contract) })
	return all
}

// AppendUpdates appends those of Updates that are about the contract on the day.
func (m *Market) AppendUpdates(updates []Update, contract *trade.Contract, day trade.Date) []Update {
	fed := m.fed(contract, day)
	if fed == nil {
		return updates
	}
	return fed.appendUpdates(updates)
}

func (m *Market) fed(contract *trade.Contract, day trade.Date) *fedContract {
	if m.isEmptyOn(day) {
		return nil
	}
	return m.shards[m.shardOf(contract.Product)][contract.Product][seriesKeyOf(contract)]
}

func (m *Market) isEmptyOn(day trade.Date) bool { return m == nil || m.day != day || m.generation == 0 }

// Generation changes whenever the product's ranges on the day do. At 0 it has none.
// An empty product returns the whole market's generation.
func (m *Market) Generation(product trade.ProductCode, day trade.Date) uint64 {
	switch {
	case m.isEmptyOn(day):
		return 0
	case product == "":
		return m.generation
	}
	return m.generations[levels.SlotOf(product)]
}

// GenerationOf is Generation for a few products at once. What was worked out from them holds while it stays the same.
func (m *Market) GenerationOf(products *levels.Watch, day trade.Date) uint64 {
	if m.isEmptyOn(day) {
		return 0
	}
	return m.generations.Of(products, m.generation)
}

// Fed returns what has been fed for a contract on the day, or nil. Treat it as read-only.
// It is the same pointer in every market until the contract is fed again.
func (m *Market) Fed(contract *trade.Contract, day trade.Date) *Update {
	fed := m.fed(contract, day)
	if fed == nil {
		return nil
	}
	return &fed.shown
}

// Range returns all that is known of a series' day: what was fed, on top of what the reference data holds.
// AsOf is zero for a range that only the reference data gives.
func (m *Market) Range(s *Series, day trade.Date) Update {
	name := s.WithoutIdentifiers()
	reference := Update{
		Contract: name, Date: day, DayHigh: levels.Traded(s.DayHigh), DayLow: levels.Traded(s.DayLow),
		SyntheticHigh: levels.Traded(s.SyntheticHigh), SyntheticLow: levels.Traded(s.SyntheticLow),
	}
	fed := m.fed(&name, day)
	switch {
	case fed == nil || s.Flex:
		return reference
	case !reference.HasRange():
		return fed.shown
	}
	joined := fed.over(&reference)
	return show(name, day, &joined)
}

// CompareContracts orders contracts by product, expiry, strike, right and version.
func CompareContracts(a, b *trade.Contract) int {
	return cmp.Or(cmp.Compare(a.Product, b.Product), cmp.Compare(a.Expiry, b.Expiry),
		cmp.Compare(a.Strike, b.Strike), cmp.Compare(a.PutCall, b.PutCall), cmp.Compare(a.Version, b.Version))
}
