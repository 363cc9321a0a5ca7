package validate

import (
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// entryFieldGiven reports, for each path that tradetypes.Table may name, whether a trade has the field.
var entryFieldGiven = map[string]func(*trade.Trade) bool{
	"reference.id":         func(t *trade.Trade) bool { return hasText(t.Reference.ID) },
	"reference.isin":       func(t *trade.Trade) bool { return t.Reference.ISIN != "" },
	"reference.maturity":   func(t *trade.Trade) bool { return t.Reference.Maturity != 0 },
	"reference.hedge_type": func(t *trade.Trade) bool { return hasText(t.Reference.HedgeType) },
	"reference.start":      func(t *trade.Trade) bool { return t.Reference.Start != 0 },
	"reference.end":        func(t *trade.Trade) bool { return t.Reference.End != 0 },
	"option.trade_id":      func(t *trade.Trade) bool { return hasText(t.Option.TradeID) },
}

func hasText(s string) bool { return strings.TrimSpace(s) != "" }

// entryFields warns of each field that T7's entry needs and the trade lacks, unless a reason has named it.
func entryFields(c *check) {
	t := c.Sent
	if t.Reference == nil && t.Option == nil {
		return
	}
	for _, field := range c.Kind.Terms().EntryFields {
		if !entryFieldGiven[field](t) {
			c.entryFieldMissing(field)
		}
	}
	// Second hand, from a vendor's entry form. Without it the bond's size cannot be held to the futures.
	if t.Reference != nil && t.Reference.Kind == trade.Bond && t.Reference.Nominal.IsZero() {
		c.entryFieldMissing("reference.nominal")
	}
}

func (c *check) entryFieldMissing(field string) {
	if slices.ContainsFunc(c.Verdict.Reasons, func(reason trade.Reason) bool { return reason.Field == field }) {
		return
	}
	message := field + " is missing: T7 asks for it when the " + c.Kind.String() + " is entered"
	c.Warn(trade.Reason{Code: trade.EntryFieldMissing, Field: field, Message: message})
}
