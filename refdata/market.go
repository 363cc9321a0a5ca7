package refdata

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Update is news of one contract's trading day.
type Update struct {
	// Contract must be as Snapshot.Resolve gives it.
	trade.Contract
	DayHigh         trade.NullPrice `json:"day_high,omitzero"`
	DayLow          trade.NullPrice `json:"day_low,omitzero"`
	SyntheticHigh   trade.NullPrice `json:"synthetic_high,omitzero"`
	SyntheticLow    trade.NullPrice `json:"synthetic_low,omitzero"`
	UnderlyingPrice trade.NullPrice `json:"underlying_price,omitzero"`
	// Date is the market's day if zero.
	Date trade.Date `json:"date,omitzero"`
	// AsOf is when the range was last fed.
	AsOf time.Time `json:"as_of,omitzero"`
	// Correction makes the given figures replace those held, the reference data's too; otherwise a range only widens.
	// A correction with no figure at all takes back what was fed.
	Correction bool `json:"correction,omitzero"`
}

// HasRange reports whether any high or low is given.
func (u *Update) HasRange() bool {
	return u.DayHigh.Valid || u.DayLow.Valid || u.SyntheticHigh.Valid || u.SyntheticLow.Valid
}

// withoutPlaceholders drops each high or low that is not above 0. Feeds write 0 for "no trade yet",
// and no contract whose interval a range widens can trade there.
func (u Update) withoutPlaceholders() Update {
	for _, figure := range [...]*trade.NullPrice{&u.DayHigh, &u.DayLow, &u.SyntheticHigh, &u.SyntheticLow} {
		if figure.Price <= 0 {
			*figure = trade.NullPrice{}
		}
	}
	return u
}

// over returns what is held after u arrives on top of held.
func (u Update) over(held Update) Update {
	if u.Correction && !u.HasRange() && !u.UnderlyingPrice.Valid {
		return Update{Contract: u.Contract, Date: u.Date}
	}
	if held.HasRange() && (!u.HasRange() || held.AsOf.After(u.AsOf)) {
		u.AsOf = held.AsOf
	}
	merge := func(figure *trade.NullPrice, old trade.NullPrice, wider int) {
		if !figure.Valid || old.Valid && !u.Correction && cmp.Compare(old.Price, figure.Price) == wider {
			*figure = old
		}
	}
	merge(&u.DayHigh, held.DayHigh, +1)
	merge(&u.DayLow, held.DayLow, -1)
	merge(&u.SyntheticHigh, held.SyntheticHigh, +1)
	merge(&u.SyntheticLow, held.SyntheticLow, -1)
	u.UnderlyingPrice = cmp.Or(u.UnderlyingPrice, held.UnderlyingPrice)
	u.Correction = u.Correction || held.Correction
	return u
}

// Market is the ranges fed for one day. It never changes; With returns a new one. A nil *Market is empty.
type Market struct {
	day        trade.Date
	generation uint64
	products   map[trade.ProductCode]*productRanges
}

type productRanges struct {
	generation uint64
	updates    map[trade.Contract]*Update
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
	if m == nil && len(updates) > 0 {
		m = NewMarket(updates[0].Date)
	} else if m == nil {
		return nil
	}
	next := &Market{m.day, generations.Add(1), make(map[trade.ProductCode]*productRanges, len(m.products))}
	maps.Copy(next.products, m.products)
	for _, u := range updates {
		if u.Date = cmp.Or(u.Date, m.day); u.Date != m.day {
			continue
		}
		u.Product, u.ISIN = trade.ProductCode(strings.Clone(string(u.Product))), ""
		ranges := next.products[u.Product]
		if old := m.products[u.Product]; ranges == old {
			ranges = &productRanges{generations.Add(1), map[trade.Contract]*Update{}}
			if next.products[u.Product] = ranges; old != nil {
				ranges.updates = maps.Clone(old.updates)
			}
		}
		u = u.withoutPlaceholders().over(*cmp.Or(ranges.updates[u.Contract], &Update{}))
		ranges.updates[u.Contract] = &u
	}
	return next
}

// Updates returns one update for each contract, from which With builds the same market again.
func (m *Market) Updates() []Update {
	if m == nil {
		return nil
	}
	var all []Update
	for _, ranges := range m.products {
		for _, u := range ranges.updates {
			all = append(all, *u)
		}
	}
	slices.SortFunc(all, func(a, b Update) int {
		return cmp.Or(cmp.Compare(a.Product, b.Product), cmp.Compare(a.Expiry, b.Expiry), cmp.Compare(a.Strike, b.Strike),
			cmp.Compare(a.PutCall, b.PutCall), cmp.Compare(a.Version, b.Version))
	})
	return all
}

func (m *Market) ranges(product trade.ProductCode, day trade.Date) *productRanges {
	if m == nil || m.day != day {
		return nil
	}
	return m.products[product]
}

// Generation changes whenever the product's ranges on the day do, and is 0 where there are none.
// What was worked out from them holds as long as it stays the same. That of no product changes with any.
func (m *Market) Generation(product trade.ProductCode, day trade.Date) uint64 {
	if product == "" && m != nil && m.day == day {
		return m.generation
	}
	if ranges := m.ranges(product, day); ranges != nil {
		return ranges.generation
	}
	return 0
}

// Range returns all that is known of a series' day: what was fed, on top of what the reference data holds.
// AsOf is zero for a range that only the reference data gives.
func (m *Market) Range(s *Series, day trade.Date) Update {
	held := Update{Contract: s.Contract, Date: day, DayHigh: s.DayHigh, DayLow: s.DayLow, SyntheticHigh: s.SyntheticHigh, SyntheticLow: s.SyntheticLow}
	held = held.withoutPlaceholders()
	held.ISIN = ""
	if ranges := m.ranges(s.Product, day); ranges != nil {
		if fed := ranges.updates[held.Contract]; fed != nil && (fed.HasRange() || fed.UnderlyingPrice.Valid) {
			return fed.over(held)
		}
	}
	return held
}
