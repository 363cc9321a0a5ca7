package validate

import (
	"fmt"
	"slices"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// check is one trade on its way through the rules.
type check struct {
	validator *Validator
	trade     *trade.Trade
	market    *refdata.Market
	verdict   *trade.Verdict
	at        time.Time
	day       trade.Date

	kind       kind
	instrument instrument
	// contracts are first the trade's own, the outright or the legs, and then the hedge or a Vola trade's options.
	contracts []contract
	own       int
	closed    bool

	// stated is the trade's market, without its implausible figures once the gates are passed.
	stated        *trade.Market
	statedFigures trade.Market
	// statedScreen is the future or the share that the stated market is about.
	statedScreen screen

	explaining bool
	lines      []string
}

// notef adds a line to the explanation. Its arguments allocate, so call it only while c.explaining.
func (c *check) notef(format string, args ...any) {
	c.lines = append(c.lines, fmt.Sprintf(format, args...))
}

// reject reports a breach, once: the legs of a strategy often share one.
func (c *check) reject(reason trade.Reason) {
	if reported(c.verdict.Reasons, &reason) {
		return
	}
	c.verdict.Reject(reason)
	c.noteReason(&reason)
}

// doubt reports a breach that a missing or assumed figure may lift. passesIf is the fact that would.
func (c *check) doubt(reason trade.Reason, passesIf string) {
	reason.Doubtful = true
	reason.PassesIf = passesIf
	c.reject(reason)
}

func (c *check) warn(warning *trade.Reason) {
	if reported(c.verdict.Warnings, warning) {
		return
	}
	c.verdict.Warn(*warning)
	c.noteReason(warning)
}

func (c *check) noteReason(reason *trade.Reason) {
	if !c.explaining {
		return
	}
	c.lines = append(c.lines, string(reason.Code)+": "+reason.Message)
	if reason.PassesIf != "" {
		c.lines = append(c.lines, "in doubt: it passes if "+reason.PassesIf)
	}
}

func reported(list []trade.Reason, reason *trade.Reason) bool {
	for i := range list {
		if list[i].Code == reason.Code && list[i].Message == reason.Message {
			return true
		}
	}
	return false
}

// slip reports what can hardly have been meant, once for each field. It rejects, unless the trade is intended.
func (c *check) slip(reason trade.Reason) {
	reason.Code = trade.LikelySlip
	same := func(other trade.Reason) bool { return other.Code == reason.Code && other.Field == reason.Field }
	switch {
	case slices.ContainsFunc(c.verdict.Reasons, same), slices.ContainsFunc(c.verdict.Warnings, same):
	case c.trade.Intended:
		c.warn(&reason)
	default:
		c.reject(reason)
	}
}

// slipOf reports a slip, and its cause as a warning.
func (c *check) slipOf(cause trade.Reason) {
	c.warn(&cause)
	c.slip(cause)
}

// assume says that an assumed figure decided the verdict.
func (c *check) assume(assumption trade.Assumption, field, clause, message string) {
	c.warn(&trade.Reason{
		Code: trade.AssumedParameter, Field: field, Clause: clause, Message: message, Assumption: assumption,
	})
}

// entered returns the contracts that this entry trades, which a Vola trade's options are not.
func (c *check) entered() []contract {
	if c.trade.Hedge != nil {
		return c.contracts
	}
	return c.contracts[:c.own]
}
