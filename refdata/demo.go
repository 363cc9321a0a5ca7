package refdata

import (
	"cmp"
	"embed"
	"io/fs"
	"math"
	"strconv"
	"sync"
	"time"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/refdata/rulebook/builtin"
	"github.com/tesgate/tesgate/refdata/rulebook/calendar"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

//go:embed demo/*.csv
var demoFiles embed.FS

// Demo returns a made-up market over the built-in products. It serves any day, with the same prices in every run.
func Demo() *Snapshot { return demo() }

var demo = sync.OnceValue(func() *Snapshot {
	rules := builtin.RulesOf(builtin.Must(fs.Sub(demoFiles, "demo")))
	rules.Products = append(rules.Products, demoNumbers(rules.Products)...)
	s := newSnapshot(rules)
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
		rows.listings = s.listingsOn(code, day)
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
	// friday is, for a weekly option, which of the month's Fridays it expires on.
	friday int
}

var demoTable = sync.OnceValue(func() map[string]demoPrices {
	price := func(s string) trade.Price { return trade.MustPrice(cmp.Or(s, "0")) }
	count := func(s string) int { return builtin.Must(strconv.Atoi(cmp.Or(s, "0"))) }
	rows := map[string]demoPrices{}
	for _, r := range builtin.RecordsOf(demoFiles, "demo/prices.csv") {
		row := demoPrices{
			price: price(r[1]), perMonth: price(r[2]), months: count(r[4]), quarters: count(r[5]), years: count(r[6]),
			strikeStep: price(r[7]), strikes: count(r[8]), volatility: price(r[9]), friday: count(r[10]),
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
		l.lastTradingDay = prices.lastTradingDay(t.LastDayRule, l.expiry)
		if l.lastTradingDay < day {
			continue
		}
		cycle[0].count--
		forward := level.price + level.perMonth*trade.Price(ahead)
		if t.Class == trade.BondOption {
			// A serial month's option is on the next quarter's future.
			forward += level.perMonth * trade.Price((3-(int(month)+ahead)%3)%3)
		}
		if t.Class.IsOption() {
			l.addDemoOptions(prices, level.price, forward, t)
		} else {
			l.addDemoFuture(prices, forward, t)
		}
		l.numberForDemo(t.ProductID, prices.strikeStep)
		listings = append(listings, l)
	}
	return listings
}

func (p *demoPrices) lastTradingDay(rule reffile.LastDayRule, expiry trade.Expiry) trade.Date {
	if p.friday == 0 {
		return lastTradingDay(rule, expiry)
	}
	year, month := expiry.Month()
	friday := calendar.NthWeekday(year, month, time.Friday, p.friday)
	return walk(friday, -1, IsExchangeDay)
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

// addDemoOptions gives an option on a share or an index the spot as its underlying price, as Eurex's files do.
func (l *listing) addDemoOptions(prices demoPrices, spot, forward trade.Price, t *terms) {
	const deltaStep = trade.One / 10000
	underlying := forward
	if t.Class == trade.IndexOption || t.Class == trade.StockOption {
		underlying = spot
	}
	middle := (forward + prices.strikeStep/2) / prices.strikeStep
	level := black76.Float(forward)
	deviation := black76.Float(prices.volatility) / 100 * math.Sqrt(black76.Years(l.date, l.lastTradingDay))
	for step := middle - trade.Price(prices.strikes); step <= middle+trade.Price(prices.strikes); step++ {
		for _, right := range []trade.PutCall{trade.Call, trade.Put} {
			strike := step * prices.strikeStep
			quote := black76.QuoteOf(right == trade.Call, level, black76.Float(strike), deviation)
			ticks := (black76.Price(quote.Value) + t.Tick/2) / t.Tick
			l.add(&reffile.Contract{
				Contract:        trade.Contract{PutCall: right, Strike: strike},
				Settlement:      trade.Some(max(ticks, 1) * t.Tick),
				UnderlyingPrice: trade.Some(underlying),
				Volatility:      prices.volatility,
				Delta:           trade.Some(black76.Price(quote.Delta) / deltaStep * deltaStep),
			}, 0)
		}
	}
}
