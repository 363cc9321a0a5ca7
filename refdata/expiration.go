package refdata

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// Expiration is the listed contracts of one expiry, as they are known on a product's day.
type Expiration struct {
	Expiry trade.Expiry
	// LastTradingDay is zero for a future that never expires.
	LastTradingDay trade.Date
	// ExpirationDate is the day by which Eurex dates the contracts. For most it is LastTradingDay.
	ExpirationDate trade.Date
	// Index is the expiry's tier: 1 for the front.
	Index int

	product *Product
	mark    trade.Mark
	// futureMargin serves an option that has no margin parameter of its own.
	futureMargin trade.Figure
	// listings are those up to the product's day, oldest first.
	listings []*listing
	// strays are the series that only listings before the newest hold.
	strays []stray
}

type stray struct {
	listing *listing
	row     *row
}

// Series is one listed contract with the figures held for it on a product's day. What is unknown is zero.
type Series struct {
	trade.Contract
	// Settlement is the previous exchange day's price, never an older one.
	Settlement trade.Figure
	// OlderSettlement is, where Settlement is unknown, the latest earlier business day that had a price.
	OlderSettlement trade.Date
	// Margin is the margin parameter; an option's is that of its underlying.
	Margin                                       trade.Figure
	DayHigh, DayLow, SyntheticHigh, SyntheticLow trade.NullPrice
	UnderlyingPrice, Delta                       trade.NullPrice
	// Volatility is in percent.
	Volatility trade.Price
	PointValue trade.Price
	American   bool

	primary reffile.Flag
}

// list fills p.Expirations. Listings of later days are left out, so that loading tomorrow changes nothing today;
// only a product with nothing earlier shows them, as contracts without prices.
func (p *Product) list(listings []*listing, mark trade.Mark) {
	upTo := p.Day
	if len(listings) > 0 {
		upTo = max(upTo, slices.MinFunc(listings, func(a, b *listing) int { return cmp.Compare(a.date, b.date) }).date)
	}
	for len(listings) > 0 {
		n := 1
		for n < len(listings) && listings[n].expiry == listings[0].expiry {
			n++
		}
		known := listings[:n]
		for listings = listings[n:]; len(known) > 0 && known[len(known)-1].date > upTo; {
			known = known[:len(known)-1]
		}
		if len(known) > 0 {
			p.Expirations = append(p.Expirations, newExpiration(p, known, mark))
		}
	}
	slices.SortStableFunc(p.Expirations, func(a, b Expiration) int {
		return cmp.Compare(a.LastTradingDay, b.LastTradingDay)
	})
	rank := 0
	for i := range p.Expirations {
		if e := &p.Expirations[i]; !e.Expired() {
			rank++
			e.Index = cmp.Or(e.Index, rank)
		}
	}
}

func newExpiration(p *Product, listings []*listing, mark trade.Mark) Expiration {
	newest := listings[len(listings)-1]
	e := Expiration{
		Expiry: newest.expiry, LastTradingDay: newest.lastTradingDay, Index: newest.index,
		ExpirationDate: cmp.Or(newest.expirationDate, newest.lastTradingDay),
		product:        p, mark: mark, listings: listings,
	}
	for _, l := range slices.Backward(listings[:len(listings)-1]) {
		for i := range l.rows {
			if _, listed := newest.find(&l.rows[i]); !listed {
				e.strays = append(e.strays, stray{l, &l.rows[i]})
			}
		}
	}
	slices.SortStableFunc(e.strays, func(a, b stray) int { return compareRows(a.row, b.row) })
	e.strays = slices.CompactFunc(e.strays, func(a, b stray) bool { return compareRows(a.row, b.row) == 0 })
	return e
}

func (l *listing) find(key *row) (int, bool) {
	low, high := 0, len(l.rows)
	for low < high {
		if middle := int(uint(low+high) >> 1); l.rows[middle].strike < key.strike {
			low = middle + 1
		} else {
			high = middle
		}
	}
	for ; low < len(l.rows) && l.rows[low].strike == key.strike; low++ {
		if l.rows[low].right == key.right && l.rows[low].version == key.version {
			return low, true
		}
	}
	return 0, false
}

