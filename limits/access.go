package limits

import (
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

func (c *Call) covers(accounts ...trade.Account) bool {
	return c.Covers == nil || !slices.ContainsFunc(accounts, func(a trade.Account) bool { return !c.Covers(a) })
}

func (c *Call) mayName(account trade.Account) bool {
	return c.covers(account) || c.MayFace != nil && c.MayFace(account)
}

func (c *Call) mustCover(accounts ...trade.Account) error {
	for _, account := range accounts {
		if !c.covers(account) {
			return refuse(ErrForbidden, "key %s does not cover account %q", c.By, account)
		}
	}
	return nil
}

func (c *Call) coversAny(accounts []trade.Account) bool {
	return c.Covers == nil || slices.ContainsFunc(accounts, c.Covers)
}

// mayTrade lets a caller name her own accounts, and as their other side those that she may face.
func (c *Call) mayTrade(parties []trade.Party) error {
	for i := range parties {
		p := &parties[i]
		switch {
		case c.covers(p.Account):
		case !c.mayName(p.Account):
			return c.mustCover(p.Account)
		case !c.facesOwn(p.Side, parties):
			const message = "key %s may name account %q only as the other side of its own accounts, " +
				"for no more than they trade"
			return refuse(ErrForbidden, message, c.By, p.Account)
		}
	}
	return nil
}

// facesOwn reports whether all that others' accounts trade on a side is met by the caller's own on the other.
func (c *Call) facesOwn(side trade.Side, parties []trade.Party) bool {
	if side == "" {
		return false
	}
	var own, others trade.Quantity
	for _, p := range parties {
		isOwn := c.covers(p.Account)
		if isOwn && p.Side == side.Opposite() {
			own += p.Quantity
		}
		if !isOwn && p.Side == side {
			others += p.Quantity
		}
	}
	return own > 0 && others <= own
}

// reaches reports whether the caller could have sent the trade, and so may see and change it.
func (c *Call) reaches(t *trade.Trade) bool {
	return c.Covers == nil || c.mayTrade(partiesOf(nil, t)) == nil
}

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
