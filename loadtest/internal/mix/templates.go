package mix

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/trade"
)

// Kind is a kind of trade in a scenario's mix.
type Kind string

// The kinds.
const (
	Future       Kind = "future"
	Roll         Kind = "roll"
	Option       Kind = "option"
	OptionSpread Kind = "option_spread"
	// Hedged is an option spread with its futures hedge.
	Hedged Kind = "hedged"
	Vola   Kind = "vola"
	EFP    Kind = "efp"
)

// Kinds lists the kinds.
var Kinds = []Kind{Future, Roll, Option, OptionSpread, Hedged, Vola, EFP}

// Case is a trade with the verdict that it must get.
type Case struct {
	Kind   Kind
	Trade  trade.Trade
	Expect Expect
}

// Contracts counts those of the trade, with every leg and the hedge.
func (c Case) Contracts() int64 {
	t := &c.Trade
	var perUnit, hedge trade.Quantity
	for _, leg := range t.Legs {
		perUnit += leg.Ratio
	}
	if t.Hedge != nil {
		hedge = t.Hedge.Quantity
	}
	return int64(max(perUnit, 1)*t.Quantity + hedge)
}

// template is a trade that passes while its window is open, and its ways to fail.
type template struct {
	kind    Kind
	product *product
	window
	good trade.Trade
	bad  []Case
	// lead is the contract that the price belongs to, or a strategy's first leg.
	lead contract
	// first is the earliest last trading day among the trade's contracts.
	first trade.Date
}

const (
	tooMany       trade.Quantity = 1_000_000
	noSuchProduct                = "ZZ0LOADTEST"
	// madeUpBond has a right check digit.
	madeUpBond = "XS0000000009"
	// Fewer futures than this leave too little room between a right hedge and a wrong one.
	leastHedge = 5
)

// spoil adds a way to fail.
func (t *template) spoil(code trade.Code, change func(*trade.Trade)) {
	bad := Case{t.kind, t.good, fails(code)}
	bad.Expect.Undecided = !t.lead.decided && (code == trade.PriceAboveInterval || code == trade.PriceBelowInterval)
	change(&bad.Trade)
	t.bad = append(t.bad, bad)
}

func (t *template) spoilSize() {
	if t.good.Quantity > 1 {
		t.spoil(trade.BelowMinSize, func(bad *trade.Trade) { bad.Quantity-- })
	}
	t.spoil(trade.AboveMaxSize, func(bad *trade.Trade) { bad.Quantity = tooMany })
}

// buying returns a trade of the contract's minimum at its settlement price.
func buying(kind Kind, p *product, c contract) template {
	return template{kind: kind, product: p, window: c.window, lead: c, first: c.LastTradingDay,
		good: trade.Trade{Contract: c.Contract, Price: c.price, Quantity: c.minimum, Side: trade.Buy}}
}

func outright(p *product, c contract) template {
	t := buying(Future, p, c)
	if p.Class.IsOption() {
		t.kind = Option
	}
	t.spoilSize()
	t.spoil(trade.UnknownProduct, func(bad *trade.Trade) { bad.Product = noSuchProduct })
	if c.tick > 1 && c.slack >= c.tick {
		t.spoil(trade.OffTick, func(bad *trade.Trade) { bad.Price += c.tick / 2 })
	}
	if far := 3*(c.price+c.Strike+c.UnderlyingPrice.Price) + 1000*c.tick; far > 0 && far < trade.MaxPrice/2 {
		t.spoil(trade.PriceAboveInterval, func(bad *trade.Trade) { bad.Price = onTick(far, c.tick) })
	}
	if low := onTick(c.price/3, c.tick); low > 0 && (p.Class == trade.IndexFuture || p.Class == trade.BondFuture) {
		t.spoil(trade.PriceBelowInterval, func(bad *trade.Trade) { bad.Price = low })
	}
	return t
}

