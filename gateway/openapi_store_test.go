package gateway

import (
	"os"
	"path/filepath"
)

func init() { tours = append(tours, (*contract).storeIncident) }

func (c *contract) storeIncident() {
	file := filepath.Join(c.t.TempDir(), "state.db")
	g := startGateway(c.t, func(cfg *Config) { cfg.Limits.StateFile = file })
	g.do("PUT", "/v1/stop", "").want(200)
	g.do("PUT", "/v1/accounts/ACME/stop", "").want(200)
	c.call(g, 200, "GET /v1/store", "").want(200, `"ok":true`)

	if err := os.Remove(file); err != nil {
		c.t.Fatal(err)
	}
	var state storeState
	eventually(c.t, "the incident shows", func() bool {
		c.call(g, 200, "GET /v1/store", "").into(&state)
		return state.Incident != nil
	})
	c.call(g, 400, "POST /v1/store/acknowledge", `{"incident":"`+state.Incident.ID+`"}`).want(400, "needs a reason")
	c.call(g, 409, "POST /v1/store/acknowledge?reason=checked", `{"incident":"another"}`)
	c.call(g, 200, "POST /v1/store/acknowledge", `{"incident":"`+state.Incident.ID+`","reason":"checked"}`).
		want(200, `"ok":true`)
}
