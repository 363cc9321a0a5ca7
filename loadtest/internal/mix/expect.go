// Package mix builds trades from a gateway's own contracts, each to pass or to fail for a known reason.
//
// The gateway is asked for figures only: settlement prices, ticks, minimum sizes and windows.
// What a trade must get follows from how it was built, so a gateway that is always wrong in the same way is found out.
package mix

import (
	"slices"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// Expect is the verdict that a trade must get. With no codes, it must pass.
type Expect struct {
	Codes []trade.Code
	// Undecided lets INTERVAL_UNDECIDED stand for the codes, where the gateway lacks the figures of the whole interval.
	Undecided bool
	// Allowed are the codes of the firm's limits that may come too, since they depend on the day's use.
	Allowed []trade.Code
}

func fails(code trade.Code) Expect { return Expect{Codes: []trade.Code{code}} }

var warnings = func() map[trade.Code]bool {
	set := map[trade.Code]bool{}
	for _, entry := range trade.Catalogue() {
		set[entry.Code] = entry.Warning
	}
	return set
}()

// IsWarning reports whether code is a reason only by a firm's choice.
func IsWarning(code trade.Code) bool { return warnings[code] }

// Breaches returns codes sorted and once each. It leaves out warnings.
func Breaches(codes []trade.Code) []trade.Code {
	codes = slices.DeleteFunc(slices.Clone(codes), IsWarning)
	slices.Sort(codes)
	return slices.Compact(codes)
}

// Codes returns the codes of reasons.
func Codes(reasons []trade.Reason) []trade.Code {
	return seq.Map(reasons, func(r trade.Reason) trade.Code { return r.Code })
}

// Met reports whether a verdict with these reasons is the right one: no reason missing, and none too many.
func (e Expect) Met(outcome trade.Outcome, reasons []trade.Code) bool {
	breaches := slices.DeleteFunc(Breaches(reasons), func(code trade.Code) bool {
		// A trade that was spoilt on purpose may well look like a slip too.
		return slices.Contains(e.Allowed, code) || code == trade.LikelySlip && len(e.Codes) > 0
	})
	undecided := e.Undecided && slices.Equal(breaches, []trade.Code{trade.IntervalUndecided})
	return outcome == outcomeOf(reasons) && (undecided || slices.Equal(breaches, e.Codes))
}

func outcomeOf(reasons []trade.Code) trade.Outcome {
	if len(reasons) == 0 {
		return trade.Accept
	}
	return trade.Reject
}

func (e Expect) String() string { return Describe(outcomeOf(e.Codes), e.Codes) }

// Describe writes a verdict in a few words.
func Describe(outcome trade.Outcome, codes []trade.Code) string {
	return seq.Join(" ", string(outcome), seq.Join(" ", codes...))
}
