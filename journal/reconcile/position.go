package reconcile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Resolve returns a contract as it is listed, whichever way it is named; or the name itself, if it is not listed.
type Resolve func(trade.Contract) trade.Contract

// ListedIn resolves by the reference data of a day.
func ListedIn(data *refdata.Snapshot, day trade.Date) Resolve {
	return func(named trade.Contract) trade.Contract {
		// Eurex's extracts do not mark a flexible contract.
		named.Flex = false
		if listed, found := data.Resolve(named, day); found {
			named = listed
		}
		if named.Product != "" {
			named.ISIN = ""
			named.InstrumentID = 0
		}
		return named
	}
}

// position is what one side of a trade comes to. It is the same whether a strategy is written as legs with a net
// price, from its other side as T7 lists it, or a leg to a row as clearing reports it.
type position struct {
	account trade.Account
	kind    trade.Type
	// contracts are those bought, and negative those sold. Without a side they are the buyer's.
	contracts map[trade.Contract]decimal.Decimal
	// premium is the sum of price times contracts.
	premium decimal.Decimal
	sided   bool
}

func sign(side trade.Side) decimal.Decimal {
	if side == trade.Sell {
		return decimal.NewFromInt(-1)
	}
	return decimal.NewFromInt(1)
}

// positionOf takes the verdict, which may be nil, for how the trade's contracts and price were read.
func positionOf(t *trade.Trade, v *trade.Verdict, party trade.Party, resolve Resolve) position {
	p := position{account: party.Account, kind: t.Type, sided: party.Side != ""}
	p.contracts = map[trade.Contract]decimal.Decimal{}
	units := party.Quantity.Decimal().Mul(sign(party.Side))
	add := func(named trade.Contract, field string, contracts decimal.Decimal) {
		listed := resolve(daybook.Listed(named, v, field))
		p.contracts[listed] = p.contracts[listed].Add(contracts)
	}
	p.premium = t.Price.Decimal().Mul(units)
	if len(t.Legs) == 0 {
		add(t.Contract, "", units)
	}
	for i, leg := range t.Legs {
		add(leg.Contract, daybook.LegField(i), units.Mul(sign(leg.Side)).Mul(cmp.Or(leg.Ratio, 1).Decimal()))
	}
	if h := t.Hedge; h != nil {
		share := h.Quantity.Decimal().Mul(sign(h.Side)).Mul(units).DivRound(t.Quantity.Decimal(), 0)
		add(h.Contract, "hedge", share)
		p.premium = p.premium.Add(h.Price.Decimal().Mul(share))
	}
	return p
}

// whole is a trade as one side, whoever that is.
func whole(t *trade.Trade) trade.Party { return trade.Party{Side: t.Side, Quantity: t.Quantity} }

// ownSides returns the sides that name an account.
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
		own = append(own, trade.Party{Side: t.Side, Quantity: t.Quantity, Account: t.Account})
	}
	return own
}

func (p position) opposite() position {
	contracts := make(map[trade.Contract]decimal.Decimal, len(p.contracts))
	for contract, held := range p.contracts {
		contracts[contract] = held.Neg()
	}
	p.contracts = contracts
	p.premium = p.premium.Neg()
	return p
}

// instrument names the contracts alone, for finding the few trades that are worth comparing.
func (p position) instrument() string {
	names := make([]string, 0, len(p.contracts))
	for contract := range p.contracts {
		names = append(names, contract.Name())
	}
	slices.Sort(names)
	return strings.Join(names, ", ")
}

func (p position) sameContracts(other position) bool {
	return maps.EqualFunc(p.contracts, other.contracts, decimal.Decimal.Equal)
}

// size is the contracts bought and sold together.
func (p position) size() (total decimal.Decimal) {
	for _, held := range p.contracts {
		total = total.Add(held.Abs())
	}
	return total
}

func (p position) facesOtherWay(other position) bool {
	for contract, held := range p.contracts {
		if held.Sign() != -other.contracts[contract].Sign() {
			return false
		}
	}
	return true
}

// differences names the terms in which Eurex's position is not ours. What the extract does not say cannot differ.
// averagedLegs is the number of legs where our price is their average, since Eurex's may be their sum.
func differences(ours, theirs position, averagedLegs int) (terms []string) {
	// No two accounts differ in letter case alone, and a clearing extract may have its own.
	if theirs.account != "" && !strings.EqualFold(string(theirs.account), string(ours.account)) {
		terms = append(terms, "account")
	}
	if theirs.kind != "" && theirs.kind != cmp.Or(ours.kind, trade.Block) {
		terms = append(terms, "type")
	}
	if ours.instrument() != theirs.instrument() {
		return append(terms, "contract")
	}
	if ours.facesOtherWay(theirs) {
		theirs = theirs.opposite()
		if ours.sided && theirs.sided {
			terms = append(terms, "side")
		}
	}
	if !ours.sameContracts(theirs) {
		terms = append(terms, "quantity")
	}
	// Each premium is taken for the other's size, so that a different quantity is not also a different price.
	here := ours.premium.Mul(theirs.size())
	there := theirs.premium.Mul(ours.size())
	summed := here.Mul(decimal.NewFromInt(int64(max(averagedLegs, 1))))
	if !here.Equal(there) && !summed.Equal(there) {
		terms = append(terms, "price")
	}
	return terms
}
