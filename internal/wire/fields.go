package wire

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// The layouts name each field of a trade once, with its parser and its place. A test holds them to trade's JSON tags.

const aTrade = "a trade"

var tradeLayout = newLayout(aTrade, append(tradeMembers,
	clearingOf(func(t *trade.Trade) *trade.Clearing { return &t.Clearing })...)...)

var tradeMembers = withContract(func(t *trade.Trade) *trade.Contract { return &t.Contract },
	value("id", parseText, func(t *trade.Trade) *string { return &t.ID }),
	value("type", trade.ParseType, func(t *trade.Trade) *trade.Type { return &t.Type }),
	needed(value("price", trade.ParsePrice, func(t *trade.Trade) *trade.Price { return &t.Price })),
	needed(value("quantity", parseCount, func(t *trade.Trade) *trade.Quantity { return &t.Quantity })),
	value("side", trade.ParseSide, func(t *trade.Trade) *trade.Side { return &t.Side }),
	value("account", parseAccount, func(t *trade.Trade) *trade.Account { return &t.Account }),
	nested("sides", func(d *Decoder, o *object, t *trade.Trade) {
		t.Sides = sideLayout.readList(d, o, &d.sides, trade.Party{}, maxSides)
	}),
	nested("legs", func(d *Decoder, o *object, t *trade.Trade) {
		t.Legs = legLayout.readList(d, o, &d.legs, trade.Leg{Ratio: 1}, maxLegs)
	}),
	nested("hedge", func(d *Decoder, o *object, t *trade.Trade) { t.Hedge = hedgeLayout.readOne(d, o, &d.hedge) }),
	nested("reference", func(d *Decoder, o *object, t *trade.Trade) {
		t.Reference = referenceLayout.readOne(d, o, &d.reference)
	}),
	nested("option", func(d *Decoder, o *object, t *trade.Trade) { t.Option = optionLayout.readOne(d, o, &d.option) }),
	flag("at_index_close", func(t *trade.Trade) *bool { return &t.AtIndexClose }),
	value("index_level", parsePositive, func(t *trade.Trade) *trade.Price { return &t.IndexLevel }),
	value("agreed_at", trade.ParseTime, func(t *trade.Trade) *time.Time { return &t.AgreedAt }),
	value("at", trade.ParseTime, func(t *trade.Trade) *time.Time { return &t.At }),
	value("replaces", parseText, func(t *trade.Trade) *string { return &t.Replaces }),
	nested("tags", func(d *Decoder, o *object, t *trade.Trade) { t.Tags = d.readTags(o) }),
	nested("market", func(d *Decoder, o *object, t *trade.Trade) { t.Market = marketLayout.readOne(d, o, &d.market) }),
	value("share_price", parsePositive, func(t *trade.Trade) *trade.Price { return &t.SharePrice }),
	value("tes_id", parseText, func(t *trade.Trade) *string { return &t.TESID }),
	nested("shares", func(d *Decoder, o *object, t *trade.Trade) { t.Shares = sharesLayout.readOne(d, o, &d.shares) }),
	flag("intended", func(t *trade.Trade) *bool { return &t.Intended }),
)

// clearingOf lists the clearing fields that a T embeds.
func clearingOf[T any](of func(*T) *trade.Clearing) []member[T] {
	return []member[T]{
		value("trader", trade.ParseTrader, func(t *T) *trade.Trader { return &of(t).Trader }),
		value("capacity", trade.ParseCapacity, func(t *T) *trade.Capacity { return &of(t).Capacity }),
		value("position", trade.ParsePosition, func(t *T) *trade.Position { return &of(t).Position }),
		value("clearing_account", trade.ParseClearingAccount, func(t *T) *trade.ClearingAccount {
			return &of(t).ClearingAccount
		}),
		value("give_up", trade.ParseMember, func(t *T) *trade.Member { return &of(t).GiveUp }),
		value("client_id", trade.ParseShortCode, func(t *T) *trade.ShortCode { return &of(t).ClientID }),
		value("text", trade.ParseFreeText, func(t *T) *trade.FreeText { return &of(t).Text }),
	}
}

// withContract puts the fields of the contract that a T embeds before its own.
func withContract[T any](of func(*T) *trade.Contract, own ...member[T]) []member[T] {
	return slices.Concat([]member[T]{
		value("product", trade.ParseProductCode, func(t *T) *trade.ProductCode { return &of(t).Product }),
		value("expiry", trade.ParseExpiry, func(t *T) *trade.Expiry { return &of(t).Expiry }),
		value("put_call", trade.ParsePutCall, func(t *T) *trade.PutCall { return &of(t).PutCall }),
		value("strike", parsePositive, func(t *T) *trade.Price { return &of(t).Strike }),
		value("version", parseVersion, func(t *T) *uint8 { return &of(t).Version }),
		value("isin", trade.ParseISIN, func(t *T) *trade.ISIN { return &of(t).ISIN }),
		flag("flex", func(t *T) *bool { return &of(t).Flex }),
		value("instrument_id", trade.ParseInstrumentID, func(t *T) *trade.InstrumentID { return &of(t).InstrumentID }),
	}, own)
}

