package validate_test

import (
	"slices"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func leg(side, putCall, strike string) string {
	return `{"product":"OESX","expiry":"2027-03","put_call":"` + putCall + `","strike":"` + strike + `","side":"` + side + `","ratio":1}`
}

// timed are checked from request bytes to reply bytes. The first is what the others are measured against.
var timed = []struct {
	name, body string
	passes     bool
}{
	{"future", `{"id":"T-1001","product":"FESX","expiry":"2027-03","price":"5801.5","quantity":2000}`, true},
	{"option", `{"id":"T-1001","product":"OESX","expiry":"2027-03","put_call":"C","strike":"5800","price":"200","quantity":1500}`, true},
	{"four-legs", `{"id":"T-1001","price":"160","quantity":1500,"legs":[` + leg("BUY", "C", "5800") + "," + leg("SELL", "C", "6000") + "," +
		leg("BUY", "P", "5800") + "," + leg("SELL", "P", "5600") + "]}", true},
	{"rejection", `{"id":"T-1001","product":"FESX","expiry":"2027-03","price":"5801.5","quantity":500}`, false},
}

func checker(t testing.TB, body string, passes bool) func() {
	v, request := validate.New(refdata.Demo()), []byte(body)
	var decoder wire.Decoder
	var verdict trade.Verdict
	var reply []byte
	return func() {
		parsed, fault := decoder.Trade(request)
		v.CheckInto(&verdict, parsed, nil, morning, validate.Plain)
		if reply = wire.AppendVerdict(reply[:0], &verdict); fault != nil || verdict.Accepted() != passes {
			t.Fatalf("%v: %s", fault, reply)
		}
	}
}

func TestAnAcceptedTradeAllocatesNothing(t *testing.T) {
	for _, c := range timed {
		if allocations := testing.AllocsPerRun(200, checker(t, c.body, c.passes)); c.passes && allocations != 0 {
			t.Errorf("%s: %v allocations", c.name, allocations)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	for _, c := range timed {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for check := checker(b, c.body, c.passes); b.Loop(); {
				check()
			}
		})
	}
}

// BenchmarkCostByKind reports each kind's cost over a future's: the median of short interleaved rounds.
func BenchmarkCostByKind(b *testing.B) {
	checks, ratios := make([]func(), len(timed)), make([][]float64, len(timed))
	for i, c := range timed {
		checks[i] = checker(b, c.body, c.passes)
	}
	for b.Loop() {
		var base time.Duration
		for i, check := range checks {
			start := time.Now()
			for range 1000 {
				check()
			}
			if took := time.Since(start); i == 0 {
				base = took
			} else {
				ratios[i] = append(ratios[i], float64(took)/float64(base))
			}
		}
	}
	for i := 1; i < len(timed); i++ {
		slices.Sort(ratios[i])
		b.ReportMetric(ratios[i][len(ratios[i])/2], timed[i].name+"/future")
	}
}
