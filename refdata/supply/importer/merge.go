package importer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/builtin"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// merger lays batches over what a folder holds.
type merger struct {
	Options
	data    reffile.Data
	builtin map[trade.ProductCode][]*reffile.Product
	// classes is the best that any source knows; described holds every product that any names.
	classes   map[trade.ProductCode]trade.Class
	described codes
	holders   map[trade.ProductCode][]holder
}

func newMerger(held reffile.Data, o Options) *merger {
	rules := builtin.Rules()
	m := &merger{
		Options: o, data: held, builtin: products.byProduct(rules.Products),
		classes: map[trade.ProductCode]trade.Class{}, described: codes{},
	}
	m.learn(held.Products, nil)
	m.learn(rules.Products, nil)
	return m
}

// learn lets a class that was read off a name count only where no other is known.
func (m *merger) learn(rows []reffile.Product, guessed codes) {
	for i := range rows {
		p := &rows[i]
		m.described[p.Product] = true
		if p.Class != "" && (!guessed[p.Product] || m.classes[p.Product] == "") {
			m.classes[p.Product] = p.Class
		}
	}
}

// add gives the same result in whatever order the batches come.
func (m *merger) add(batches []*batch) {
	batches = slices.SortedStableFunc(slices.Values(batches), func(a, b *batch) int {
		return cmp.Or(cmp.Compare(a.stage(), b.stage()), cmp.Compare(a.day, b.day),
			cmp.Compare(a.source, b.source), cmp.Compare(a.name, b.name))
	})
	before := maps.Clone(m.classes)
	for _, b := range batches {
		if !b.addsOnly {
			m.learn(b.products, b.guessed)
		}
		if b.own != nil {
			m.learn(b.own.Products, nil)
		}
	}
	m.findReusedCodes(batches)
	m.forgetClearingPrices(before)
	for _, b := range batches {
		switch {
		case b.own != nil:
			m.addOwn(*b.own)
		case b.margins != nil:
			m.addMargins(b)
		default:
			m.dropUnknown(b)
			m.addProducts(b)
			m.addProfiles(b)
			m.addHolidays(b)
			m.addContracts(b)
		}
	}
	m.separateHolders()
	orderProducts(m.data.Products)
}

// dropUnknown keeps a file that says little of each product from making products of which nothing else is known.
func (m *merger) dropUnknown(b *batch) {
	if !b.addsOnly {
		return
	}
	b.products = slices.DeleteFunc(b.products, func(p reffile.Product) bool {
		if !m.described[p.Product] {
			b.note("products skipped: the folder does not know them; import the products first", p.Product)
		}
		return !m.described[p.Product]
	})
	b.took = count(len(b.products), "product") + ", " + b.span()
}

// stage puts the operator's own rows over Eurex's, and margin parameters after the contracts that they are for.
func (b *batch) stage() int {
	switch {
	case b.margins != nil:
		return 3
	case b.own != nil:
		return 2
	case len(b.contracts) == 0:
		return 1
	}
	return 0
}

// forgetClearingPrices corrects what a settlement price file wrote of a total return future before its class was known.
func (m *merger) forgetClearingPrices(classesBefore map[trade.ProductCode]trade.Class) {
	fromFile, misread := sameFamily(settlementSource(m.Today)), codes{}
	for i := range m.data.Products {
		p := &m.data.Products[i]
		newlyKnown := classesBefore[p.Product] != trade.TotalReturnFuture
		if newlyKnown && m.classOn(p.Product, p.Confirmed) == trade.TotalReturnFuture && fromFile(&p.Origin) {
			p.Tick = 0
			misread[p.Product] = true
		}
	}
	for i := range m.data.Contracts {
		c := &m.data.Contracts[i]
		if misread[c.Product] && m.classOn(c.Product, c.Date) == trade.TotalReturnFuture {
			c.Settlement, c.Estimated = trade.NullPrice{}, false
		}
	}
}

func (m *merger) addOwn(own reffile.Data) {
	own.Products = products.onTop(own.Products, m.data.Products, func(held, own *reffile.Product) bool {
		return held.Margin.Value != 0 && own.Margin.Value != 0 ||
			slices.ContainsFunc(terms, func(t term) bool { return t.isIn(held) && t.isIn(own) })
	})
	own.Profiles = profiles.onTop(own.Profiles, m.data.Profiles, func(held, own *reffile.Profile) bool {
		return held.TradeType == cmp.Or(own.TradeType, trade.Block) &&
			held.Instrument == cmp.Or(own.Instrument, reffile.Outright)
	})
	m.data = reffile.Merge(m.data, own)
}

func (m *merger) addProfiles(b *batch) {
	if len(b.profiles) == 0 {
		return
	}
	var rows []reffile.Profile
	for _, row := range b.profiles {
		if row.Tick != 0 && m.classOn(row.Product, b.day) == trade.TotalReturnFuture {
			b.note("ticks of total return futures left out: they may be in clearing notation, not spreads", row.Product)
			row.Tick = 0
		}
		if row.Tick != 0 || row.MinQuantity != 0 {
			row.Origin = b.origin(b.day)
			rows = append(rows, row)
		}
	}
	m.data.Profiles = profiles.revise(m.data.Profiles, rows, b.day, b.source, codesOf(b.products))
}

