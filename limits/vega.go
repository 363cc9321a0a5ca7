package limits

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// assumedVolatility stands in, in volatility points, for an expiry for which none was ever known.
// It is no Eurex figure, and is high so that the warning comes early.
const assumedVolatility = 100 * trade.One

// position is the firm's holding of one variance future, as far as it was reserved here. It outlasts the day.
type position struct {
	Contract trade.Contract `json:"contract"`
	// The counts are decimals because no day's bound holds them.
	Net decimal.Decimal `json:"net"`
	// Unsided counts the contracts of trades without a side, which may have added to the position either way.
	Unsided        decimal.Decimal `json:"unsided"`
	Volatility     trade.Price     `json:"volatility,omitzero"`
	LastTradingDay trade.Date      `json:"last_trading_day,omitzero"`
}

type positions []position

func isVariance(c Charge) bool { return c.Class == trade.VarianceFuture }

func (ps positions) find(contract trade.Contract) int {
	return slices.IndexFunc(ps, func(p position) bool {
		return p.Contract.Product == contract.Product && p.Contract.Expiry == contract.Expiry
	})
}

// learn drops what has expired, and notes the latest figures of the contracts in a trade.
func (ps positions) learn(day trade.Date, parts []part) positions {
	expired := func(p position) bool { return p.LastTradingDay != 0 && p.LastTradingDay < day }
	ps = slices.DeleteFunc(slices.Clone(ps), expired)
	for _, part := range parts {
		if part.Class != trade.VarianceFuture {
			continue
		}
		i := ps.find(part.Contract)
		if i < 0 {
			i = len(ps)
			ps = append(ps, position{Contract: part.Contract})
		}
		p := &ps[i]
		p.LastTradingDay = part.LastTradingDay
		if p.LastTradingDay == 0 && part.Contract.Expiry != 0 {
			p.LastTradingDay = part.Contract.Expiry.Date()
		}
		if part.Volatility.Value > 0 {
			p.Volatility = part.Volatility.Value
		}
	}
	return ps
}

func (ps positions) plus(charges []Charge, sign trade.Quantity) positions {
	ps = slices.Clone(ps)
	for _, c := range charges {
		i := ps.find(c.Contract)
		// A side without an account is not the firm's position.
		if i < 0 || !isVariance(c) || c.Account == theFirm {
			continue
		}
		p := &ps[i]
		n := (sign * c.Quantity).Decimal()
		switch c.Side {
		case trade.Buy:
			p.Net = p.Net.Add(n)
		case trade.Sell:
			p.Net = p.Net.Sub(n)
		default:
			p.Unsided = p.Unsided.Add(n)
		}
	}
	return ps
}

// vega warns above Eurex Clearing's limit, which adds up each expiry's net position without netting between them.
func (j *judgement) vega() {
	if !j.VegaLimit.Known() || !slices.ContainsFunc(j.charges, isVariance) {
		return
	}
	after := j.tx.Positions.learn(j.day, j.parts)
	if j.superseded != nil {
		after = after.plus(j.superseded.terms.Charges, -1)
	}
	vega, assumed := after.plus(j.charges, 1).vega()
	most := j.VegaLimit.Value
	if !vega.GreaterThan(most.Decimal()) {
		return
	}
	const form = "the firm's variance futures hold up to EUR %s of vega, above Eurex Clearing's limit of %s"
	message := fmt.Sprintf(form, vega, most) + "; this assumes that no observation day has passed"
	if assumed {
		message += ", and a volatility of " + assumedVolatility.String() + " where none is known"
	}
	j.warn(theFirm, trade.Reason{
		Code:    trade.PositionLimit,
		Field:   "quantity",
		Actual:  vega.String(),
		Bound:   most.String(),
		Message: message,
	})
}

// vega is 2σ × (T − t) ÷ T for each contract. The days observed are not known here, so it takes t = 0, where vega is
// greatest. It reports whether it had to assume a volatility.
func (ps positions) vega() (vega decimal.Decimal, assumed bool) {
	for _, p := range ps {
		contracts := p.Net.Abs().Add(p.Unsided)
		if p.Volatility == 0 && !contracts.IsZero() {
			p.Volatility = assumedVolatility
			assumed = true
		}
		vega = vega.Add(contracts.Mul((2 * p.Volatility).Decimal()))
	}
	return vega, assumed
}
