package gateway

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func onTheRealMarket(t *testing.T) *testGateway {
	folder := markettest.Folder(t)
	return startGateway(t, func(cfg *Config) {
		cfg.Data = DataConfig{Dir: folder}
		cfg.Clock = func() time.Time { return markettest.Now }
	})
}

func TestExecutionCountsWhateverTheRulesMakeOfIt(t *testing.T) {
	g := onTheRealMarket(t)
	for name, c := range map[string]struct {
		terms string
		code  trade.Code
		// least is a notional that the known level gives, and the sent one does not.
		least int64
	}{
		"too small": {`"product":"FESX","expiry":"2015-12","price":1`, trade.BelowMinSize, 300_000},
		"an expiry that is not listed": {
			`"product":"FESX","expiry":"2031-03","price":1`, trade.UnknownContract, 300_000,
		},
		"a strike that is not listed": {
			`"product":"OESX","expiry":"2015-12","put_call":"CALL","strike":0.01,"price":1`,
			trade.UnknownContract, 300_000,
		},
		"a type that is not admitted": {
			`"type":"TAM","index_level":1,"product":"FGBL","expiry":"2016-03","price":1`,
			trade.TypeNotAdmitted, 1_000_000,
		},
		"an unknown product": {`"product":"XXXX","expiry":"2015-12","price":1`, trade.UnknownProduct, 0},
	} {
		t.Run(name, func(t *testing.T) {
			account := strings.ReplaceAll(name, " ", "-")
			g.do("PUT", "/v1/accounts/"+account, `{"limits":[{"product":"*","max_daily_quantity":9}]}`).want(200)
			body := fmt.Sprintf(`{"tes_id":"1","account":%q,"side":"BUY","quantity":10,%s}`, account, c.terms)
			g.do("POST", "/v1/executions", body).want(201, `"CONFIRMED"`, `"breach":true`, string(c.code))
			var a limits.Account
			g.do("GET", "/v1/accounts/"+account, "").want(200).into(&a)
			if a.Use[0].Bought != 10 || a.Use[0].BoughtNotional.IntPart() < c.least {
				t.Errorf("the use is %+v", a.Use)
			}
		})
	}
}

func TestUnreadTradeIsFoundByItsAccount(t *testing.T) {
	g := startGateway(t, withOneFuture(t))
	for _, body := range []string{
		`{"qantity":1,"id":"a","account":"ACME"}`,
		`{"id":"b","price":"x","sides":[{"account":"OTHER"},{"account":"ACME"}]}`,
		`{"id":"c","account":"ACME",`,
		strings.Replace(fesxFor("ACME", "d", 2000), `"id":"d",`, "", 1),
	} {
		g.do("POST", "/v1/trades", body).want(400, "MALFORMED")
	}
	var page limits.Page
	g.do("GET", "/v1/journal?account=ACME", "").want(200).into(&page)
	if len(page.Entries) != 4 {
		t.Fatalf("found %+v", page.Entries)
	}
}

func TestStopTakesAPastedReason(t *testing.T) {
	g := startGateway(t, withOneFuture(t))
	for _, body := range []string{
		`{"reason":"a\nb"}`,
		"{\"reason\":\"a\nb\"}",
		"{\"reason\":\"a b\xff" + strings.Repeat("c", 50_000) + `"}`,
	} {
		g.do("PUT", "/v1/stop", body).want(200, `"stopped":true`, `"reason":"a b`)
		g.do("DELETE", "/v1/stop", "").want(200)
	}
}

func TestBrokerNamesAColleaguesClient(t *testing.T) {
	g := startGateway(t, withOneFuture(t), withKeys(t))
	risk := g.as("rita", keys.Risk)
	risk.do("PUT", "/v1/accounts/MINE", `{"limits":[{"product":"*"}]}`).want(200)
	risk.do("PUT", "/v1/accounts/HERS", `{"limits":[{"product":"*","max_daily_quantity":2345}]}`).want(200)
	cross := func(id string) string {
		return `{"id":"` + id + `","product":"FESX","expiry":"2027-03","price":5800,"quantity":2000,"sides":[` +
			`{"side":"BUY","quantity":2000,"account":"MINE"},{"side":"SELL","quantity":2000,"account":"HERS"}]}`
	}
	g.as("bob", keys.Broker, "MINE").do("POST", "/v1/trades", cross("a")).want(403)
	anna := g.asKey(keys.Key{
		Name: "anna", Role: keys.Broker, Accounts: []trade.Account{"MINE"}, Counterparties: []trade.Account{"HERS"},
	})
	anna.do("GET", "/v1/accounts/HERS", "").want(403)
	seen := anna.do("POST", "/v1/trades", cross("a")).want(201).body +
		anna.do("POST", "/v1/check?explain=true", cross("b")).want(200, "DAILY_LIMIT_EXCEEDED").body +
		anna.do("POST", "/v1/trades", cross("b")).want(422, "DAILY_LIMIT_EXCEEDED").body +
		anna.do("GET", "/v1/trades", "").want(200, "HERS").body
	if strings.Contains(seen, "2345") {
		t.Fatalf("the broker sees her colleague's limit: %s", seen)
	}
	risk.do("GET", "/v1/trades/a", "").want(200, "2345")
}
