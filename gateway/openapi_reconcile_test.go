package gateway

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/trade"
)

func init() { tours = append(tours, (*contract).closingADay, (*contract).backingUp) }

// closingADay has a trade for each way to end, reconciles them, and archives the day.
func (c *contract) closingADay() {
	var later atomic.Int64
	g := startGateway(c.t, withKeys(c.t), func(cfg *Config) {
		cfg.Data = DataConfig{Demo: true}
		cfg.Clock = func() time.Time { return testNow.Add(time.Duration(later.Load())) }
	})
	risk, auditor := g.as("rita", keys.Risk), g.as("otto", keys.ReadOnly)
	broker := g.asKey(keys.Key{Name: "anna", Role: keys.Broker, Accounts: []trade.Account{"ACME"}, Counterparties: []trade.Account{"*"}})
	c.call(broker, 200, "GET /v1/whoami", "")
	c.call(risk, 200, "PUT /v1/accounts/ACME", `{"limits":[{"product":"*","max_trade_quantity":5000}]}`)
	c.call(broker, 201, "POST /v1/trades", sampleBlock("open", 2000))
	c.call(broker, 201, "POST /v1/trades", sampleBlock("amended", 2100))
	c.call(broker, 201, "POST /v1/trades", sampleBlock("refused", 2200, `"replaces":"amended"`))
	c.call(broker, 200, "DELETE /v1/trades/refused?reason=refused&t7_error=Price+is+not+valid", "")
	c.call(broker, 201, "POST /v1/overrides", `{"reason":"roll","trade":`+sampleBlock("large", 6000)+`}`)
	c.call(risk, 200, "POST /v1/overrides/large/approve", `{"reason":"agreed"}`)
	c.call(broker, 201, "POST /v1/trades", sampleBlock("large", 6000))
	c.call(broker, 201, "POST /v1/executions", sampleBlock("breach", 7000, `"tes_id":"1"`))

	const extract = "tes_id;product;expiry;side;quantity;price;account;at;desk\n" +
		"1;FESX;2027-03;BUY;7001;5800;ACME;2026-12-15T10:30;A\n" +
		"2;FESX;2027-03;BUY;2000;5800;ACME;2026-12-15T10:30;A\n" +
		"3;FESX;2027-03;BUY;1500;5801,5;ACME;2026-12-15T10:30;A\n" +
		"4;FESX;2027-03;BUY;3000;5802;ACME;2026-12-15T23:00;A\n" +
		"5;FESX;2027-03;BUY;3000;5800;ACME;2026-12-14T11:00;A\n" +
		"6;FESX;2027-03;BUY;many;5800;ACME;2026-12-15T10:30;A\n"
	const arguments = "day=2026-12-15&decimal=comma&date_order=dmy&sheet=Trades&column=side%3Dside"
	c.call(auditor, 200, "POST /v1/reconcile?"+arguments, extract).want(200, `"applied":false`)
	c.call(risk, 200, "POST /v1/reconcile?apply=true&day=2026-12-15&decimal=comma",
		strings.ReplaceAll(extract, ";A\n", ";cancelled\n")).want(200, `"applied":false`, `"field":"status"`)
	c.call(auditor, 200, "POST /v1/reconcile?answer=2:same=breach&answer=9:new=ACME&"+arguments, extract).want(200, `"action":"CORRECT"`)
	c.call(auditor, 403, "POST /v1/reconcile?apply=true", extract)
	c.call(broker, 403, "POST /v1/reconcile", extract)
	c.call(risk, 400, "POST /v1/reconcile?aply=true", extract)
	c.call(risk, 200, "POST /v1/reconcile?apply=true&reason=close", extract).want(200, `"done":true`, "is in the future")

	c.call(auditor, 200, "GET /v1/journal/trades?day=2026-12-15&rejected=true", "")
	c.call(auditor, 200, "GET /v1/journal/trades?exceptions=true&format=csv", "").want(200, "T7 refused it")
	c.call(auditor, 200, "GET /v1/journal/trades?format=xlsx", "")
	c.call(auditor, 400, "GET /v1/journal/trades?format=pdf", "")
	c.call(auditor, 200, "GET /v1/journal?tes_id=1&id_part=REA&breach=true", "").want(200, `"id":"breach"`)
	c.call(auditor, 200, "GET /v1/journal/agreement?day=2026-12-15", "").want(200, `"trades":4`, `"agreed":2`)
	c.call(auditor, 400, "GET /v1/journal/agreement?from=2026-12-15&to=2026-12-14", "")

	c.call(broker, 201, "POST /v1/trades", sampleBlock("overnight", 2009))
	later.Store(int64(24 * time.Hour))
	const again = "tes_id,account,side,product,expiry,quantity,price\n2,ACME,BUY,FESX,2027-03,2000,5800\n"
	c.call(risk, 200, "POST /v1/reconcile?apply=true", again).want(200, "open of 2026-12-15 has the same TES id and terms")
	c.call(broker, 201, "POST /v1/trades", sampleBlock("twin", 2000))
	c.call(risk, 200, "POST /v1/reconcile?apply=true", again).want(200, `"agrees":true`, `"id":"twin"`, `"done":true`)
	// The reverse is refused: a reservation of the day before may be the very trade that was recorded since.
	const since = "tes_id,account,side,product,expiry,quantity,price\n9,ACME,BUY,FESX,2027-03,2009,5800\n"
	c.call(risk, 200, "POST /v1/reconcile?apply=true", since).want(200, `"done":true`)
	c.call(risk, 200, "POST /v1/reconcile?apply=true&day=2026-12-15", since).want(200, `"error":"tes_id`)
	var list dayList
	c.call(risk, 200, "GET /v1/journal/days", "").into(&list)
	c.call(risk, 200, "POST /v1/journal/days/2026-12-15/archive",
		fmt.Sprintf(`{"entries":%d,"sha256":%q,"include_open":true}`, list.Days[0].Entries, strings.Repeat("0", 64)))
	c.call(auditor, 409, "GET /v1/journal/trades?day=2026-12-15", "")
	c.call(auditor, 409, "POST /v1/reconcile?day=2026-12-15", extract)
	c.call(auditor, 200, "GET /v1/journal/agreement?from=2026-12-01&to=2026-12-16", "").want(200, `"archived":["2026-12-15"]`)
}

