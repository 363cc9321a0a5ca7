package variance

import (
	"errors"
	"fmt"

	"github.com/tesgate/tesgate/trade"
)

const mostRate = 50 * trade.One

// check returns t, the number of observations so far, or the first fault with its field.
func (r *Request) check() (observed trade.Quantity, err error) {
	require := func(ok bool, message string) {
		if !ok && err == nil {
			err = errors.New(message)
		}
	}
	within := func(field string, p trade.NullPrice, low, high trade.Price) {
		require(!p.Valid || low <= p.Price && p.Price <= high, fmt.Sprintf("%s %s must be from %s to %s", field, p, low, high))
	}
	if observed = trade.Quantity(len(r.Closes) - 1); r.Observations != nil {
		require(len(r.Closes) == 0 || observed == *r.Observations, "closes must have one price more than there are observations")
		observed = *r.Observations
	}
	require(r.Vega > 0, "vega must be given and above 0")
	require(r.Volatility > 0 && r.Volatility <= mostPercent, "volatility must be given in percent, above 0 and at most 1000")
	require(r.TotalObservations > 0 && r.TotalObservations <= mostDays, "total_observations must be given, from 1 to 10000")
	require(observed >= 0 && observed < r.TotalObservations, "observations must be given, from 0 to one less than total_observations")
	require(!r.RealisedVariance.Valid || !r.RealisedVolatility.Valid, "give realised_variance or realised_volatility, not both")
	require(len(r.Closes) == 0 || !r.RealisedVariance.Valid && !r.RealisedVolatility.Valid, "give closes or the realised figure, not both")
	require(!r.StandardVariance.Valid || !r.StandardVolatility.Valid, "give standard_variance or standard_volatility, not both")
	require(!r.DiscountFactor.Valid || len(r.Rates) == 0, "give discount_factor or rates, not both")
	require(!r.ARMVM.Valid || len(r.Settlements) == 0, "give armvm or settlements, not both")
	require(len(r.Settlements) == 0 || trade.Quantity(len(r.Settlements)) == observed, "settlements must have one element for each observation")
	within("realised_variance", r.RealisedVariance, 0, mostVariance)
	within("realised_volatility", r.RealisedVolatility, 0, mostPercent)
	within("standard_variance", r.StandardVariance, 0, mostVariance)
	within("standard_volatility", r.StandardVolatility, 0, mostPercent)
	within("discount_factor", r.DiscountFactor, 1, 2*trade.One)
	for i, price := range r.Closes {
		within(fmt.Sprintf("closes[%d]", i), trade.Some(price), 1, trade.MaxPrice)
	}
	var days trade.Quantity
	for i, day := range r.Settlements {
		days += max(day.Days, 0)
		require(day.Price != 0, fmt.Sprintf("settlements[%d].price is missing", i))
		require(day.Days > 0 && days <= mostDays, fmt.Sprintf("settlements[%d].days must be above 0, and all together at most 10000", i))
		within(fmt.Sprintf("settlements[%d].rate", i), trade.Some(day.Rate), -mostRate, mostRate)
	}
	for i, rate := range r.Rates {
		require(i == 0 || rate.Days > r.Rates[i-1].Days, fmt.Sprintf("rates[%d].days must be above that of the rate before", i))
		within(fmt.Sprintf("rates[%d].rate", i), trade.Some(rate.Rate), -mostRate, mostRate)
	}
	if n := len(r.Rates); n > 0 {
		require(r.DaysToMaturity > 0 && r.DaysToMaturity <= mostDays, "days_to_maturity must be given with rates, from 1 to 10000")
		require(n == 1 || r.Rates[0].Days <= r.DaysToMaturity && r.DaysToMaturity <= r.Rates[n-1].Days, "rates must have a term on either side of days_to_maturity")
	}
	return observed, err
}
