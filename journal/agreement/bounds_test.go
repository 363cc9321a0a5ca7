package agreement

import (
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func TestOurBoundsAreSetBesideT7s(t *testing.T) {
	at := time.Date(2026, 12, 15, 11, 0, 0, 0, time.UTC)
	validator := validate.New(refdata.Demo())
	block := &trade.Trade{
		Contract: trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, 3)}, Price: 5800 * trade.One, Quantity: 2000,
	}
	own := validator.Check(block, nil, at).Bounds
	low, high := own.PriceLow.Price, own.PriceHigh.Price
	var trades []*daybook.Trade
	for id, t7 := range map[string][2]trade.Price{
		"same but for the tick": {low - 1, high + 1}, "tight": {low + trade.One, high}, "loose": {low, 6500 * trade.One},
	} {
		v := new(trade.Verdict)
		validator.WithT7Bounds(t7[0], t7[1]).CheckFed(v, block, nil, at, nil)
		trades = append(trades, &daybook.Trade{ID: id, State: trade.Reserved, Trade: block, Verdict: v})
	}
	var text strings.Builder
	report, _ := Of(func(yield func(*daybook.Trade, error) bool) {
		for _, t := range trades {
			yield(t, nil)
		}
	}, trade.DayOf(at), trade.DayOf(at))
	if err := report.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"FESX: T7 gave its bounds for 3 trades; ours were wider on 1 and narrower on 1",
		"on loose: ours " + low.String() + " to " + high.String() + ", T7's " + low.String() + " to 6500",
		"an add-on of " + report.Bounds[0].AddOn.String() + " %",
	} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("no %q in\n%s", want, &text)
		}
	}
}
