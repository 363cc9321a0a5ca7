package refdata

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// Market is the ranges fed for one day. It never changes; With returns a new one. A nil *Market is empty.
type Market struct {
	day        trade.Date
	generation uint64
	// shards divide the products, so that an update copies a few of them and not the whole market.
	shards [128]map[trade.ProductCode]*fedProduct
	// generations is nil while nothing has been fed.
	generations *levels.Generations
}

type fedProduct struct {
	generation uint64
	contracts  map[seriesKey]*fedContract
}

// seriesKey names a contract within its product. The zero key is the product's underlying.
type seriesKey struct {
	strike trade.Price
	expiry trade.Expiry
	// series is the right and the version.
	series uint32
}

func seriesKeyOf(contract *trade.Contract) seriesKey {
	return seriesKey{contract.Strike, contract.Expiry, uint32(contract.Version)<<8 | uint32(rightOf(contract.PutCall))}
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
	if m == nil && len(updates) == 0 {
		return nil
	}
	if m == nil {
		m = NewMarket(updates[0].Date)
	}
	draft := m.draft()
	for i := range updates {
		u := &updates[i]
		if u.Date != 0 && u.Date != m.day {
			continue
		}
		var day levels.Day
		held := draft.fed(&u.Contract, m.day)
		if held != nil && !u.takesBack() {
			day = held.day
		}
		report := u.report()
		draft.put(&u.Contract, day.With(&report, time.Time{}))
	}
	return draft.Market
}

// WithDays returns the market with each contract's day replaced. It serves the gateway's store of day ranges,
// which has merged them already.
func (m *Market) WithDays(days map[trade.Contract]levels.Day) *Market {
	draft := m.draft()
	for contract, day := range days {
		draft.put(&contract, day)
	}
	return draft.Market
}

// marketDraft is a market that nobody reads yet. It copies each part of the last one before it changes it.
type marketDraft struct {
	*Market
	copied [len(Market{}.shards)]bool
}

func (m *Market) draft() marketDraft {
	next := &Market{day: m.day, generation: generations.Add(1), shards: m.shards, generations: new(levels.Generations)}
	if m.generations != nil {
		*next.generations = *m.generations
	}
	return marketDraft{Market: next}
}

func (d *marketDraft) put(contract *trade.Contract, day levels.Day) {
	// The code may be a part of a request's body, which must not be kept.
	name := trade.Contract{
		Product: trade.ProductCode(strings.Clone(string(contract.Product))),
		Expiry:  contract.Expiry, PutCall: contract.PutCall, Strike: contract.Strike, Version: contract.Version,
	}
	contracts := d.product(name.Product).contracts
	shown := show(name, d.day, &day)
	if shown.HasRange() || shown.HasUnderlying() {
		contracts[seriesKeyOf(&name)] = &fedContract{day, shown}
	} else {
		delete(contracts, seriesKeyOf(&name))
	}
}

func (d *marketDraft) product(code trade.ProductCode) *fedProduct {
	at := d.shardOf(code)
	if !d.copied[at] {
		shard := make(map[trade.ProductCode]*fedProduct, len(d.shards[at]))
		maps.Copy(shard, d.shards[at])
		d.shards[at] = shard
		d.copied[at] = true
	}
	held := d.shards[at][code]
	if held != nil && held.generation == d.generation {
		return held
	}
	product := &fedProduct{d.generation, map[seriesKey]*fedContract{}}
	if held != nil {
		product.contracts = maps.Clone(held.contracts)
	}
	d.shards[at][code] = product
	d.generations[levels.SlotOf(code)] = d.generation
	return product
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
			for _, contract := range product.contracts {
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

func (m *Market) fedProduct(product trade.ProductCode, day trade.Date) *fedProduct {
	if m == nil || m.day != day {
		return nil
	}
	return m.shards[m.shardOf(product)][product]
}

func (m *Market) fed(contract *trade.Contract, day trade.Date) *fedContract {
	product := m.fedProduct(contract.Product, day)
	if product == nil {
		return nil
	}
	return product.contracts[seriesKeyOf(contract)]
}

// Generation changes whenever the product's ranges on the day do, and is 0 where there are none.
// What was worked out from them holds as long as it stays the same.
// An empty product returns the whole market's generation.
func (m *Market) Generation(product trade.ProductCode, day trade.Date) uint64 {
	if product == "" && m != nil && m.day == day {
		return m.generation
	}
	fed := m.fedProduct(product, day)
	if fed == nil {
		return 0
	}
	return fed.generation
}

// GenerationOf is Generation for a few products at once, at far less cost. It serves package validate.
func (m *Market) GenerationOf(products *levels.Watch, day trade.Date) uint64 {
	if m == nil || m.day != day || m.generations == nil {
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
	name := trade.Contract{
		Product: s.Product, Expiry: s.Expiry, PutCall: s.PutCall, Strike: s.Strike, Version: s.Version, Flex: s.Flex,
	}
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
