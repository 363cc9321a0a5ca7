package gateway

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/t7/standin"
	"github.com/tesgate/tesgate/trade"
)

// These tests cross a trade that is in T7 with the other ways to change it.

func TestABrokerCannotSettleATradeThatIsInT7(t *testing.T) {
	l := startLinked(t, standin.Options{})
	entry := l.pending("A", 5000)
	l.do("POST", "/v1/executions", sampleBlock("A", 1, `"tes_id":"1"`)).want(409, "T7")
	l.do("POST", "/v1/executions", sampleBlock("A", 5000, `"tes_id":"77"`)).want(409, "T7")
	l.do("POST", "/v1/trades/A/confirm", `{"tes_id":"77"}`).want(409, "T7")
	l.do("POST", "/v1/trades/A/confirm", "").want(409, "T7")
	l.t7.Approve(entry, eti.Clearing{})
	l.await("/v1/trades/A", `"EXECUTED"`, `"tes_id":"1"`)
	l.do("POST", "/v1/trades/A/confirm", "").want(200)

	// With T7's own id the link still finds the trade.
	entry = l.pending("B", 3000)
	l.do("POST", "/v1/executions", sampleBlock("B", 3000, `"tes_id":"002"`)).want(201)
	l.t7.Expire(entry)
	l.await("/v1/trades/B", `"RELEASED"`)
	l.wantCounts(2, 5000)
}

func TestAnAmendmentOfATradeInT7IsNotEnteredBesideIt(t *testing.T) {
	l := startLinked(t, standin.Options{})
	l.pending("A", 2000)
	l.do("POST", "/v1/trades?reason=size", sampleBlock("B", 2500, `"replaces":"A"`)).want(201)
	l.do("POST", "/v1/trades", sampleBlock("C", 2600, `"replaces":"B"`)).want(201)
	l.do("POST", "/v1/trades/C/enter", withXYZ).want(409, "second trade")
	l.wantCounts(1, 2600)

	l.reserve("D", 2000)
	l.do("POST", "/v1/trades", sampleBlock("E", 2100, `"replaces":"D"`)).want(201)
	l.do("POST", "/v1/trades/E/enter", withXYZ).want(200)
}

func TestATradeTypedDuringAnOutageIsNotEnteredAfterIt(t *testing.T) {
	l := startLinked(t, standin.Options{})
	for range 50 {
		l.t7.Approve(l.onScreen(2000, "5799"), eti.Clearing{})
	}
	l.await("/v1/trades/T7-20261215-FESX-50%2F1")
	l.reserve("A", 3000)
	down, typed := make(chan struct{}), make(chan struct{})
	l.intercept.Store(new(func(m *eti.Message) standin.Fault {
		if m.Template == eti.Logon {
			l.intercept.Store(nil)
			close(down)
			<-typed
		}
		return standin.None
	}))
	l.t7.Disconnect()
	<-down
	l.onScreen(3000, "5800")
	close(typed)
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); {
		if l.do("POST", "/v1/trades/A/enter", withXYZ).status != 503 {
			break
		}
	}
	l.await("/v1/trades/A", `"PENDING"`)
	l.wantCounts(51, 103000)
}

func TestAlertsGoOnAfterT7HasRefusedAnApproval(t *testing.T) {
	hook := startWebhook(t)
	l := startLinked(t, standin.Options{}, hook.option)
	l.t7.Enter(otherFirm, screenBlock(t, 2000, "5800", standin.Trader, otherFirm))
	var waiting waitingEntries
	l.await("/v1/t7/entries", `"entry"`).into(&waiting)
	entry := waiting.Entries[0].Name
	l.reserve(entry, 2000)
	once(l, eti.Approve, standin.Refuse)
	l.do("POST", "/v1/trades/"+entry+"/approve", "").want(409, "refused")
	l.do("PUT", "/v1/stop", "").want(200)
	hook.want("STOP")
}

func TestOurOwnUserIsNoCounterparty(t *testing.T) {
	l := startLinked(t, standin.Options{})
	l.reserve("A", 2000)
	l.do("POST", "/v1/trades/A/enter", `{"counterparty":"`+string(standin.Trader)+`"}`).want(400, "our own user")
	l.wantCounts(0, 2000)
}

func TestAnEntryShowsABrokerNoDefaultsOfAColleaguesClient(t *testing.T) {
	l := newStandIn(t, standin.Options{})
	g := startGateway(t, l.config, withKeys(t))
	risk := g.as("rita", keys.Risk)
	risk.await("/v1/t7", `"UP"`)
	risk.do("PUT", "/v1/accounts/ACME", acmeDefaults).want(200)
	risk.do("PUT", "/v1/accounts/HERS", strings.Replace(acmeDefaults, "4711", "987654", 1)).want(200)
	broker := g.asKey(keys.Key{
		Name: "anna", Role: keys.Broker, Accounts: []trade.Account{"ACME"}, Counterparties: []trade.Account{"HERS"},
	})
	broker.do("POST", "/v1/trades", `{"id":"X","product":"FESX","expiry":"2027-03","price":5800,"quantity":2000,"sides":[
		{"side":"BUY","quantity":2000,"account":"ACME"},{"side":"SELL","quantity":2000,"account":"HERS"}]}`).want(201)
	const hers = `"client_id":"987654"`
	if reply := broker.do("POST", "/v1/trades/X/enter", "").want(200, `"client_id":"4711"`); strings.Contains(reply.body, hers) {
		t.Error(reply.body)
	}
	risk.await("/v1/trades/X", `"EXECUTED"`, hers)
}

