package pricing

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// dataMark is the mark of a price from the reference data or the market feed.
func (t *Trade) dataMark() trade.Mark {
	if t.Book.Snapshot.IsDemo() {
		return trade.MadeUp
	}
	return trade.Operator
}

func (t *Trade) dataFigure(price trade.NullPrice) trade.Figure {
	if !price.Valid {
		return trade.Figure{}
	}
	return trade.Figure{Value: price.Price, Mark: t.dataMark()}
}

// AppendFigures appends what each contract was judged by: all of it, or only what a firm's limits count by.
func (t *Trade) AppendFigures(list []trade.Figures, all bool) []trade.Figures {
	for i := range t.Legs {
		leg := &t.Legs[i]
		list = append(list, trade.Figures{})
		f := &list[len(list)-1]
		f.Field = leg.Place.Path
		f.Contract = leg.Listed
		f.Class = leg.Class
		f.Currency = leg.Currency
		f.PointValue = leg.PointValue
		f.LastTradingDay = leg.LastTradingDay
		if leg.settlementMark != "" {
			f.Settlement = trade.Figure{Value: leg.fed.Settlement, Mark: leg.settlementMark}
		}
		if price := t.UnderlyingPrice(leg.Contract); price != 0 {
			f.UnderlyingPrice = t.dataFigure(trade.Some(price))
		}
		if leg.volatility != 0 {
			f.Volatility = trade.Figure{Value: leg.volatility, Percent: true, Mark: t.dataMark()}
		}
		if all {
			leg.addTerms(f)
			t.addDay(f, leg)
			t.addInterval(f, leg)
		}
	}
	return list
}

func (l *Leg) addTerms(f *trade.Figures) {
	addOn := &l.Product.AddOn
	f.AddOn = trade.Figure{
		Value: cmp.Or(addOn.Percent, addOn.Points), Percent: addOn.Percent != 0, Mark: addOn.Mark, Source: addOn.Source,
	}
	if minimum := l.Minimum(l.Profile); minimum > 0 {
		origin := &l.Profile.MinOrigin
		f.MinQuantity = trade.Figure{Value: trade.Price(minimum) * trade.One, Mark: origin.Mark, Source: origin.Source}
	}
	if !l.Closed {
		f.WindowOpens = l.Opens
		f.WindowCloses = l.Closes
		f.WindowMark = l.ClosesMark()
	}
}

func (t *Trade) addDay(f *trade.Figures, leg *Leg) {
	in, series := leg.Interval, leg.series()
	day := t.Market.Range(&series, t.Day)
	traded := rangeOf(&day)
	f.MarginParameter = series.Margin
	f.DayLow = t.dataFigure(traded.low)
	f.DayHigh = t.dataFigure(traded.high)
	if day.HasRange() {
		f.DayRangeAsOf = day.AsOf
	}
	if in.traded.Empty() {
		return
	}
	own, synthetic := traded.widen(only(in.Settlement)), in.syntheticRange(&day)
	if synthetic.Low < own.Low {
		f.SyntheticLow = trade.Some(synthetic.Low)
	}
	if synthetic.High > own.High {
		f.SyntheticHigh = trade.Some(synthetic.High)
	}
}

func (t *Trade) addInterval(f *trade.Figures, leg *Leg) {
	in := leg.Interval
	if leg.Option {
		f.Delta = t.Delta(leg)
	}
	if m := &in.Model; m.Known() {
		if volatility := black76.Price(m.volatility * 100); volatility != leg.volatility {
			f.Volatility = trade.Figure{Value: volatility, Percent: true, Mark: trade.Assumed}
		}
		f.Forward = trade.Figure{Value: roundTo(black76.Price(m.forward), trade.One/1e5), Mark: trade.Estimated}
		f.DiscountFactor = trade.Figure{Value: roundTo(black76.Price(m.Discount), trade.One/1e6), Mark: trade.Estimated}
	}
	certain := in.Certain
	if certain.Empty() {
		certain = in.official
	}
	f.BandLow, f.BandHigh = in.band.Ends()
	f.CertainLow, f.CertainHigh = certain.Ends()
	f.Low, f.High = in.Passing().Ends()
}

// AppendRead appends the fed figures that the trade's intervals were worked out from.
func (t *Trade) AppendRead(fed []refdata.Update) []refdata.Update {
	if t.Market.Generation("", t.Day) == 0 {
		return fed
	}
	read := func(contract *trade.Contract) {
		update := t.Market.Fed(contract, t.Day)
		isIt := func(other refdata.Update) bool { return other.Contract == update.Contract }
		if update != nil && !slices.ContainsFunc(fed, isIt) {
			fed = t.Market.AppendUpdates(fed, contract, t.Day)
		}
	}
	for i := range t.Legs {
		in := &t.Legs[i].fed
		if in.inputs.own != nil {
			read(&in.inputs.own.Contract)
		}
		for j := range in.basis.underlying.sources {
			read(&in.basis.underlying.sources[j].series.Contract)
		}
		if in.basis.future != nil {
			read(&in.basis.future.series.Contract)
		}
	}
	return fed
}
