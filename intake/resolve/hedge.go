package resolve

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// levels gives the trade the market's level, and its hedge's contract and price. A level without a delta or a number
// of futures is the market's.
func (b *builder) levels() (fault *line.Fault) {
	d, t, h, p := b.d, &b.t, &b.d.Hedge, b.first
	if d.Live && (h.Quantity != 0 || h.Tied) {
		return line.Faultf("hedge", "the line is live, yet has a hedge; drop one of them")
	}
	sized := !d.Live && (h.Delta != 0 || h.Quantity != 0 || h.Side != "")
	if h.Price == 0 && sized {
		h.Price, d.Market = d.Market.Price, line.Level{}
	}
	switch {
	case p == nil || h.Price == 0 && d.Market.Price == 0:
		return nil // the check rejects an unknown product, and no hedge can be worked out for it
	case t.Type == trade.TAM:
		t.IndexLevel = d.Market.Price
		return nil
	case p.Class.HasBand() && !d.Screen:
		b.fork.Notef("The index level is not used, since the line does not say TAM")
		return nil
	case !d.Screen && (d.EFP || t.Reference != nil || t.Type == trade.EFPI):
		b.cash = d.Market.Price
		return nil
	case h.Versus && !p.Class.IsOption():
		return line.Faultf("hedge", "only options have a hedge; write the market's level as mkt %s", d.Market.Price)
	case h.Price == 0 || d.Live:
	case (sized || h.Versus) && b.isInShares():
		t.SharePrice = h.Price
	case h.Family == line.Shares && p.Class != trade.StockOption:
		return line.Faultf("hedge", "%s is hedged in futures, not in shares", p.Code)
	case h.Delta == 0 && h.Quantity == 0 && (sized || h.Tied):
		return line.Faultf("hedge", "the hedge has no size; write vs %s 28d with its delta, or mkt %[1]s", h.Price)
	case sized:
		t.Legs, t.Contract = legsOf(t), trade.Contract{}
		t.Hedge = &trade.Hedge{Side: trade.Buy, Quantity: 1}
		t.Hedge.Contract, fault = b.hedgeFuture(h.Series, t.Legs, true)
		t.Hedge.Price = b.withBigFigure(h.Price, t.Hedge.Contract)
		if fault == nil && h.Quantity == 0 && h.Family == line.Futures && !b.isNear(t.Hedge) {
			fault = line.Faultf("hedge.price", "the hedge has no level; write its size as vs %s @ 5812", h.Price)
		}
		h.Price = 0
	default:
		b.fork.Notef("Without a delta, %s is taken as the market's level, and the trade as having no hedge", h.Price)
	}
	if d.Market.Price == 0 {
		d.Market = h.Level
	}
	if level := d.Market; level.Price != 0 && fault == nil {
		future, _ := b.hedgeFuture(level.Series, legsOf(t), false)
		if level.Symbol != "" && future.Product != p.Future && !b.isOnUnderlying(&level.Series) {
			return line.Faultf("market.last", "%.40q is not the underlying of %s", level.Symbol, p.Code)
		}
		t.Market = &trade.Market{Last: trade.Some(b.withBigFigure(level.Price, future))}
		if len(level.Expiries) > 0 {
			t.Market.Expiry = future.Expiry
		}
	}
	return fault
}

func (r *reader) isNear(h *trade.Hedge) bool {
	worth, known := r.validator.Value(&trade.Trade{Contract: h.Contract}, r.market, r.at)
	return !known || abs(h.Price-worth.Value) <= worth.Value/farLevel
}

func legsOf(t *trade.Trade) []trade.Leg { return line.LegsOf(t.Contract, t.Legs) }

// hedge gives the futures or the shares their number and their side.
func (b *builder) hedge() (fault *line.Fault) {
	t, h := &b.t, &b.d.Hedge
	switch {
	case t.Hedge != nil:
		t.Hedge.Side = b.hedgeSide()
		t.Hedge.Quantity, fault = b.hedgeQuantity(b.pointValue(t.Hedge.Contract))
	case t.SharePrice != 0 && (h.Delta != 0 || h.Quantity != 0 || h.Side != ""):
		if h.Delta == 0 && h.Quantity == 0 {
			worth, _ := b.validator.Value(t, b.market, b.at)
			h.Delta = abs(worth.Delta) / trade.Price(b.units/t.Quantity)
			b.fork.Notef("The line gives no delta, so the shares are counted by the model's")
		}
		shares := &trade.Shares{Side: b.hedgeSide(), Price: t.SharePrice}
		shares.Quantity, fault = b.hedgeQuantity(trade.One)
		t.Shares, t.SharePrice = shares, 0
	}
	return fault
}

// isInShares reports whether a stock option's hedge names no future.
func (b *builder) isInShares() bool {
	h := &b.d.Hedge
	namesFuture := h.Family == line.Futures || len(h.Expiries) > 0 || h.ISIN != ""
	return b.first.Class == trade.StockOption && !namesFuture && (h.Symbol == "" || b.isOnUnderlying(&h.Series))
}

// isOnUnderlying reports whether a name is that of the first leg's underlying, or of a product of its kind on that.
func (b *builder) isOnUnderlying(s *line.Series) bool {
	option := b.first.Class.IsOption()
	code, _ := b.product(s, option)
	named, known := b.validator.Product(code, b.day)
	return known && named.Class.IsOption() == option && named.UnderlyingSymbol == b.first.UnderlyingSymbol
}