// spread buys one contract and sells another: a calendar roll, or a call or put spread.
func spread(kind Kind, p *product, bought, sold contract) template {
	t := buying(kind, p, bought)
	t.window = t.and(sold.window)
	t.first = min(t.first, sold.LastTradingDay)
	t.good = trade.Trade{
		Price: bought.price - sold.price, Quantity: max(bought.minimum, sold.minimum), Side: trade.Buy,
		Legs: []trade.Leg{
			{Contract: bought.Contract, Side: trade.Buy, Ratio: 1},
			{Contract: sold.Contract, Side: trade.Sell, Ratio: 1},
		},
	}
	return t
}

func efp(p *product, c contract) template {
	t := buying(EFP, p, c)
	t.good.Type = trade.EFPI
	t.good.Reference = &trade.Reference{Kind: trade.Basket, ID: "LOADTEST", Side: trade.Sell, Currency: p.Currency,
		Value: c.price.Decimal().Mul(p.PointValue.Decimal()).Mul(c.minimum.Decimal()).Round(2), IndexMembers: 20,
		IndexWeightPercent: trade.Some(60 * trade.One), MembersValuePercent: trade.Some(100 * trade.One)}
	if p.Class == trade.BondFuture {
		t.good.Type = trade.EFPF
		t.good.Reference = &trade.Reference{Kind: trade.Bond, ID: "LOADTEST", Side: trade.Sell, Currency: "EUR",
			ISIN: madeUpBond, Nominal: c.minimum.Decimal().Mul(decimal.NewFromInt(100_000)),
			Maturity: c.LastTradingDay + 3650, HedgeType: "DURATION"}
	}
	return t
}

// hedge is the first future that outlives an option.
type hedge struct {
	contract
	options, futures *product
}

// lots returns how many futures hedge so many options.
func (h hedge) lots(delta trade.Price, options trade.Quantity) trade.Quantity {
	exposure := delta.Decimal().Abs().Mul(options.Decimal()).Mul(h.options.PointValue.Decimal())
	return trade.Quantity(exposure.DivRound(h.futures.PointValue.Decimal(), 0).IntPart())
}

// spread buys the lower strike and sells the higher, which is long delta in calls and in puts, and sells futures.
func (h hedge) spread(lower, higher contract) template {
	t := spread(Hedged, h.options, lower, higher)
	delta := lower.Delta.Price - higher.Delta.Price
	if !lower.Delta.Valid || !higher.Delta.Valid {
		// A delta that was guessed may look like a slip.
		delta = trade.One / 10
		t.good.Intended = true
	}
	t.window = t.and(h.window)
	lots := max(h.lots(delta, t.good.Quantity), 1)
	t.good.Hedge = &trade.Hedge{Contract: h.Contract, Side: trade.Sell, Quantity: lots, Price: h.price}
	return t
}

// vola hedges bought options.
func (h hedge) vola(o contract) template {
	t := buying(Vola, h.options, h.contract)
	delta := o.Delta.Price
	t.window = t.and(o.window)
	t.first = o.LastTradingDay
	t.good.Type = trade.Vola
	t.good.Option = &trade.Option{Contract: o.Contract, Side: trade.Buy, Quantity: o.minimum}
	if o.PutCall == trade.Call {
		t.good.Side = trade.Sell
		if !o.Delta.Valid {
			delta = trade.One / 2
			t.good.Option.Delta = trade.Some(delta)
			t.good.Intended = true
		}
	}
	t.good.Quantity = h.lots(delta, o.minimum)
	return t
}

