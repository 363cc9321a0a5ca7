package limits

import (
	"cmp"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// Use is what was reserved in one product on one day, and not released. It is kept whether or not a limit
// applies, so that a limit set at noon sees the morning.
type Use struct {
	// Product and Class are empty for an execution of which they are not known.
	Product        trade.ProductCode `json:"product,omitzero"`
	Class          trade.Class       `json:"class,omitzero"`
	Currency       trade.Currency    `json:"currency,omitzero"`
	Bought         trade.Quantity    `json:"bought"`
	Sold           trade.Quantity    `json:"sold"`
	BoughtNotional decimal.Decimal   `json:"bought_notional"`
	SoldNotional   decimal.Decimal   `json:"sold_notional"`
	// Unvalued counts the contracts that the notionals leave out, because a figure was missing.
	Unvalued trade.Quantity `json:"unvalued,omitzero"`
}

// Used is the day's use of one limit.
type Used struct {
	Bought trade.Quantity `json:"bought"`
	Sold   trade.Quantity `json:"sold"`
	// The notionals are in the limit's currency, and nil where it limits none.
	BoughtNotional *decimal.Decimal `json:"bought_notional,omitempty"`
	SoldNotional   *decimal.Decimal `json:"sold_notional,omitempty"`
	// Percent is that of the fullest daily limit, rounded down; nil where there is no daily limit.
	Percent *int64 `json:"percent,omitempty"`
	// Uncounted is set where some of the use has no notional in the limit's currency.
	Uncounted bool `json:"uncounted,omitzero"`
}

type useKey struct {
	day    trade.Date
	holder trade.Account
}

// useSums are a holder's use on a day: by product, by class, and under allProducts. Each charge is added to all three,
// so a limit on a class or on all products is checked as fast as one on a single product.
type useSums = table[string, *useSum]

type useSum struct {
	lines     useLines
	isProduct bool
	// latest is the lines under the limit that last asked, and moves with them. It spares checks their conversion.
	latest atomic.Pointer[totalUnder]
}

type totalUnder struct {
	limit *Limit
	total
}

// sumOf has no lines where nothing was traded.
func (s *state) sumOf(day trade.Date, holder trade.Account, scope string) *useSum {
	if sums := s.use.get(useKey{day, holder}); sums != nil {
		return cmp.Or(sums.get(scope), noSum)
	}
	return noSum
}

// addUse charges the accounts and the firm, or with a sign of -1 gives the charges back.
func (s *state) addUse(day trade.Date, charges []Charge, sign trade.Quantity) {
	for i := range charges {
		c := &charges[i]
		line := lineOf(c)
		s.addLine(day, theFirm, c.Contract.Product, line, sign)
		if c.Account != theFirm {
			s.addLine(day, c.Account, c.Contract.Product, line, sign)
		}
	}
}

// editUse returns sums of the state's own, to change in place.
func (s *state) editUse(day trade.Date, holder trade.Account) *useSums {
	key := useKey{day, holder}
	sums := s.use.rows[key]
	if sums == nil {
		sums = &useSums{under: s.use.get(key)}
		s.use.set(key, sums)
	}
	return sums
}

func (s *state) addLine(
	day trade.Date, holder trade.Account, product trade.ProductCode, line useLine, sign trade.Quantity,
) {
	sums := s.editUse(day, holder)
	addTo(sums, string(product), &line, sign).isProduct = true
	class := line.class
	line.class = ""
	addTo(sums, string(allProducts), &line, sign)
	if class != "" {
		addTo(sums, string(class), &line, sign)
	}
}

// addTo changes a sum in place, once it is the table's own.
func addTo(sums *useSums, scope string, line *useLine, sign trade.Quantity) *useSum {
	sum := sums.rows[scope]
	if sum == nil {
		sum = &useSum{lines: slices.Clone(cmp.Or(sums.get(scope), noSum).lines)}
		sums.set(scope, sum)
	}
	sum.lines = sum.lines.plus(line, sign)
	if latest := sum.latest.Load(); latest != nil {
		latest.count(latest.limit, "", line, sign)
		// Which currency a message names must not depend on the order of the trades.
		if latest.unrated.contracts > 0 {
			sum.latest.Store(nil)
		}
	}
	return sum
}

func (l *Limit) useScope() string { return cmp.Or(string(l.Product), string(l.Class)) }

// used is a holder's use under one limit.
func (s *state) used(day trade.Date, holder trade.Account, l *Limit) total {
	sum := s.sumOf(day, holder, l.useScope())
	if sum == noSum || l.Class == "" && l.Product != allProducts {
		return sum.lines.under(l, l.Product)
	}
	latest := sum.latest.Load()
	if latest != nil && latest.limit == l {
		return latest.total
	}
	t := sum.lines.under(l, "")
	sum.latest.Store(&totalUnder{l, t})
	return t
}

// contracts counts the firm's, bought and sold together.
func (s *state) contracts(day trade.Date) (n trade.Quantity) {
	lines := s.sumOf(day, theFirm, string(allProducts)).lines
	for i := range lines {
		n += lines[i].quantity[0] + lines[i].quantity[1]
	}
	return n
}

// useOf lists a holder's, by product. It is not for a draft.
func (s *state) useOf(day trade.Date, holder trade.Account) []Use {
	use := []Use{}
	sums := cmp.Or(s.use.get(useKey{day, holder}), new(useSums))
	for _, product := range slices.Sorted(maps.Keys(sums.rows)) {
		sum := sums.rows[product]
		for _, line := range sum.lines {
			if !sum.isProduct || line.isEmpty() {
				continue
			}
			use = append(use, Use{
				Product: trade.ProductCode(product), Class: line.class, Currency: line.currency,
				Bought: line.quantity[0], BoughtNotional: line.notional[0].decimal(),
				Sold: line.quantity[1], SoldNotional: line.notional[1].decimal(),
				Unvalued: line.unvalued,
			})
		}
	}
	return use
}

func (u *Use) line() useLine {
	return useLine{
		class: u.Class, currency: u.Currency, unvalued: u.Unvalued,
		quantity: [2]trade.Quantity{u.Bought, u.Sold},
		notional: [2]money{moneyOf(u.BoughtNotional), moneyOf(u.SoldNotional)},
	}
}
