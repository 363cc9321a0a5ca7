package refdata

import (
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func TestDemoOptionsKeepParityWithTheirFutures(t *testing.T) {
	day := date("2026-12-15")
	for _, code := range []trade.ProductCode{"OESX", "ODAX", "OGBL", "EUCO", "OMEU", "HFG"} {
		t.Run(string(code), func(t *testing.T) {
			option, _ := Demo().Product(code, day)
			future, _ := Demo().Product(option.Future, day)
			tick := option.Profile(trade.Block, Outright, 1).Ticks[0].Step
			compared := 0
			for i := range option.Expirations {
				e := &option.Expirations[i]
				year, month := e.Expiry.Month()
				if option.Class == trade.BondOption {
					month += (3 - month%3) % 3
				}
				at, listed := future.Expiration(trade.NewExpiry(year, month))
				if !listed {
					continue
				}
				compared++
				// A strike's call stands before its put.
				middle := e.Len() / 4 * 2
				call := e.Series(middle)
				forward := call.Strike + call.Settlement.Value - e.Series(middle+1).Settlement.Value
				want := future.Expirations[at].Series(0).Settlement.Value
				if forward < want-tick || forward > want+tick {
					t.Errorf("%s has the forward %s, and %s settled at %s", e.Expiry, forward, future.Code, want)
				}
			}
			if compared == 0 {
				t.Errorf("no expiry has a future in %s", future.Code)
			}
		})
	}
}

func TestTheDemoHasWeekliesOnTheIndex(t *testing.T) {
	lastDays := map[trade.ProductCode]string{"OES1": "2026-12-30", "OES2": "2027-01-08", "OES4": "2026-12-23"}
	for code, want := range lastDays {
		p, _ := Demo().Product(code, date("2026-12-15"))
		lastDay := p.Expirations[0].LastTradingDay
		if lastDay != date(want) || p.UnderlyingSymbol != "SX5E" || p.VolaFutures[0].Code != "FESX" {
			t.Errorf("%s trades until %s on %s, and pairs with %v", code, lastDay, p.UnderlyingSymbol, p.VolaFutures)
		}
	}
}