func TestAStrategyFromEurexsScreenIsNotEnteredAgain(t *testing.T) {
	l := startLinked(t, standin.Options{TurnLegs: true})
	roll := func(id string) string { return strings.Replace(rollBought, `"R"`, `"`+id+`"`, 1) }
	typed := func(quantity trade.Quantity, price string, buyer, seller trade.Trader) eti.Package {
		entry := screenBlock(t, quantity, price, buyer, seller)
		entry.Instrument = l.t7.Trades()[0].Instrument
		key := l.t7.Enter(standin.Trader, entry)
		l.await("/v1/t7/entries", fmt.Sprintf(`"tes_id":"%d"`, key.PackageID))
		return key
	}
	for _, id := range []string{"A", "B", "C", "D", "E"} {
		l.do("POST", "/v1/trades", roll(id)).want(201)
	}
	// What another reservation has sent stands in nobody's way, and nor do other terms.
	l.do("POST", "/v1/trades/A/enter", withXYZ).want(200)
	typed(2001, "-12", otherFirm, standin.Trader)
	typed(2000, "-13", otherFirm, standin.Trader)
	typed(2000, "-12", standin.Trader, otherFirm)
	l.do("POST", "/v1/trades/B/enter", withXYZ).want(200)

	typed(2000, "-12", otherFirm, standin.Trader)
	l.do("POST", "/v1/trades/C/enter", withXYZ).want(409, "TES id 6")
	l.do("POST", "/v1/trades/C/confirm", `{"tes_id":"6"}`).want(200)
	l.do("POST", "/v1/trades/D/enter", withXYZ).want(200)

	key := typed(2000, "-12", otherFirm, standin.Trader)
	l.do("POST", "/v1/trades/E/enter", withXYZ).want(409, "TES id 8")
	l.t7.Expire(key)
	eventually(t, "it is entered", func() bool { return l.do("POST", "/v1/trades/E/enter", withXYZ).status == 200 })
	l.wantCounts(9, 10000)
}

func TestAFlexibleTradeThatWasExecutedFromTheScreenIsNotEnteredAgain(t *testing.T) {
	l := startLinked(t, standin.Options{})
	for _, id := range []string{"A", "B"} {
		l.do("POST", "/v1/trades", `{"id":"`+id+`","product":"FESX","flex":true,"expiry":"2027-03-10","price":5800,
			"quantity":2000,"side":"BUY","account":"ACME"}`).want(201)
	}
	l.do("POST", "/v1/trades/A/enter", withXYZ).want(200)
	entry := screenBlock(t, 2000, "5800", standin.Trader, otherFirm)
	entry.Instrument = l.last().Instrument
	l.t7.Approve(l.t7.Enter(standin.Trader, entry), eti.Clearing{})
	l.await("/v1/t7", `"unbooked"`)
	l.do("POST", "/v1/trades/B/enter", withXYZ).want(409, "TES id 2")
	l.wantCounts(2, 4000)
}

func TestAnExecutionWithTheTESIDOfATradeInT7CountsOnce(t *testing.T) {
	l := startLinked(t, standin.Options{})
	entry := l.pending("A", 5000)
	unnamed := func(quantity int) string {
		return strings.Replace(sampleBlock("A", quantity, `"tes_id":"01"`), `"id":"A",`, "", 1)
	}
	l.do("POST", "/v1/executions", sampleBlock("other", 5000, `"tes_id":"1"`)).want(409, `trade \"A\"`)
	l.do("POST", "/v1/executions", unnamed(4000)).want(409, `trade \"A\"`)
	l.do("POST", "/v1/executions", unnamed(5000)).want(201, `"id":"A"`, `"CONFIRMED"`)
	l.t7.Approve(entry, eti.Clearing{})
	l.await("/v1/trades/A", `"EXECUTED"`)
	l.wantCounts(1, 5000)
}

func TestAnApprovalComparesTheLegPrices(t *testing.T) {
	l := startLinked(t, standin.Options{})
	priced := func(id, near, far string) string {
		return strings.NewReplacer(`"R"`, `"`+id+`"`, `"BUY"}`, `"BUY","price":`+near+`}`, `"SELL"}`,
			`"SELL","price":`+far+`}`).Replace(rollBought)
	}
	l.do("POST", "/v1/trades", priced("A", "5800", "5788")).want(201)
	l.do("POST", "/v1/trades/A/enter", withXYZ).want(200)
	entry := &eti.Message{Terms: l.last().Terms, TradeReportType: eti.Submit}
	for _, side := range l.last().Sides {
		entry.SideAllocGrp = append(entry.SideAllocGrp, side.Allocation)
	}
	l.t7.Enter(otherFirm, entry)
	const name = "T7-20261215-FESX-2-200"
	l.await("/v1/t7/entries", name)
	l.do("POST", "/v1/trades", priced("B", "5801", "5789")).want(201)
	l.do("POST", "/v1/trades/B/approve", `{"entry":"`+name+`"}`).want(409, "leg prices")
	l.do("POST", "/v1/trades", priced("C", "5800", "5788")).want(201)
	l.do("POST", "/v1/trades/C/approve", `{"entry":"`+name+`"}`).want(200)
}
