package limits

import (
	"slices"
	"strconv"

	"github.com/tesgate/tesgate/trade"
)

// party is a side of a trade that names an account.
type party struct {
	trade.Party
	// index is its place in the trade's sides, or ownSide.
	index int
}

// ownSide is the index of the party that the trade's own account and side make.
const ownSide = -1

func (p *party) field() string {
	if p.index == ownSide {
		return "account"
	}
	return "sides[" + strconv.Itoa(p.index) + "].account"
}

// partiesOf appends to parties.
func partiesOf(parties []party, t *trade.Trade) []party {
	listed := false
	for i, side := range t.Sides {
		if side.Account != "" {
			parties = append(parties, party{side, i})
			listed = listed || side.Account == t.Account
		}
	}
	if t.Account != "" && !listed {
		parties = append(parties, party{trade.Party{Side: t.Side, Quantity: t.Quantity, Account: t.Account}, ownSide})
	}
	return parties
}

// accountsOf appends each account once.
func accountsOf(accounts []trade.Account, parties []party) []trade.Account {
	for i := range parties {
		if !slices.Contains(accounts, parties[i].Account) {
			accounts = append(accounts, parties[i].Account)
		}
	}
	return accounts
}

// mayTrade lets a caller name her own accounts, and as their other side those that she may face.
func (c *Call) mayTrade(parties []party) error {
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
func (c *Call) facesOwn(side trade.Side, parties []party) bool {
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
