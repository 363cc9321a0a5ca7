package limits

import (
	"strconv"

	"github.com/tesgate/tesgate/trade"
)

// partiesOf appends the sides of a trade that name an account.
func partiesOf(parties []trade.Party, t *trade.Trade) []trade.Party {
	listed := false
	for _, side := range t.Sides {
		if side.Account != "" {
			parties = append(parties, side)
			listed = listed || side.Account == t.Account
		}
	}
	if t.Account != "" && !listed {
		parties = append(parties, trade.Party{Side: t.Side, Quantity: t.Quantity, Account: t.Account})
	}
	return parties
}

// accountField is the path of the field that names an account, or for the firm any.
func accountField(t *trade.Trade, holder trade.Account) string {
	for i, side := range t.Sides {
		if side.Account != "" && (side.Account == holder || holder == theFirm) {
			return "sides[" + strconv.Itoa(i) + "].account"
		}
	}
	if t.Account == "" {
		return ""
	}
	return "account"
}

// withFirm puts the firm before accounts.
func withFirm(accounts []trade.Account) []trade.Account {
	return append(make([]trade.Account, 1, 8), accounts...)
}
