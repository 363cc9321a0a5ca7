package link

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/trade"
)

// Details are what a request to enter or approve adds to the reserved trade. They fill gaps, and change nothing.
type Details struct {
	// Counterparty approves the other side.
	Counterparty trade.Trader `json:"counterparty,omitzero"`
	trade.Clearing
	t7.Choices
}

// checked returns the details as the parsers read them.
func (d Details) checked() (Details, error) {
	var err error
	d.Clearing, err = d.Checked()
	if err != nil {
		return d, fail(limits.ErrInvalid, "%v", err)
	}
	if given := d.Counterparty; given != "" {
		d.Counterparty, err = trade.ParseTrader(string(given))
		if err != nil {
			return d, fail(limits.ErrInvalid, "counterparty %.48q %v", given, err)
		}
	}
	return d, nil
}

// sidesOf returns a trade's sides, with its own account and clearing fields on those that they belong to.
// A trade with only our side gives that one.
func sidesOf(t *trade.Trade) []trade.Party {
	if len(t.Sides) == 0 {
		return []trade.Party{{Side: t.Side, Quantity: t.Quantity, Account: t.Account, Clearing: t.Clearing}}
	}
	sides := slices.Clone(t.Sides)
	isOwn := func(p trade.Party) bool { return p.Account != "" && p.Account == t.Account }
	mayBeOwn := func(p trade.Party) bool { return p.Account == "" && p.Side == t.Side }
	first := slices.IndexFunc(sides, mayBeOwn)
	if !slices.ContainsFunc(sides, isOwn) && first >= 0 && !slices.ContainsFunc(sides[first+1:], mayBeOwn) {
		sides[first].Account = t.Account
	}
	for i := range sides {
		if isOwn(sides[i]) {
			sides[i].Clearing = sides[i].Or(t.Clearing)
		}
	}
	return sides
}

// completed fills a side of ours from the request, then from its account's defaults.
func (l *Link) completed(side trade.Party, d Details, trader trade.Trader) (trade.Party, error) {
	var account limits.Account
	var err error
	if side.Account != "" {
		account, err = l.book.Account(l.call(""), side.Account)
	}
	if err != nil && !errors.Is(err, limits.ErrNotFound) {
		return side, err
	}
	side.Clearing = side.Or(d.Clearing).Or(account.Entry).Or(l.options.Defaults.Clearing)
	side.Trader = cmp.Or(side.Trader, trader)
	return side, nil
}

// approves reports whether the link approves a side of a trade that it entered. A colleague's side that the trade
// says nothing about is left to the colleague.
func (l *Link) approves(side trade.Party) bool {
	ours := l.options.Trader
	return side.Trader == ours || side.Trader.Member() == ours.Member() && (side.Account != "" || side.Capacity != "")
}

// parties returns all sides of an entry, and the fields that T7 would miss in them.
func (l *Link) parties(t *trade.Trade, d Details) (parties []trade.Party, lacking []string, err error) {
	parties = sidesOf(t)
	counterparty := cmp.Or(d.Counterparty, l.options.Defaults.Counterparty)
	accounts := map[trade.Account]bool{}
	for i := range parties {
		side := &parties[i]
		prefix := ""
		if len(t.Sides) > 0 {
			prefix = fmt.Sprintf("sides[%d].", i)
		}
		if side.Account != "" || len(t.Sides) == 0 {
			accounts[side.Account] = true
			*side, err = l.completed(*side, d, l.options.Trader)
			if err != nil {
				return nil, nil, err
			}
		} else if side.Trader == "" {
			side.Trader, counterparty = counterparty, ""
		}
		if side.Trader == "" {
			lacking = append(lacking, prefix+"trader")
		}
		for _, field := range t7.LackingToApprove(side.Clearing) {
			if l.approves(*side) {
				lacking = append(lacking, prefix+field)
			}
		}
	}
	if len(accounts) > 1 && d.ClientID != "" {
		return nil, nil, fail(limits.ErrInvalid, "the trade has several accounts, so each side needs its own client_id")
	}
	if len(t.Sides) > 0 {
		return parties, lacking, nil
	}
	if counterparty == l.options.Trader {
		const message = "counterparty %s is our own user, whose side needs clearing fields: reserve both as sides"
		return nil, nil, fail(limits.ErrInvalid, message, counterparty)
	}
	if t.Side == "" {
		lacking = append(lacking, "side")
	}
	if counterparty == "" {
		lacking = append(lacking, "counterparty")
	}
	other := trade.Party{Side: t.Side.Opposite(), Quantity: t.Quantity, Clearing: trade.Clearing{Trader: counterparty}}
	return append(parties, other), lacking, nil
}
