package gateway

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
)

func init() { tours = append(tours, (*contract).storeIncident, (*contract).versions) }

// versions refuses changes of what is no longer as it was shown.
func (c *contract) versions() {
	url := redistest.Start(c.t, redistest.Options{Durable: true}).URL()
	g := startGateway(c.t, func(cfg *Config) { cfg.Data = DataConfig{Demo: true, Redis: RedisConfig{URL: url}} })
	const details = `"limits":[{"product":"*"}],"entry":{"capacity":"CUSTOMER"},"clearing_accounts":["A1"]`
	c.call(g, 200, "PUT /v1/accounts/ACME?if_version=0", `{`+details+`}`).want(200, `"capacity":"CUSTOMER"`)
	c.call(g, 200, "PUT /v1/limits", `{"accounts":[{"account":"B",`+details+`}]}`)
	c.call(g, 201, "POST /v1/trades", sampleBlock("T-1", 2000))
	c.call(g, 409, "POST /v1/trades?if_version=1", sampleBlock("T-2", 2001, `"replaces":"T-1"`))
	for _, path := range []string{"/v1/accounts/ACME/stop", "/v1/stop"} {
		c.call(g, 200, "PUT "+path, `{"reason":"drill"}`)
		c.call(g, 200, "PUT "+path, `{"reason":"no drill"}`).want(200, `"since"`)
	}
	for _, path := range []string{"/v1/accounts/ACME/stop", "/v1/stop", "/v1/accounts/ACME", "/v1/trades/T-1"} {
		c.call(g, 409, "DELETE "+path+"?if_version=1", "").want(409, "has changed")
	}
	g.do("POST", "/v1/trades/T-1/confirm", `{"tes_id":"1"}`).want(200)
	c.call(g, 409, "PUT /v1/trades/T-1/tes_id?if_version=1", `{"tes_id":"2","reason":"typo"}`).want(409, "has changed")
	c.call(g, 409, "PUT /v1/firm?if_version=1", `{"limits":[]}`)
	c.call(g, 404, "DELETE /v1/overrides/NONE?if_state=WAITING", "")
	g.do("DELETE", "/v1/stop?if_version=new", "").want(400, "if_version")
	var shown firmStop
	c.call(g, 200, "GET /v1/stop", "").into(&shown)
	c.call(g, 200, fmt.Sprint("DELETE /v1/stop?if_version=", shown.Version), "")

	event := limits.Event{Name: "TEST", Key: "once", Value: "yes"}
	if err := g.book.RecordEvent(limits.Call{Now: testNow}, event); err != nil {
		c.t.Fatal(err)
	}
	c.call(g, 200, "GET /v1/journal", "")
	c.call(g, 200, "GET /v1/store", "").want(200, "used_bytes")
}

func (c *contract) storeIncident() {
	file := filepath.Join(c.t.TempDir(), "state.db")
	g := startGateway(c.t, func(cfg *Config) { cfg.Limits.File = file })
	g.do("PUT", "/v1/firm", `{"limits":[{"product":"*","max_trade_quantity":1}]}`).want(200)
	g.do("PUT", "/v1/stop", "").want(200)
	g.do("PUT", "/v1/accounts/ACME/stop", "").want(200)
	c.call(g, 200, "GET /v1/store", "").want(200, `"ok":true`)

	g.stop()
	if err := os.Remove(file); err != nil {
		c.t.Fatal(err)
	}
	g = startGateway(c.t, func(cfg *Config) { cfg.Limits.File = file })
	var state StoreState
	eventually(c.t, "the incident shows", func() bool {
		c.call(g, 200, "GET /v1/store", "").into(&state)
		return state.Incident != nil
	})
	c.call(g, 200, "GET /v1/journal", "").want(200, "STORE_INCIDENT", `"stops_unknown":true`)
	c.call(g, 400, "POST /v1/store/acknowledge", `{"incident":"`+state.Incident.ID+`"}`).want(400, "needs a reason")
	c.call(g, 409, "POST /v1/store/acknowledge?reason=checked", `{"incident":"another"}`)
	c.call(g, 200, "POST /v1/store/acknowledge", `{"incident":"`+state.Incident.ID+`","reason":"checked"}`).
		want(200, `"ok":true`)
}
