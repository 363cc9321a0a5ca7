package trade

import "slices"

// RejectOn turns each warning with one of the codes into a reason.
// With AssumedParameter among them, the price bounds shrink to what is certain.
func (v *Verdict) RejectOn(codes []Code) {
	if len(codes) == 0 {
		return
	}
	if slices.Contains(codes, AssumedParameter) {
		v.keepToCertain()
	}
	v.Warnings = slices.DeleteFunc(v.Warnings, func(r Reason) bool {
		strict := slices.Contains(codes, r.Code)
		if strict {
			v.Reject(r)
		}
		return strict
	})
}

var notOfTheInterval = []Code{OffTick, LegPricesMismatch, LikelySlip}

func (v *Verdict) keepToCertain() {
	v.Bounds.PriceLow, v.Bounds.PriceHigh = v.CertainLow, v.CertainHigh
	for i := range v.Reasons {
		reason := &v.Reasons[i]
		nearest, err := ParsePrice(reason.Nearest)
		if err != nil || reason.Field != "price" || slices.Contains(notOfTheInterval, reason.Code) {
			continue
		}
		reason.Nearest = ""
		if v.CertainLow.Valid {
			reason.Nearest = min(max(nearest, v.CertainLow.Price), v.CertainHigh.Price).String()
		}
	}
}
