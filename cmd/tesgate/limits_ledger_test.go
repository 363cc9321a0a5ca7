//go:build unix

package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// This file is the independent ledger of TestUseEqualsAnIndependentLedger. It shares no code with the limits: it keeps
// a list of trades, and adds them up in whole numbers whenever it is asked.

const (
	ledgerSettlement = 5800
	ledgerPointValue = 10
	ledgerFirm       = ""
)

// ledgerTrade is a block of FESX. It has a buyer, a seller or both.
type ledgerTrade struct {
	id, tesID       string
	buyer, seller   string
	quantity, price int
	day, state      string
	replaces        string
	// breachOn is the day on which it was recorded as a breach, if it was.
	breachOn string
}

func (t ledgerTrade) json(extra string) string {
	parties := fmt.Sprintf(`"account":%q,"side":"BUY"`, t.buyer)
	if t.buyer == "" {
		parties = fmt.Sprintf(`"account":%q,"side":"SELL"`, t.seller)
	} else if t.seller != "" {
		const sides = `"sides":[{"side":"BUY","quantity":%d,"account":%q},` +
			`{"side":"SELL","quantity":%[1]d,"account":%[3]q}]`
		parties = fmt.Sprintf(sides, t.quantity, t.buyer, t.seller)
	}
	if t.replaces != "" {
		extra += fmt.Sprintf(`,"replaces":%q`, t.replaces)
	}
	const form = `{"id":%q,"product":"FESX","expiry":"2027-03","price":%d,"quantity":%d,%s%s}`
	return fmt.Sprintf(form, t.id, t.price, t.quantity, parties, extra)
}

// ledgerSide is what one daily limit binds: the purchases or the sales of an account or the firm.
type ledgerSide struct {
	holder string
	sold   bool
}

func (t ledgerTrade) sides() []ledgerSide {
	var sides []ledgerSide
	if t.buyer != "" {
		sides = append(sides, ledgerSide{t.buyer, false}, ledgerSide{ledgerFirm, false})
	}
	if t.seller != "" {
		sides = append(sides, ledgerSide{t.seller, true}, ledgerSide{ledgerFirm, true})
	}
	return sides
}

type ledger struct {
	trades  map[string]ledgerTrade
	limits  map[string]int
	stopped map[string]bool
}

// use leaves out the trade with the id except.
func (l *ledger) use(day string, side ledgerSide, except string) (contracts, notional int) {
	for _, t := range l.trades {
		if t.day == day && t.state != "RELEASED" && t.id != except && slices.Contains(t.sides(), side) {
			contracts += t.quantity
			notional += t.quantity * ledgerPointValue * max(t.price, ledgerSettlement)
		}
	}
	return contracts, notional
}

// excess is by how much a trade would exceed each limit that it breaks, in the place of the trade with the id except.
func (l *ledger) excess(t ledgerTrade, except string) map[ledgerSide]int {
	excess := map[ledgerSide]int{}
	for _, side := range t.sides() {
		used, _ := l.use(t.day, side, except)
		over := used + t.quantity - l.limits[side.holder]
		if over > 0 {
			excess[side] = over
		}
	}
	return excess
}

func (l *ledger) isStopped(t ledgerTrade) bool { return l.stopped[t.buyer] || l.stopped[t.seller] }

// exceeds reports whether any excess is beyond what was approved.
func exceeds(excess, approved map[ledgerSide]int) bool {
	for side, over := range excess {
		if over > approved[side] {
			return true
		}
	}
	return false
}

// where lists trades by id.
func (l *ledger) where(wanted func(ledgerTrade) bool) []ledgerTrade {
	all := slices.DeleteFunc(slices.Collect(maps.Values(l.trades)), func(t ledgerTrade) bool { return !wanted(t) })
	slices.SortFunc(all, func(a, b ledgerTrade) int { return strings.Compare(a.id, b.id) })
	return all
}
