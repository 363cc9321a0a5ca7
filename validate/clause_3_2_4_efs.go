package validate

import (
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// rateSwapQualifies applies 3.2.4 to an interest rate swap or swaption: it is under a master agreement, and runs.
func (c *check) rateSwapQualifies(swap *trade.Reference) {
	if strings.TrimSpace(swap.MasterAgreement) == "" {
		c.notEligible("master_agreement", "", "", "the swap must be under ISDA or a similar master agreement")
	}
	switch {
	case swap.Start == 0:
		c.notEligible("start", "", "", "the swap must start no later than it ends")
	case swap.End == 0:
		c.notEligible("end", "", "", "the swap must start no later than it ends")
	}
	c.swapRuns(swap)
}

// equitySwapQualifies applies 3.2.4 to an equity swap: under ISDA, in an OECD currency, on a basket of the index.
func (c *check) equitySwapQualifies(swap *trade.Reference) {
	// The agreement may begin with its year: "2002 ISDA".
	agreement := strings.ToUpper(strings.TrimLeft(swap.MasterAgreement, "0123456789 "))
	if !strings.HasPrefix(agreement, "ISDA") {
		c.notEligible("master_agreement", swap.MasterAgreement, "ISDA",
			"an equity swap must be under an ISDA master agreement")
	}
	c.inOECDCurrency(swap)
	c.basketTracksIndex(swap)
	c.swapRuns(swap)
}

func (c *check) swapRuns(swap *trade.Reference) {
	switch {
	case swap.End == 0:
	case swap.End < swap.Start:
		c.notEligible("end", swap.End.String(), swap.Start.String(),
			"the swap ends before it starts on "+swap.Start.String())
	case swap.End < c.Day:
		c.notEligible("end", swap.End.String(), c.Day.String(), "the swap has ended")
	}
}