func (m *merger) addHolidays(b *batch) {
	if len(b.holidays) == 0 && len(b.calendarOf) == 0 {
		return
	}
	held := slices.DeleteFunc(m.data.Holidays, func(h reffile.Holiday) bool {
		return b.calendarOf[h.Product] && h.Source == b.source && h.Date > b.day
	})
	rows := slices.Concat(held, b.holidays)
	order := func(a, b reffile.Holiday) int {
		return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Product, b.Product), cmp.Compare(a.Group, b.Group))
	}
	slices.SortStableFunc(rows, order)
	m.data.Holidays = slices.CompactFunc(rows, func(a, b reffile.Holiday) bool { return order(a, b) == 0 })
}

func (m *merger) addContracts(b *batch) {
	if len(b.contracts) == 0 {
		return
	}
	if b.onlyExpirationDates {
		m.findLastTradingDays(b)
	}
	// Two sources may name one expiry by its month and by its day.
	names, held := map[lastDay]trade.Expiry{}, map[series]bool{}
	for i := range m.data.Contracts {
		if c := &m.data.Contracts[i]; c.LastTradingDay != 0 {
			names[lastDay{c.Product, c.LastTradingDay}], held[series{c.Product, c.Expiry}] = c.Expiry, true
		}
	}
	fresh := map[series]bool{}
	for i := range b.contracts {
		fresh[series{b.contracts[i].Product, b.contracts[i].Expiry}] = true
	}
	for i := range b.contracts {
		c := &b.contracts[i]
		name := names[lastDay{c.Product, c.LastTradingDay}]
		if name != 0 && !held[series{c.Product, c.Expiry}] && !fresh[series{c.Product, name}] {
			c.Expiry = name
		}
		m.normalise(b, c)
	}
	m.carryMargins(b.contracts)
	// A new day needs no index of the others, which for a whole market is most of the work.
	switch {
	case slices.ContainsFunc(m.data.Contracts, func(c reffile.Contract) bool { return c.Date == b.day }):
		m.data = reffile.Merge(m.data, reffile.Data{Contracts: b.contracts})
	case len(m.data.Contracts) == 0:
		m.data.Contracts = b.contracts
	default:
		m.data.Contracts = append(m.data.Contracts, b.contracts...)
	}
	b.contracts = nil // the batch lives on for the report
}

// findLastTradingDays corrects the products, such as those on MSCI indices, whose expiries are dated the exchange day
// after the third Friday, or that Friday where their home market has a holiday. They do not trade after the Friday.
func (m *merger) findLastTradingDays(b *batch) {
	datedOtherwise := codes{}
	thirdFridays := map[trade.Expiry]trade.Date{}
	for i := range b.contracts {
		c := &b.contracts[i]
		if thirdFridays[c.Expiry] == 0 {
			thirdFridays[c.Expiry] = thirdFriday(c.Expiry)
		}
		// A money-market future ends on that Monday in some months, and does trade on it.
		moneyMarket := m.classOn(c.Product, c.Date) == trade.MoneyMarketFuture
		friday := thirdFridays[c.Expiry]
		if moneyMarket || c.LastTradingDay != friday && c.LastTradingDay != refdata.NextExchangeDay(friday) {
			datedOtherwise[c.Product] = true
		}
	}
	for i := range b.contracts {
		c := &b.contracts[i]
		if !datedOtherwise[c.Product] && c.LastTradingDay > thirdFridays[c.Expiry] {
			c.ExpirationDate = c.LastTradingDay
			c.LastTradingDay = thirdFridays[c.Expiry]
			b.note("contracts dated the exchange day after the third Friday: that Friday is their last trading day",
				c.Product)
		}
	}
}

// normalise corrects what Eurex's files mean in another sense than the rules do.
func (m *merger) normalise(b *batch, c *reffile.Contract) {
	switch class := m.classOn(c.Product, c.Date); {
	case class == trade.TotalReturnFuture && c.Settlement.Valid:
		c.Settlement = trade.NullPrice{}
		b.note("prices of total return futures left out: they are in clearing notation; "+
			"give the spreads in a contracts.csv", c.Product)
	case class == trade.VarianceFuture && c.Expiry != 0 && c.LastTradingDay == thirdFriday(c.Expiry):
		// They stop trading the day before they expire.
		c.ExpirationDate = c.LastTradingDay
		c.LastTradingDay = refdata.PreviousExchangeDay(c.LastTradingDay)
	}
}

// daysOf counts the contracts of each day, oldest first.
func daysOf(contracts []reffile.Contract) []Day {
	var days []Day
	byDate := func(d Day, date trade.Date) int { return cmp.Compare(d.Date, date) }
	for i := range contracts {
		at, found := slices.BinarySearchFunc(days, contracts[i].Date, byDate)
		if !found {
			days = slices.Insert(days, at, Day{Date: contracts[i].Date})
		}
		days[at].Contracts++
		if contracts[i].Settlement.Valid {
			days[at].Priced++
		}
	}
	return days
}

func settlementSource(day trade.Date) string {
	return fmt.Sprintf("Eurex Clearing's settlement prices of %s", day)
}
