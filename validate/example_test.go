package validate_test

import (
	"fmt"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func Example() {
	// refdata.Load("folder") gives real data in place of the demo market.
	validator := validate.New(refdata.Demo())
	now := time.Date(2026, time.December, 15, 11, 0, 0, 0, trade.Frankfurt())

	block := trade.Trade{
		Contract: trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, time.March)},
		Price:    trade.MustPrice("5801.5"),
		Quantity: 500,
	}
	verdict := validator.Check(&block, nil, now)
	fmt.Println(verdict.Outcome, verdict.Reasons[0].Message)

	block.Quantity = verdict.Bounds.MinQuantity
	verdict = validator.Check(&block, nil, now)
	fmt.Println(verdict.Outcome, verdict.Bounds.PriceLow, "to", verdict.Bounds.PriceHigh)
	// Output:
	// REJECT 500 contracts is below the minimum block of 2000 for FESX
	// ACCEPT 5708.56 to 5891.76
}

// The day's range widens the interval.
func Example_dayRange() {
	validator := validate.New(refdata.Demo())
	now := time.Date(2026, time.December, 15, 11, 0, 0, 0, trade.Frankfurt())
	fesx := trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, time.March)}
	block := trade.Trade{Contract: fesx, Price: trade.MustPrice("5950"), Quantity: 2000}

	market := refdata.NewMarket(trade.DayOf(now))
	fmt.Println(validator.Check(&block, market, now).Reasons[0].Code)

	market = market.With([]refdata.Update{{Contract: fesx, DayHigh: trade.Some(trade.MustPrice("5955")), AsOf: now}})
	fmt.Println(validator.Check(&block, market, now).Outcome)
	// Output:
	// PRICE_ABOVE_INTERVAL
	// ACCEPT
}

// A firm that does not want to rest on an assumed figure turns the warning into a rejection.
func Example_rejectOn() {
	validator := validate.New(refdata.Demo())
	block := trade.Trade{
		Contract: trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, time.March)},
		Price:    trade.MustPrice("5890"),
		Quantity: 2000,
	}
	verdict := validator.Check(&block, nil, time.Date(2026, time.December, 15, 11, 0, 0, 0, trade.Frankfurt()))
	fmt.Println(verdict.Outcome)

	verdict.RejectOn([]trade.Code{trade.AssumedParameter})
	fmt.Println(verdict.Outcome, verdict.Reasons[0].Message)
	// Output:
	// ACCEPT
	// REJECT the add-on of 0.2 % for FESX is assumed
}

func ExampleValidator_CheckInto() {
	validator := validate.New(refdata.Demo())
	block := trade.Trade{
		Contract: trade.Contract{Product: "AAPG", Expiry: trade.NewExpiry(2027, time.March)},
		Price:    trade.MustPrice("250"),
		Quantity: 5,
	}
	var verdict trade.Verdict
	validator.CheckInto(&verdict, &block, nil, time.Date(2026, time.December, 15, 11, 0, 0, 0, trade.Frankfurt()), validate.Explained)
	for _, line := range verdict.Explanation[len(verdict.Explanation)-1].Lines {
		fmt.Println(line)
	}
	// Output:
	// AAPG 2027-03: previous settlement 250 [D]
	// 20 % of the margin parameter 8 % of 250 [D] = 4
	// margin band: 250 ± 4 = 246 to 254
	// with the day's range of 249.875 to 250.125: 246 to 254
	// add-on of 5 % and 0 points [N] (Notice of 2019-10-21, 3.1.1): 246 − 12.3 = 233.7, 254 + 12.7 = 266.7
	// price 250 against 233.7 to 266.7 on the tick
}
