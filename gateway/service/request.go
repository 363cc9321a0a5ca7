package service

import (
	"cmp"
	"time"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// limitsRequest adds to a verdict what a check of the limits needs of the reference data.
func limitsRequest(
	validator *validate.Validator, market *refdata.Market, now time.Time, t *trade.Trade, v *trade.Verdict,
) limits.Request {
	day := trade.DayOf(cmp.Or(t.At, now))
	r := limits.Request{Trade: t, Verdict: v, VegaLimit: validator.Snapshot().Parameter(refdata.VegaLimit, day)}
	if len(v.Figures) == 0 {
		r.Describe = describer(validator, market, day)
	}
	return r
}

// describer says what is known of a contract that Eurex's rules did not get as far as judging. One that is not listed
// borrows the level of its product's front contract.
func describer(
	validator *validate.Validator, market *refdata.Market, day trade.Date,
) func(trade.Contract) trade.Figures {
	return func(contract trade.Contract) trade.Figures {
		listed, isListed := validator.Snapshot().Resolve(contract, day)
		if isListed {
			contract = listed
		}
		figures := trade.Figures{Contract: contract}
		product, known := validator.Product(contract.Product, day)
		if !known {
			return figures
		}
		figures.Class = product.Class
		figures.Currency = product.Currency
		figures.PointValue = product.PointValue

		series, exact := nearestSeries(product, &contract)
		level := cmp.Or(market.Range(&series, day).UnderlyingPrice, series.UnderlyingPrice)
		pricedAsSpread := product.Class == trade.TotalReturnFuture || product.Class == trade.MOCFuture
		if exact {
			figures.Settlement = series.Settlement
			figures.PointValue = cmp.Or(series.PointValue, product.PointValue)
		} else if !product.Class.IsOption() && !pricedAsSpread {
			level = cmp.Or(level, trade.NullPrice{Price: series.Settlement.Value, Valid: series.Settlement.Known()})
		}
		if level.Valid {
			figures.UnderlyingPrice = trade.Figure{Value: level.Price, Mark: trade.Operator}
		}
		return figures
	}
}

// nearestSeries returns the contract's own series, or else one of the product's front expiry.
func nearestSeries(product *refdata.Product, contract *trade.Contract) (series refdata.Series, exact bool) {
	if at, found := product.Expiration(contract.Expiry); found {
		if i, found := product.Expirations[at].Find(contract); found {
			return product.Expirations[at].Series(i), true
		}
	}
	for i := range product.Expirations {
		expiration := &product.Expirations[i]
		if !expiration.Expired() && expiration.Len() > 0 {
			return expiration.Series(0), false
		}
	}
	return series, false
}
