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

// seriesRow is what a firm's limits need of a contract's reference data.
type seriesRow struct {
	name                               trade.Contract
	class                              trade.Class
	currency                           trade.Currency
	settlementMark                     trade.Mark
	settlement, pointValue, volatility trade.Price
	underlying                         trade.NullPrice
	lastTradingDay                     trade.Date
}

func seriesRowOf(contract *contract) seriesRow {
	p, series := contract.product, contract.series()
	series.Product = p.Code
	return seriesRow{
		name: series.Contract, class: p.Class, currency: p.Currency, lastTradingDay: contract.expiration.lastTradingDay,
		settlement: series.Settlement.Value, settlementMark: series.Settlement.Mark,
		pointValue: series.PointValue, volatility: series.Volatility, underlying: series.UnderlyingPrice,
	}
}

func (c *contract) row() *seriesRow {
	if c.recent != nil {
		return &c.recent.row
	}
	return new(seriesRowOf(c))
}

func (c *check) addLimitFigures() {
	for i := range c.contracts {
		contract := &c.contracts[i]
		row := contract.row()
		c.verdict.Figures = append(c.verdict.Figures, trade.Figures{})
		figures := &c.verdict.Figures[i]
		figures.Field = contract.place.path
		figures.Contract = row.name
		figures.Class = row.class
		figures.Currency = row.currency
		figures.PointValue = row.pointValue
		figures.LastTradingDay = row.lastTradingDay
		figures.Settlement = trade.Figure{Value: row.settlement, Mark: row.settlementMark}
		underlying := c.underlyingPrice(contract, row.underlying)
		if underlying != 0 {
			figures.UnderlyingPrice = trade.Figure{Value: underlying, Mark: c.dataMark()}
		}
		if row.volatility != 0 {
			figures.Volatility = trade.Figure{Value: row.volatility, Percent: true, Mark: c.dataMark()}
		}
	}
}

// addFigures records what each contract was judged by, for the journal and the desk page.
func (c *check) addFigures() {
	c.explaining = false
	c.addLimitFigures()
	for i := range c.contracts {
		contract, figures := &c.contracts[i], &c.verdict.Figures[i]
		series := contract.series()
		figures.MarginParameter = series.Margin
		addTermFigures(figures, contract)
		c.addDayFigures(figures, contract, &series)
		c.addIntervalFigures(figures, contract, &series)
	}
}

func addTermFigures(figures *trade.Figures, contract *contract) {
	p := contract.product
	figures.AddOn = trade.Figure{
		Value: cmp.Or(p.AddOn.Percent, p.AddOn.Points), Percent: p.AddOn.Percent != 0,
		Mark: p.AddOn.Mark, Source: p.AddOn.Source,
	}
	minimum := contract.profile.minimum(contract)
	if minimum > 0 {
		origin := &contract.profile.MinOrigin
		figures.MinQuantity = trade.Figure{
			Value: trade.Price(minimum) * trade.One, Mark: origin.Mark, Source: origin.Source,
		}
	}
	if p.ClosedFor == "" {
		figures.WindowOpens = p.Opens.Time
		figures.WindowCloses = contract.terms.closes
		figures.WindowMark = contract.expiration.closesMark
	}
}

func (c *check) addDayFigures(figures *trade.Figures, contract *contract, series *refdata.Series) {
	day := c.market.Range(series, c.day)
	traded := rangeOf(&day)
	figures.DayLow = c.dataFigure(traded.low)
	figures.DayHigh = c.dataFigure(traded.high)
	if day.HasRange() {
		figures.DayRangeAsOf = day.AsOf
	}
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
	if in.volatility != 0 && in.volatility != series.Volatility {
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
