package validate

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata"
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
		contract := &c.contracts[i]
		series := contract.series()
		c.verdict.Figures = append(c.verdict.Figures, termFigures(contract, &series))
		figures := &c.verdict.Figures[len(c.verdict.Figures)-1]
		c.addDayFigures(figures, contract, &series)
		c.addIntervalFigures(figures, contract, &series)
	}
}

func termFigures(contract *contract, series *refdata.Series) trade.Figures {
	p := contract.product
	figures := trade.Figures{
		Field: contract.place.path, Contract: series.Contract, Class: p.Class, Currency: p.Currency,
		PointValue: series.PointValue, LastTradingDay: contract.expiration.lastTradingDay,
		Settlement: series.Settlement, MarginParameter: series.Margin,
		AddOn: trade.Figure{
			Value: cmp.Or(p.AddOn.Percent, p.AddOn.Points), Percent: p.AddOn.Percent != 0,
			Mark: p.AddOn.Mark, Source: p.AddOn.Source,
		},
	}
	figures.Contract.Product = p.Code
	minimum := contract.profile.minimum(contract)
	if minimum > 0 {
		origin := &contract.profile.MinOrigin
		figures.MinQuantity = trade.Figure{Value: trade.Price(minimum) * trade.One, Mark: origin.Mark, Source: origin.Source}
	}
	if p.ClosedFor == "" {
		figures.WindowOpens = p.Opens.Time
		figures.WindowCloses = contract.terms.closes
		figures.WindowMark = contract.expiration.closesMark
	}
	return figures
}

func (c *check) addDayFigures(figures *trade.Figures, contract *contract, series *refdata.Series) {
	day := c.market.Range(series, c.day)
	traded := rangeOf(&day)
	figures.DayLow = c.dataFigure(traded.low)
	figures.DayHigh = c.dataFigure(traded.high)
	if day.HasRange() {
		figures.DayRangeAsOf = day.AsOf
	}
	underlying := c.underlyingPrice(contract, series.UnderlyingPrice)
	figures.UnderlyingPrice = c.dataFigure(trade.NullPrice{Price: underlying, Valid: underlying != 0})

	in := c.interval(contract)
	if in.traded.empty() {
		return
	}
	own := traded.widen(span{in.marginBase, in.marginBase})
	synthetic := in.syntheticRange(in.marginBase, &day)
	if synthetic.low < own.low {
		figures.SyntheticLow = trade.Some(synthetic.low)
	}
	if synthetic.high > own.high {
		figures.SyntheticHigh = trade.Some(synthetic.high)
	}
}

func (c *check) addIntervalFigures(figures *trade.Figures, contract *contract, series *refdata.Series) {
	in := c.interval(contract)
	switch {
	case series.Volatility != 0 && (in.volatility == 0 || in.volatility == series.Volatility):
		figures.Volatility = trade.Figure{Value: series.Volatility, Percent: true, Mark: c.dataMark()}
	case in.volatility != 0:
		figures.Volatility = trade.Figure{Value: in.volatility, Percent: true, Mark: trade.Assumed}
	}
	if contract.product.option {
		figures.Delta = c.delta(contract)
	}
	if in.model.known() {
		figures.Forward = trade.Figure{Value: in.model.forwardPrice(), Mark: trade.Estimated}
		figures.DiscountFactor = trade.Figure{Value: in.model.discountFactor(), Mark: trade.Estimated}
	}
	certain := in.certain
	if certain.empty() {
		certain = in.settlement
	}
	figures.BandLow, figures.BandHigh = in.band.ends()
	figures.CertainLow, figures.CertainHigh = certain.ends()
	figures.Low, figures.High = in.outer.hull(in.certain).hull(in.settlement).ends()
}
