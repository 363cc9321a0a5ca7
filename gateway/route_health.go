package gateway

import (
	"net/http"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
)

// dataStatus is what /readyz and /metrics say of the reference data. It comes from memory, without waiting.
type dataStatus struct {
	// version is empty while no data is loaded.
	version string
	demo    bool
	// loadedAt is when this version came into force here, by the gateway's clock.
	loadedAt time.Time
	// stale is set on an exchange day for which the data holds no prices.
	stale     bool
	contracts int
	// marketAt is the latest update of today's ranges, by the gateway's clock; zero if there is none.
	marketAt time.Time
	// loadErr is why the latest version offered was refused; nil once one loads.
	loadErr error
	// usesRedis is set where Redis is configured, and redisErr while it does not answer.
	usesRedis bool
	redisErr  error
}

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
	data := g.data.status()
	if data.version == "" {
		c.fail(http.StatusServiceUnavailable, codeUnavailable, "no reference data is loaded")
		return
	}
	reply := health{Status: "ok", Refdata: data.version}
	note := func(present bool, problem string) {
		if present {
			reply.Status = "degraded"
			reply.Problems = append(reply.Problems, problem)
		}
	}
	note(data.stale, "the reference data has no prices for today")
	note(data.loadErr != nil, "the latest reference data was refused")
	note(data.redisErr != nil, "Redis does not answer")
	store := g.firm.health()
	for _, problem := range storeProblems(&store, false) {
		note(true, problem)
	}
	note(g.decisions != nil && g.decisions.failing.Load(), "the decision log cannot be written")
	c.reply(http.StatusOK, reply)
}
