package mix

import (
	"slices"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// Account is what its limits and the firm's let the run expect of a trade.
type Account struct {
	name trade.Account
	// mostInATrade is the limit on every trade's quantity, or 0.
	mostInATrade trade.Quantity
	// allowed are the codes of the limits whose outcome is not worked out here.
	allowed []trade.Code
}

// NewAccount takes the account's own limits and the firm's, which may be hidden from the run's keys.
func NewAccount(name trade.Account, own, firm []limits.Limit, hidden bool) Account {
	a := Account{name: name}
	if hidden {
		a.allowed = []trade.Code{
			trade.NotPermitted, trade.PriceCollarExceeded, trade.TradeLimitExceeded, trade.DailyLimitExceeded,
		}
	}
	allow := func(possible bool, code trade.Code) {
		if possible {
			a.allowed = append(a.allowed, code)
		}
	}
	coversAll := func(l limits.Limit) bool { return l.Product == Others }
	allow(len(own) > 0 && !slices.ContainsFunc(own, coversAll), trade.NotPermitted)
	for _, l := range slices.Concat(own, firm) {
		allow(len(l.Types) > 0, trade.NotPermitted)
		allow(l.MaxPriceDeviation != nil, trade.PriceCollarExceeded)
		allow(l.MaxDailyQuantity != nil || l.MaxDailyNotional != nil, trade.DailyLimitExceeded)
		allow(l.MaxTradeNotional != nil, trade.TradeLimitExceeded)
		if l.MaxTradeQuantity == nil {
			continue
		}
		// A low limit could bind a hedge and its legs together, which is the gateway's arithmetic and not ours.
		allow(!coversAll(l) || *l.MaxTradeQuantity < largestGood, trade.TradeLimitExceeded)
		if coversAll(l) && (a.mostInATrade == 0 || *l.MaxTradeQuantity < a.mostInATrade) {
			a.mostInATrade = *l.MaxTradeQuantity
		}
	}
	return a
}

// largestGood is above the contracts on one side of any trade that is not built to be too large.
const largestGood = 200_000

// Take returns the case as a trade of the account.
func (a Account) Take(c Case) Case {
	c.Trade.Account = a.name
	if slices.ContainsFunc(c.Expect.Codes, trade.Code.EndsCheck) {
		return c
	}
	c.Expect.Allowed = a.allowed
	if a.mostInATrade > 0 && c.Trade.Quantity > a.mostInATrade {
		c.Expect.Codes = Breaches(append(slices.Clone(c.Expect.Codes), trade.TradeLimitExceeded))
		c.Expect.Allowed = seq.Filter(a.allowed, func(code trade.Code) bool { return code != trade.TradeLimitExceeded })
	}
	return c
}
