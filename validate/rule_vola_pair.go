package validate

import (
	"slices"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// volaPair applies 3.2.5: the future must be the listed hedge of the option.
// An option strategy's hedge may be any future on the option's underlying.
func volaPair(c *check) {
	sharePrice, field := c.sharePrice()
	switch {
	case sharePrice != 0 && !c.contracts[0].product.option:
		c.malformed(field, "belongs to options, and "+string(c.contracts[0].terms.code)+" is a future")
	case c.trade.Hedge != nil:
		for i := range c.own {
			c.hedgeOnUnderlying(&c.contracts[i], &c.contracts[c.own])
		}
	case c.trade.Option != nil:
		for i := c.own; i < len(c.contracts) && len(c.verdict.Reasons) == 0; i++ {
			c.pairListed(&c.contracts[i], &c.contracts[0])
		}
	}
}

func (p *product) volaFuture(code trade.ProductCode) (refdata.VolaFuture, bool) {
	for _, future := range p.VolaFutures {
		if future.Code == code {
			return future, true
		}
	}
	return refdata.VolaFuture{}, false
}

// hedgesOption reports whether the future is known to move with the option's underlying.
func hedgesOption(future, option *product) bool {
	if future.Code == option.Future || future.UnderlyingSymbol == option.UnderlyingSymbol && !future.signed {
		return true
	}
	_, paired := option.volaFuture(future.Code)
	return paired
}

func (c *check) pairListed(series, future *contract) {
	option := series.product
	code := future.product.Code
	pair, listed := option.volaFuture(code)
	if !listed {
		c.pairNotListed(series, future)
		return
	}
	if c.explaining {
		c.notef("%s with %s is a listed pair [%s]", option.Code, code, pair.Mark)
	}
	if pair.Mark == trade.Assumed {
		c.assume(trade.AssumedVolaPair, "option.product", "3.2.5", "the pair of "+string(option.Code)+" and "+
			string(code)+" is assumed to be listed; confirm it in vola_pairs.csv")
	}
}

// pairNotListed is in doubt where the pair could be real, since the notice shows only some of them.
func (c *check) pairNotListed(series, future *contract) {
	option := series.product
	reason := wrongFuture(option, future)
	if len(option.VolaFutures) == 0 {
		reason.Bound = ""
		reason.Message = "no future is listed as the hedge of " + string(option.Code) +
			"; add the pair to vola_pairs.csv if Eurex has it"
	}
	possible := hedgesOption(future.product, option) || option.ownFuture() == "" && c.sameMarket(future, series)
	c.doubtIf(possible, reason, "Eurex lists "+string(option.Code)+" with "+reason.Actual+" as a Vola pair")
}

// ownFuture is the future that an option is usually hedged with, if one is known.
func (p *product) ownFuture() trade.ProductCode {
	if len(p.VolaFutures) > 0 {
		return p.VolaFutures[0].Code
	}
	return p.Future
}

func wrongFuture(option *product, future *contract) trade.Reason {
	own := string(option.ownFuture())
	given := string(future.product.Code)
	return trade.Reason{
		Code: trade.VolaPairNotAdmitted, Field: future.place.prefix + "product", Actual: given, Bound: own,
		Clause: "3.2.5", Message: string(option.Code) + " is hedged with " + own + ", not with " + given,
	}
}

// hedgeOnUnderlying rejects another future where the option's own is listed for it.
func (c *check) hedgeOnUnderlying(series, future *contract) {
	option := series.product
	hasOwn := len(option.VolaFutures) > 0 || option.Underlying != "" && option.Underlying == option.Future
	if hasOwn && !hedgesOption(future.product, option) {
		c.reject(wrongFuture(option, future))
	}
}

// mayHedge calls a future on another underlying a slip.
func (c *check) mayHedge(series, future *contract) bool {
	option := series.product
	if hedgesOption(future.product, option) {
		return true
	}
	code := string(option.Code)
	reason := wrongFuture(option, future)
	reason.Code = trade.HedgeMismatch
	switch {
	case option.Future != "":
		reason.Nearest = reason.Bound
	case c.sameMarket(future, series):
		c.assume(trade.AssumedVolaPair, "hedge.product", "3.2.5",
			"no future is known as the hedge of "+code+", so "+reason.Actual+
				" is assumed to be; give it in vola_pairs.csv")
		return true
	default:
		reason.Message = reason.Actual + " is not on the underlying of " + code + ", so it cannot hedge it"
	}
	c.slipOf(reason)
	return false
}

// hedgeClasses are the classes of future that could be on the underlying of a class of option.
var hedgeClasses = map[trade.Class][]trade.Class{
	trade.IndexOption: {trade.IndexFuture, trade.IndexDividendFuture, trade.VolatilityFuture},
	trade.StockOption: {trade.StockFuture, trade.ETFFuture},
	trade.BondOption:  {trade.BondFuture},
	trade.FXOption:    {trade.FXFuture},
}

// sameMarket reports whether, for all that is known, the future could be on the option's underlying:
// of a fitting class, in its currency, and within a tenth of its level.
func (c *check) sameMarket(future, option *contract) bool {
	class := future.product.Class
	classes, classKnown := hedgeClasses[option.product.Class]
	if classKnown && class != trade.OtherFuture && !slices.Contains(classes, class) {
		return false
	}
	currency := future.product.Currency
	if currency != option.product.Currency && currency != "" && option.product.Currency != "" {
		return false
	}
	closed := c.fedInterval(option).basis.spot
	ofFuture := c.fedInterval(future).basis.spot
	return closed == 0 || ofFuture == 0 || abs(ofFuture-closed) <= closed/10
}
