package limits

import (
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

func TestMoneyIsWhatDecimalsSay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(bits int) int64 { return 1 + random.Int64N(1<<(1+random.IntN(bits))) }
	for range 2000 {
		level, pointValue, rate := trade.Price(draw(62)), trade.Price(draw(62)), trade.Price(draw(62))
		quantity := min(trade.Quantity(draw(50)), maxCount)
		amount := notionalOf(-level, pointValue, quantity)
		want := level.Decimal().Mul(pointValue.Decimal()).Mul(quantity.Decimal())
		inPounds := amount.over(100).at(rate)
		wantPounds := want.Shift(-2).Mul(rate.Decimal())
		for got, want := range map[money]decimal.Decimal{
			amount: want, inPounds: wantPounds, amount.plus(inPounds): want.Add(wantPounds), amount.minus(inPounds): want.Sub(wantPounds),
		} {
			if got.String() != want.String() || moneyOf(want) != got {
				t.Fatalf("%s × %s × %d at %s: %s, want %s", level, pointValue, quantity, rate, got, want)
			}
		}
		if amount.above(inPounds) != want.GreaterThan(wantPounds) {
			t.Fatalf("%s and %s compare wrongly", amount, inPounds)
		}
	}
}

// An archive is a file that anyone may have edited.
func TestANotionalBeyondMoneyIsRefused(t *testing.T) {
	for text, fits := range map[string]bool{
		"0": true, "9.9e49": true, "1e-26": true, "1e50": false, "1e-27": false, "1e999999999": false, "": false,
	} {
		var n notional
		err := n.UnmarshalText([]byte(text))
		if (err == nil) != fits || fits && !n.decimal().Equal(decimal.RequireFromString(text)) {
			t.Errorf("%s reads as %s, %v", text, n, err)
		}
	}
}
