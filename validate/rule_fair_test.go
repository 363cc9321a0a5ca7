package validate_test

import (
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

var realCallSpread = legsOf(oesx("B", "1", "C", "3500"), oesx("S", "1", "C", "3700"))

func TestASlipIsNamed(t *testing.T) {
	v := validate.New(markettest.Snapshot(t))
	box := legsOf(oesx("B", "1", "C", "3200"), oesx("S", "1", "P", "3200"),
		oesx("B", "1", "P", "3700"), oesx("S", "1", "C", "3700"))
	roll := func(product string) string {
		return legsOf(futureLeg("B", "1", product, "2015-12"), futureLeg("S", "1", product, "2016-03"))
	}
	const quiet, unexplained = "", "unexplained"
	for _, c := range []struct{ name, legs, price, meant string }{
		{"call spread at its worth", realCallSpread, "86", quiet},
		{"a tenth", realCallSpread, "8.6", "86"},
		{"ten times", realCallSpread, "860", "86"},
		{"the sign", realCallSpread, "-86", "86"},
		{"a digit too many", realCallSpread, "186", "86"},
		{"below nothing", realCallSpread, "-10", unexplained},
		{"box at its width", box, "500", quiet},
		{"box at three fifths", box, "300", unexplained},
		{"box a hundredth above", box, "505", unexplained},
		{"box with digits swapped", box, "50", "500"},
		{"index roll", roll("FESX"), "9", quiet},
		{"index roll a point away", roll("FESX"), "10", quiet},
		{"index roll ten times", roll("FESX"), "90", "9"},
		{"index roll a tenth", roll("FESX"), "0.9", "9"},
		{"index roll the wrong way", roll("FESX"), "-9", "9"},
		{"bond roll", roll("FGBL"), "-1.85", quiet},
		{"bond roll the wrong way", roll("FGBL"), "1.85", "-1.85"},
		{"one option a tenth", `"product":"OESX","expiry":"2016-03","put_call":"C","strike":3500`, "15", "150"},
	} {
		t.Run(c.name, func(t *testing.T) {
			verdict := judge(v, changed(t, onTheRealDay, c.legs+`,"price":`+c.price), nil, validate.Plain)
			got := quiet
			for _, warning := range verdict.Warnings {
				switch {
				case warning.Code != trade.OffFairValue:
				case strings.HasSuffix(warning.Message, "did you mean "+warning.Nearest+"?"):
					got = warning.Nearest
				case warning.Nearest == warning.Bound:
					got = unexplained
				}
			}
			if got != c.meant {
				t.Errorf("%+v: %+v", verdict.Fair, verdict.Warnings)
			}
		})
	}
}

func TestFairValueTakesTheBestLevelKnown(t *testing.T) {
	v := validate.New(markettest.Snapshot(t))
	front := trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2015, time.December)}
	fed := refdata.NewMarket(markettest.Day).With([]refdata.Update{
		{Contract: front, Last: trade.Some(3400 * trade.One), AsOf: markettest.Now},
	})
	hedgedAt := func(price string) string {
		return `,"hedge":{"product":"FESX","expiry":"2015-12","side":"SELL","quantity":1000,"price":` + price + `}`
	}
	const stated = `,"market":{"last":3450}`
	var before trade.Fair
	// The levels rise, and the spread's value must with them.
	for _, c := range []struct {
		name, more string
		market     *refdata.Market
		level      string
	}{
		{"the feed before the settlement", "", fed, "3400"},
		{"the stated market before the feed", stated, fed, "3450"},
		{"the settlement without either", "", nil, "3488"},
		{"the hedge before all", stated + hedgedAt("3520"), fed, "3520"},
		{"an implausible hedge counts for nothing", `,"market":{"last":3560}` + hedgedAt("35200"), nil, "3560"},
	} {
		t.Run(c.name, func(t *testing.T) {
			body := changed(t, onTheRealDay, realCallSpread+`,"price":86`+c.more)
			fair := judge(v, body, c.market, validate.Plain).Fair
			inBand := fair.Low < fair.Value && fair.Value < fair.High
			if fair.Level.String() != c.level || fair.Value <= before.Value || !inBand || fair.Delta <= 0 {
				t.Errorf("%+v after %+v", fair, before)
			}
			before = fair
		})
	}
}

func TestAQuietStrategyAllocatesNothing(t *testing.T) {
	fourLegs := []string{leg("B", "C", "5800"), leg("S", "C", "6000"), leg("B", "P", "5800"), leg("S", "P", "5600")}
	sixLegs := append([]string{leg("S", "C", "6200"), leg("B", "P", "5400")}, fourLegs...)
	const hedge = `"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":30,"price":5810}`
	for name, fields := range map[string]string{
		"roll":     `"price":-12,` + legsOf(march, dec),
		"hedged":   `"price":160,"legs":[` + strings.Join(fourLegs, ",") + `],` + hedge,
		"six legs": `"price":160,"legs":[` + strings.Join(sixLegs, ",") + `]`,
	} {
		allocations := testing.AllocsPerRun(200, checker(t, `{"quantity":2000,`+fields+`}`, true))
		if allocations != 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}

func TestOffFairValueBindsOnRequest(t *testing.T) {
	v := validate.New(markettest.Snapshot(t))
	verdict := judge(v, changed(t, onTheRealDay, realCallSpread+`,"price":45`), nil, validate.Plain)
	accepted := verdict.Accepted()
	verdict.RejectOn([]trade.Code{trade.OffFairValue})
	if !accepted || !matches(verdict, "OFF_FAIR_VALUE:price=59!") {
		t.Errorf("%+v", verdict)
	}
}

func TestTheOperatorScalesTheFairBand(t *testing.T) {
	width := func(percent string) trade.Price {
		v := folderOf(t, map[string]string{
			"contracts.csv": "date,product,expiry,last_trading_day,put_call,strike," +
				"previous_settlement,underlying_price\n2026-12-15,OESX,2027-03,2027-03-19,C,5800,185,5800\n",
			"parameters.csv": "name,value\nfair_band_percent," + percent + "\n",
		})
		fair := judge(v, []byte(option), nil, validate.Plain).Fair
		return fair.High - fair.Low
	}
	half := width("50")
	whole := width("100")
	if half < whole*45/100 || half > whole*55/100 {
		t.Errorf("%s at 50 %%, %s at 100 %%", half, whole)
	}
}

func TestABondOptionIsValuedAtTheFutureThatItDelivers(t *testing.T) {
	body := changed(t, onTheRealDay, at("OGBL 2016-01 C 161", "0.8"))
	if level := judge(realMarketOf(t).Validator, body, nil, validate.Plain).Fair.Level; level.String() != "160.44" {
		t.Errorf("March settled at 160.44, and the level is %s", level)
	}
}
