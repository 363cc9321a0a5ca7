package refdata

import (
	"cmp"
	"embed"
	"io/fs"
	"strconv"
	"sync"
	"time"

	"github.com/tesgate/tesgate/internal/rulebook/black76"
	"github.com/tesgate/tesgate/internal/rulebook/builtin"
	"github.com/tesgate/tesgate/internal/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

//go:embed demo/*.csv
var demoFiles embed.FS

// Demo returns a made-up market over the built-in products. It serves any day, and its prices are the same in every run.
func Demo() *Snapshot { return demo() }

var demo = sync.OnceValue(func() *Snapshot {
	s := newSnapshot(builtin.RulesOf(builtin.Must(fs.Sub(demoFiles, "demo"))))
	s.version, s.generated = "demo", true
	s.indexProducts()
	return s
})

// On returns the demo market's contracts for one day as an ordinary version, which can be written out and changed.
// Any other snapshot returns itself.
func (s *Snapshot) On(day trade.Date) *Snapshot {
	if !s.generated {
		return s
	}
	b := builder{Snapshot: newSnapshot(s.own)}
	for code, rows := range b.products {
		if t, ok := s.terms(rows, day); ok {
			rows.listings = s.demoListings(code, &t, day)
		}
		for _, l := range rows.listings {
			b.count += len(l.rows)
		}
	}
	return builtin.Must(b.Snapshot, b.finish())
}

// demoPrices is a row of demo/prices.csv.
type demoPrices struct {
	// price is that of the current month, and perMonth what each later month adds.
	price, perMonth trade.Price
	margin          reffile.Margin
	// The expiries are so many months, then quarters, then Decembers.
	months, quarters, years int
	// strikes counts those on either side of the money.
	strikes                int
	strikeStep, volatility trade.Price
}

var demoTable = sync.OnceValue(func() map[string]demoPrices {
	price := func(s string) trade.Price { return trade.MustPrice(cmp.Or(s, "0")) }
	count := func(s string) int { return builtin.Must(strconv.Atoi(cmp.Or(s, "0"))) }
	rows := map[string]demoPrices{}
	for _, r := range builtin.RecordsOf(demoFiles, "demo/prices.csv") {
		row := demoPrices{
			price: price(r[1]), perMonth: price(r[2]), months: count(r[4]), quarters: count(r[5]), years: count(r[6]),
			strikeStep: price(r[7]), strikes: count(r[8]), volatility: price(r[9]),
		}
		if r[3] != "" {
			row.margin = builtin.Must(reffile.ParseMargin(r[3]))
		}
		rows[r[0]] = row
	}
	return rows
})

func (s *Snapshot) demoListings(code trade.ProductCode, t *terms, day trade.Date) []*listing {
	prices, ok := demoTable()[string(code)]
	if !ok {
		prices = demoTable()[string(t.Class)]
	}
	level := prices
	if level.price == 0 {
		level = demoTable()[string(t.Underlying)]
	}
	year, month, _ := day.Parts()
	cycle := []struct{ count, every int }{{prices.months, 1}, {prices.quarters, 3}, {prices.years, 12}}
	var listings []*listing
	for ahead := 0; len(cycle) > 0 && year+ahead/12 < 9999; ahead++ {
		for len(cycle) > 0 && cycle[0].count == 0 {
			cycle = cycle[1:]
		}
		l := &listing{product: code, date: day, expiry: trade.NewExpiry(year, month+time.Month(ahead))}
		if len(cycle) == 0 || (int(month)+ahead)%cycle[0].every != 0 {
			continue
		}
		if l.lastTradingDay = lastTradingDay(t.LastDayRule, l.expiry); l.lastTradingDay < day {
			continue
		}
		cycle[0].count--
		if price := level.price + level.perMonth*trade.Price(ahead); t.Class.IsOption() {
			l.addDemoOptions(prices, price, t)
		} else {
			l.addDemoFuture(prices, price, t)
		}
		listings = append(listings, l)
	}
	return listings
}

func (l *listing) addDemoFuture(prices demoPrices, price trade.Price, t *terms) {
	c := reffile.Contract{Settlement: trade.Some(price), Margin: prices.margin, Volatility: prices.volatility}
	if t.Class == trade.IndexFuture {
		c.UnderlyingPrice = trade.Some(prices.price)
	}
	if prices.margin.Value != 0 {
		// A quiet day: the range stays well inside the margin band.
		move := price / 2000 / t.Tick * t.Tick
		if !prices.margin.Percent {
			move = prices.margin.Value / 20 / t.Tick * t.Tick
		}
		c.DayLow, c.DayHigh = trade.Some(price-move), trade.Some(price+move)
	}
	l.add(&c, 0)
}

func (l *listing) addDemoOptions(prices demoPrices, underlying trade.Price, t *terms) {
	middle := (underlying + prices.strikeStep/2) / prices.strikeStep
	spot, volatility := black76.Float(underlying), black76.Float(prices.volatility)/100
	for step := middle - trade.Price(prices.strikes); step <= middle+trade.Price(prices.strikes); step++ {
		for _, right := range []trade.PutCall{trade.Call, trade.Put} {
			strike := step * prices.strikeStep
			option := black76.Option{Call: right == trade.Call, Strike: black76.Float(strike), Years: black76.Years(l.date, l.lastTradingDay)}
			ticks := (black76.Price(option.Value(spot, volatility)) + t.Tick/2) / t.Tick
			const deltaStep = trade.One / 10000
			l.add(&reffile.Contract{
				Contract:   trade.Contract{PutCall: right, Strike: strike},
				Settlement: trade.Some(max(ticks, 1) * t.Tick), UnderlyingPrice: trade.Some(underlying), Volatility: prices.volatility,
				Delta: trade.Some(black76.Price(option.Delta(spot, volatility)) / deltaStep * deltaStep),
			}, 0)
		}
	}
}
