package reconcile

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// terms are what one side of a trade comes to. They are the same whether a strategy is written as legs with a net
// price, from its other side as T7 lists it, or a leg to a row as clearing reports it.
type terms struct {
	// product is the first by name of the legs' products.
	product trade.ProductCode
	// values are in a form that can be compared. Eurex's leave empty what the extract does not say.
	values [len(termNames)]string
}

type term uint8

const (
	typeTerm term = iota
	contractTerm
	sideTerm
	quantityTerm
	priceTerm
)

var termNames = [...]string{"type", "contract", "side", "quantity", "price"}

// without leaves terms out, so that they cannot differ.
func (t terms) without(ignored ...term) terms {
	for _, i := range ignored {
		t.values[i] = ""
	}
	return t
}

// asFarAs leaves out the terms that the others do.
func (t terms) asFarAs(others terms) terms {
	for i, value := range others.values {
		if value == "" {
			t.values[i] = ""
		}
	}
	return t
}

// differences names the terms in which Eurex's are not ours.
func differences(ours, theirs terms) (names []string) {
	for i, name := range termNames {
		if theirs.values[i] != "" && theirs.values[i] != ours.values[i] {
			names = append(names, name)
			if term(i) == contractTerm {
				break
			}
		}
	}
	return names
}

// holding is so many contracts bought, or sold if negative.
type holding struct {
	name   string
	bought decimal.Decimal
}

// termsOf takes a trade with its contracts as they are listed, and with only one side.
// Sizes and price are given as for the buyer of the first contract by name.
func termsOf(t *trade.Trade) terms {
	result := terms{product: t.Product}
	units := t.Quantity.Decimal()
	premium := t.Price.Decimal().Mul(units)
	var holdings []holding
	if len(t.Legs) == 0 {
		holdings = append(holdings, holding{t.Name(), units})
	}
	for _, leg := range t.Legs {
		result.product = min(cmp.Or(result.product, leg.Product), leg.Product)
		holdings = append(holdings, holding{leg.Name(), units.Mul(signed(leg.Side, cmp.Or(leg.Ratio, 1)))})
	}
	if h := t.Hedge; h != nil {
		holdings = append(holdings, holding{h.Name(), signed(h.Side, h.Quantity)})
		premium = premium.Add(h.Price.Decimal().Mul(signed(h.Side, h.Quantity)))
	}
	slices.SortFunc(holdings, func(a, b holding) int { return strings.Compare(a.name, b.name) })
	first := holdings[0].bought
	side := t.Side
	if first.IsNegative() && side != "" {
		side = side.Opposite()
	}
	names := make([]string, len(holdings))
	sizes := make([]string, len(holdings))
	for i, h := range holdings {
		if first.IsNegative() {
			h.bought = h.bought.Neg()
		}
		names[i] = h.name
		sizes[i] = h.bought.String()
	}
	// The premium is taken for one contract, so that another quantity is not also another price.
	price := t.Price.String()
	if len(holdings) > 1 && !first.IsZero() {
		const places = 24
		price = premium.DivRound(first, places).String()
	}
	contracts := strings.Join(names, ", ")
	result.values = [...]string{string(t.Type), contracts, string(side), strings.Join(sizes, " "), price}
	return result
}

func signed(side trade.Side, quantity trade.Quantity) decimal.Decimal {
	return trade.Leg{Side: side, Ratio: quantity}.Weight().Decimal()
}

// ownSides returns the sides that name an account, each account's added up.
func ownSides(t *trade.Trade) (own []trade.Party) {
	named := t.Account == ""
	for _, side := range t.Sides {
		if side.Account == "" {
			continue
		}
		named = named || side.Account == t.Account
		i := slices.IndexFunc(own, func(p trade.Party) bool { return p.Account == side.Account && p.Side == side.Side })
		if i < 0 {
			own = append(own, side)
		} else {
			own[i].Quantity += side.Quantity
		}
	}
	if !named {
		own = append(own, whole(t))
	}
	return own
}

// whole is a trade as one side.
func whole(t *trade.Trade) trade.Party {
	return trade.Party{Side: t.Side, Quantity: t.Quantity, Account: t.Account, Clearing: t.Clearing}
}

// sideOf returns the trade as one party has it, with its share of the hedge.
func sideOf(t trade.Trade, party trade.Party) *trade.Trade {
	if t.Hedge != nil && party.Quantity != t.Quantity {
		hedge := *t.Hedge
		share := hedge.Quantity.Decimal().Mul(party.Quantity.Decimal()).DivRound(t.Quantity.Decimal(), 0)
		hedge.Quantity = trade.Quantity(share.IntPart())
		t.Hedge = &hedge
	}
	t.Sides = nil
	t.Account = party.Account
	t.Side = party.Side
	t.Quantity = party.Quantity
	t.Clearing = party.Clearing
	return &t
}

// contractsOf yields the trade's contracts by their fields, to be changed in place. The trade gets its own copies.
func contractsOf(t *trade.Trade) iter.Seq2[string, *trade.Contract] {
	return func(yield func(string, *trade.Contract) bool) {
		more := len(t.Legs) > 0 || yield("", &t.Contract)
		t.Legs = slices.Clone(t.Legs)
		for i := 0; more && i < len(t.Legs); i++ {
			more = yield(daybook.LegField(i), &t.Legs[i].Contract)
		}
		if more && t.Hedge != nil {
			t.Hedge = new(*t.Hedge)
			yield("hedge", &t.Hedge.Contract)
		}
	}
}

// listed returns a contract by its listed name, however it is named. Any other keeps what was said of it.
func (m Matcher) listed(named trade.Contract) (trade.Contract, bool) {
	sought := named
	if named.Expiry == 0 && (named.ISIN != "" || named.InstrumentID != 0) {
		sought.Product = ""
	}
	contract, found := m.Data.Resolve(sought, m.Day)
	if found && !named.Flex && (named.Product == "" || named.Product == contract.Product) {
		return contract, true
	}
	return named, named.Flex
}

// plainID drops the zeros with which some systems pad a number.
func plainID(tesID string) string {
	tesID = strings.TrimSpace(tesID)
	if tesID == "" || strings.Trim(tesID, "0123456789") != "" {
		return tesID
	}
	return cmp.Or(strings.TrimLeft(tesID, "0"), "0")
}

// identity names a trade within its business day: T7 numbers the trades of each product apart.
type identity struct {
	product trade.ProductCode
	tesID   string
}
