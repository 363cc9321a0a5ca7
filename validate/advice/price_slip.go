package advice

import (
	"slices"

	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/internal/finding"
	"github.com/tesgate/tesgate/validate/pricing"
)

// netPriceMeant looks for a slip in the price of an option or a strategy, which lies outside its fair band or what
// its legs can pay.
func (r Review) netPriceMeant(band pricing.Span, worth *estimate) {
	price, ticks, payable := r.Sent.Price, r.NetTicks(), pricing.AllPrices
	if worth.bounded {
		inward := r.fairOf(&estimate{low: worth.ceiling, high: worth.floor}, 0)
		payable = pricing.Span{Low: inward.High, High: inward.Low}
	}
	if band.Within(payable).Holds(price) {
		return
	}
	prices := pricing.PriceRange{
		Value: r.Verdict.Fair.Value, Likely: band.Within(payable), Plausible: r.plausibleNet().Within(payable),
	}
	if r.Explaining {
		r.Notef("a plausible market could make it %s to %s", prices.Plausible.Low, prices.Plausible.High)
	}
	if r.slipIn("price", price, prices, ticks) {
		return
	}
	if !payable.Holds(price) {
		bound := payable.Clamp(price).String()
		limit := " is more than the legs can pay, which is " + bound + " at most"
		if price < payable.Low {
			limit = " is less than the legs are sure to pay, which is " + bound + " at least"
		}
		actual := price.String()
		r.Slip(trade.Reason{Field: "price", Actual: actual, Bound: bound, Message: "price " + actual + limit})
		return
	}
	// A large move could make it so cheap, or turn its sign. That it would then land on a slip of the value is rarer.
	within := near(prices, 2)
	if worth.bounded && payable.Low < 0 && payable.High > 0 {
		// The value of a risk reversal or a ratio passes through 0 on ordinary days.
		within = near(prices, 5)
	}
	meant, found := closestSlip(slipsOfSignAndPoint(price), prices.Value, within, ticks)
	switch {
	case r.outsideInterval("price") != nil:
	case found:
		r.slipped("price", price, meant, prices.Value)
	case !conceivable(prices).Holds(price), price == 0 && !prices.Plausible.Holds(0):
		// A price that was left at 0, has lost a digit or belongs to another trade points to no meant one.
		actual := price.String()
		r.Slip(trade.Reason{
			Field: "price", Actual: actual,
			Message: "price " + actual + " is further from the value of about " + prices.Value.String() +
				" than any plausible market explains",
		})
	}
}

// conceivable returns the prices up to half as far again from the value as any plausible market could take it.
func conceivable(p pricing.PriceRange) pricing.Span {
	return pricing.Span{
		Low:  p.Plausible.Low - (p.Value-p.Plausible.Low)/2,
		High: p.Plausible.High + (p.Plausible.High-p.Value)/2,
	}
}

// singlePricesMeant looks for a slip in each price of one contract that lies outside its interval: that of a future,
// a leg or a hedge.
func (r Review) singlePricesMeant() {
	if !r.Priced || !r.Rejected() && r.Verdict.T7Bounds == (trade.T7Bounds{}) {
		return
	}
	for leg, price := range r.Prices {
		in, valued := leg.Interval, leg.Option && leg.Place == pricing.AtTop
		if in.Settled && !valued && !in.Outer.Holds(price) && !in.Sure(price) {
			r.slipIn(leg.Place.Price, price, r.RangeOf(leg), r.TicksOf(leg))
		}
	}
}

// anyPrice is the tick of a price that Eurex gives none.
var anyPrice = pricing.Ticks{{Step: 1}}

func (r Review) indexLevelMeant() {
	if r.Sent.IndexLevel == 0 || !r.Verdict.Has(trade.IndexLevelImplausible) {
		return
	}
	index, _ := r.PlausibleIndex()
	r.slipIn("index_level", r.Sent.IndexLevel, pricing.PriceRange{
		Value: index.Low/2 + index.High/2, Likely: index.Narrowed((index.High - index.Low) / 4), Plausible: index,
	}, anyPrice)
}

// outsideInterval returns the reason that holds the field to its interval, or nil.
func (r Review) outsideInterval(field string) *trade.Reason {
	at := slices.IndexFunc(r.Verdict.Reasons, func(reason trade.Reason) bool {
		return reason.Field == field && finding.IsOutsideInterval(reason)
	})
	if at < 0 {
		return nil
	}
	return &r.Verdict.Reasons[at]
}

