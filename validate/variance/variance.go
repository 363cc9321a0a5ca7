// Package variance turns a variance futures trade from vega and volatility into contracts and price,
// by clause 1.20.7 of the Contract Specifications.
package variance

import (
	"errors"
	"fmt"
	"math"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// Request is a trade as brokers agree it, with the day's conversion parameters. Volatilities and rates are in percent.
// Each parameter is given either as Eurex publishes it, or by what it is worked out from; none is guessed.
type Request struct {
	Vega       trade.Price `json:"vega"`
	Volatility trade.Price `json:"volatility"`
	// TotalObservations and Observations are the clause's T and t. Closes give t too.
	TotalObservations trade.Quantity  `json:"total_observations"`
	Observations      *trade.Quantity `json:"observations,omitzero"`

	RealisedVariance   trade.NullPrice `json:"realised_variance,omitzero"`
	RealisedVolatility trade.NullPrice `json:"realised_volatility,omitzero"`
	// Closes are the underlying's, from the contract's first trading day to the day of the trade.
	Closes []trade.Price `json:"closes,omitempty"`

	StandardVariance   trade.NullPrice `json:"standard_variance,omitzero"`
	StandardVolatility trade.NullPrice `json:"standard_volatility,omitzero"`

	DiscountFactor trade.NullPrice `json:"discount_factor,omitzero"`
	// Rates are EURIBOR by term in calendar days; a single one holds for any term.
	Rates          []Rate         `json:"rates,omitempty"`
	DaysToMaturity trade.Quantity `json:"days_to_maturity,omitzero"`

	ARMVM trade.NullPrice `json:"armvm,omitzero"`
	// Settlements are those of each trading day before the trade's, oldest first.
	Settlements []Settlement `json:"settlements,omitempty"`
}

// Rate is one point of the EURIBOR curve.
type Rate struct {
	Days trade.Quantity `json:"days"`
	Rate trade.Price    `json:"rate"`
}

// Settlement is one day's settlement price with its overnight rate, and the calendar days to the next trading day.
type Settlement struct {
	Price trade.Price    `json:"price"`
	Rate  trade.Price    `json:"rate"`
	Days  trade.Quantity `json:"days"`
}

// Result is the trade as it is entered. Price is absent where Missing names a parameter.
type Result struct {
	Contracts trade.Quantity `json:"contracts"`
	// ExactContracts is the number before rounding, to two decimals.
	ExactContracts   trade.Price     `json:"exact_contracts"`
	Price            trade.NullPrice `json:"price,omitzero"`
	RealisedVariance trade.NullPrice `json:"realised_variance,omitzero"`
	TradedVariance   trade.NullPrice `json:"traded_variance,omitzero"`
	DiscountFactor   trade.NullPrice `json:"discount_factor,omitzero"`
	ARMVM            trade.NullPrice `json:"armvm,omitzero"`
	Constant         trade.Figure    `json:"constant"`
	Missing          []string        `json:"missing,omitempty"`
}

const (
	tradingDays   = 252
	calendarDays  = 365
	priceDecimals = 4
	// The limits keep every intermediate figure far inside the range of a price.
	mostPercent  = 1000 * trade.One
	mostVariance = 1_000_000 * trade.One
	mostDays     = 10_000
)

// Convert works out the contracts and, if all its parameters are there, the price. constant is the clause's C.
func Convert(r Request, constant trade.Figure) (Result, error) {
	observed, err := r.check()
	if err != nil {
		return Result{}, err
	}
	total, past, volatility := r.TotalObservations.Decimal(), observed.Decimal(), r.Volatility.Decimal()
	numerator, denominator := r.Vega.Decimal().Mul(total), volatility.Mul(total.Sub(past)).Mul(decimal.NewFromInt(2))
	if exact := numerator.DivRound(denominator, 2); exact.GreaterThan(trade.MaxPrice.Decimal()) {
		return Result{}, fmt.Errorf("vega %s at volatility %s gives %s contracts, far more than can be entered",
			r.Vega, r.Volatility, exact)
	}
	result := Result{
		Contracts:      max(trade.Quantity(numerator.DivRound(denominator, 0).IntPart()), 1),
		ExactContracts: rounded(numerator.DivRound(denominator, 2), 2).Price, Constant: constant,
	}
	need := func(value decimal.NullDecimal, name string) trade.NullPrice {
		if !value.Valid {
			result.Missing = append(result.Missing, name)
			return trade.NullPrice{}
		}
		return rounded(value.Decimal, 8)
	}
	realised, standard := r.realised(observed), squareOr(r.StandardVariance, r.StandardVolatility)
	discount, armvm := r.discount(), r.armvm(observed, constant.Value)
	result.RealisedVariance = need(realised, "realised_variance, realised_volatility or closes")
	need(standard, "standard_variance or standard_volatility")
	result.DiscountFactor = need(discount, "discount_factor, or rates with days_to_maturity")
	result.ARMVM = need(armvm, "armvm or settlements")
	if !realised.Valid {
		return result, nil
	}
	traded := volatility.Mul(volatility).Mul(total.Sub(past)).Add(realised.Decimal.Mul(past)).DivRound(total, 20)
	result.TradedVariance = rounded(traded, 8)
	if len(result.Missing) > 0 {
		return result, nil
	}
	price := discount.Decimal.Mul(traded.Sub(standard.Decimal)).Sub(armvm.Decimal).Add(constant.Value.Decimal())
	if price.Abs().GreaterThan(trade.MaxPrice.Decimal()) {
		return Result{}, errors.New("these parameters give a price with more than 10 digits before the point")
	}
	result.Price = rounded(price, priceDecimals)
	return result, nil
}

func rounded(d decimal.Decimal, places int32) trade.NullPrice {
	limit := trade.MaxPrice.Decimal()
	return trade.Some(trade.Price(decimal.Min(decimal.Max(d.Round(places), limit.Neg()), limit).Shift(8).IntPart()))
}

func given(p trade.NullPrice) decimal.NullDecimal {
	return decimal.NullDecimal{Decimal: p.Price.Decimal(), Valid: p.Valid}
}

func squareOr(variance, volatility trade.NullPrice) decimal.NullDecimal {
	if volatility.Valid {
		return decimal.NewNullDecimal(volatility.Price.Decimal().Mul(volatility.Price.Decimal()))
	}
	return given(variance)
}

// realised is 1.20.7.2.2.1: the annualised mean of the squared daily log returns.
func (r *Request) realised(observed trade.Quantity) decimal.NullDecimal {
	published := squareOr(r.RealisedVariance, r.RealisedVolatility)
	if published.Valid || observed > 0 && len(r.Closes) == 0 {
		return published
	}
	var squares float64
	for i := 1; i < len(r.Closes); i++ {
		squares += math.Pow(math.Log(black76.Float(r.Closes[i])/black76.Float(r.Closes[i-1])), 2)
	}
	return decimal.NewNullDecimal(decimal.NewFromFloat(100 * 100 * tradingDays * squares / float64(max(observed, 1))))
}

func growth(percent float64, days trade.Quantity) float64 {
	return math.Exp(percent / 100 * float64(days) / calendarDays)
}

// discount is 1.20.7.2.2.3, with the rate on the line between the two terms around the maturity.
func (r *Request) discount() decimal.NullDecimal {
	if len(r.Rates) == 0 {
		return given(r.DiscountFactor)
	}
	rate := black76.Float(r.Rates[0].Rate)
	for i := 1; i < len(r.Rates); i++ {
		if a, b := r.Rates[i-1], r.Rates[i]; a.Days <= r.DaysToMaturity && r.DaysToMaturity <= b.Days {
			rise := black76.Float(b.Rate-a.Rate) * float64(r.DaysToMaturity-a.Days)
			rate = black76.Float(a.Rate) + rise/float64(b.Days-a.Days)
		}
	}
	return decimal.NewNullDecimal(decimal.NewFromFloat(growth(-rate, r.DaysToMaturity)))
}

// armvm is 1.20.7.2.2.2, the accumulated return on modified variation margin. It is 0 on the first trading day.
func (r *Request) armvm(observed trade.Quantity, constant trade.Price) decimal.NullDecimal {
	if r.ARMVM.Valid || observed > 0 && len(r.Settlements) == 0 {
		return given(r.ARMVM)
	}
	var total float64
	for _, day := range r.Settlements {
		factor := growth(black76.Float(day.Rate), day.Days)
		total = total*factor + black76.Float(day.Price-constant)*(factor-1)
	}
	return decimal.NewNullDecimal(decimal.NewFromFloat(total))
}
