package importer

import (
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/trade"
)

const marginedMarket = `date,product,expiry,put_call,strike,previous_settlement,underlying_price
2022-09-30,ENLG,2022-12-16,,,4.15,
2022-09-30,FESX,2022-12-16,,,3488,
2022-09-30,OESX,2022-12-16,C,3500,100,3488
2022-09-30,TQIR,2022-12-16,C,1,0.1,1
2022-09-30,A2DY,2022-12-16,,,1,
`

func marginedDesk(t *testing.T) *desk {
	d := newDesk(t)
	d.Today = date("2022-09-30")
	d.imports(d.file("contracts.csv", marginedMarket),
		d.file("products.csv", "product,class,tick,min_block\nENLG,STOCK_FUTURE,0.0001,1\n"+
			"A2DY,STOCK_DIVIDEND_FUTURE,0.001,1\n"))
	return d
}

func (d *desk) margin(code trade.ProductCode) trade.Figure {
	d.Helper()
	return d.product(code, "2022-09-30").Expirations[0].Series(0).Margin
}

func TestEurexsPercentilesArePercent(t *testing.T) {
	d := marginedDesk(t)
	// What a folder holds from a time when the file was read as points.
	d.imports(d.file("products.csv", "product,margin_parameter,valid_from,confirmed,source\n"+
		"OESX,188.7,2022-09-30,2022-09-30,20220930_priceChangePercentile.csv\n"))
	report := d.imports(eurextest.File(t, "20220930_priceChangePercentile.csv"))
	d.says(report, "read as margin parameters in percent", "options left out", "percentiles of 100 or more left out")
	d.gets("2022-09-30", "ENLG 2022-12-16 6.2 1", trade.PriceAboveInterval)
	d.gets("2022-09-30", "ENLG 2022-12-16 4.23 1")
	d.gets("2022-09-30", "FESX 2022-12-16 3505 2000")
	if option := d.margin("OESX"); option != d.margin("FESX") || !option.Percent {
		t.Errorf("OESX has the margin parameter %+v", option)
	}
	for _, code := range []trade.ProductCode{"TQIR", "A2DY"} {
		if d.margin(code).Known() {
			t.Errorf("%s has the margin parameter %+v", code, d.margin(code))
		}
	}
}

func TestAnAbsurdMarginParameterIsQuestioned(t *testing.T) {
	d := marginedDesk(t)
	unsigned := d.file("margins.csv", "product,margin\nENLG,10.78\nFESX,8.29\n")
	d.says(d.imports(unsigned), "absurdly wide: is a % sign missing? --force takes them (ENLG 10.78 beside 4.15)",
		"check: 2 products whose margin parameter is absurd beside the price", "(FESX, OESX)")
	if d.margin("ENLG").Known() {
		t.Errorf("ENLG has the margin parameter %+v", d.margin("ENLG"))
	}
	d.Force = true
	d.says(d.imports(unsigned), "(ENLG, FESX, OESX)")
	d = marginedDesk(t)
	d.says(d.imports(d.file("products.csv", "product,margin_parameter,valid_from\nENLG,10.78,\n")),
		"absurd beside the price", "(ENLG)")
}
