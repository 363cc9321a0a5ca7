package limits_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// withFourEyes sets the rows up first, as a firm does that turns it on later.
func withFourEyes(t *testing.T, holder trade.Account, rows string) *desk {
	d := open(t, onFile(t))
	d.set(holder, rows)
	return d.reopen(func(o *limits.Options) { o.FourEyes = true }).because("review")
}

// propose returns a proposal without a state where the change was made at once.
func (d *desk) propose(holder trade.Account, rows string) limits.Proposal {
	d.t.Helper()
	var list []limits.Limit
	d.must(json.Unmarshal([]byte("["+rows+"]"), &list))
	o := limits.SetOptions{ClassOf: func(code trade.ProductCode) trade.Class { return products[code].Class }}
	return d.proposed(d.book.SetLimitsWith(d.call, map[trade.Account][]limits.Limit{holder: list}, o))
}

func (d *desk) proposed(_ any, err error) limits.Proposal {
	d.t.Helper()
	if p, waits := errors.AsType[*limits.Proposed](err); waits {
		return p.Proposal
	}
	d.must(err)
	return limits.Proposal{}
}

func TestWhateverLoosensWaitsAndNothingElse(t *testing.T) {
	const before = `{"class":"INDEX_FUTURE","types":["BLOCK","EFP_I"],"max_trade_quantity":50,"max_daily_quantity":60,` +
		`"max_trade_notional":70,"max_daily_notional":80,"currency":"EUR","rates":{"CHF":1.07},"max_price_deviation":9}`
	for _, c := range []struct{ old, new, want string }{
		{":50", ":51", "max_trade_quantity goes from 50 to 51"},
		{":60", ":61", "max_daily_quantity goes from 60 to 61"},
		{":70", ":71", "max_trade_notional goes from 70 to 71"},
		{":80", ":null", "max_daily_notional of 80 is removed"},
		{":9", ":10", "max_price_deviation goes from 9 to 10"},
		{":9", `:"1%"`, "max_price_deviation goes from 9 to 1%"},
		{":9", `:9,"collar_from":"FAIR_VALUE"`, "another price"},
		{"EFP_I", "VOLA", "VOLA is newly permitted"},
		{`["BLOCK","EFP_I"]`, "null", "every trade type"},
		{"1.07", "1.06", "the rate of CHF falls"},
		{"1.07", `1.07,"USD":1`, "trades in USD"},
		{"EUR", "GBP", "the currency goes from EUR to GBP"},
		{before, "", "the row is removed"},
		{":9}", `:9},{"product":"FGBL","max_daily_quantity":1}`, "FGBL: newly permitted"},
		{":9}", `:9},{"product":"*","max_daily_quantity":1}`, "all products: newly permitted"},

		{":50", ":49", ""},
		{":80", ":0", ""},
		{":9", `:8,"collar_from":"SETTLEMENT"`, ""},
		{`,"EFP_I"`, "", ""},
		{"1.07", "1.08", ""},
		{`{"CHF":1.07}`, "null", ""},
		{":9}", `:9},{"product":"FESX","max_daily_quantity":1}`, ""},
	} {
		d := withFourEyes(t, "A", before)
		version := d.account("A").Version
		p := d.propose("A", strings.Replace(before, c.old, c.new, 1))
		changed := d.account("A").Version != version
		if changed != (c.want == "") || !changed && !strings.Contains(strings.Join(p.Changes[0].Loosens, ";"), c.want) {
			t.Errorf("%s to %s: changed is %t, with %+v; want %q", c.old, c.new, changed, p.Changes, c.want)
		}
	}
}

func TestWithdrawingAProductDoesNotWait(t *testing.T) {
	const fesx, fgbl = `{"product":"FESX","max_daily_quantity":1}`, `{"product":"FGBL"}`
	for rest, want := range map[string]limits.ApprovalState{
		fgbl: "", `{"product":"*"}`: limits.Waiting, `{"class":"INDEX_FUTURE"}`: limits.Waiting,
	} {
		d := withFourEyes(t, "A", fesx+","+rest)
		d.equal(d.propose("A", rest).State, want)
	}
	d := withFourEyes(t, "", fesx+`,{"product":"FGBL","max_daily_quantity":1}`)
	d.equal(d.propose("", fesx).State, limits.Waiting)
}

