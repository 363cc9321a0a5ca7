package validate_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// legsOf closes each leg, which is an object without its last brace.
func legsOf(legs ...string) string { return `"legs":[` + strings.Join(legs, "},") + "}]" }

func TestStrategyPrices(t *testing.T) {
	const hedge = `,"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":7,"price":5800`
	roll := legsOf(march, dec)
	far := strings.Replace(call, "2027-03", "2029-12", 1)
	ruleCases{
		{"roll at its settlement", roll, "-ASSUMED_PARAMETER"},
		{"as far as the legs reach", roll + `,"price":171.22`, "+ASSUMED_PARAMETER"},
		{"a tick further", roll + `,"price":171.23`, "PRICE_ABOVE_INTERVAL:price=171.22? +ASSUMED_PARAMETER"},
		{"beyond any plausible day", roll + `,"price":1200`, "PRICE_ABOVE_INTERVAL:price=171.22!"},
		{"the stated market reaches it", roll + `,"price":171.23,"market":{"last":5900}`, "+STATED_MARKET"},
		{"one leg has closed", roll + `,"at":"2026-12-18T12:00"`, "OUTSIDE_WINDOW"},
		{"leg prices outside their intervals", legsOf(march+`,"price":6000`, dec+`,"price":6012`),
			"PRICE_ABOVE_INTERVAL:legs[0].price PRICE_ABOVE_INTERVAL:legs[1].price"},
		{"leg prices off the tick", legsOf(march+`,"price":5800.001`, dec+`,"price":5812.001`),
			"OFF_TICK:legs[0].price OFF_TICK:legs[1].price"},
		{"a price on one leg only", legsOf(march+`,"price":5800`, dec), "MALFORMED:legs[1].price"},
		{"one leg", legsOf(march), "MALFORMED:legs"},
		{"21 legs", legsOf(slices.Repeat([]string{march}, 21)...), "MALFORMED:legs"},
		{"one contract twice", legsOf(march, dec, strings.Replace(march, "2027-03", "2027-03-19", 1)),
			"MALFORMED:legs[2]"},
		{"futures among options", legsOf(march, call), "MALFORMED:legs[1].product"},
		{"a leg is not listed", legsOf(march, strings.Replace(dec, "2026-12", "2028-12", 1)),
			"UNKNOWN_CONTRACT:legs[1].expiry"},
		{"the largest ratios and prices",
			legsOf(march+`,"ratio":999999,"price":9999999999`, dec+`,"ratio":999999,"price":-9999999999`),
			"PRICE_ABOVE_INTERVAL PRICE_BELOW_INTERVAL LEG_PRICES_MISMATCH"},
		{"a leg lacks its margin parameter", `"price":200,` +
			legsOf(`{"product":"MSTF","expiry":"2027-03","side":"B"`,
				`{"product":"AAPG","expiry":"2027-03","side":"S"`),
			"INTERVAL_UNDECIDED"},
		{"the highest minimum binds", legsOf(call, far) + `,"price":805,"quantity":1499`,
			"BELOW_MIN_SIZE:quantity=1500 +ASSUMED_PARAMETER"},
		{"options at their settlement", legsOf(call, put) + `,"price":290`, "-ASSUMED_PARAMETER"},
		{"one leg with a hedge", legsOf(call) + `,"price":185` + hedge + `}`, "-ASSUMED_PARAMETER"},
		{"hedge outside its interval", legsOf(call, put) + `,"price":290` + hedge + `0}`,
			"PRICE_ABOVE_INTERVAL:hedge.price"},
		{"hedge in another market", legsOf(call) + `,"price":185` + strings.Replace(hedge, "FESX", "FGBL", 1) + `}`,
			"VOLA_PAIR_NOT_ADMITTED:hedge.product"},
	}.run(t, cases(t), nil, `{"price":-12,"quantity":2000}`)
}

// euriborLegs has one weight a quarter from March 2027, and no leg where that is 0.
func euriborLegs(weights ...trade.Quantity) (legs []trade.Leg) {
	for i, weight := range slices.Backward(weights) {
		contract := trade.Contract{Product: "FEU3", Expiry: trade.NewExpiry(2027, time.Month(3+3*i))}
		switch {
		case weight > 0:
			legs = append(legs, trade.Leg{Contract: contract, Side: trade.Buy, Ratio: weight})
		case weight < 0:
			legs = append(legs, trade.Leg{Contract: contract, Side: trade.Sell, Ratio: -weight})
		}
	}
	return legs
}

