package refdata_test

import (
	"slices"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

func realProduct(t *testing.T, code trade.ProductCode) *refdata.Product {
	t.Helper()
	p, known := markettest.Snapshot(t).Product(code, markettest.Day)
	if !known {
		t.Fatalf("the real market has no %s", code)
	}
	return p
}

func TestRealProductsAreJoinedByTheirUnderlying(t *testing.T) {
	for _, c := range []struct {
		name            string
		product, future trade.ProductCode
		symbol          refdata.UnderlyingSymbol
		margin          string
	}{
		{"an index future", "FESX", "FESX", "SX5E", "8.29"},
		{"its option", "OESX", "FESX", "SX5E", "8.29"},
		{"a weekly", "OES1", "FESX", "SX5E", "8.29"},
		{"a weekly that the specification lacks", "OES5", "FESX", "SX5E", "8.29"},
		{"a mini", "FDXM", "FDAX", "DAX", "8.51"},
		{"an option on the Schatz future", "OGBS", "FGBS", "FGBS", "0.83"},
		{"a weekly on the Bund future", "OGB1", "FGBL", "FGBL", "2.58"},
		{"a mid-curve option", "OEM2", "FEU3", "FEU3", "0.37"},
		{"an index option outside the benchmarks", "OXXP", "FXXP", "SXXP", "0"},
		{"a stock future", "DAIF", "DAIF", "DAI", "0"},
		{"a weekly stock option", "DAI1", "DAIF", "DAI", "0"},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := realProduct(t, c.product)
			if p.UnderlyingSymbol != c.symbol || p.Future != c.future {
				t.Errorf("%s is on %s with the future %s", c.product, p.UnderlyingSymbol, p.Future)
			}
			if !slices.Contains(markettest.Snapshot(t).OnUnderlying(c.symbol, markettest.Day), c.product) {
				t.Errorf("%s is not among the products on %s", c.product, c.symbol)
			}
			margin := p.Expirations[0].Series(0).Margin
			if margin.Value.String() != c.margin || margin.Known() && margin.Mark != trade.Assumed {
				t.Errorf("the margin parameter is %+v", margin)
			}
		})
	}
}

// A wrong join would move a product with another's price.
func TestEveryRealProductSettledNearItsFuture(t *testing.T) {
	level := func(p *refdata.Product) trade.Price {
		front := p.Expirations[0].Series(0)
		if p.Class.IsOption() {
			return front.UnderlyingPrice.Price
		}
		return front.Settlement.Value
	}
	joined := 0
	for _, code := range markettest.Snapshot(t).Codes() {
		p, known := markettest.Snapshot(t).Product(code, markettest.Day)
		if !known || len(p.Expirations) == 0 || p.Future == "" || p.Future == code {
			continue
		}
		future := realProduct(t, p.Future)
		joined++
		if 100*level(p) < 95*level(future) || 100*level(p) > 105*level(future) {
			t.Errorf("%s stands at %s, and its future %s at %s", code, level(p), p.Future, level(future))
		}
	}
	t.Logf("%d products are joined to another's future", joined)
	if joined < 600 {
		t.Errorf("only %d products are joined to another's future", joined)
	}
}

func TestRealContractsDatedTheMondayAfterStopOnTheFriday(t *testing.T) {
	market := markettest.Snapshot(t)
	friday := trade.NewDate(2015, 12, 18)
	monday := trade.NewDate(2015, 12, 21)
	products := 0
	for _, code := range market.Codes() {
		p, known := market.Product(code, markettest.Day)
		if known && len(p.Expirations) > 0 && p.Expirations[0].ExpirationDate != p.Expirations[0].LastTradingDay {
			products++
		}
	}
	if products != 64 {
		t.Errorf("%d products have two dates", products)
	}
	december := trade.Contract{Product: "FGDV", Expiry: trade.NewExpiry(2015, 12)}
	for _, date := range []trade.Date{friday, monday} {
		got, _ := market.Resolve(trade.Contract{Product: "FGDV", Expiry: date.Expiry()}, friday)
		at, found := realProduct(t, "FGDV").Expiration(date.Expiry())
		if got != december || !found || at != 0 {
			t.Errorf("%s finds %+v, and the expiry %d", date, got, at)
		}
	}
	if _, trades := market.Resolve(december, monday); trades {
		t.Error("FGDV still trades on the Monday")
	}
}

func TestALaterListLeavesAnEarlierHolderOfItsCodeAlone(t *testing.T) {
	p := realProduct(t, "TNEF")
	settlement := p.Expirations[0].Series(0).Settlement
	if p.Class == trade.TotalReturnFuture || p.ISIN != "DE000A1KQNF3" ||
		p.UnderlyingSymbol == "NEF" || !settlement.Known() {
		t.Errorf("TNEF is %s %s on %s, and settled at %s", p.Class, p.ISIN, p.UnderlyingSymbol, settlement.Value)
	}
}
