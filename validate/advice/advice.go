// Package advice looks for what Eurex may take, but nobody can have meant. None of it is a rule of Eurex's:
// T7 holds each leg to its own interval, and so takes a call spread at a tenth of its worth.
package advice

import (
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/internal/finding"
	"github.com/tesgate/tesgate/validate/pricing"
)

// Review is a trade that the rules have judged, with their report.
type Review struct {
	*pricing.Trade
	*finding.Report
}

var steps = []struct {
	name  string
	apply func(Review)
}{
	{"Index level", Review.indexLevelMeant},
	{"Fair value", Review.fairValue},
	{"Single prices", Review.singlePricesMeant},
	{"Hedge", Review.hedgeFits},
	{"T7 strategy", Review.strategyListed},
	{"Self cross", Review.noSelfCross},
	{"Size of the reference", Review.referenceFits},
	{"Delta", Review.statedDeltaFits},
}

// Give adds the fair value, T7's name for the strategy, and the likely slips to the verdict.
func Give(r Review) {
	for i := range steps {
		steps[i].apply(r)
		if r.Explaining {
			r.EndStep(steps[i].name, "", nil)
		}
	}
}

// noSelfCross calls one account on both sides a slip.
func (r Review) noSelfCross() {
	parties := r.Sent.Sides
	for i := range parties {
		account, side := parties[i].Account, parties[i].Side
		opposes := func(other trade.Party) bool {
			return other.Side != side && strings.EqualFold(string(other.Account), string(account))
		}
		if account != "" && slices.ContainsFunc(parties[:i], opposes) {
			name := strings.Clone(string(account))
			r.Slip(trade.Reason{
				Code: trade.SelfCross, Field: pricing.SidePrefix(i) + "account", Actual: name,
				Account: trade.Account(name), Message: "account " + name + " is on both sides",
			})
			return
		}
	}
}
