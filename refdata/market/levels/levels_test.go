package levels

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/trade"
)

var morning = time.Date(2026, 12, 15, 10, 0, 0, 0, time.UTC)

// reportOf reads "last=100 day_low=null correction overtaken".
func reportOf(t *testing.T, text string) *Report {
	t.Helper()
	report := &Report{Update: Update{AsOf: morning}}
	for word := range strings.FieldsSeq(text) {
		name, price, _ := strings.Cut(word, "=")
		var f Field
		switch {
		case word == "correction":
			report.Correction = true
		case word == "overtaken":
			report.AsOf = morning.Add(-time.Minute)
		case f.UnmarshalText([]byte(name)) != nil:
			t.Fatal(word)
		case price == "null":
			*report.Figure(f) = trade.Some(0)
		default:
			*report.Figure(f) = trade.Some(trade.MustPrice(price))
		}
	}
	return report
}

func TestReportsInTurn(t *testing.T) {
	var day Day
	for _, step := range []struct{ name, report, want string }{
		{"a last price is a range", "last=100", "100..100 last 100, underlying .. at "},
		{"the next widens it", "last=95", "95..100 last 95, underlying .. at "},
		{"an overtaken one only widens it", "last=104 overtaken", "95..104 last 95, underlying .. at "},
		{"0 is no price", "last=0 day_low=0", "95..104 last 95, underlying .. at "},
		{"a correction of the high leaves the low", "day_high=101 correction", "95..101 last 95, underlying .. at "},
		{"a corrected last narrows nothing", "last=97 correction", "95..101 last 97, underlying .. at "},
		{"the underlying's price", "underlying_price=50", "95..101 last 97, underlying 50..50 at 50"},
		{"keeps its range", "underlying_price=60", "95..101 last 97, underlying 50..60 at 60"},
		{"until it is corrected", "underlying_price=52 correction", "95..101 last 97, underlying 52..52 at 52"},
		{"null removes", "day_low=null correction", "..101 last 97, underlying 52..52 at 52"},
	} {
		day = day.With(reportOf(t, step.report), morning)
		p := day.Prices(trade.Contract{})
		got := fmt.Sprintf("%s..%s last %s, underlying %s..%s at %s",
			p.DayLow, p.DayHigh, p.Last, p.UnderlyingLow, p.UnderlyingHigh, p.UnderlyingPrice)
		if got != step.want {
			t.Fatalf("%s: %s, want %s", step.name, got, step.want)
		}
	}
}

func TestAJumpStaysOnlyIfTheNextPriceBearsItOut(t *testing.T) {
	for _, c := range []struct{ name, reports, want string }{
		{"it counts while it is the latest", "last=3848", "3848..3848"},
		{"a slip up", "last=3848, last=3488", "3488..3488"},
		{"a slip down", "last=3490, last=3188, last=3486", "3486..3490"},
		{"a slip that the feed repeats", "last=3848, last=3848, last=3488", "3488..3488"},
		{"a slip each way", "last=3848, last=3188, last=3488", "3488..3488"},
		{"a slip that arrives late", "last=3488, last=3848 overtaken", "3488..3488"},
		{"a slip that is corrected", "last=3848, last=3484 correction", "3484..3484"},
		{"a slip under a corrected high", "last=3480, last=3848, day_high=3490 correction", "3480..3490"},
		{"a real move, and back", "last=3700, last=3650, last=3488", "3488..3700"},
		{"a fall in large steps, and back", "last=3350, last=3200, last=3210, last=3488", "3200..3488"},
		{"one step beyond the close is no jump", "last=3558, last=3400", "3400..3558"},
		{"a stated high outlasts any last price", "day_high=3848, last=3488", "3488..3848"},
		{"and the high of a part of the day", "day_high=3848, day_high=3490", "..3848"},
		{"but not the next full quote", "last=3480 day_high=3848, last=3481 day_high=3490", "3480..3490"},
		{"a stated high that grows", "day_high=3700, day_high=3701, last=3500 day_high=3500", "3500..3701"},
	} {
		var day Day
		for text := range strings.SplitSeq(c.reports, ",") {
			report := reportOf(t, text)
			report.Own = Step{Closed: 3488 * trade.One, Size: 70 * trade.One}
			day = day.With(report, morning)
		}
		if p := day.Prices(trade.Contract{}); fmt.Sprintf("%s..%s", p.DayLow, p.DayHigh) != c.want {
			t.Errorf("%s: %s..%s, want %s", c.name, p.DayLow, p.DayHigh, c.want)
		}
	}
}

func TestJoinIgnoresOrderAndRepetition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func() (day Day) {
		for range 3 {
			at := morning.Add(time.Duration(random.IntN(3)) * time.Second)
			report := Report{Update: Update{AsOf: at, Correction: random.IntN(3) == 0}}
			report.Own = Step{Closed: 2, Size: 1}
			for _, f := range []Field{High, Low, Last, Underlying} {
				if random.IntN(2) == 0 {
					*report.Figure(f) = trade.Some(trade.Price(random.IntN(7)))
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
