package validate

import (
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// slip is a price that someone may have meant, and what went wrong in typing it.
type slip struct {
	price trade.Price
	cause string
}

// priceRange is what a price is held against.
type priceRange struct {
	value trade.Price
	// likely are the prices in the market as it is known, and plausible those in any market that the day may bring.
	likely, plausible span
}

// near returns the likely prices that lie within one of so many parts of the way from the value to their ends.
func (r *priceRange) near(parts trade.Price) span {
	return span{r.value - (r.value-r.likely.low)/parts, r.value + (r.likely.high-r.value)/parts}
}

// likelySlip returns the price on the tick, one slip away from the given one, that is closest to the value.
func likelySlip(price trade.Price, r *priceRange, ticks ticks) (meant slip, found bool) {
	meant, found = closestSlip(slipsOfSignAndPoint(price), r.value, r.plausible, ticks)
	if found {
		return meant, true
	}
	// Some slip of a digit leads into any wide band. It counts only from well outside the band to near the value.
	if abs(price-r.value) < r.likely.high-r.likely.low {
		return meant, false
	}
	return closestSlip(slipsOfADigit(price), r.value, r.near(3), ticks)
}

// slipIn reports a price that no plausible market explains, if one slip does.
func (c *check) slipIn(field string, price trade.Price, r *priceRange, ticks ticks) bool {
	if r.plausible.holds(price) {
		return false
	}
	if c.inDoubt(field) {
		// A larger move would explain it too, and it is stopped anyway.
		r = &priceRange{r.value, r.likely, r.near(2)}
	}
	meant, found := likelySlip(price, r, ticks)
	if found {
		c.slippedPrice(field, price, meant, r.value)
	}
	return found
}

// slippedPrice also points the other reasons on the field at the meant price: the edge of an interval would pass.
func (c *check) slippedPrice(field string, price trade.Price, meant slip, value trade.Price) {
	nearest := meant.price.String()
	if field == "price" && len(c.trade.Legs) > 0 && c.trade.Legs[0].Price.Valid {
		c.slip(trade.Reason{
			Field: field, Actual: price.String(),
			Message: "price " + price.String() + " is far from the value of about " + value.String() +
				"; check the legs' prices and sides",
		})
		return
	}
	for i := range c.verdict.Reasons {
		reason := &c.verdict.Reasons[i]
		if reason.Field == field && reason.Nearest != "" {
			reason.Nearest = nearest
		}
	}
	c.slip(trade.Reason{
		Field: field, Actual: price.String(), Nearest: nearest,
		Message: field + " " + price.String() + " is far from the value of about " + value.String() + "; " +
			meant.cause + ": did you mean " + nearest + "?",
	})
}

// slipInNet looks for a slip in the price of an option or a strategy, which has its fair value.
func (c *check) slipInNet(worth *estimate) {
	fair, price, ticks := &c.verdict.Fair, c.trade.Price, c.netTicks()
	payable := span{-trade.MaxPrice, trade.MaxPrice}
	if worth.bounded {
		inward := c.fairOf(estimate{low: worth.ceiling, high: worth.floor}, 0)
		payable = span{inward.High, inward.Low}
	}
	likely := span{max(fair.Low, payable.low), min(fair.High, payable.high)}
	if likely.holds(price) {
		return
	}
	r := &priceRange{fair.Value, likely, c.plausibleNet(payable)}
	if c.explaining {
		c.notef("a plausible market could make it %s to %s", r.plausible.low, r.plausible.high)
	}
	if c.slipIn("price", price, r, ticks) {
		return
	}
	if !payable.holds(price) {
		c.beyondPayoff(payable.clamp(price))
		return
	}
	// A large move could make it so cheap, or turn its sign. That it would then land on a slip of the value is rarer.
	near := r.near(2)
	if worth.bounded && payable.low < 0 && payable.high > 0 {
		// The value of a risk reversal or a ratio passes through 0 on ordinary days.
		near = r.near(5)
	}
	meant, found := closestSlip(slipsOfSignAndPoint(price), r.value, near, ticks)
	if found && !c.priceRejected() {
		c.slippedPrice("price", price, meant, r.value)
	}
}

func (c *check) plausibleNet(payable span) span {
	worth, _ := c.estimate(true)
	stressed := c.fairOf(worth, 0)
	return span{max(stressed.Low, payable.low), min(stressed.High, payable.high)}
}

func (c *check) inDoubt(field string) bool {
	return slices.ContainsFunc(c.verdict.Reasons, func(r trade.Reason) bool {
		return r.Field == field && isOfInterval(r.Code) && r.Doubtful
	})
}

func (c *check) priceRejected() bool {
	return slices.ContainsFunc(c.verdict.Reasons, func(r trade.Reason) bool {
		return r.Field == "price" && isOfInterval(r.Code)
	})
}

func (c *check) beyondPayoff(bound trade.Price) {
	price := c.trade.Price
	limit := " is more than the legs can pay, which is " + bound.String() + " at most"
	if price < bound {
		limit = " is less than the legs are sure to pay, which is " + bound.String() + " at least"
	}
	c.slip(trade.Reason{
		Field: "price", Actual: price.String(), Bound: bound.String(), Message: "price " + price.String() + limit,
	})
}

// singlePrices looks for a slip in each price of one contract that a rule has rejected: of a future, a leg or a hedge.
func singlePrices(c *check) {
	t := c.trade
	if len(c.verdict.Reasons) == 0 || !c.judgesPrices() {
		return
	}
	if len(t.Legs) == 0 && !c.contracts[0].product.option {
		c.slipInSingle(&c.contracts[0], t.Price, c.contracts[0].profile.ticks)
	}
	for i := range t.Legs {
		if t.Legs[i].Price.Valid {
			c.slipInSingle(&c.contracts[i], t.Legs[i].Price.Price, c.legTicks(&c.contracts[i]))
		}
	}
	if t.Hedge != nil {
		c.slipInSingle(&c.contracts[c.own], t.Hedge.Price, c.contracts[c.own].profile.ticks)
	}
}

func (c *check) slipInSingle(contract *contract, price trade.Price, ticks ticks) {
	in := c.interval(contract)
	if in.settled && !in.outer.holds(price) && !in.sure(price) {
		c.slipIn(contract.place.price, price, c.rangeOfSingle(contract), ticks)
	}
}

// rangeOfSingle takes the interval for the likely prices of a contract that has a settlement price.
func (c *check) rangeOfSingle(contract *contract) *priceRange {
	in := c.interval(contract)
	r := &priceRange{value: in.settledAt, likely: in.outer.hull(in.certain).hull(in.settlement)}
	switch {
	case contract.product.signed:
		r.plausible = r.likely.narrowed((r.likely.low - r.likely.high) / 2)
	case in.model.known():
		r.value = roundTo(black76.Price(in.model.value(c.bestLevel(contract).move, 1)), trade.One/10_000)
		r.plausible = c.generousInterval(contract).hull(r.likely)
	default:
		r.value = roundTo(c.bestLevel(contract).apply(r.value), trade.One/10_000)
		r.plausible = c.plausiblePrices(contract).hull(r.likely)
	}
	return r
}

func closestSlip(slips []slip, value trade.Price, within span, ticks ticks) (closest slip, found bool) {
	for _, candidate := range slips {
		price := candidate.price
		possible := price != 0 && within.holds(price) && price%ticks.step(price) == 0
		if possible && (!found || abs(price-value) < abs(closest.price-value)) {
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
		if abs(price) <= trade.MaxPrice/factor {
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
