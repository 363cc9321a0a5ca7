package blotter

import (
	"regexp"
	"slices"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/trade"
)

var (
	partySeparator = regexp.MustCompile(`\s*[;/+\n]\s*|,\s+`)
	partyWithShare = regexp.MustCompile(`^(.*\S)\s+\(?(\d+|\d{1,3}(?:[,.']\d{3})+)\)?$`)
)

// parseWithParties makes the trade's sides of a sheet's Buyer and Seller.
func (r *Row) parseWithParties(d draft) {
	r.parse(d.json())
	t := r.Trade
	if t == nil || len(t.Sides) > 0 || d["buyer"]+d["seller"] == "" {
		return
	}
	t.Sides = slices.Concat(partiesIn(d["buyer"], trade.Buy, t), partiesIn(d["seller"], trade.Sell, t))
	if fault := line.CompleteSides(t); fault != nil {
		r.fail(&fault.Reason)
	} else {
		r.parse(appendTrade(nil, t))
	}
}

// partiesIn reads "ACME", or "BOREAS 1500, CARDO 1500". One name is read whole, so that "Fund 2" stays a name.
func partiesIn(cell string, side trade.Side, t *trade.Trade) (parties []trade.Party) {
	names := partySeparator.Split(cell, -1)
	switch {
	case cell == "":
		return nil
	case slices.ContainsFunc(names, partyWithShare.MatchString) && len(names) > 1:
	case t.Side == side && t.Account != "":
		// The row's own account is what the limits know, whatever the column calls its owner.
		return []trade.Party{{Side: side, Account: t.Account}}
	default:
		return []trade.Party{{Side: side, Account: trade.Account(cell)}}
	}
	for _, name := range names {
		party := trade.Party{Side: side, Account: trade.Account(name)}
		if m := partyWithShare.FindStringSubmatch(name); m != nil {
			party.Account = trade.Account(m[1])
			party.Quantity, _ = trade.ParseQuantity(groupMarks.Replace(m[2])) // too long a number is no part
		}
		parties = append(parties, party)
	}
	return parties
}
