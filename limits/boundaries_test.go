package limits_test

import (
	"strings"
	"testing"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func TestALimitOnAClassCountsNoOtherClass(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*"},{"class":"INDEX_FUTURE","max_daily_quantity":100}`)
	d.reserve(strings.Replace(block("bund", "A", "BUY", 500), "FESX", "FGBL", 1))
	d.reserve(block("a", "A", "BUY", 50))
	d.look(block("b", "A", "BUY", 10))
	d.look(block("b", "A", "BUY", 51), trade.DailyLimitExceeded)
}

func TestEachSideCountsOnce(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*"}`)
	d.reserve(and(block("a", "A", "BUY", 10),
		`"sides":[{"side":"BUY","quantity":10,"account":"A"},{"side":"SELL","quantity":10}]`))
	d.equal(d.used("A"), "FESX 10/0 580000/0")

	// An execution counts even if its sides do not balance, each side at what it has.
	d.execute(and(done("b", "1", "A", "BUY", 10),
		`"sides":[{"side":"BUY","quantity":10,"account":"A"},{"side":"SELL","quantity":30}]`))
	d.equal(d.used(""), "FESX 20/40 1160000/2320000")
}

func TestAnAmendmentIsExecutedOnce(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*"}`)
	d.reserve(block("a", "A", "BUY", 10))
	d.reserve(block("other", "A", "SELL", 5))
	d.reserve(and(block("b", "A", "BUY", 20), `"replaces":"a"`))
	d.refused(limits.ErrConflict)(d.tryExecution(and(done("b", "1", "A", "BUY", 21), `"replaces":"other"`)))
	d.execute(and(done("b", "1", "A", "BUY", 21), `"replaces":"a"`))
	d.equal(d.used("A"), "FESX 21/5 1218000/290000")
}

func TestAnOverrideEndsWithACutThoughTheExcessIsTheSame(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	d.reserve(block("first", "A", "BUY", 50))
	large := block("a", "A", "BUY", 60)
	d.ask(large)
	d.approve("a")
	d.ok(d.book.ReleaseWith(d.call, "first", plainly))
	d.set("A", `{"product":"*","max_daily_quantity":50}`)
	d.reserve(large, trade.DailyLimitExceeded)
}
