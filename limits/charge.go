package limits

import (
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// maxCount is the most contracts that a day can count: fifteen digits, which any JSON reader holds exactly.
const maxCount trade.Quantity = 999_999_999_999_999

// Charge is what one contract of a trade takes from one account's limits, and from the firm's.
type Charge struct {
	Account  trade.Account  `json:"account"`
	Contract trade.Contract `json:"contract"`
	Class    trade.Class    `json:"class"`
	// Side is empty where the trade does not say, and the charge then counts as both bought and sold.
	Side     trade.Side     `json:"side,omitzero"`
	Quantity trade.Quantity `json:"quantity"`
	Currency trade.Currency `json:"currency,omitzero"`
	// Notional is never negative, and nil where a figure for it is missing.
	Notional *decimal.Decimal `json:"notional,omitempty"`
}

// party is a side of a trade that names an account.
type party struct {
	trade.Party
	field string
}

func partiesOf(t *trade.Trade) (parties []party) {
	own := t.Account != ""
	for i, side := range t.Sides {
		if side.Account != "" {
			parties = append(parties, party{side, "sides[" + strconv.Itoa(i) + "].account"})
			own = own && side.Account != t.Account
		}
	}
	if own {
		parties = append(parties, party{trade.Party{Side: t.Side, Quantity: t.Quantity, Account: t.Account}, "account"})
	}
	return parties
}

func accountsOf(parties []party) (accounts []trade.Account) {
	for _, p := range parties {
		if !slices.Contains(accounts, p.Account) {
			accounts = append(accounts, p.Account)
		}
	}
	return accounts
}

// part is one contract that changes hands. The options of a Vola trade are none: they were a trade of their own.
type part struct {
	*trade.Figures
	// side is that of the trade's buyer.
	side  trade.Side
	price trade.NullPrice
	// ratio is the contracts for one unit of the trade. A hedge has a quantity in its place.
	ratio, quantity trade.Quantity
}

func (p *part) priceField() string {
	if p.Field == "" {
		return "price"
	}
	return p.Field + ".price"
}

// partsOf returns nothing unless the verdict has figures for every part.
func partsOf(t *trade.Trade, v *trade.Verdict) (parts []part) {
	whole := true
	add := func(field string, p part) {
		i := slices.IndexFunc(v.Figures, func(f trade.Figures) bool { return f.Field == field })
		if whole = whole && i >= 0; whole {
			p.Figures = &v.Figures[i]
			parts = append(parts, p)
		}
	}
	if len(t.Legs) == 0 {
		add("", part{side: trade.Buy, price: trade.Some(t.Price), ratio: 1})
	}
	for i, leg := range t.Legs {
		add("legs["+strconv.Itoa(i)+"]", part{side: leg.Side, price: leg.Price, ratio: leg.Ratio})
	}
	if h := t.Hedge; h != nil {
		add("hedge", part{side: h.Side, price: trade.Some(h.Price), quantity: h.Quantity})
	}
	if !whole {
		return nil
	}
	return parts
}

// chargesOf reports false if a quantity is not above zero, or the trade is too large to count.
func chargesOf(t *trade.Trade, parties []party, parts []part) (charges []Charge, countable bool) {
	var total trade.Quantity
	for _, p := range parts {
		value, valued := p.value(t)
		for _, who := range parties {
			c := Charge{Account: who.Account, Contract: p.Contract, Class: p.Class, Currency: p.Currency, Quantity: p.count(t, who.Quantity)}
			if total += c.Quantity; c.Quantity <= 0 || total > maxCount {
				return nil, false
			}
			switch who.Side {
			case trade.Buy:
				c.Side = p.side
			case trade.Sell:
				c.Side = p.side.Opposite()
			}
			if valued {
				c.Notional = new(value.Mul(c.Quantity.Decimal()))
			}
			charges = append(charges, c)
		}
	}
	return charges, true
}

// count returns the part's contracts for a side of so many units, or 0 if they cannot be counted.
func (p *part) count(t *trade.Trade, units trade.Quantity) trade.Quantity {
	switch {
	case units <= 0 || t.Quantity <= 0 || p.ratio > maxCount/units || p.quantity > maxCount:
		return 0
	case p.ratio > 0:
		return p.ratio * units
	}
	// A side's share of the hedge is rounded up.
	share, rest := p.quantity.Decimal().Mul(min(units, t.Quantity).Decimal()).QuoRem(t.Quantity.Decimal(), 0)
	return trade.Quantity(share.IntPart() + int64(rest.Sign()))
}

// value returns the notional of one contract.
func (p *part) value(t *trade.Trade) (decimal.Decimal, bool) {
	level := p.price
	switch {
	case p.Class.IsOption():
		level = trade.NullPrice{Price: p.Contract.Strike, Valid: p.Contract.Strike != 0}
	case p.Class == trade.TotalReturnFuture && t.IndexLevel != 0:
		level = trade.Some(t.IndexLevel)
	case p.Class == trade.TotalReturnFuture || p.Class == trade.MOCFuture:
		// Their price is a spread, which says nothing of their size.
		level = trade.NullPrice{Price: p.UnderlyingPrice.Value, Valid: p.UnderlyingPrice.Known()}
	case !level.Valid:
		level = trade.NullPrice{Price: p.Settlement.Value, Valid: p.Settlement.Known()}
	}
	if !level.Valid || p.PointValue <= 0 || p.Currency == "" {
		return decimal.Zero, false
	}
	return compact(max(level.Price, -level.Price)).Mul(compact(p.PointValue)), true
}

// compact drops the zeros at the end of a price, which keeps products and sums within a machine word or two.
func compact(p trade.Price) decimal.Decimal {
	n, exponent := int64(p), int32(-8)
	for exponent < 0 && n%10 == 0 {
		n, exponent = n/10, exponent+1
	}
	return decimal.New(n, exponent)
}
