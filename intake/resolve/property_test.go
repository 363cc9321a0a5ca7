package resolve_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

func TestAFairTradeInAnyStyleIsReadAsItselfOrRefused(t *testing.T) {
	const trades = 4000
	w := newWriter(t, 23)
	counts := map[outcome]int{}
	for range trades {
		text, label := w.line(w.fairTrade(), 1, 1)
		got, why := w.judge(text, label)
		counts[got]++
		if got != right && got != refused {
			t.Errorf("%s\n%s: %s\nwant %s", text, got, why, label)
		}
	}
	t.Log(counts)
	if counts[right] < trades*9/10 {
		t.Errorf("only %d of %d are read", counts[right], trades)
	}
}

func TestASlipOfOneDecimalPlaceIsNeverMended(t *testing.T) {
	w := newWriter(t, 19)
	for i := range 2000 {
		fair := w.fairTrade()
		text, _ := w.line(fair, []trade.Price{10, 1}[i%2], []trade.Price{1, 10}[i%2])
		reading := w.resolver.Line(text, markettest.Now, table.Options{})
		if reading.Fault == nil && reading.Trade.Price != fair.price*[]trade.Price{100, 1}[i%2]/10 {
			t.Errorf("%s\nis worth %s, and read as %s", text, fair.price, reading.ReadBack)
		}
	}
}

// writer draws trades at the settlement prices, and writes them in the styles of a chat.
type writer struct {
	market
	*rand.Rand
	stocks []trade.ProductCode
}

func newWriter(t *testing.T, seed uint64) *writer {
	w := &writer{market: realMarket(t), Rand: rand.New(rand.NewPCG(seed, seed))}
	for _, p := range w.validator.Snapshot().Names(markettest.Day) {
		if p.Class == trade.StockOption {
			w.stocks = append(w.stocks, p.Code)
		}
	}
	return w
}

func one[T any](w *writer, of ...T) T { return of[w.IntN(len(of))] }

var deskNames = map[trade.ProductCode][]string{
	"OESX": {"SX5E", "stoxx", "ESTX"}, "ODAX": {"DAX"}, "OSMI": {"SMI"}, "OESB": {"SX7E", "banks"},
	"OGBL": {"RX", "bund"}, "OGBM": {"OE", "bobl"}, "OGBS": {"DU", "schatz"}, "OEU3": {"euribor"},
	"FESX": {"VG", "stoxx"}, "FDAX": {"GX", "dax"}, "FSMI": {"SM"}, "FESB": {"CA", "SX7E"}, "FGBL": {"RX", "bunds"},
	"FGBM": {"OE"}, "FGBS": {"DU", "schatz"}, "FBTP": {"IK", "BTP"}, "FOAT": {"OAT"}, "FEU3": {"euribor"},
}

// shape is a strategy's names, with the weights of its calls and puts at rising strikes.
type shape struct {
	names       []string
	calls, puts []trade.Quantity
}

var shapes = []shape{
	{[]string{"c", "call", "calls"}, []trade.Quantity{1}, nil},
	{[]string{"p", "put", "puts"}, nil, []trade.Quantity{1}},
	{[]string{"cs", "call spread"}, []trade.Quantity{1, -1}, nil},
	{[]string{"ps", "put spread"}, nil, []trade.Quantity{-1, 1}},
	{[]string{"1x2 cs", "call ratio 1x2"}, []trade.Quantity{1, -2}, nil},
	{[]string{"^", "straddle"}, []trade.Quantity{1}, []trade.Quantity{1}},
	{[]string{"strangle"}, []trade.Quantity{0, 1}, []trade.Quantity{1, 0}},
	{[]string{"rr put over", "risky to the put"}, []trade.Quantity{0, -1}, []trade.Quantity{1, 0}},
	{[]string{"put fly", "pfly"}, nil, []trade.Quantity{1, -2, 1}},
}

type fairTrade struct {
	product *refdata.Product
	months  []trade.Expiry
	strikes []trade.Price
	name    string
	legs    []trade.Leg
	price   trade.Price
}

func (w *writer) fairTrade() fairTrade {
	for {
		code := one(w, w.stocks...)
		if w.IntN(4) > 0 {
			code = one(w, slices.Sorted(maps.Keys(deskNames))...)
		}
		p, _ := w.validator.Product(code, markettest.Day)
		if f, ok := w.draw(p); ok {
			return f
		}
	}
}

func (w *writer) draw(p *refdata.Product) (f fairTrade, ok bool) {
	if len(p.Expirations) < 3 {
		return f, false
	}
	f.product = p
	at := w.IntN(min(len(p.Expirations)-1, 6))
	e := &p.Expirations[at]
	f.months = []trade.Expiry{e.Expiry}
	add := func(e *refdata.Expiration, c trade.Contract, weight trade.Quantity) {
		place, listed := e.Find(&c)
		ok = ok && listed && !e.Expired() && e.Series(place).Settlement.Known()
		if ok && weight != 0 {
			c.Product, c.Expiry = p.Code, e.Expiry
			f.legs = append(f.legs, trade.Leg{Contract: c, Ratio: weight})
			f.price += e.Series(place).Settlement.Value * trade.Price(weight)
		}
	}
	ok = true
	if !p.Class.IsOption() {
		add(e, trade.Contract{}, 1)
		if w.IntN(3) == 0 {
			f.months = append(f.months, p.Expirations[at+1].Expiry)
			add(&p.Expirations[at+1], trade.Contract{}, -1)
		}
		return f, ok && f.price != 0
	}
	s := one(w, shapes...)
	f.name = one(w, s.names...)
	place, step := e.Len()/4+w.IntN(e.Len()/2+1), 2*(1+w.IntN(4))
	for i := range max(len(s.calls), len(s.puts)) {
		strike := e.Contract(min(place+i*step, e.Len()-1)).Strike
		ok = ok && !slices.Contains(f.strikes, strike)
		f.strikes = append(f.strikes, strike)
		if s.calls != nil {
			add(e, trade.Contract{PutCall: trade.Call, Strike: strike}, s.calls[i])
		}
		if s.puts != nil {
			add(e, trade.Contract{PutCall: trade.Put, Strike: strike}, s.puts[i])
		}
	}
	return f, ok && f.price != 0
}