var sideLayout = newLayout("a side", append([]member[trade.Party]{
	needed(value("quantity", parseCount, func(p *trade.Party) *trade.Quantity { return &p.Quantity })),
	needed(value("side", trade.ParseSide, func(p *trade.Party) *trade.Side { return &p.Side })),
	value("account", parseAccount, func(p *trade.Party) *trade.Account { return &p.Account }),
}, clearingOf(func(p *trade.Party) *trade.Clearing { return &p.Clearing })...)...)

var sharesLayout = newLayout("a hedge in shares",
	needed(value("price", parsePositive, func(s *trade.Shares) *trade.Price { return &s.Price })),
	needed(value("quantity", parseCount, func(s *trade.Shares) *trade.Quantity { return &s.Quantity })),
	needed(value("side", trade.ParseSide, func(s *trade.Shares) *trade.Side { return &s.Side })),
)

var legLayout = newLayout("a leg", withContract(func(l *trade.Leg) *trade.Contract { return &l.Contract },
	value("price", parseNullPrice, func(l *trade.Leg) *trade.NullPrice { return &l.Price }),
	needed(value("side", trade.ParseSide, func(l *trade.Leg) *trade.Side { return &l.Side })),
	value("ratio", parseCount, func(l *trade.Leg) *trade.Quantity { return &l.Ratio }),
)...)

var hedgeLayout = newLayout("a hedge", withContract(func(h *trade.Hedge) *trade.Contract { return &h.Contract },
	needed(value("price", trade.ParsePrice, func(h *trade.Hedge) *trade.Price { return &h.Price })),
	needed(value("quantity", parseCount, func(h *trade.Hedge) *trade.Quantity { return &h.Quantity })),
	needed(value("side", trade.ParseSide, func(h *trade.Hedge) *trade.Side { return &h.Side })),
)...)

var optionLayout = newLayout("an option", withContract(func(o *trade.Option) *trade.Contract { return &o.Contract },
	needed(value("quantity", parseCount, func(o *trade.Option) *trade.Quantity { return &o.Quantity })),
	needed(value("side", trade.ParseSide, func(o *trade.Option) *trade.Side { return &o.Side })),
	nested("legs", func(d *Decoder, o *object, option *trade.Option) {
		option.Legs = legLayout.readList(d, o, &d.optionLegs, trade.Leg{Ratio: 1}, maxLegs)
	}),
	value("delta", parseNullPrice, func(o *trade.Option) *trade.NullPrice { return &o.Delta }),
	value("trade_id", parseText, func(o *trade.Option) *string { return &o.TradeID }),
)...)

var marketLayout = newLayout("a market",
	value("expiry", trade.ParseExpiry, func(m *trade.Market) *trade.Expiry { return &m.Expiry }),
	value("last", parseLevel, func(m *trade.Market) *trade.NullPrice { return &m.Last }),
	value("day_high", parseLevel, func(m *trade.Market) *trade.NullPrice { return &m.DayHigh }),
	value("day_low", parseLevel, func(m *trade.Market) *trade.NullPrice { return &m.DayLow }),
)

type reference = trade.Reference

var referenceLayout = newLayout("a reference",
	value("kind", trade.ParseReferenceKind, func(r *reference) *trade.ReferenceKind { return &r.Kind }),
	value("id", parseText, func(r *reference) *string { return &r.ID }),
	value("side", trade.ParseSide, func(r *reference) *trade.Side { return &r.Side }),
	value("currency", trade.ParseCurrency, func(r *reference) *trade.Currency { return &r.Currency }),
	value("isin", trade.ParseISIN, func(r *reference) *trade.ISIN { return &r.ISIN }),
	value("nominal", parseAmount, func(r *reference) *decimal.Decimal { return &r.Nominal }),
	value("value", parseAmount, func(r *reference) *decimal.Decimal { return &r.Value }),
	value("maturity", trade.ParseDate, func(r *reference) *trade.Date { return &r.Maturity }),
	value("hedge_type", parseText, func(r *reference) *string { return &r.HedgeType }),
	value("index_members", trade.ParseQuantity, func(r *reference) *trade.Quantity { return &r.IndexMembers }),
	value("index_weight_percent", parseNullPrice, func(r *reference) *trade.NullPrice { return &r.IndexWeightPercent }),
	value("members_value_percent", parseNullPrice, func(r *reference) *trade.NullPrice {
		return &r.MembersValuePercent
	}),
	value("master_agreement", parseText, func(r *reference) *string { return &r.MasterAgreement }),
	value("start", trade.ParseDate, func(r *reference) *trade.Date { return &r.Start }),
	value("end", trade.ParseDate, func(r *reference) *trade.Date { return &r.End }),
)
