package refdata

import (
	"reflect"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func TestARangeOnlyWidensUnlessCorrected(t *testing.T) {
	day, some := date("2026-12-15"), func(p trade.Price) trade.NullPrice { return trade.Some(p * trade.One) }
	series := Series{Contract: trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, 3)}, DayLow: some(95), DayHigh: some(105)}
	market := NewMarket(day)
	for _, step := range []struct {
		update Update
		want   string
	}{
		{Update{DayLow: some(99), DayHigh: some(110)}, "95 110"},
		{Update{DayLow: some(90), DayHigh: some(101)}, "90 110"},
		{Update{DayHigh: some(500), Date: day + 1}, "90 110"},
		{Update{DayHigh: some(102), Correction: true}, "90 102"},
		{Update{DayHigh: some(103)}, "90 103"},
		{Update{Correction: true}, "95 105"},
		{Update{DayHigh: some(104)}, "95 105"},
		{Update{Last: some(106)}, "95 106"},
		// The reference data's low stands after a correction of the high alone.
		{Update{DayLow: some(99)}, "95 106"},
		{Update{DayHigh: some(102), Correction: true}, "95 102"},
		{Update{DayLow: some(97), Correction: true}, "97 102"},
	} {
		step.update.Contract = series.Contract
		before, held := market, market.Updates()
		market = market.With([]Update{step.update})
		for _, m := range []*Market{market, NewMarket(day).With(market.Updates())} {
			r := m.Range(&series, day)
			if r.DayLow.String()+" "+r.DayHigh.String() != step.want {
				t.Errorf("after %+v: %s to %s, want %s", step.update, r.DayLow, r.DayHigh, step.want)
			}
		}
		if !reflect.DeepEqual(before.Updates(), held) {
			t.Error("With changed the market that it was called on")
		}
	}
	if market.Fed(&series.Contract, day).Last.Valid {
		t.Error("a last price outlives the correction that puts it outside the range")
	}
	if market.Generation("FESX", day) == 0 || market.Generation("FESX", day+1) != 0 || market.Generation("FDAX", day) != 0 {
		t.Error("a generation is not that of one product on one day")
	}
}
