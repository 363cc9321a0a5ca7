package limits

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// maxCount is the most contracts that a day can count: fifteen digits, which any JSON reader holds exactly.
const maxCount trade.Quantity = 999_999_999_999_999

// Charge is what one contract of a trade takes from one account's limits, and from the firm's.
type Charge struct {
	// Account is empty for the sides that name none, which count for the firm only.
	Account  trade.Account  `json:"account"`
	Contract trade.Contract `json:"contract"`
	Class    trade.Class    `json:"class,omitzero"`
	// Side is empty where the trade does not say, and the charge then counts as both bought and sold.
	Side     trade.Side     `json:"side,omitzero"`
	Quantity trade.Quantity `json:"quantity"`
	Currency trade.Currency `json:"currency,omitzero"`
	Notional notional       `json:"notional,omitzero"`
}

// notional is never negative. It is not valued where a figure for it is missing.
type notional struct {
	money
	valued bool
}

func (n notional) MarshalText() ([]byte, error) { return []byte(n.String()), nil }

func (n *notional) UnmarshalText(text []byte) error {
	amount, err := decimal.NewFromString(string(text))
	exponent := int(amount.Exponent())
	if err != nil || exponent < -moneyDecimals || amount.NumDigits()+exponent > moneyDigits {
		return fmt.Errorf("%.40q is no notional", text)
	}
	*n = notional{moneyOf(amount), true}
	return nil
}

// count fills in the charges. It reports false if a quantity is not above zero, or the trade is too large to count.
func (q *request) count() bool {
	unnamed := q.unnamedSides()
	for i := range q.parts {
		for _, who := range q.parties {
			q.addCharge(&q.parts[i], who)
		}
		for _, who := range unnamed {
			if who.Quantity > 0 {
				q.addCharge(&q.parts[i], who)
			}
		}
	}
	var contracts trade.Quantity
	for i := range q.charges {
		contracts += q.charges[i].Quantity
		if q.charges[i].Quantity <= 0 || contracts > maxCount {
			q.charges = q.charges[:0]
			return false
		}
	}
	return true
}

// unnamedSides is what no account takes of a trade. The firm counts it, so that it sees the whole size.
func (q *request) unnamedSides() [2]trade.Party {
	rest := [2]trade.Party{{Side: trade.Buy}, {Side: trade.Sell}}
	if len(q.Trade.Sides) == 0 {
		if len(q.parties) == 0 {
			rest[0] = trade.Party{Side: q.Trade.Side, Quantity: q.Trade.Quantity}
		}
		return rest
	}
	for i := range rest {
		r := &rest[i]
		for _, side := range q.Trade.Sides {
			if side.Side == r.Side {
				r.Quantity += side.Quantity
			}
		}
		r.Quantity = max(r.Quantity, q.Trade.Quantity)
		for _, named := range q.parties {
			if named.Side != r.Side.Opposite() {
				r.Quantity -= named.Quantity
			}
		}
	}
	return rest
}

func (q *request) addCharge(p *part, who trade.Party) {
	c := Charge{Account: who.Account, Contract: p.Contract, Class: p.Class, Currency: p.Currency}
	c.Quantity = p.contracts(q.Trade, who.Quantity)
	switch who.Side {
	case trade.Buy:
		c.Side = p.side
	case trade.Sell:
		c.Side = p.side.Opposite()
	}
	level, known := p.level(q.Trade)
	if known && p.PointValue > 0 && p.Currency != "" {
		c.Notional = notional{notionalOf(level, p.PointValue, c.Quantity), true}
	}
	q.charges = append(q.charges, c)
}

// shareOf is quantity × units ÷ whole, rounded up. units must not be above whole.
func shareOf(quantity, units, whole trade.Quantity) trade.Quantity {
	high, low := bits.Mul64(uint64(quantity), uint64(units))
	share, rest := bits.Div64(high, low, uint64(whole))
	if rest > 0 {
		share++
	}
	return trade.Quantity(share)
}

// charge moves the use of a day, and the variance positions, by a trade's charges.
func (s *state) charge(day trade.Date, charges []Charge, sign trade.Quantity) {
	s.addUse(day, charges, sign)
	if slices.ContainsFunc(charges, isVariance) {
		s.Positions = s.Positions.plus(charges, sign)
	}
}
