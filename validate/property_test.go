package validate_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// maker draws trades of every type from the demo market.
type maker struct {
	*rand.Rand
	v  *validate.Validator
	at time.Time
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func (m *maker) contract(codes ...trade.ProductCode) trade.Contract {
	p, _ := m.v.Product(pick(m.Rand, codes...), trade.DayOf(m.at))
	e := &p.Expirations[1+m.IntN(len(p.Expirations)-1)]
	return e.Contract(m.IntN(e.Len()))
}

func (m *maker) legs(code trade.ProductCode) (legs []trade.Leg) {
	for n := 2 + m.IntN(5); n > 0 || len(legs) < 2; n-- {
		leg := trade.Leg{Contract: m.contract(code), Side: pick(m.Rand, trade.Buy, trade.Sell), Ratio: pick[trade.Quantity](m.Rand, 1, 1, 2, 7)}
		if !slices.ContainsFunc(legs, func(l trade.Leg) bool { return l.Contract == leg.Contract }) {
			legs = append(legs, leg)
		}
	}
	return legs
}

// shapes are the forms of trade, each without its price and quantity.
var shapes = map[string]func(*maker) trade.Trade{
	"future": func(m *maker) trade.Trade {
		return trade.Trade{Contract: m.contract("FESX", "FDAX", "FGBS", "FEU3", "FVS", "AAPG", "FCEY", "FCCO", "FEXD", "A2AP", "TESX", "FES1")}
	},
	"option": func(m *maker) trade.Trade {
		return trade.Trade{Contract: m.contract("OESX", "ODAX", "OGBL", "EUCO", "HFG", "TQIR")}
	},
	"EnLight": func(m *maker) trade.Trade {
		return trade.Trade{Type: trade.EnLight, Contract: m.contract("OESX", "PGHN")}
	},
	"QTPIP": func(m *maker) trade.Trade { return trade.Trade{Type: trade.QTPIP, Contract: m.contract("OESX")} },
	"TAM": func(m *maker) trade.Trade {
		return trade.Trade{Type: trade.TAM, Contract: m.contract("TESX"), IndexLevel: 5800 * trade.One}
	},
	"strategy": func(m *maker) trade.Trade {
		return trade.Trade{Legs: m.legs(pick[trade.ProductCode](m.Rand, "FESX", "FEU3", "OESX", "OGBL", "TESX"))}
	},
	"hedged": func(m *maker) trade.Trade {
		return trade.Trade{Legs: m.legs("OESX"), Hedge: &trade.Hedge{Contract: m.contract("FESX"), Side: trade.Buy, Quantity: 3, Price: 5790 * trade.One}}
	},
	"flexible": func(m *maker) trade.Trade {
		c := m.contract("FESX", "FMEU", "OESX", "HFG")
		if c.Flex, c.Expiry = true, refdata.NextExchangeDay(trade.DayOf(m.at)+trade.Date(m.IntN(120))).Expiry(); c.Strike != 0 {
			c.Strike += trade.One / 4
		}
		return trade.Trade{Contract: c}
	},
	"EFP-F": func(m *maker) trade.Trade {
		return against(trade.EFPF, m.contract("FGBL", "FEU3"), trade.Reference{Kind: trade.Bond, ISIN: "DE0001102580"})
	},
	"EFS": func(m *maker) trade.Trade {
		return against(trade.EFS, m.contract("FGBM"), trade.Reference{Kind: trade.RateSwap, MasterAgreement: "ISDA", Start: 30000, End: 31000})
	},
	"EFP-I": func(m *maker) trade.Trade {
		return against(trade.EFPI, m.contract("FCEP", "FCEF"), trade.Reference{Kind: trade.FX})
	},
	"EFP-I at close": func(m *maker) trade.Trade {
		t := against(trade.EFPI, m.contract("FESX", "FDAX"), trade.Reference{Kind: trade.ETF})
		t.AtIndexClose = true
		return t
	},
	"Vola": func(m *maker) trade.Trade {
		pair := pick(m.Rand, [2]trade.ProductCode{"OESX", "FESX"}, [2]trade.ProductCode{"ODAX", "FDAX"}, [2]trade.ProductCode{"OGBL", "FGBL"})
		option := &trade.Option{Contract: m.contract(pair[0]), Side: trade.Buy, Quantity: trade.Quantity(1000 + m.IntN(9000))}
		return trade.Trade{Type: trade.Vola, Contract: m.contract(pair[1]), Option: option, Side: map[trade.PutCall]trade.Side{trade.Call: trade.Sell, trade.Put: trade.Buy}[option.PutCall]}
	},
}

func against(kind trade.Type, c trade.Contract, r trade.Reference) trade.Trade {
	r.ID, r.Side, r.Currency = "R", trade.Sell, "EUR"
	return trade.Trade{Type: kind, Contract: c, Side: trade.Buy, Reference: &r}
}

// check gives an EFP-I a reference that matches the price and the quantity, so that only they are on trial.
func (m *maker) check(t trade.Trade, price trade.Price, quantity trade.Quantity, market *refdata.Market) trade.Verdict {
	t.Intended = true
	if t.Price, t.Quantity = price, quantity; t.Type == trade.EFPI {
		p, _ := m.v.Product(t.Product, trade.DayOf(m.at))
		t.Reference.Nominal = p.PointValue.Decimal().Mul(quantity.Decimal())
		t.Reference.Value = t.Reference.Nominal.Mul(price.Decimal())
	}
	return m.v.Check(&t, market, m.at)
}

func eachShape(t *testing.T, test func(m *maker, shape trade.Trade) error) {
	for name, shape := range shapes {
		m := &maker{Rand: rand.New(rand.NewPCG(3, uint64(len(name)))), v: validate.New(refdata.Demo())}
		for range 10 {
			m.at = refdata.NextExchangeDay(trade.DayOf(morning) + trade.Date(m.IntN(300))).Start().Add(11 * time.Hour)
			for range 15 {
				drawn := shape(m)
				if err := test(m, drawn); err != nil {
					text, _ := json.Marshal(drawn)
					t.Fatalf("%s on %s: %v\n%s", name, trade.DayOf(m.at), err, text)
				}
			}
		}
	}
}

func TestTheBoundsPassAndOneStepBeyondDoesNot(t *testing.T) {
	eachShape(t, func(m *maker, shape trade.Trade) error {
		b := m.check(shape, trade.One, 1, nil).Bounds
		low, high := b.PriceLow.Price, b.PriceHigh.Price
		if shape.Option != nil && b.MaxQuantity == 0 {
			return nil // an option so far out of the money that its delta rounds to nothing
		}
		for _, c := range []struct {
			price    trade.Price
			quantity trade.Quantity
			passes   bool
		}{
			{low, b.MinQuantity, true}, {high, b.MaxQuantity, true}, {low + (high-low)/b.Tick/2*b.Tick, b.MinQuantity, true},
			{low - b.Tick, b.MinQuantity, false}, {high + b.Tick, b.MinQuantity, false}, {low + 1, b.MinQuantity, false},
			{low, b.MinQuantity - 1, false}, {high, b.MaxQuantity + 1, false},
		} {
			if v := m.check(shape, c.price, c.quantity, nil); v.Accepted() != c.passes || !c.passes && len(v.Reasons) != 1 {
				return fmt.Errorf("%d at %s with the bounds %+v: %+v", c.quantity, c.price, b, v.Reasons)
			}
		}
		return nil
	})
}

func TestMoreMarketDataNeverRejectsAnAcceptedFuture(t *testing.T) {
	eachShape(t, func(m *maker, shape trade.Trade) error {
		market, day := refdata.NewMarket(trade.DayOf(m.at)), trade.DayOf(m.at)
		code := shape.Product
		if len(shape.Legs) > 0 {
			code = shape.Legs[0].Product
		}
		if p, _ := m.v.Product(code, day); p.Class.IsOption() {
			return nil
		}
		for range 4 {
			verdict := m.check(shape, trade.One, 1, market)
			u := refdata.Update{Contract: m.contract(code)}
			around := m.v.Bounds(u.Contract, trade.Block, nil, m.at).Figures[0].Settlement.Value
			*pick(m.Rand, &u.DayHigh, &u.DayLow, &u.SyntheticHigh, &u.SyntheticLow) = trade.Some(around / 100 * trade.Price(80+m.IntN(40)))
			market = market.With([]refdata.Update{u})
			// Eurex's synthetic high or low takes the place of the assumed one.
			if u.SyntheticHigh.Valid || u.SyntheticLow.Valid {
				verdict.RejectOn([]trade.Code{trade.AssumedParameter})
			}
			before := verdict.Bounds
			for _, price := range []trade.Price{before.PriceLow.Price, before.PriceHigh.Price} {
				if v := m.check(shape, price, before.MinQuantity, market); !v.Accepted() && before.MaxQuantity > 0 && before.PriceLow.Valid {
					return fmt.Errorf("%s no longer passes after %+v: %+v", price, u, v.Reasons)
				}
			}
		}
		return nil
	})
}

// plainFuture is the rulebook's interval in nothing but decimals.
type plainFuture struct {
	settlement, margin, dayLow, dayHigh, addOn, tick decimal.Decimal
}

func (f plainFuture) interval() (lower, upper decimal.Decimal) {
	fifth := f.margin.Mul(decimal.New(2, -1))
	bottom, top := decimal.Min(f.settlement.Sub(fifth), f.dayLow), decimal.Max(f.settlement.Add(fifth), f.dayHigh)
	return bottom.Sub(bottom.Abs().Mul(f.addOn).Shift(-2)), top.Add(top.Abs().Mul(f.addOn).Shift(-2))
}

func (f plainFuture) onTick() (low, high decimal.Decimal) {
	lower, upper := f.interval()
	lower, upper = decimal.Max(lower, f.tick), decimal.Min(upper, trade.MaxPrice.Decimal())
	if low = lower.Sub(lower.Mod(f.tick)); low.LessThan(lower) {
		low = low.Add(f.tick)
	}
	return low, upper.Sub(upper.Mod(f.tick))
}

func TestIntegersAgreeWithPlainDecimals(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	number := func(below int64) decimal.Decimal { return decimal.New(1+random.Int64N(below), -8) }
	contracts := "date,product,expiry,last_trading_day,previous_settlement,margin_parameter,day_low,day_high\n"
	products, addOns := "product,class,tick,min_block\n", "product,percent\n"
	futures := make([]plainFuture, 400)
	for i := range futures {
		// From the smallest prices to the largest.
		size := int64(trade.MaxPrice) >> (i / 2 % 48)
		f := plainFuture{settlement: number(size / 2).Add(decimal.New(size/2, -8)), margin: number(size), addOn: number(10e8), tick: decimal.New(pick[int64](random, 1, 5, 25), -8)}
		f.dayLow, f.dayHigh = f.settlement.Sub(number(size/4)), decimal.Min(f.settlement.Add(number(size/4)), trade.MaxPrice.Decimal())
		if i%2 == 1 {
			f.tick = futures[i-1].tick
		}
		futures[i] = f
		contracts += fmt.Sprintf("2026-12-15,X%d,2027-03,2027-03-19,%s,%s,%s,%s\n", i, f.settlement, f.margin, f.dayLow, f.dayHigh)
		products, addOns = products+fmt.Sprintf("X%d,OTHER_FUTURE,%s,1\n", i, f.tick), addOns+fmt.Sprintf("X%d,%s\n", i, f.addOn)
	}
	v := folderOf(t, map[string]string{"contracts.csv": contracts, "products.csv": products, "addons.csv": addOns})
	try := func(fields string, tick, low, high decimal.Decimal) {
		for _, edge := range []decimal.Decimal{low, high} {
			for _, price := range []decimal.Decimal{edge, edge.Sub(tick), edge.Add(tick), edge.Add(decimal.New(1, -8)), edge.Add(number(1e9))} {
				want := price.Mod(tick).IsZero() && !price.LessThan(low) && !price.GreaterThan(high) && !price.Abs().GreaterThan(trade.MaxPrice.Decimal())
				if got := judge(v, fmt.Appendf(nil, `{%s,"intended":true,"quantity":1,"price":%s}`, fields, price), nil, validate.Plain); got.Accepted() != want {
					t.Fatalf("%s at %s, between %s and %s: %+v", fields, price, low, high, got)
				}
			}
		}
	}
	name := func(i int) string { return fmt.Sprintf(`"product":"X%d","expiry":"2027-03"`, i) }
	for i, f := range futures {
		low, high := f.onTick()
		if try(name(i), f.tick, low, high); i%2 == 0 {
			continue
		}
		otherLow, otherHigh := futures[i-1].onTick()
		bought, sold := decimal.NewFromInt(1+random.Int64N(pick[int64](random, 3, 999999))), decimal.NewFromInt(1+random.Int64N(3))
		legs := strings.Join([]string{name(i) + `,"side":"B","ratio":` + bought.String(), name(i-1) + `,"side":"S","ratio":` + sold.String()}, "},{")
		try(`"legs":[{`+legs+"}]", f.tick, low.Mul(bought).Sub(otherHigh.Mul(sold)), high.Mul(bought).Sub(otherLow.Mul(sold)))
	}
}