// backingUp copies a state file that is in use, and then finds a flipped bit in it.
func (c *contract) backingUp() {
	file, copied := filepath.Join(c.t.TempDir(), "state.db"), filepath.Join(c.t.TempDir(), "copy.db")
	g := startGateway(c.t, func(cfg *Config) { cfg.Limits.File = file })
	g.do("PUT", "/v1/stop", `{"reason":"a fire drill"}`).want(200)
	c.call(g, 200, "GET /v1/journal/verify", "").want(200, `"intact":true`)
	c.call(g, 400, "GET /v1/store/backup?to=disk", "")
	if err := os.WriteFile(copied, []byte(c.call(g, 200, "GET /v1/store/backup", "").body), 0o600); err != nil {
		c.t.Fatal(err)
	}
	restored := startGateway(c.t, func(cfg *Config) { cfg.Limits.File = copied })
	restored.do("GET", "/v1/stop", "").want(200, "a fire drill")

	db, err := os.OpenFile(file, os.O_RDWR, 0)
	if err != nil {
		c.t.Fatal(err)
	}
	defer db.Close()
	content, _ := io.ReadAll(db)
	for from := 0; ; from++ {
		at := bytes.Index(content[from:], []byte("fire drill"))
		if at < 0 {
			break
		}
		from += at
		if _, err := db.WriteAt([]byte("h"), int64(from)); err != nil {
			c.t.Fatal(err)
		}
	}
	c.call(g, 200, "GET /v1/journal/verify", "").want(200, `"intact":false`, "damaged")
}
