package limits_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func TestATallySaysWhatReservingInTurnWould(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"FESX","max_daily_quantity":300},{"product":"*","max_daily_notional":6e7,"currency":"EUR"}`)
	d.set("B", `{"product":"*","max_daily_quantity":500},{"product":"FDAX","max_daily_quantity":200}`)
	d.set("", `{"product":"*","max_daily_quantity":600}`)
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(id string) string {
		account := []trade.Account{"A", "B"}[random.IntN(2)]
		row := block(id, account, []trade.Side{trade.Buy, trade.Sell}[random.IntN(2)], 1+random.IntN(40))
		return strings.Replace(row, "FESX", []string{"FESX", "FDAX"}[random.IntN(2)], 1)
	}
	const earlier = 8
	for i := range earlier {
		d.ok(d.try(draw(fmt.Sprint("old", i))))
	}

	tally := d.book.Tally()
	var rows []string
	var told [][]trade.Reason
	for i := range 20 * earlier {
		row := draw(fmt.Sprint("new", i))
		if i%20 == 10 {
			row = and(row, fmt.Sprintf(`"replaces":"old%d"`, i/20))
		}
		reasons, err := tally.Add(d.call, d.request(row))
		d.must(err)
		rows = append(rows, row)
		told = append(told, reasons)
	}
	broken := map[trade.Account]bool{}
	for i, row := range rows {
		v, err := d.try(row)
		d.must(err)
		d.equal(told[i], v.Reasons)
		for _, r := range v.Reasons {
			broken[r.Account] = true
		}
	}
	d.equal(broken, "map[:true A:true B:true]")
}

func TestATallyKeepsItsTradesWhenALimitChanges(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	tally := d.book.Tally()
	d.ok(tally.Add(d.call, d.request(block("a", "A", "BUY", 60))))
	d.set("A", `{"product":"*","max_daily_quantity":90}`)
	reasons, err := tally.Add(d.call, d.request(block("b", "A", "BUY", 60)))
	d.must(err)
	d.equal(len(reasons), 1)
	d.equal(reasons[0].Actual, "120")
}

func TestATallyCountsWhatAnOverrideLifts(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	large := block("a", "A", "BUY", 120)
	d.ask(large)
	d.approve("a")
	tally := d.book.Tally()
	var broken []int
	for _, row := range []string{large, block("b", "A", "BUY", 1)} {
		reasons, err := tally.Add(d.call, d.request(row))
		d.must(err)
		broken = append(broken, len(reasons))
	}
	d.equal(broken, "[0 1]")
}

func BenchmarkTally(b *testing.B) {
	d := open(b, limits.Options{})
	const rows = `{"product":"*","currency":"USD","rates":"EUR=1.1","max_trade_notional":1e12,"max_daily_notional":1e15},` +
		`{"product":"FESX","max_daily_quantity":1e12}`
	d.set("", rows)
	d.set("A", rows)
	tally, r := d.book.Tally(), d.request(block("a", "A", "BUY", 1))
	for b.Loop() {
		d.ok(tally.Add(d.call, r))
	}
}
