package limits

import (
	"math/rand/v2"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func TestCollarInWholeNumbersEqualsDecimals(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	anySize := func() trade.Price { return trade.Price(random.Int64N(int64(trade.MaxPrice)) >> random.IntN(60)) }
	for range 5000 {
		d := Deviation{Value: anySize(), Percent: random.IntN(2) == 0}
		settlement := anySize()
		if random.IntN(2) == 0 {
			settlement = -settlement
		}
		room := d.Value.Decimal()
		if d.Percent {
			room = room.Mul(settlement.Decimal().Abs()).Shift(-2)
		}
		allowed := d.around(settlement)
		prices := []trade.Price{settlement, trade.MaxPrice, -trade.MaxPrice}
		if room.LessThan(trade.MaxPrice.Decimal()) {
			edge := trade.Price(room.Shift(8).IntPart())
			prices = append(prices, settlement+edge, settlement+edge+1, settlement-edge, settlement-edge-1)
		}
		for _, price := range prices {
			want := price.Decimal().Sub(settlement.Decimal()).Abs().LessThanOrEqual(room)
			if allowed.holds(price) != want {
				t.Fatalf("%s within %s of %s should be %t", price, d, settlement, want)
			}
		}
	}
}
