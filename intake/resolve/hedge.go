package resolve

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// hedge gives the trade the futures, or the share's level, that the line holds against its options.
func (r *reader) hedge(d *line.Draft, t *trade.Trade) *line.Fault {
	written := d.Hedge
	option, known := r.productOf(t)
	switch {
	case !known:
		return nil // the check rejects the product, and no hedge can be worked out for it
	case !option.Class.IsOption():
		return line.Faultf("hedge", "only options have a hedge; write the market's level as mkt %s", written.Level)
	case r.isInShares(written, option):
		return r.inShares(d, t)
	case written.SaysShares:
		return line.Faultf("hedge", "%s is hedged in futures, not in shares", option.Code)
	case written.Delta == 0 && written.Quantity == 0:
		return line.Faultf("hedge", "%s may be a hedge or the market's level; "+
			"add the hedge's delta, as in vs %[1]s 28d, or write mkt %[1]s", written.Level)
	}
	if len(t.Legs) == 0 {
		t.Legs = []trade.Leg{{Contract: t.Contract, Side: trade.Buy, Ratio: 1}}
		t.Contract = trade.Contract{}
	}
	future, fault := r.hedgeFuture(written, option, t.Legs)
	if fault != nil {
		return fault
	}
	if written.MayBeQuantity && !r.isNear(future, written.Level) {
		return line.Faultf("hedge.price", "%s is far from the future's price; "+
			"write a number of futures as vs %[1]s @ 5812", written.Level)
	}
	t.Hedge = &trade.Hedge{Contract: future, Quantity: written.Quantity, Price: written.Level}
	if written.Quantity == 0 {
		t.Hedge.Quantity, fault = r.hedgeQuantity(d, r.firstContract(t), future)
	}
	t.Hedge.Side = r.hedgeSide(d, t)
	return fault
}

// inShares gives the trade the shares that the line counts, and else their price alone.
func (r *reader) inShares(d *line.Draft, t *trade.Trade) *line.Fault {
	written := d.Hedge
	t.Market = cmp.Or(t.Market, &trade.Market{Last: trade.Some(written.Level)})
	size := r.series(r.firstContract(t)).PointValue
	count := written.Delta.Decimal().Mul(t.Quantity.Decimal()).Mul(size.Decimal()).Round(0)
	shares := &trade.Shares{Quantity: cmp.Or(written.Quantity, trade.Quantity(count.IntPart())), Price: written.Level}
	if shares.Quantity == 0 {
		t.SharePrice = written.Level
		return nil
	}
	probe := *t
	probe.Hedge = &trade.Hedge{}
	if len(t.Legs) == 0 {
		probe.Legs = []trade.Leg{{Contract: t.Contract, Side: trade.Buy, Ratio: 1}}
	}
	shares.Side = r.hedgeSide(d, &probe)
	t.Shares = shares
	return nil
}

// byFields names a contract that is known by its ISIN.
func (r *reader) byFields(c trade.Contract) trade.Contract {
	if c.Product == "" {
		c, _ = r.validator.Snapshot().ByISIN(c.ISIN, r.day)
	}
	return c
}

// isInShares reports whether a stock option's hedge names no future.
func (r *reader) isInShares(written *line.Hedge, option *refdata.Product) bool {
	namesFuture := written.SaysFuture || len(written.Expiries) > 0 || written.ISIN != ""
	if written.Symbol != "" && !namesFuture {
		code, _ := r.product(&written.Series, true)
		namesFuture = code != option.Code && r.validator.Snapshot().UnderlyingOf(code, r.day) != option.UnderlyingSymbol
		named, known := r.validator.Product(code, r.day)
		namesFuture = namesFuture || known && !named.Class.IsOption()
	}
	return option.Class == trade.StockOption && !namesFuture
}

// hedgeFuture is the one that the line names, or else the front future of an index, or an option's own future.
func (r *reader) hedgeFuture(
	written *line.Hedge, option *refdata.Product, legs []trade.Leg,
) (trade.Contract, *line.Fault) {
	s := written.Series
	s.SaysFuture = true
	if s.Symbol == "" && s.ISIN == "" {
		s.Symbol = string(option.Future)
	}
	if s.Symbol == "" && s.ISIN == "" {
		return trade.Contract{}, line.Faultf("hedge.product", "no future is known for %s; name it after vs",
			option.Code)
	}
	contract, fault := r.contract(&s, false)
	if fault != nil || contract.Expiry != 0 || contract.ISIN != "" {
		return contract, fault
	}
	future, _ := r.validator.Product(contract.Product, r.day)
	var months []trade.Expiry
	for _, leg := range legs {
		for _, e := range liveExpirations(future) {
			if r.hedges(e, option, r.byFields(leg.Contract)) {
				months = append(months, e.Expiry)
				break
			}
		}
	}
	slices.Sort(months)
	months = slices.Compact(months)
	if len(months) == 0 {
		return contract, line.Faultf("hedge.expiry", "no future of %s is listed that late; name its month after vs",
			contract.Product)
	}
	contract.Expiry = months[r.fork.Pick(len(months), "name the future's month after vs")]
	return contract, nil
}

