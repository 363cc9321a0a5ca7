package mix

import (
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
func Kinds() []Kind { return []Kind{Future, Roll, Option, OptionSpread, Hedged, Vola, EFP} }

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

func (t *template) spoil(expect Expect, change func(*trade.Trade)) {
	bad := t.good
	change(&bad)
	t.bad = append(t.bad, Case{t.kind, bad, expect})
}

func (t *template) spoilSize() {
	if t.good.Quantity > 1 {
		t.spoil(fails(trade.BelowMinSize), func(bad *trade.Trade) { bad.Quantity-- })
	}
}

func outright(p *product, c contract) template {
	t := template{kind: Future, product: p, window: c.window, lead: c, first: c.LastTradingDay,
		good: trade.Trade{Contract: c.Contract, Price: c.price, Quantity: c.minimum, Side: trade.Buy}}
	if p.Class.IsOption() {
		t.kind = Option
	}
	t.spoilSize()
	t.spoil(fails(trade.AboveMaxSize), func(bad *trade.Trade) { bad.Quantity = tooMany })
	t.spoil(fails(trade.UnknownProduct), func(bad *trade.Trade) { bad.Product = noSuchProduct })
	if c.tick > 1 && c.slack >= c.tick {
		t.spoil(fails(trade.OffTick), func(bad *trade.Trade) { bad.Price += c.tick / 2 })
	}
	if far := 3*(c.price+c.Strike+c.UnderlyingPrice.Price) + 1000*c.tick; far > 0 && far < trade.MaxPrice/2 {
		t.spoil(Expect{Codes: []trade.Code{trade.PriceAboveInterval}, Undecided: !c.decided}, func(bad *trade.Trade) { bad.Price = onTick(far, c.tick) })
	}
	if low := onTick(c.price/3, c.tick); low > 0 && (p.Class == trade.IndexFuture || p.Class == trade.BondFuture) {
		t.spoil(Expect{Codes: []trade.Code{trade.PriceBelowInterval}, Undecided: !c.decided}, func(bad *trade.Trade) { bad.Price = low })
	}
	return t
}

// spread buys one contract and sells another: a calendar roll, or a call or put spread.
func spread(kind Kind, p *product, bought, sold contract) template {
	return template{kind: kind, product: p, window: bought.and(sold.window), lead: bought,
		first: min(bought.LastTradingDay, sold.LastTradingDay),
		good: trade.Trade{
			Price: bought.price - sold.price, Quantity: max(bought.minimum, sold.minimum), Side: trade.Buy,
			Legs: []trade.Leg{
				{Contract: bought.Contract, Side: trade.Buy, Ratio: 1},
				{Contract: sold.Contract, Side: trade.Sell, Ratio: 1},
			}}}
}

func efp(p *product, c contract) template {
	reference := &trade.Reference{Kind: trade.Basket, ID: "LOADTEST", Side: trade.Sell, Currency: p.Currency,
		Value:        c.price.Decimal().Mul(p.PointValue.Decimal()).Mul(c.minimum.Decimal()).Round(2),
		IndexMembers: 20, IndexWeightPercent: trade.Some(60 * trade.One), MembersValuePercent: trade.Some(100 * trade.One)}
	kind := trade.EFPI
	if p.Class == trade.BondFuture {
		kind, reference = trade.EFPF, &trade.Reference{Kind: trade.Bond, ID: "LOADTEST", Side: trade.Sell, Currency: "EUR",
			ISIN: madeUpBond, Nominal: c.minimum.Decimal().Mul(decimal.NewFromInt(100_000)),
			Maturity: c.LastTradingDay + 3650, HedgeType: "DURATION"}
	}
	return template{kind: EFP, product: p, window: c.window, lead: c, first: c.LastTradingDay, good: trade.Trade{
		Type: kind, Contract: c.Contract, Price: c.price, Quantity: c.minimum, Side: trade.Buy, Reference: reference}}
}

// hedgeFor returns the first future that outlives an option.
func hedgeFor(options *product, o contract, futures *product) (contract, bool) {
	i := slices.IndexFunc(futures.contracts, func(f contract) bool { return f.LastTradingDay >= o.LastTradingDay })
	if i < 0 || options.PointValue <= 0 || futures.PointValue <= 0 {
		return contract{}, false
	}
	return futures.contracts[i], true
}

func futuresFor(delta trade.Price, quantity trade.Quantity, options, futures *product) trade.Quantity {
	exposure := delta.Decimal().Abs().Mul(quantity.Decimal()).Mul(options.PointValue.Decimal())
	return trade.Quantity(exposure.DivRound(futures.PointValue.Decimal(), 0).IntPart())
}

// hedged buys the lower strike and sells the higher, which is long delta in calls and in puts, and sells futures.
func hedged(options *product, lower, higher contract, futures *product) (template, bool) {
	f, found := hedgeFor(options, lower, futures)
	if !found {
		return template{}, false
	}
	delta := trade.One / 10
	if lower.Delta.Valid && higher.Delta.Valid {
		delta = lower.Delta.Price - higher.Delta.Price
	}
	t := spread(Hedged, options, lower, higher)
	t.window = t.and(f.window)
	// A delta that was guessed may look like a slip.
	t.good.Intended = !lower.Delta.Valid || !higher.Delta.Valid
	quantity := max(futuresFor(delta, t.good.Quantity, options, futures), 1)
	t.good.Hedge = &trade.Hedge{Contract: f.Contract, Side: trade.Sell, Quantity: quantity, Price: f.price}
	return t, true
}

// vola hedges bought options.
func vola(options *product, o contract, futures *product) (template, bool) {
	f, found := hedgeFor(options, o, futures)
	if !found {
		return template{}, false
	}
	option := &trade.Option{Contract: o.Contract, Side: trade.Buy, Quantity: o.minimum}
	delta, side := o.Delta.Price, trade.Sell
	if o.PutCall == trade.Put {
		side = trade.Buy
	} else if !o.Delta.Valid {
		delta = trade.One / 2
		option.Delta = trade.Some(delta)
	}
	hedge := futuresFor(delta, o.minimum, options, futures)
	return template{kind: Vola, product: options, window: f.and(o.window), lead: f, first: o.LastTradingDay, good: trade.Trade{
		Type: trade.Vola, Contract: f.Contract, Price: f.price, Quantity: hedge, Side: side, Option: option,
		Intended: option.Delta.Valid,
	}}, hedge >= leastHedge
}

// drafts returns a product's trades of more than one part, built on the figures of the outright contracts.
func drafts(p *product, products []*product) (drafts []template) {
	hedge := slices.IndexFunc(products, func(other *product) bool { return other.Code == p.VolaFuture })
	for i, c := range p.contracts {
		if i > 0 {
			switch before := p.contracts[i-1]; {
			case c.PutCall == "" && !p.Class.HasBand():
				drafts = append(drafts, spread(Roll, p, c, before))
			case c.PutCall != "" && c.PutCall == before.PutCall && c.Expiry == before.Expiry:
				drafts = append(drafts, spread(OptionSpread, p, before, c))
				if hedge < 0 {
					break
				}
				if t, ok := hedged(p, before, c, products[hedge]); ok {
					drafts = append(drafts, t)
				}
			}
		}
		if p.Class == trade.BondFuture || p.Class == trade.IndexFuture && p.PointValue > 0 && p.Currency != "" {
			drafts = append(drafts, efp(p, c))
		}
		if hedge >= 0 && c.PutCall != "" {
			if t, ok := vola(p, c, products[hedge]); ok {
				drafts = append(drafts, t)
			}
		}
	}
	return drafts
}

func (s *surveyor) templates(ctx context.Context, products []*product) ([]template, error) {
	var done, pending []template
	for _, p := range products {
		for _, c := range p.contracts {
			done = append(done, outright(p, c))
		}
		pending = append(pending, drafts(p, products)...)
	}
	if len(pending) == 0 {
		return done, nil
	}
	// No listing has the tick and minimum of a strategy or a trade type, but the bounds of a verdict do.
	probes := make([]trade.Trade, len(pending))
	for i, t := range pending {
		probes[i] = t.good
		probes[i].ID, probes[i].At = fmt.Sprintf("LOAD-PROBE-%d", i), s.at
	}
	answers, err := Ask(ctx, s.gateway, probes)
	for i, answer := range answers {
		if t := pending[i]; !answer.Has(trade.TypeNotAdmitted) && !answer.Has(trade.VolaPairNotAdmitted) && t.finish(answer.Bounds) {
			done = append(done, t)
		}
	}
	return done, err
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
		t.spoil(fails(trade.VolaHedgeMismatch), func(bad *trade.Trade) { bad.Side = bad.Side.Opposite() })
		t.spoil(fails(trade.VolaHedgeMismatch), func(bad *trade.Trade) { bad.Quantity *= 3 })
		return b.MinOptionQuantity <= t.good.Option.Quantity
	case EFP:
		t.spoil(fails(trade.ReferenceNotOpposite), func(bad *trade.Trade) { bad.Side = bad.Side.Opposite() })
		t.spoil(fails(trade.ReferenceMissing), func(bad *trade.Trade) { bad.Reference = nil })
		return b.MinQuantity <= t.good.Quantity
	default:
		if b.MinQuantity > 0 {
			t.good.Quantity = b.MinQuantity
		}
		t.spoilSize()
		t.spoil(fails(trade.AboveMaxSize), func(bad *trade.Trade) { bad.Quantity = tooMany })
		return true
	}
}
