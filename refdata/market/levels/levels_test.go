package levels

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/tesgate/tesgate/trade"
)

var morning = time.Date(2026, 12, 15, 10, 0, 0, 0, time.UTC)

func given(price trade.Price) Figure { return Figure{trade.Some(price * trade.One), true} }

func TestReportsInTurn(t *testing.T) {
	var day Day
	for _, step := range []struct {
		name   string
		report Report
		want   string
	}{
		{"a last price is a range", Report{Last: given(100)}, "100..100 last 100, underlying .. at "},
		{"the next widens it", Report{Last: given(95)}, "95..100 last 95, underlying .. at "},
		{
			"an overtaken one only widens it",
			Report{Last: given(104), AsOf: morning.Add(-time.Minute)}, "95..104 last 95, underlying .. at ",
		},
		{"0 is no price", Report{Last: given(0), Low: given(0)}, "95..104 last 95, underlying .. at "},
		{
			"a correction of the high leaves the low",
			Report{High: given(101), Correction: true}, "95..101 last 95, underlying .. at ",
		},
		{"a corrected last narrows nothing", Report{Last: given(97), Correction: true}, "95..101 last 97, underlying .. at "},
		{"the underlying's price", Report{Underlying: given(50)}, "95..101 last 97, underlying 50..50 at 50"},
		{"keeps its range", Report{Underlying: given(60)}, "95..101 last 97, underlying 50..60 at 60"},
		{
			"until it is corrected",
			Report{Underlying: given(52), Correction: true}, "95..101 last 97, underlying 52..52 at 52",
		},
		{"null removes", Report{Low: Figure{Given: true}, Correction: true}, "..101 last 97, underlying 52..52 at 52"},
	} {
		if step.report.AsOf.IsZero() {
			step.report.AsOf = morning
		}
		day = day.With(&step.report, morning)
		got := fmt.Sprintf("%s..%s last %s, underlying %s..%s at %s", day.Low.Price, day.High.Price, day.Last.Price,
			day.UnderlyingLow.Price, day.UnderlyingHigh.Price, day.Underlying.Price)
		if got != step.want {
			t.Fatalf("%s: %s, want %s", step.name, got, step.want)
		}
	}
}

func TestJoinIgnoresOrderAndRepetition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func() (day Day) {
		for range 3 {
			at := morning.Add(time.Duration(random.IntN(3)) * time.Second)
			report := Report{AsOf: at, Correction: random.IntN(3) == 0}
			for _, figure := range []*Figure{&report.High, &report.Low, &report.Last, &report.Underlying} {
				if random.IntN(2) == 0 {
					*figure = given(trade.Price(random.IntN(5)))
				}
			}
			day = day.With(&report, at)
		}
		return day
	}
	for range 2000 {
		a, b, c := draw(), draw(), draw()
		if Join(a, b) != Join(b, a) || Join(Join(a, b), c) != Join(a, Join(b, c)) || Join(a, a) != a || Join(a, Day{}) != a {
			t.Fatalf("%+v\n%+v\n%+v", a, b, c)
		}
	}
}
