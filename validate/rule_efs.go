package validate

import (
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// referenceOfEFS applies 3.2.4: a rate swap or swaption under a master agreement, or an equity swap under ISDA on a basket.
func (c *check) referenceOfEFS(r *trade.Reference) {
	if c.contracts[0].product.Class == trade.IndexFuture {
		if !c.kindIs(r, trade.EquitySwap) {
			return
		}
		if !strings.HasPrefix(strings.ToUpper(strings.TrimLeft(r.MasterAgreement, "0123456789 ")), "ISDA") {
			c.notEligible("master_agreement", r.MasterAgreement, "ISDA", "an equity swap must be under an ISDA master agreement")
		}
		c.inOECDCurrency(r)
		c.basketTracksIndex(r)
	} else {
		if !c.kindIs(r, trade.RateSwap, trade.Swaption) {
			return
		}
		if strings.TrimSpace(r.MasterAgreement) == "" {
			c.notEligible("master_agreement", "", "", "the swap must be under ISDA or a similar master agreement")
		}
		if r.Start == 0 {
			c.notEligible("start", "", "", "the swap must start no later than it ends")
		} else if r.End == 0 {
			c.notEligible("end", "", "", "the swap must start no later than it ends")
		}
	}
	if r.End != 0 && r.End < r.Start {
		c.notEligible("end", r.End.String(), r.Start.String(), "the swap ends before it starts on "+r.Start.String())
	}
}
