package limits_test

import (
	"testing"

	"github.com/tesgate/tesgate/limits"
)

func TestPassingCheckAllocatesNothing(t *testing.T) {
	const rows = `{"product":"*","currency":"USD","rates":"EUR=1.1",` +
		`"max_trade_notional":1e12,"max_daily_notional":1e13},` +
		`{"class":"INDEX_FUTURE","types":"BLOCK","max_price_deviation":"2%"},` +
		`{"product":"FESX","max_daily_quantity":1e6}`
	for name, body := range map[string]string{
		"a block":           block("b", "A", "BUY", 10),
		"a cross":           crossing("b", "A", "B", 10),
		"a net price":       `{"id":"b","account":"A",` + spread("FESX", "5800", "") + `}`,
		"a hedged strategy": cross("b", `{"side":"BUY","quantity":100,"account":"A"},{"side":"SELL","quantity":100}`),
	} {
		t.Run(name, func(t *testing.T) {
			d := open(t, limits.Options{})
			d.set("", rows)
			d.set("A", rows)
			d.set("B", rows)
			d.reserve(block("a", "A", "BUY", 1))
			bob := d.broker("A", "B")
			r := d.request(body)
			view := d.book.View()
			allocations := testing.AllocsPerRun(20, func() { d.must(view.Look(bob.call, r)) })
			d.equal([]any{r.Verdict.Outcome, r.Verdict.LimitsChecked, allocations}, "[ACCEPT true 0]")
		})
	}
}