// hedges reports whether a future is late enough. An option on a future delivers the first of its month or later.
func (r *reader) hedges(future *refdata.Expiration, option *refdata.Product, leg trade.Contract) bool {
	if option.Class == trade.IndexOption || option.Class == trade.StockOption {
		return true
	}
	month := leg.Expiry
	ends := leg.Expiry.Date()
	if _, listed := r.expiration(leg); listed != nil {
		month = listed.Expiry
		ends = listed.LastTradingDay
	}
	return trade.NewExpiry(future.Expiry.Month()) >= trade.NewExpiry(month.Month()) &&
		(future.LastTradingDay >= ends || !month.IsDate())
}

// hedgeQuantity is delta × options × their point value ÷ the future's, rounded half up.
func (r *reader) hedgeQuantity(d *line.Draft, option, future trade.Contract) (trade.Quantity, *line.Fault) {
	optionValue := r.series(option).PointValue
	futureValue := r.series(r.byFields(future)).PointValue
	if optionValue == 0 || futureValue == 0 {
		return 0, line.Faultf("hedge.quantity", "no point value is known for %s or %s; write the hedge as vs 560 @ %s",
			option.Product, future.Product, d.Hedge.Level)
	}
	exposure := d.Hedge.Delta.Decimal().Mul(d.Quantity.Decimal()).Mul(optionValue.Decimal())
	quantity, err := trade.ParseQuantity(exposure.DivRound(futureValue.Decimal(), 0).String())
	if err != nil || quantity == 0 {
		return 0, line.Faultf("hedge.quantity", "this delta gives no number of futures that can be entered")
	}
	return quantity, nil
}

// series has no more than the product's point value for a contract that is not listed.
func (r *reader) series(c trade.Contract) refdata.Series {
	p, listed := r.expiration(c)
	if listed != nil {
		if at, found := listed.Find(&c); found {
			return listed.Series(at)
		}
	}
	if p == nil {
		return refdata.Series{}
	}
	return refdata.Series{PointValue: p.PointValue}
}

// isNear reports whether a level is within a quarter of a future's settlement price, or that is unknown.
func (r *reader) isNear(future trade.Contract, level trade.Price) bool {
	settlement := r.series(r.byFields(future)).Settlement
	return !settlement.Known() || max(level-settlement.Value, settlement.Value-level) <= settlement.Value/4
}

// hedgeSide is what the buyer of the legs does in the future. Where their delta could have either sign, both are meant.
func (r *reader) hedgeSide(d *line.Draft, t *trade.Trade) trade.Side {
	switch {
	case d.Hedge.Side != "" && d.Side == trade.Sell:
		return d.Hedge.Side.Opposite()
	case d.Hedge.Side != "":
		return d.Hedge.Side
	case d.Strategy != nil && d.Strategy.IsT7Name:
		listed, _ := r.validator.Snapshot().Strategies().Named(d.Strategy.Both)
		if listed.Hedge != "" {
			return listed.Hedge
		}
	}
	sign := signOfPayoff(t.Legs)
	if sign == 0 {
		sign = r.signOfModel(t, d.Hedge.Delta)
	}
	if sign > 0 || sign == 0 && r.fork.Either("say vs buy or vs sell, since the delta could have either sign") {
		return trade.Sell
	}
	return trade.Buy
}

func signed(leg trade.Leg) int64 {
	if leg.Side == trade.Sell {
		return -int64(leg.Ratio)
	}
	return int64(leg.Ratio)
}

// signOfPayoff is 1 for legs whose value at expiry never falls as the underlying rises, -1 if it never rises, else 0.
func signOfPayoff(legs []trade.Leg) int {
	var rises, falls bool
	for _, from := range legs {
		if from.PutCall == "" {
			return 0
		}
		// The slope just below and just above each strike, among the legs of its expiry.
		for _, level := range []trade.Price{from.Strike - 1, from.Strike + 1} {
			var slope int64
			for _, leg := range legs {
				switch {
				case leg.Expiry != from.Expiry || leg.Product != from.Product:
				case leg.PutCall == trade.Call && level > leg.Strike:
					slope += signed(leg)
				case leg.PutCall == trade.Put && level < leg.Strike:
					slope -= signed(leg)
				}
			}
			rises = rises || slope > 0
			falls = falls || slope < 0
		}
	}
	switch {
	case rises == falls:
		return 0
	case rises:
		return 1
	}
	return -1
}

// signOfModel is the sign of the model's delta, or 0 where the desk's own model could well have the other.
func (r *reader) signOfModel(t *trade.Trade, stated trade.Price) int {
	// The model must be clear of zero, and the stated delta with the other sign must be far from it.
	const clearOfZero, farApart = trade.One * 2 / 100, trade.One * 8 / 100
	// The check values the legs at the hedge's price, whatever the hedge's side.
	hedge := *t.Hedge
	hedge.Side = trade.Buy
	probe := trade.Trade{Legs: t.Legs, Hedge: &hedge, Market: t.Market, Quantity: t.Quantity, Price: t.Price}
	delta := r.validator.Check(&probe, r.market, r.at).Fair.Delta
	size := max(delta, -delta)
	if size < clearOfZero || size+stated < farApart {
		return 0
	}
	return cmp.Compare(delta, 0)
}
