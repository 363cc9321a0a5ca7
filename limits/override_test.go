package limits_test

import (
	"testing"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (d *desk) ask(body string) limits.Override {
	d.t.Helper()
	o, err := d.book.AskOverride(d.broker("A").because("roll").call, d.request(body))
	d.must(err)
	return o
}

func (d *desk) approve(id string) limits.Override {
	d.t.Helper()
	o, err := d.book.ApproveOverride(d.because("fine").call, id, nil)
	d.must(err)
	return o
}

func TestOverrideLiftsOnlyWhatWasApproved(t *testing.T) {
	const daily = `{"product":"FESX","max_daily_quantity":6000}`
	large := block("a", "A", "BUY", 6001)
	for name, c := range map[string]struct {
		rows      string
		meanwhile func(*desk)
		want      trade.Code
	}{
		"nothing has changed":   {daily, func(*desk) {}, trade.Overridden},
		"the other side traded": {daily, func(d *desk) { d.reserve(block("b", "A", "SELL", 10)) }, trade.Overridden},
		"the use has grown": {
			daily, func(d *desk) { d.reserve(block("b", "A", "BUY", 1)) }, trade.DailyLimitExceeded,
		},
		"the limit was cut": {
			daily, func(d *desk) { d.set("A", `{"product":"FESX","max_daily_quantity":0}`) }, trade.DailyLimitExceeded,
		},
		"the limit for one trade was cut": {
			`{"product":"FESX","max_trade_quantity":6000}`,
			func(d *desk) { d.set("A", `{"product":"FESX","max_trade_quantity":5999}`) }, trade.TradeLimitExceeded,
		},
		"the limit was raised": {
			`{"product":"FESX","max_trade_quantity":10}`,
			func(d *desk) { d.set("A", `{"product":"FESX","max_trade_quantity":6000}`) }, trade.Overridden,
		},
		"a limit that could not be counted was cut": {
			`{"product":"FESX","currency":"USD","max_daily_notional":1e12}`,
			func(d *desk) { d.set("A", `{"product":"FESX","currency":"USD","max_daily_notional":0}`) },
			trade.DailyLimitExceeded,
		},
		"it was asked for again": {daily, func(d *desk) { d.ask(large) }, trade.DailyLimitExceeded},
	} {
		t.Run(name, func(t *testing.T) {
			d := open(t, limits.Options{})
			d.set("A", c.rows)
			d.ask(large)
			d.approve("a")
			c.meanwhile(d)
			d.reserve(large, c.want)
		})
	}
}

func TestOverrideOfACollarEndsWhenTheCollarIsCut(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"FESX","max_price_deviation":40}`)
	dear := `{"id":"a","account":"A",` + outright("FESX", "5850", 1) + `}`
	d.ask(dear)
	d.approve("a")
	d.look(dear, trade.Overridden)
	d.set("A", `{"product":"FESX","max_price_deviation":39}`)
	d.look(dear, trade.PriceCollarExceeded)
}

func TestApproverSeesTheUseAsItStands(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"FESX","max_daily_quantity":6000}`)
	large := block("a", "A", "BUY", 6001)
	d.equal(d.ask(large).Breaches[0].Actual, 6001)
	d.reserve(block("b", "A", "BUY", 1000))
	shown, err := d.book.Override(d.call, "a")
	d.must(err)
	d.equal(shown.Breaches[0].Actual, 7001)

	rita := d.because("fine")
	d.refused(limits.ErrConflict)(d.book.ApproveOverride(rita.call, "a", []string{"6001"}))
	d.ok(d.book.ApproveOverride(rita.call, "a", []string{"7001"}))
	d.reserve(large, trade.Overridden)

	// What was approved is no breach when it is done, but more is.
	d.equal(d.execute(done("a", "1", "A", "BUY", 6000), trade.Overridden).Breach, false)
	d.equal(rita.execute(done("a", "1", "A", "BUY", 6002), trade.DailyLimitExceeded).Breach, true)
}

func TestOverrideOfADoubtfulRejection(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"FESX","max_trade_quantity":100}`)
	above := func(bound string, doubtful bool) *desk {
		r := trade.Reason{
			Code:     trade.PriceAboveInterval,
			Field:    "price",
			Actual:   "5800",
			Bound:    bound,
			Doubtful: doubtful,
		}
		return d.judged(rejecting(r))
	}
	body := block("a", "A", "BUY", 101)
	d.refused(limits.ErrNotOverridable)(d.book.AskOverride(d.because("x").call, above("5790", false).request(body)))

	d.equal(len(above("5790", true).ask(body).Breaches), 2)
	above("5790", true).reserve(body, trade.PriceAboveInterval, trade.TradeLimitExceeded)
	d.equal(d.approve("a").Breaches[0].Code, trade.PriceAboveInterval)

	above("5790", false).reserve(body, trade.PriceAboveInterval, trade.Overridden)
	d.equal(above("5789", true).reserve(body, trade.PriceAboveInterval, trade.Overridden).Doubtful, true)
	d.equal(above("5795", true).reserve(body, trade.Overridden, trade.Overridden).Doubtful, false)
	d.equal(d.used("A"), "FESX 101/0 5858000/0")
}