func TestDroppingTheRateOfPenceMayLowerIt(t *testing.T) {
	const row = `{"product":"*","max_daily_notional":80,"currency":"EUR","rates":{"GBP":1.2`
	d := withFourEyes(t, "A", row+`,"GBX":0.02}}`)
	d.equal(d.propose("A", row+`}}`).State, limits.Waiting)
}

func TestTheFirmsNewRowOnlyRestricts(t *testing.T) {
	d := withFourEyes(t, "A", `{"product":"*"}`)
	d.equal(d.propose("", `{"product":"FESX","max_daily_quantity":1}`).State, "")
	d.equal(d.propose("", "").State, limits.Waiting)
	d.equal(d.propose("NEW", `{"product":"FESX","max_daily_quantity":1}`).State, limits.Waiting)
}

func TestAProposalTakesASecondRiskKey(t *testing.T) {
	d := withFourEyes(t, "A", `{"product":"FESX","max_daily_quantity":6000}`)
	large := func(id string) string { return block(id, "A", "BUY", 200_000) }
	p := d.propose("A", `{"product":"FESX"}`)
	d.equal(d.as("rolf").propose("A", `{"product":"FESX"}`).ID, p.ID)
	d.refused(limits.ErrForbidden)(d.book.DecideProposal(d.call, p.ID, limits.Approved))
	d.refused(limits.ErrForbidden)(d.book.DecideProposal(d.broker("A").as("anna").call, p.ID, limits.Approved))
	d.refused(limits.ErrInvalid)(d.book.DecideProposal(d.as("rolf").because("").call, p.ID, limits.Approved))
	d.reserve(large("a"), trade.DailyLimitExceeded)

	d = d.reopen(func(*limits.Options) {}).because("seen")
	for range 2 {
		d.ok(d.book.DecideProposal(d.as("rolf").call, p.ID, limits.Approved))
	}
	d.reserve(large("b"))
	d.equal(len(d.search(limits.Query{ID: p.ID})), 3)
	d.refused(limits.ErrConflict)(d.book.DecideProposal(d.call, p.ID, limits.Declined))
}

func TestAProposalNeverUndoesANewerDecision(t *testing.T) {
	d := withFourEyes(t, "A", `{"product":"FESX","max_daily_quantity":6000}`)
	raise := d.propose("A", `{"product":"FESX","max_daily_quantity":7000}`)
	removal := d.proposed(d.book.RemoveAccount(d.call, "A"))
	d.equal(d.propose("A", `{"product":"FESX","max_daily_quantity":10}`).State, "")
	d.ok(d.book.SetStop(d.call, "", true))
	resumption := d.proposed(d.book.SetStop(d.call, "", false))
	d.ok(d.book.SetStop(d.as("ruth").call, "", true))
	for _, p := range []limits.Proposal{raise, removal, resumption} {
		d.refused(limits.ErrConflict)(d.book.DecideProposal(d.as("rolf").call, p.ID, limits.Approved))
	}
	d.reserve(block("a", "A", "BUY", 1), trade.AccountStopped)

	resumption = d.proposed(d.book.SetStop(d.call, "", false))
	d.ok(d.book.DecideProposal(d.as("rolf").call, resumption.ID, limits.Approved))
	d.reserve(block("b", "A", "BUY", 11), trade.DailyLimitExceeded)
}

func BenchmarkProposalOfManyRows(b *testing.B) {
	rowsOf := func(prefix string) map[trade.Account][]limits.Limit {
		rows := make([]limits.Limit, 5000)
		for i := range rows {
			rows[i].Product = trade.ProductCode(fmt.Sprint(prefix, i))
		}
		return map[trade.Account][]limits.Limit{"A": rows}
	}
	d := open(b, onFile(b))
	d.ok(d.book.SetLimitsWith(d.call, rowsOf("A"), limits.SetOptions{}))
	d = d.reopen(func(o *limits.Options) { o.FourEyes = true })
	others := rowsOf("B")
	for b.Loop() {
		d.proposed(d.book.SetLimitsWith(d.call, others, limits.SetOptions{}))
	}
}