func TestFuturesStrategiesAreToldApartByTheirLegs(t *testing.T) {
	v := validate.New(refdata.Demo())
	for _, c := range []struct {
		name     string
		legs     []trade.Leg
		want     trade.Strategy
		tick, t7 string
	}{
		{"spread", euriborLegs(1, -1), trade.CalendarSpread, "0.005", "BUY SPD"},
		{"spread from the other side", euriborLegs(-1, 1), trade.CalendarSpread, "0.005", "SELL SPD"},
		{"butterfly", euriborLegs(-1, 2, -1), trade.Butterfly, "0.005", "SELL FBUT"},
		{"condor", euriborLegs(1, -1, -1, 1), trade.Condor, "0.005", "BUY FCOND"},
		{"ratio", euriborLegs(1, 2), trade.FuturesStrategy, "0.005", " "},
		{"first pack", euriborLegs(1, 1, 1, 1), trade.Pack, "0.0025", "BUY WHITE-P"},
		{"last white pack", euriborLegs(0, 0, 0, 1, 1, 1, 1), trade.Pack, "0.0025", "BUY WHITE-P"},
		{"first red pack", euriborLegs(0, 0, 0, 0, 1, 1, 1, 1), trade.Pack, "0.0025", "BUY RED-P"},
		{"bundle", euriborLegs(slices.Repeat([]trade.Quantity{-1}, 20)...), trade.Bundle, "0.0025", "SELL BUNDLE5"},
		{"three quarters", euriborLegs(1, 1, 1), trade.Strip, "0.0025", " "},
		{"four quarters with a gap", euriborLegs(1, 1, 0, 1, 1), trade.Strip, "0.0025", " "},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := v.Check(&trade.Trade{Quantity: 100, Legs: c.legs}, nil, morning)
			t7 := string(got.T7Strategy.Side) + " " + got.T7Strategy.Name
			if got.Strategy != c.want || got.Bounds.Tick.String() != c.tick || t7 != c.t7 {
				t.Errorf("%s with the tick %s, in T7 %q; %v", got.Strategy, got.Bounds.Tick, t7, got.Reasons)
			}
		})
	}
}

func TestAPackPassesAtItsSumOrItsAverage(t *testing.T) {
	v := validate.New(refdata.Demo())
	for _, c := range []struct {
		name, price, legPrices string
		form                   trade.PriceForm
		want                   string
	}{
		{"sum", "391.54", "", trade.SumOfLegs, "-OFF_FAIR_VALUE"},
		{"average", "97.885", "", trade.AverageOfLegs, "-OFF_FAIR_VALUE"},
		{"far from the sum", "381.54", "", trade.SumOfLegs, "PRICE_BELOW_INTERVAL"},
		{"a little far from the average", "98.15", "", trade.AverageOfLegs, "PRICE_ABOVE_INTERVAL:price=98.12?"},
		{"far from the average", "110", "", trade.AverageOfLegs, "PRICE_ABOVE_INTERVAL:price=98.12!"},
		{"sum of given legs", "391.54", "97.93 97.9 97.87 97.84", trade.SumOfLegs, ""},
		{"average of given legs", "97.885", "97.93 97.9 97.87 97.84", trade.AverageOfLegs, ""},
		{"not their average", "97.8875", "97.93 97.9 97.87 97.84", trade.AverageOfLegs,
			"LEG_PRICES_MISMATCH:price=97.885"},
		{"their average is off the tick", "97.885", "97.93 97.9 97.87 97.845", trade.AverageOfLegs,
			"LEG_PRICES_MISMATCH:price="},
	} {
		t.Run(c.name, func(t *testing.T) {
			pack := trade.Trade{Price: trade.MustPrice(c.price), Quantity: 2000, Legs: euriborLegs(1, 1, 1, 1)}
			for i, price := range strings.Fields(c.legPrices) {
				pack.Legs[3-i].Price = trade.Some(trade.MustPrice(price))
			}
			got := v.Check(&pack, nil, morning)
			if !matches(&got, c.want) || got.PriceForm != c.form {
				t.Errorf("as %s: %+v %+v", got.PriceForm, got.Reasons, got.Warnings)
			}
			if got.Accepted() && (pack.Price < got.Bounds.PriceLow.Price || pack.Price > got.Bounds.PriceHigh.Price) {
				t.Errorf("the bounds are in another form: %+v", got.Bounds)
			}
		})
	}
}
