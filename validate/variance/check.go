package variance

import (
	"fmt"

	"github.com/tesgate/tesgate/trade"
)

const mostRate = 50 * trade.One

// faults keeps the first fault of a request.
type faults struct{ first error }

func (f *faults) require(ok bool, format string, args ...any) {
	if !ok && f.first == nil {
		f.first = fmt.Errorf(format, args...)
	}
}

func (f *faults) within(field string, p trade.NullPrice, low, high trade.Price) {
	f.require(!p.Valid || low <= p.Price && p.Price <= high, "%s %s must be from %s to %s", field, p, low, high)
}

func (f *faults) notBoth(one, other bool, names string) {
	f.require(!one || !other, "give %s, not both", names)
}

// check returns t, the number of observations so far, or the first fault with its field.
func (r *Request) check() (observed trade.Quantity, err error) {
	var f faults
	observed = trade.Quantity(len(r.Closes) - 1)
	if r.Observations != nil {
		f.require(len(r.Closes) == 0 || observed == *r.Observations,
			"closes must have one price more than there are observations")
		observed = *r.Observations
	}
	f.require(r.Vega > 0, "vega must be given and above 0")
	f.require(r.Volatility > 0 && r.Volatility <= mostPercent,
		"volatility must be given in percent, above 0 and at most 1000")
	f.require(r.TotalObservations > 0 && r.TotalObservations <= mostDays,
		"total_observations must be given, from 1 to 10000")
	f.require(observed >= 0 && observed < r.TotalObservations,
		"observations must be given, from 0 to one less than total_observations")
	f.notBoth(r.RealisedVariance.Valid, r.RealisedVolatility.Valid, "realised_variance or realised_volatility")
	f.notBoth(len(r.Closes) > 0, r.RealisedVariance.Valid || r.RealisedVolatility.Valid,
		"closes or the realised figure")
	f.notBoth(r.StandardVariance.Valid, r.StandardVolatility.Valid, "standard_variance or standard_volatility")
	f.notBoth(r.DiscountFactor.Valid, len(r.Rates) > 0, "discount_factor or rates")
	f.notBoth(r.ARMVM.Valid, len(r.Settlements) > 0, "armvm or settlements")
	f.require(len(r.Settlements) == 0 || trade.Quantity(len(r.Settlements)) == observed,
		"settlements must have one element for each observation")
	f.within("realised_variance", r.RealisedVariance, 0, mostVariance)
	f.within("realised_volatility", r.RealisedVolatility, 0, mostPercent)
	f.within("standard_variance", r.StandardVariance, 0, mostVariance)
	f.within("standard_volatility", r.StandardVolatility, 0, mostPercent)
	f.within("discount_factor", r.DiscountFactor, 1, 2*trade.One)
	r.checkLists(&f)
	return observed, f.first
}

func (r *Request) checkLists(f *faults) {
	for i, price := range r.Closes {
		f.within(fmt.Sprintf("closes[%d]", i), trade.Some(price), 1, trade.MaxPrice)
	}
	var days trade.Quantity
	for i, day := range r.Settlements {
		days += max(day.Days, 0)
		f.require(day.Price != 0, "settlements[%d].price is missing", i)
		f.require(day.Days > 0 && days <= mostDays,
			"settlements[%d].days must be above 0, and all together at most 10000", i)
		f.within(fmt.Sprintf("settlements[%d].rate", i), trade.Some(day.Rate), -mostRate, mostRate)
	}
	for i, rate := range r.Rates {
		f.require(i == 0 || rate.Days > r.Rates[i-1].Days, "rates[%d].days must be above that of the rate before", i)
		f.within(fmt.Sprintf("rates[%d].rate", i), trade.Some(rate.Rate), -mostRate, mostRate)
	}
	if n := len(r.Rates); n > 0 {
		f.require(r.DaysToMaturity > 0 && r.DaysToMaturity <= mostDays,
			"days_to_maturity must be given with rates, from 1 to 10000")
		f.require(n == 1 || r.Rates[0].Days <= r.DaysToMaturity && r.DaysToMaturity <= r.Rates[n-1].Days,
			"rates must have a term on either side of days_to_maturity")
	}
}
