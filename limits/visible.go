package limits

import (
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// hide takes out of a verdict the figures of limits that the caller may not see: those of accounts that she does not
// cover, and the firm's. It changes the verdict's lists only by replacing them.
func (c *Call) hide(v *trade.Verdict, accounts []trade.Account) {
	if c.hidesAny(v.Reasons, accounts) {
		v.Reasons = c.visibleReasons(v.Reasons, accounts)
	}
	if c.hidesAny(v.Warnings, accounts) {
		v.Warnings = slices.DeleteFunc(c.visibleReasons(v.Warnings, accounts), func(r trade.Reason) bool {
			return r.Code != trade.Overridden && r.Account != theFirm && !c.covers(r.Account)
		})
	}
}

func (c *Call) hidesAny(reasons []trade.Reason, accounts []trade.Account) bool {
	for i := range reasons {
		if _, hidden := c.hiddenHolder(&reasons[i], accounts); hidden {
			return true
		}
	}
	return false
}

func (c *Call) visibleOverride(o Override) Override {
	if c.hidesAny(o.Breaches, o.Accounts) {
		o.Breaches = c.visibleReasons(o.Breaches, o.Accounts)
		o.Lifts = []string{}
	}
	return o
}

// visibleT7 leaves only the trader of a colleague's side, since the rest may come from its account's defaults.
func (c *Call) visibleT7(t *T7) *T7 {
	if t == nil || c.Covers == nil {
		return t
	}
	shown := *t
	shown.Sides = slices.Clone(t.Sides)
	for i, side := range shown.Sides {
		if side.Account != "" && !c.covers(side.Account) {
			shown.Sides[i].Clearing = trade.Clearing{Trader: side.Trader}
		}
	}
	return &shown
}

// visibleReasons leaves of a hidden reason the code and the account.
func (c *Call) visibleReasons(reasons []trade.Reason, accounts []trade.Account) []trade.Reason {
	visible := []trade.Reason{}
	for _, r := range reasons {
		if holder, hidden := c.hiddenHolder(&r, accounts); hidden {
			message := "this concerns the limits of " + holderName(holder) + ", which your key cannot see"
			r = trade.Reason{Code: r.Code, Account: holder, Message: message}
		}
		if !slices.Contains(visible, r) {
			visible = append(visible, r)
		}
	}
	return visible
}

// hiddenHolder returns whose limits a reason is about, if the caller may not see them.
func (c *Call) hiddenHolder(r *trade.Reason, accounts []trade.Account) (holder trade.Account, hidden bool) {
	for _, account := range accounts {
		if c.covers(account) {
			continue
		}
		// In an entry of format 1, only the message names the account.
		if r.Account == account || r.Account == "" && strings.Contains(r.Message, holderName(account)) {
			return account, true
		}
	}
	switch r.Code {
	case trade.TradeLimitExceeded, trade.DailyLimitExceeded, trade.PriceCollarExceeded, trade.LimitNearlyUsed,
		trade.PositionLimit, trade.Overridden:
		seesFirm := c.Risk || c.Auditor
		return theFirm, !seesFirm && r.Account == theFirm && strings.Contains(r.Message, holderName(theFirm))
	}
	return theFirm, false
}

// Visible returns an entry as far as the caller may see it. Risk and auditors see all. Others see their own trades and
// accounts, and what stops everyone.
func (c *Call) Visible(e *Entry) (Entry, bool) {
	shown := *e
	switch {
	case c.Risk || c.Auditor:
		return shown, true
	case e.Proposal != nil:
		return Entry{}, false
	case e.Trade != nil && len(e.Accounts) > 0 && c.reaches(e.Trade):
	case e.Trade == nil && len(e.Accounts) > 0 && c.covers(e.Accounts...):
	case len(e.Accounts) == 0 && (e.Kind == Stopped || e.Kind == Resumed):
	case e.Kind == StoreIncident || e.Kind == StoreAcknowledged:
		return Entry{Seq: e.Seq, Place: e.Place, Time: e.Time, Kind: e.Kind, By: e.By, Program: e.Program}, true
	default:
		return Entry{}, false
	}
	if e.Verdict != nil {
		shown.Verdict = new(*e.Verdict)
		c.hide(shown.Verdict, e.Accounts)
	}
	if e.Override != nil {
		shown.Override = new(c.visibleOverride(*e.Override))
	}
	shown.T7 = c.visibleT7(e.T7)
	shown.Note = nil
	return shown, true
}
