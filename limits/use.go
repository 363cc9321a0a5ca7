package limits

import (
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

// useKey names a holder's use on a day: in one product, in one class, or in allProducts. Each charge is added to all
// three, so a limit on a class or on all products is checked as fast as one on a single product.
type useKey struct {
	day     trade.Date
	holder  trade.Account
	product trade.ProductCode
	class   trade.Class
}

type useSum struct {
	lines useLines
	// products lists those that were traded. Only the sum of allProducts has it.
	products []trade.ProductCode
	// latest is the lines under the limit that last asked, until they change. It spares most checks their conversion.
	latest atomic.Pointer[totalUnder]
}

type totalUnder struct {
	limit *Limit
	total
}

// editUse returns a sum of the state's own, to change in place.
func (s *state) editUse(key useKey) (sum *useSum, isNew bool) {
	sum = s.use.rows[key]
	if sum != nil {
		sum.latest.Store(nil)
		return sum, false
	}
	sum = new(useSum)
	shared := s.use.get(key)
	if shared != nil {
		sum.lines = slices.Clone(shared.lines)
		sum.products = slices.Clip(shared.products)
	}
	s.use.set(useKey{key.day, owned(key.holder), owned(key.product), owned(key.class)}, sum)
	return sum, shared == nil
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

func (s *state) addLine(
	day trade.Date, holder trade.Account, product trade.ProductCode, line useLine, sign trade.Quantity,
) {
	own, isNew := s.editUse(useKey{day: day, holder: holder, product: product})
	own.lines = own.lines.plus(&line, sign)

	class := line.class
	line.class = ""
	all, _ := s.editUse(useKey{day: day, holder: holder, product: allProducts})
	all.lines = all.lines.plus(&line, sign)
	if isNew {
		all.products = append(all.products, owned(product))
	}
	if class != "" {
		ofClass, _ := s.editUse(useKey{day: day, holder: holder, class: class})
		ofClass.lines = ofClass.lines.plus(&line, sign)
	}
}

// used is a holder's use under one limit.
func (s *state) used(day trade.Date, holder trade.Account, l *Limit) total {
	sum := s.use.get(useKey{day, holder, l.Product, l.Class})
	switch {
	case sum == nil:
		return total{}
	case l.Product != allProducts && l.Class == "":
		return sum.lines.under(l, l.Product)
	}
	latest := sum.latest.Load()
	if latest != nil && latest.limit == l {
		return latest.total
	}
	t := sum.lines.under(l, "")
	// A draft's sums change with each trade.
	if s.journal != nil {
		sum.latest.Store(&totalUnder{l, t})
	}
	return t
}

// contracts counts the firm's, bought and sold together.
func (s *state) contracts(day trade.Date) trade.Quantity {
	sum := s.use.get(useKey{day: day, holder: theFirm, product: allProducts})
	if sum == nil {
		return 0
	}
	return sum.lines.contracts()
}

// useOf lists a holder's, by product.
func (s *state) useOf(day trade.Date, holder trade.Account) []Use {
	use := []Use{}
	all := s.use.get(useKey{day: day, holder: holder, product: allProducts})
	if all == nil {
		return use
	}
	for _, product := range slices.Sorted(slices.Values(all.products)) {
		for _, line := range s.use.get(useKey{day: day, holder: holder, product: product}).lines {
			if line.isEmpty() {
				continue
			}
			use = append(use, Use{
				Product: product, Class: line.class, Currency: line.currency, Unvalued: line.unvalued,
				Bought: line.quantity[0], BoughtNotional: line.notional[0].decimal(),
				Sold: line.quantity[1], SoldNotional: line.notional[1].decimal(),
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