// slipIn reports a price that no plausible market explains, if one slip does.
func (r Review) slipIn(field string, price trade.Price, prices pricing.PriceRange, ticks pricing.Ticks) bool {
	if prices.Plausible.Holds(price) {
		return false
	}
	if outside := r.outsideInterval(field); outside != nil && outside.Doubtful {
		// A larger move would explain it too, and it is stopped anyway.
		prices.Plausible = near(prices, 2)
	}
	meant, found := likelySlip(price, prices, ticks)
	if found {
		r.slipped(field, price, meant, prices.Value)
	}
	return found
}

// slipped also points the other reasons on the field at the meant price: the edge of an interval would pass.
func (r Review) slipped(field string, price trade.Price, meant slip, value trade.Price) {
	reason := trade.Reason{Field: field, Actual: price.String()}
	reason.Message = field + " " + reason.Actual + " is far from the value of about " + value.String()
	if legs := r.Sent.Legs; field == "price" && len(legs) > 0 && legs[0].Price.Valid {
		reason.Message += "; check the legs' prices and sides"
		r.Slip(reason)
		return
	}
	reason.Nearest = meant.price.String()
	reason.Message += meant.question()
	for i := range r.Verdict.Reasons {
		if other := &r.Verdict.Reasons[i]; other.Field == field && other.Nearest != "" {
			other.Nearest = reason.Nearest
		}
	}
	r.Slip(reason)
}

// slip is a price that someone may have meant, and what went wrong in typing it.
type slip struct {
	price trade.Price
	cause string
}

func (s slip) question() string { return "; " + s.cause + ": did you mean " + s.price.String() + "?" }

// near returns the likely prices that lie within one of so many parts of the way from the value to their ends.
func near(p pricing.PriceRange, parts trade.Price) pricing.Span {
	return pricing.Span{Low: p.Value - (p.Value-p.Likely.Low)/parts, High: p.Value + (p.Likely.High-p.Value)/parts}
}

// likelySlip returns the price on the tick, one slip away from the given one, that is closest to the value.
func likelySlip(price trade.Price, prices pricing.PriceRange, ticks pricing.Ticks) (meant slip, found bool) {
	meant, found = closestSlip(slipsOfSignAndPoint(price), prices.Value, prices.Plausible, ticks)
	// Some slip of a digit leads into any wide band. It counts only from well outside the band to near the value.
	if found || pricing.Abs(price-prices.Value) < prices.Likely.High-prices.Likely.Low {
		return meant, found
	}
	return closestSlip(slipsOfADigit(price), prices.Value, near(prices, 3), ticks)
}

func closestSlip(slips []slip, value trade.Price, within pricing.Span, ticks pricing.Ticks) (closest slip, found bool) {
	for _, candidate := range slips {
		price := candidate.price
		possible := price != 0 && within.Holds(price) && ticks.Divide(price)
		if possible && (!found || pricing.Abs(price-value) < pricing.Abs(closest.price-value)) {
			closest = candidate
			found = true
		}
	}
	return closest, found
}

func slipsOfSignAndPoint(price trade.Price) []slip {
	const point = "the decimal point may have slipped"
	slips := []slip{{-price, "the sign may be wrong, or the legs' sides"}}
	for _, factor := range [...]trade.Price{10, 100} {
		if price%factor == 0 {
			slips = append(slips, slip{price / factor, point})
		}
		if pricing.Abs(price) <= trade.MaxPrice/factor {
			slips = append(slips, slip{price * factor, point})
		}
	}
	return slips
}

// slipsOfADigit are the prices with one digit before the point left out, or two neighbours swapped.
func slipsOfADigit(price trade.Price) (slips []slip) {
	add := func(text, cause string) {
		meant, err := trade.ParsePrice(text)
		if err == nil {
			slips = append(slips, slip{meant, cause})
		}
	}
	text := price.String()
	isDigit := func(at int) bool { return at < len(text) && '0' <= text[at] && text[at] <= '9' }
	for at := 0; at < len(text) && text[at] != '.'; at++ {
		if isDigit(at) {
			add(text[:at]+text[at+1:], "it may have a digit too many")
		}
		if isDigit(at) && isDigit(at+1) {
			add(text[:at]+text[at+1:at+2]+text[at:at+1]+text[at+2:], "two digits may be swapped")
		}
	}
	return slips
}