// Expiration returns the place in Expirations of an expiry. Either of its two dates finds it too.
func (p *Product) Expiration(expiry trade.Expiry) (int, bool) {
	for i := range p.Expirations {
		if p.Expirations[i].Expiry == expiry {
			return i, true
		}
	}
	if expiry.IsDate() {
		date := expiry.Date()
		for i := range p.Expirations {
			if p.Expirations[i].LastTradingDay == date {
				return i, true
			}
		}
		for i := range p.Expirations {
			if p.Expirations[i].ExpirationDate == date {
				return i, true
			}
		}
		return 0, false
	}
	// A file may name a monthly contract by a date.
	last := lastTradingDay(p.terms.LastDayRule, expiry)
	at := slices.IndexFunc(p.Expirations, func(e Expiration) bool { return last != 0 && e.LastTradingDay == last })
	return max(at, 0), at >= 0 && expiry != 0
}

// LastTradingDay returns the latest day on which an expiry that is not listed can have traded.
func (p *Product) LastTradingDay(expiry trade.Expiry) trade.Date {
	if expiry.IsDate() {
		return expiry.Date()
	}
	return cmp.Or(lastTradingDay(p.terms.LastDayRule, expiry), expiry.Date())
}

// Expired reports whether the last trading day is before the product's day.
func (e *Expiration) Expired() bool { return e.LastTradingDay != 0 && e.LastTradingDay < e.product.Day }

func (e *Expiration) newest() *listing { return e.listings[len(e.listings)-1] }

// Len counts the expiry's contracts.
func (e *Expiration) Len() int { return len(e.newest().rows) + len(e.strays) }

// Find returns the place, below Len, of the series with the contract's right, strike and version.
func (e *Expiration) Find(c *trade.Contract) (int, bool) {
	key := row{strike: c.Strike, right: strategies.RightOf(c.PutCall), version: c.Version}
	if i, ok := e.newest().find(&key); ok {
		return i, true
	}
	return e.findStray(key)
}

func (e *Expiration) findStray(key row) (int, bool) {
	i, ok := slices.BinarySearchFunc(e.strays, key, func(s stray, key row) int { return compareRows(s.row, &key) })
	return len(e.newest().rows) + i, ok
}

func (e *Expiration) row(i int) (*listing, *row) {
	l := e.newest()
	if i < len(l.rows) {
		return l, &l.rows[i]
	}
	s := e.strays[i-len(l.rows)]
	return s.listing, s.row
}

// Contract names the series at place i, without its identifiers. It costs far less than Series.
func (e *Expiration) Contract(i int) trade.Contract {
	l, r := e.row(i)
	return l.name(r)
}

// Series returns the contract at place i. Figures of another day than the product's are left out.
func (e *Expiration) Series(i int) Series {
	l, r := e.row(i)
	c, p := l.contract(r), e.product
	s := Series{
		Contract: c.Contract, PointValue: cmp.Or(c.PointValue, p.PointValue), primary: c.Primary,
		American: cmp.Or(c.American, p.terms.American) == reffile.Yes,
	}
	s.Margin = cmp.Or(p.terms.marginFigure(), e.futureMargin)
	// A future that cannot trade at 0 has no price there: files write that for "none".
	if c.Settlement.Price <= 0 && c.PutCall == "" && !p.Class.HasBand() {
		c.Settlement = trade.NullPrice{}
	}
	if c.Date != p.Day || !c.Settlement.Valid {
		s.OlderSettlement = e.lastSettled(r)
	}
	if c.Date != p.Day {
		return s
	}
	if c.Settlement.Valid {
		s.Settlement = trade.Figure{Value: c.Settlement.Price, Mark: e.mark}
		if c.Estimated {
			s.Settlement.Mark = trade.Estimated
		}
	}
	if c.Margin.Value != 0 {
		s.Margin = trade.Figure{Value: c.Margin.Value, Percent: c.Margin.Percent, Mark: e.mark}
	}
	s.DayHigh, s.DayLow, s.SyntheticHigh, s.SyntheticLow = c.DayHigh, c.DayLow, c.SyntheticHigh, c.SyntheticLow
	s.UnderlyingPrice, s.Delta, s.Volatility = c.UnderlyingPrice, c.Delta, c.Volatility
	return s
}

func (e *Expiration) lastSettled(key *row) trade.Date {
	for _, l := range slices.Backward(e.listings) {
		if i, ok := l.find(key); ok && l.date < e.product.Day && l.rows[i].flags&hasSettlement != 0 {
			return l.date
		}
	}
	return 0
}
