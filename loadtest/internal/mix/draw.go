package mix

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sort"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Assumed habits of a desk.
const (
	// expiringWeight favours the contracts that expire on the day, which is what the rush is about.
	expiringWeight = 4
	// lateWeight is what is left of a contract's weight after its last close.
	lateWeight = 0.1
	// ticksAway is how far from the settlement price a good futures trade may lie.
	ticksAway = 5
)

// Wish describes the trades to draw.
type Wish struct {
	Kinds         map[Kind]float64
	RejectPercent float64
	// From and To span the moments of entry.
	From, To time.Time
	// Live trades carry no moment, so they keep to contracts that are open over the whole span.
	Live bool
}

// Draw returns n trades. The same market, wish and state of random give the same trades.
func (m *Market) Draw(random *rand.Rand, wish Wish, n int) ([]Case, error) {
	templates, cumulative := m.weigh(wish)
	if len(templates) == 0 {
		const layout = "2006-01-02 15:04"
		return nil, fmt.Errorf("no trade of the scenario's mix is open at the gateway from %s to %s",
			wish.From.In(trade.Frankfurt()).Format(layout), wish.To.In(trade.Frankfurt()).Format(layout))
	}
	cases := make([]Case, n)
	seconds := max(1, int64(wish.To.Sub(wish.From)/time.Second))
	for i := range cases {
		t := templates[sort.SearchFloat64s(cumulative, random.Float64()*cumulative[len(cumulative)-1])]
		at := wish.From.Add(time.Duration(random.Int64N(seconds)) * time.Second)
		switch {
		case !t.holds(at):
			cases[i] = Case{t.kind, t.good, fails(trade.OutsideWindow)}
		case random.Float64()*100 < wish.RejectPercent:
			cases[i] = t.bad[random.IntN(len(t.bad))]
		default:
			cases[i] = t.vary(random)
		}
		if !wish.Live {
			cases[i].Trade.At = at
		}
	}
	return cases, nil
}

// weigh shares the whole among the kinds, a kind's part among its products, and a product's among its templates.
func (m *Market) weigh(wish Wish) (templates []*template, cumulative []float64) {
	type group struct {
		kind    Kind
		product *product
	}
	var weights []float64
	inGroup, inKind := map[group]float64{}, map[Kind]float64{}
	for i := range m.templates {
		t := &m.templates[i]
		if weight := t.weight(m.Day, wish); weight > 0 && wish.Kinds[t.kind] > 0 {
			g := group{t.kind, t.product}
			if inGroup[g] == 0 {
				inKind[t.kind] += t.product.weight
			}
			inGroup[g] += weight
			templates, weights = append(templates, t), append(weights, weight)
		}
	}
	sum := 0.0
	for i, t := range templates {
		sum += wish.Kinds[t.kind] * t.product.weight / inKind[t.kind] * weights[i] / inGroup[group{t.kind, t.product}]
		cumulative = append(cumulative, sum)
	}
	return templates, cumulative
}

func (t *template) weight(day trade.Date, wish Wish) float64 {
	last := wish.To.Add(-time.Second)
	open := t.holds(wish.From) && (t.holds(last) || last.Before(wish.From))
	switch {
	case open && t.first == day:
		return expiringWeight
	case open:
		return 1
	case t.first != day || wish.Live || t.kind == Vola || wish.From.Before(t.opens):
		return 0
	case t.holds(wish.From):
		return expiringWeight
	}
	return expiringWeight * lateWeight
}

// vary changes what a good trade is free to change.
func (t *template) vary(random *rand.Rand) Case {
	good := t.good
	if t.kind == Vola || t.kind == EFP {
		return Case{Kind: t.kind, Trade: good}
	}
	if random.IntN(2) == 0 {
		good.Side = trade.Sell
	}
	// A third stay on the minimum itself.
	if random.IntN(3) > 0 && good.Quantity < 100_000 && good.Hedge == nil {
		good.Quantity += trade.Quantity(random.Int64N(int64(good.Quantity) + 1))
	}
	if t.kind == Future {
		ticks := int64(min(ticksAway, t.lead.slack/t.lead.tick, t.lead.price/t.lead.tick-1))
		good.Price += trade.Price(random.Int64N(2*ticks+1)-ticks) * t.lead.tick
	}
	return Case{Kind: t.kind, Trade: good}
}

// Has reports whether the market offers trades of a kind.
func (m *Market) Has(kind Kind) bool {
	return slices.ContainsFunc(m.templates, func(t template) bool { return t.kind == kind })
}

// Lists reports whether the market offers trades in a product.
func (m *Market) Lists(code trade.ProductCode) bool {
	return slices.ContainsFunc(m.templates, func(t template) bool { return t.product.Code == code })
}

// Expires reports whether the day is the last of a contract in the market.
func (m *Market) Expires() bool {
	return slices.ContainsFunc(m.templates, func(t template) bool { return t.first == m.Day })
}

// Update returns a day range for a future, which grows to 1 % either side of its settlement price as done goes from
// 0 to 1. That is far from every price that is built to fail.
func (m *Market) Update(random *rand.Rand, done float64) (refdata.Update, error) {
	// Copies of the templates would be garbage to collect while latency is measured.
	var futures []*contract
	for i := range m.templates {
		if t := &m.templates[i]; t.kind == Future {
			futures = append(futures, &t.lead)
		}
	}
	if len(futures) == 0 {
		return refdata.Update{}, errors.New("the gateway lists no future whose range could move")
	}
	c := futures[random.IntN(len(futures))]
	reach := onTick(c.price/100_000*trade.Price(min(done, 1)*1000), c.tick)
	high, low := trade.Some(c.price+reach), trade.Some(c.price-reach)
	return refdata.Update{Contract: c.Contract, DayHigh: high, DayLow: low}, nil
}