// line writes a trade, and its label. A price that is multiplied or divided is a slip, written in full after an @.
func (w *writer) line(f fairTrade, times, over trade.Price) (text, label string) {
	size := one[trade.Quantity](w, 150, 250, 500, 750, 1000, 1500, 2000, 3000, 3500, 5000, 10_000, 12_500)
	side, sign := one(w, "", "", "buy", "we buy", "ACME buys", "mine"), trade.Quantity(1)
	if w.IntN(3) == 0 {
		side, sign = one(w, "sell", "sold", "I sell", "yours"), -1
	}
	var facts []string
	for _, leg := range f.legs {
		facts = append(facts, fact(sign*leg.Ratio*size, leg.Contract))
	}
	hedge := ""
	if f.product.Class == trade.IndexOption && len(f.legs) == 1 && w.IntN(2) == 0 {
		hedge, facts = w.hedge(f, sign*size, facts)
	}
	count := one(w, size.String(), size.String()+"x", "x"+size.String(), size.String()+" lots",
		(trade.Price(size)*trade.One/1000).String()+"k")
	forms := []string{"%[1]s %[2]s %[3]s @ %[4]s %[5]s", "%[1]s %[3]s %[2]s at %[4]s %[5]s"}
	price := table.Unambiguous((f.price * times / over).String())
	if times == over {
		price = w.price(f)
		forms = append(forms, "%[2]s %[4]s %[3]s %[5]s %[1]s", "%[2]s %[4]s for %[3]s, %[1]s %[5]s",
			"%[1]s %[2]s %[5]s, %[3]s %[4]s", "10:52 ANN LEE: %[1]s %[2]s, %[4]s in %[3]s %[5]s, thanks")
	}
	text = strings.TrimSpace(fmt.Sprintf(one(w, forms...), side, w.contract(f), count, price, hedge))
	return text, strings.Join(facts, "; ") + " @" + f.price.String()
}

func (w *writer) contract(f fairTrade) string {
	var months, strikes []string
	layout := one(w, "Jan06", "Jan-06", "January 2006", "code")
	for _, e := range f.months {
		year, month := e.Month()
		text := trade.NewDate(year, month, 1).Start().Format(layout)
		if layout == "code" {
			text = fmt.Sprintf("%c%d", "FGHJKMNQUVXZ"[month-1], year%10)
		}
		months = append(months, text)
	}
	short := w.IntN(3) == 0
	for _, strike := range f.strikes {
		switch {
		case short && f.product.Class == trade.IndexOption && strike > 1000*trade.One:
			strike /= 100
		case short && f.product.Class == trade.BondOption:
			strike -= 100 * trade.One
		}
		strikes = append(strikes, strike.String())
	}
	if w.IntN(2) == 0 {
		slices.Reverse(strikes)
	}
	name, gap := one(w, append(deskNames[f.product.Code], string(f.product.Code))...), " "
	if layout == "code" && len(name) == 2 {
		gap = ""
	}
	return name + gap + strings.Join(months, "/") + " " + strings.Join(strikes, "/") + " " + f.name
}

func (w *writer) price(f fairTrade) string {
	onRates := f.product.Class == trade.BondOption || f.product.Class == trade.BondFuture || f.product.Code == "OEU3"
	switch {
	case !onRates || w.IntN(3) == 0:
		return f.price.String()
	case len(f.legs) == 1 && f.name == "" && f.price%trade.One != 0:
		return (f.price % trade.One * 100).String()
	case len(f.legs) == 1 && f.name == "":
		return f.price.String()
	}
	return (f.price * 100).String() + one(w, "", "", " ticks")
}

// hedge writes the hedge of one index option, and adds it to the facts.
func (w *writer) hedge(f fairTrade, options trade.Quantity, facts []string) (string, []string) {
	future, _ := w.validator.Product(f.product.Future, markettest.Day)
	front := future.Expirations[0].Series(0)
	worth, _ := w.validator.Value(&trade.Trade{Contract: f.legs[0].Contract}, nil, markettest.Now)
	delta := trade.Quantity(worth.Delta / (trade.One / 100))
	futures := -options * delta * trade.Quantity(f.product.PointValue/trade.One)
	perFuture := 100 * trade.Quantity(future.PointValue/trade.One)
	if max(delta, -delta) < 4 || futures%perFuture != 0 {
		return "", facts
	}
	futures /= perFuture
	text := fmt.Sprintf(one(w, "vs %[1]s %[2]dd", "ref %[1]s delta %[2]d", "x%[1]s d%[2]d", "tied to %[1]s, %[2]d%%",
		"vs %[3]d futs @ %[1]s"), front.Settlement.Value, max(delta, -delta), max(futures, -futures))
	return text, append(facts, fact(futures, front.Contract))
}
