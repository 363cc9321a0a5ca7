package gateway

import (
	"net/http"

	"github.com/tesgate/tesgate/gateway/keys"
)

func (g *Gateway) healthRoutes() []route {
	return []route{
		{method: http.MethodGet, path: "/healthz", roles: keys.Public, vital: true, handle: healthz},
		{method: http.MethodGet, path: "/readyz", roles: keys.Public, vital: true, handle: g.readyz},
		{method: http.MethodGet, path: "/metrics", roles: keys.AnyRole, vital: true, handle: g.serveMetrics},
	}
}

type health struct {
	// Status is "ok", or "degraded" where there are Problems.
	Status   string   `json:"status"`
	Refdata  string   `json:"refdata,omitzero"`
	Problems []string `json:"problems,omitempty"`
}

func healthz(c *call) { c.reply(http.StatusOK, health{Status: "ok"}) }

// readyz fails only without data. A lost store or stale data is the same for all gateways, and taking them
// all out of service would turn clear rejections, and the checks that still work, into no answer at all.
// It needs no key, so it leaves the causes to the log.
func (g *Gateway) readyz(c *call) {
	data := g.data.live.Status()
	if data.Snapshot == nil {
		c.fail(http.StatusServiceUnavailable, codeUnavailable, "no reference data is loaded")
		return
	}
	reply := health{Status: "ok", Refdata: data.Snapshot.Version()}
	note := func(present bool, problem string) {
		if present {
			reply.Status = "degraded"
			reply.Problems = append(reply.Problems, problem)
		}
	}
	note(data.Stale, "the reference data has no prices for today")
	note(data.LoadErr != nil, "the latest reference data was refused")
	note(data.RedisErr != nil, "Redis does not answer")
	store := g.firm.health()
	for _, problem := range storeProblems(&store, false) {
		note(true, problem)
	}
	note(g.firm.alerts != nil && g.firm.alerts.Failing.Load(), "alerts do not reach their receiver")
	note(g.decisions != nil && g.decisions.failing.Load(), "the decision log cannot be written")
	c.reply(http.StatusOK, reply)
}