// drafts returns a product's trades of more than one part, built on the figures of the outright contracts.
func drafts(p *product, products []*product) (drafts []template) {
	futures := new(product)
	if i := slices.IndexFunc(products, func(other *product) bool { return other.Code == p.VolaFuture }); i >= 0 {
		futures = products[i]
	}
	for i, c := range p.contracts {
		before := p.contracts[max(i-1, 0)]
		vertical := i > 0 && c.PutCall != "" && c.PutCall == before.PutCall && c.Expiry == before.Expiry
		if vertical {
			drafts = append(drafts, spread(OptionSpread, p, before, c))
		} else if i > 0 && c.PutCall == "" && !p.Class.HasBand() {
			drafts = append(drafts, spread(Roll, p, c, before))
		}
		if p.Class == trade.BondFuture || p.Class == trade.IndexFuture && p.PointValue > 0 && p.Currency != "" {
			drafts = append(drafts, efp(p, c))
		}
		f := slices.IndexFunc(futures.contracts, func(f contract) bool { return f.LastTradingDay >= c.LastTradingDay })
		if f < 0 || c.PutCall == "" || p.PointValue <= 0 || futures.PointValue <= 0 {
			continue
		}
		h := hedge{futures.contracts[f], p, futures}
		if vertical {
			drafts = append(drafts, h.spread(before, c))
		}
		if t := h.vola(c); t.good.Quantity >= leastHedge {
			drafts = append(drafts, t)
		}
	}
	return drafts
}

func (m *Market) addTemplates(ctx context.Context, products []*product) error {
	var pending []template
	for _, p := range products {
		for _, c := range p.contracts {
			m.templates = append(m.templates, outright(p, c))
		}
		pending = append(pending, drafts(p, products)...)
	}
	// No listing has the tick and minimum of a strategy or a trade type, but the bounds of a verdict do.
	probes := make([]trade.Trade, len(pending))
	for i, t := range pending {
		probes[i] = t.good
		probes[i].ID, probes[i].At = fmt.Sprintf("LOAD-PROBE-%d", i), At(m.Day, surveyTime)
	}
	answers, err := Ask(ctx, m.gateway, probes)
	for i, answer := range answers {
		admitted := !answer.Has(trade.TypeNotAdmitted) && !answer.Has(trade.VolaPairNotAdmitted)
		if admitted && pending[i].finish(answer.Bounds) {
			m.templates = append(m.templates, pending[i])
		}
	}
	return err
}

// Ask has the gateway judge trades at rest.
func Ask(ctx context.Context, gateway *apiclient.Client, trades []trade.Trade) (all []trade.Verdict, err error) {
	for batch := range slices.Chunk(trades, 1000) {
		verdicts, err := apiclient.Send[[]trade.Verdict](ctx, gateway, http.MethodPost, "/v1/check/batch", batch)
		if err != nil {
			return nil, err
		}
		if len(verdicts) != len(batch) {
			return nil, fmt.Errorf("/v1/check/batch gave %d verdicts for %d trades", len(verdicts), len(batch))
		}
		all = append(all, verdicts...)
	}
	return all, nil
}

// finish fits a draft to its own tick and minimum and adds its ways to fail. It is false for one that cannot be fitted.
func (t *template) finish(b trade.Bounds) bool {
	if b.Tick > 0 {
		price := onTick(t.good.Price, b.Tick)
		if max(price-t.good.Price, t.good.Price-price) > t.lead.slack {
			return false
		}
		t.good.Price = price
	}
	switch t.kind {
	case Vola:
		t.spoil(trade.VolaHedgeMismatch, func(bad *trade.Trade) { bad.Side = bad.Side.Opposite() })
		t.spoil(trade.VolaHedgeMismatch, func(bad *trade.Trade) { bad.Quantity *= 3 })
		return b.MinOptionQuantity <= t.good.Option.Quantity
	case EFP:
		t.spoil(trade.ReferenceNotOpposite, func(bad *trade.Trade) { bad.Side = bad.Side.Opposite() })
		t.spoil(trade.ReferenceMissing, func(bad *trade.Trade) { bad.Reference = nil })
		return b.MinQuantity <= t.good.Quantity
	default:
		t.good.Quantity = cmp.Or(b.MinQuantity, t.good.Quantity)
		t.spoilSize()
		return true
	}
}
