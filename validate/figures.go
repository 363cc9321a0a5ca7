package validate

import (
	"cmp"

	"github.com/tesgate/tesgate/trade"
)

// dataMark is the mark of a price from the reference data or the market feed.
func (c *check) dataMark() trade.Mark {
	if c.validator.snapshot.IsDemo() {
		return trade.MadeUp
	}
	return trade.Operator
}

func (c *check) dataFigure(price trade.NullPrice) trade.Figure {
	if !price.Valid {
		return trade.Figure{}
	}
	return trade.Figure{Value: price.Price, Mark: c.dataMark()}
}

// addFigures records what each contract was judged by, for the journal and the desk page.
func (c *check) addFigures() {
	c.explaining = false
	for i := range c.contracts {
		k := &c.contracts[i]
		p, series, in := k.product, k.series(), c.interval(k)
		day := c.market.Range(&series, c.day)
		f := trade.Figures{
			Field: k.place.path, Contract: series.Contract, Class: p.Class, Currency: p.Currency, PointValue: series.PointValue,
			LastTradingDay: k.expiration.lastTradingDay, Settlement: series.Settlement, MarginParameter: series.Margin, DayRangeAsOf: day.AsOf,
		}
		f.Contract.Product = p.Code
		if least := k.profile.minimum(k); least > 0 {
			f.MinQuantity = trade.Figure{Value: trade.Price(least) * trade.One, Mark: k.profile.MinOrigin.Mark, Source: k.profile.MinOrigin.Source}
		}
		if p.ClosedFor == "" {
			f.WindowOpens, f.WindowCloses, f.WindowMark = p.Opens.Time, k.terms.closes, k.expiration.closesMark
		}
		moved := rangeOf(&day)
		f.DayLow, f.DayHigh = c.dataFigure(moved.low), c.dataFigure(moved.high)
		f.AddOn = trade.Figure{Value: cmp.Or(p.AddOn.Percent, p.AddOn.Points), Percent: p.AddOn.Percent != 0, Mark: p.AddOn.Mark, Source: p.AddOn.Source}
		f.UnderlyingPrice = c.dataFigure(cmp.Or(day.UnderlyingPrice, series.UnderlyingPrice))
		if series.Volatility != 0 && (in.volatility == 0 || in.volatility == series.Volatility) {
			f.Volatility = trade.Figure{Value: series.Volatility, Percent: true, Mark: c.dataMark()}
		} else if in.volatility != 0 {
			f.Volatility = trade.Figure{Value: in.volatility, Percent: true, Mark: trade.Assumed}
		}
		if p.option {
			f.Delta = c.delta(k)
		}
		certain := in.certain
		if certain.empty() {
			certain = in.settlement
		}
		f.BandLow, f.BandHigh = in.band.ends()
		f.CertainLow, f.CertainHigh = certain.ends()
		f.Low, f.High = in.outer.hull(in.certain).hull(in.settlement).ends()
		c.verdict.Figures = append(c.verdict.Figures, f)
	}
}
