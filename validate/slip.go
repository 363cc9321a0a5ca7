package validate

import (
	"github.com/tesgate/tesgate/trade"
)

// slip is a price that someone may have meant, and what went wrong in typing it.
type slip struct {
	price trade.Price
	cause string
}

// likelySlip returns the price on the tick, one slip away from the given one, that is closest to the fair value.
func likelySlip(price trade.Price, fair *trade.Fair, ticks ticks) (meant slip, found bool) {
	band := span{fair.Low, fair.High}
	meant, found = closestSlip(slipsOfSignAndPoint(price), fair.Value, band, ticks)
	if found {
		return meant, true
	}
	// Some slip of a digit leads into any wide band. It counts only from well outside the band to near the value.
	halfWidth := (fair.High - fair.Low) / 2
	if abs(price-fair.Value) < 2*halfWidth {
		return meant, false
	}
	near := span{fair.Value - (fair.Value-fair.Low)/3, fair.Value + (fair.High-fair.Value)/3}
	return closestSlip(slipsOfADigit(price), fair.Value, near, ticks)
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