// hedgeFuture is the one that the line names, or else the front future of an index, or an option's own future.
func (b *builder) hedgeFuture(s line.Series, legs []trade.Leg, mustBeOne bool) (trade.Contract, *line.Fault) {
	r, option := b.reader, b.first
	s.Family = line.Futures
	if s.Symbol == "" && s.ISIN == "" {
		s.Symbol = string(option.Future)
		if !option.Class.IsOption() {
			s.Symbol = string(option.Code)
		}
	}
	if s.Symbol == "" && s.ISIN == "" {
		return trade.Contract{}, line.Faultf("hedge.product", "no future is known for %s; name it after vs",
			option.Code)
	}
	contract, fault := r.contract(&s, false)
	if fault != nil || contract.Expiry != 0 || contract.ISIN != "" {
		return contract, fault
	}
	live := liveExpirations(r.find(contract.Product))
	var months []trade.Expiry
	for _, leg := range legs {
		hedges := func(e *refdata.Expiration) bool { return r.hedges(e, option, r.byFields(leg.Contract)) }
		if at := slices.IndexFunc(live, hedges); at >= 0 {
			months = append(months, live[at].Expiry)
		}
	}
	slices.Sort(months)
	months = slices.Compact(months)
	if len(months) == 0 {
		return contract, line.Faultf("hedge.expiry", "no future of %s is listed that late; name its month after vs",
			contract.Product)
	}
	if !mustBeOne {
		months = months[:1]
	}
	contract.Expiry = months[r.fork.Pick(len(months), "name the future's month after vs")]
	return contract, nil
}

// hedges reports whether a future is late enough. An option on a future delivers the first of its month or later.
func (r *reader) hedges(future *refdata.Expiration, option *refdata.Product, leg trade.Contract) bool {
	if option.Class == trade.IndexOption || option.Class == trade.StockOption {
		return true
	}
	month, ends := leg.Expiry, leg.Expiry.Date()
	if listed := r.expiration(leg); listed != nil {
		month, ends = listed.Expiry, listed.LastTradingDay
	}
	return monthOf(future.Expiry) >= monthOf(month) && (future.LastTradingDay >= ends || !month.IsDate())
}

// hedgeQuantity is as written, or else delta × options × their point value ÷ the hedge's, rounded half up.
func (b *builder) hedgeQuantity(hedgeValue trade.Price) (trade.Quantity, *line.Fault) {
	h := &b.d.Hedge
	optionValue := b.pointValue(b.firstContract(&b.t))
	switch {
	case h.Quantity != 0 && (h.Delta == 0 || optionValue == 0 || hedgeValue == 0):
		return h.Quantity, nil
	case optionValue == 0 || hedgeValue == 0:
		return 0, line.Faultf("hedge.quantity", "no point value is known; write the hedge as vs 560 @ 5812")
	}
	exposure := h.Delta.Decimal().Mul(b.units.Decimal()).Mul(optionValue.Decimal())
	quantity, err := trade.ParseQuantity(exposure.DivRound(hedgeValue.Decimal(), 0).String())
	if err != nil || quantity == 0 {
		return 0, line.Faultf("hedge.quantity", "this delta gives no hedge that can be entered")
	}
	// Desks round the delta and the futures, and may discount them.
	if written := cmp.Or(h.Quantity, quantity); 4*max(written-quantity, quantity-written) > quantity+4 {
		return 0, line.Faultf("hedge.quantity", "the delta gives a hedge of %s, not of %s", quantity, written)
	}
	return cmp.Or(h.Quantity, quantity), nil
}

// pointValue is the product's for a contract that is not listed.
func (r *reader) pointValue(c trade.Contract) trade.Price {
	c = r.byFields(c)
	if listed := r.expiration(c); listed != nil {
		if at, found := listed.Find(&c); found {
			return listed.Series(at).PointValue
		}
	}
	if p := r.find(c.Product); p != nil {
		return p.PointValue
	}
	return 0
}

// hedgeSide is what the buyer of the legs does in the hedge. Where their delta could have either sign, both are meant.
func (b *builder) hedgeSide() trade.Side {
	t, said, named := &b.t, b.d.Hedge.Side, b.d.Clauses[0].Strategy
	switch {
	case said != "" && (t.Side != "" || t.Type != trade.Vola):
		return relative(said, t.Side)
	case named != nil && named.IsT7Name:
		if listed, _ := b.validator.Snapshot().Strategies().Named(named.Both); listed.Hedge != "" {
			return listed.Hedge
		}
	}
	sign := int(legsOf(t)[0].Weight())
	if len(t.Legs) > 1 {
		sign = b.signOfModel()
	} else if b.firstContract(t).PutCall == trade.Put {
		sign = -sign
	}
	if sign > 0 || sign == 0 && b.fork.Either("say vs buy or vs sell, since the delta could have either sign") {
		return trade.Sell
	}
	return trade.Buy
}

// signOfModel is the sign of the model's delta, or 0 where the desk's own model could well have the other.
func (b *builder) signOfModel() int {
	// The model must be clear of zero, and the stated delta with the other sign must be far from it.
	const clearOfZero, farApart = trade.One * 2 / 100, trade.One * 8 / 100
	worth, _ := b.validator.Value(&b.t, b.market, b.at)
	stated := b.d.Hedge.Delta
	if b.t.Hedge != nil && stated == 0 {
		stated = b.deltaOf(&b.t, b.d.Hedge.Quantity, b.pointValue(b.t.Hedge.Contract))
	}
	if abs(worth.Delta) < clearOfZero || abs(worth.Delta)+stated < farApart {
		return 0
	}
	return cmp.Compare(worth.Delta, 0)
}
