package wire

import (
	"reflect"

	"github.com/tesgate/tesgate/trade"
)

// IsOrdinary reports whether AppendTrade can write the trade: a block or a strategy with no further fields.
func IsOrdinary(t *trade.Trade) bool {
	rest := *t
	rest.ID, rest.Type, rest.Contract, rest.Price, rest.Quantity = "", "", trade.Contract{}, 0, 0
	rest.Side, rest.Account, rest.Legs, rest.Hedge, rest.Replaces, rest.Tags = "", "", nil, nil, "", nil
	return reflect.ValueOf(&rest).Elem().IsZero()
}

// AppendTrade appends an ordinary trade as encoding/json would write it.
func AppendTrade(b []byte, t *trade.Trade) []byte {
	o := Begin(b)
	o.Text(`,"id":`, t.ID)
	o.Text(`,"type":`, string(t.Type))
	o.contract(&t.Contract)
	o.Price(`,"price":`, trade.Some(t.Price))
	o.Count(`,"quantity":`, t.Quantity)
	o.Text(`,"side":`, string(t.Side))
	o.Text(`,"account":`, string(t.Account))
	List(&o, `,"legs":`, t.Legs, appendLeg)
	if t.Hedge != nil {
		o.Take(appendHedge(o.Key(`,"hedge":`), t.Hedge))
	}
	o.Text(`,"replaces":`, t.Replaces)
	if len(t.Tags) > 0 {
		o.text = appendTags(o.text, t.Tags)
	}
	return o.End()
}

func appendLeg(b []byte, leg *trade.Leg) []byte {
	o := Begin(b)
	o.contract(&leg.Contract)
	o.Always(`,"side":`, string(leg.Side))
	o.Count(`,"ratio":`, leg.Ratio)
	o.Price(`,"price":`, leg.Price)
	return o.End()
}

func appendHedge(b []byte, hedge *trade.Hedge) []byte {
	o := Begin(b)
	o.contract(&hedge.Contract)
	o.Always(`,"side":`, string(hedge.Side))
	o.Count(`,"quantity":`, hedge.Quantity)
	o.Price(`,"price":`, trade.Some(hedge.Price))
	return o.End()
}

// AppendContract appends a contract as an object of its own.
func AppendContract(b []byte, c *trade.Contract) []byte {
	o := Begin(b)
	o.contract(c)
	return o.End()
}

func (o *Object) contract(c *trade.Contract) {
	o.Text(`,"product":`, string(c.Product))
	o.expiry(`,"expiry":`, c.Expiry)
	o.Text(`,"put_call":`, string(c.PutCall))
	o.Price(`,"strike":`, nonZero(c.Strike))
	o.text = appendQuantity(o.text, `,"version":`, trade.Quantity(c.Version))
	o.Text(`,"isin":`, string(c.ISIN))
	o.Flag(`,"flex":`, c.Flex)
	o.text = appendQuantity(o.text, `,"instrument_id":`, trade.Quantity(c.InstrumentID))
}

func (o *Object) expiry(key string, e trade.Expiry) {
	if e != 0 {
		o.text = append(e.Append(append(o.Key(key), '"')), '"')
	}
}

func appendFigures(b []byte, f *trade.Figures) []byte {
	o := Begin(b)
	o.Text(`,"field":`, f.Field)
	o.Take(AppendContract(o.Key(`,"contract":`), &f.Contract))
	o.Always(`,"class":`, string(f.Class))
	o.Text(`,"currency":`, string(f.Currency))
	o.Price(`,"point_value":`, nonZero(f.PointValue))
	if f.LastTradingDay != 0 {
		o.expiry(`,"last_trading_day":`, f.LastTradingDay.Expiry())
	}
	o.figure(`,"min_quantity":`, &f.MinQuantity)
	o.Time(`,"window_opens":`, f.WindowOpens)
	o.Time(`,"window_closes":`, f.WindowCloses)
	o.Text(`,"window_mark":`, string(f.WindowMark))
	o.figure(`,"settlement":`, &f.Settlement)
	o.figure(`,"margin_parameter":`, &f.MarginParameter)
	o.figure(`,"day_low":`, &f.DayLow)
	o.figure(`,"day_high":`, &f.DayHigh)
	o.Time(`,"day_range_as_of":`, f.DayRangeAsOf)
	o.figure(`,"add_on":`, &f.AddOn)
	o.figure(`,"underlying_price":`, &f.UnderlyingPrice)
	o.figure(`,"volatility":`, &f.Volatility)
	o.figure(`,"delta":`, &f.Delta)
	o.figure(`,"forward":`, &f.Forward)
	o.figure(`,"discount_factor":`, &f.DiscountFactor)
	o.Price(`,"synthetic_low":`, f.SyntheticLow)
	o.Price(`,"synthetic_high":`, f.SyntheticHigh)
	o.Price(`,"band_low":`, f.BandLow)
	o.Price(`,"band_high":`, f.BandHigh)
	o.Price(`,"certain_low":`, f.CertainLow)
	o.Price(`,"certain_high":`, f.CertainHigh)
	o.Price(`,"low":`, f.Low)
	o.Price(`,"high":`, f.High)
	return o.End()
}

func (o *Object) figure(key string, f *trade.Figure) {
	if *f == (trade.Figure{}) {
		return
	}
	inner := Begin(o.Key(key))
	inner.Price(`,"value":`, trade.Some(f.Value))
	inner.Flag(`,"percent":`, f.Percent)
	inner.Always(`,"mark":`, string(f.Mark))
	inner.Text(`,"source":`, f.Source)
	o.Take(inner.End())
}
