package validate

import (
	"math"

	"github.com/tesgate/tesgate/trade"
)

// futuresPerDelta returns how many futures hedge the trade's options at a delta of 1, or 0 if that is unknown.
func (c *check) futuresPerDelta() float64 {
	ofOption := c.contracts[0].series().PointValue
	ofFuture := c.contracts[c.own].series().PointValue
	if ofFuture == 0 {
		return 0
	}
	return float64(c.trade.Quantity) * float64(ofOption) / float64(ofFuture)
}

// wholeFutures rounds a hedge to whole contracts.
func wholeFutures(futures float64) trade.Quantity {
	return trade.Quantity(math.Round(min(futures, float64(maxCount))))
}
