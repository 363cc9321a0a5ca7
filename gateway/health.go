package gateway

import (
	"net/http"
	"time"

	"github.com/tesgate/tesgate/internal/keys"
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

// firmStatus is what /readyz and /metrics say of the store of the limits. It takes a second at most.
type firmStatus struct {
	// store is "file" or "redis".
	store string
	// err is set while the store does not answer.
	err error
	// stopped is the firm's kill switch.
	stopped bool
}

func (g *Gateway) healthRoutes() []route {
	return []route{
		{method: http.MethodGet, path: "/healthz", roles: keys.Public, handle: g.healthz},
		{method: http.MethodGet, path: "/readyz", roles: keys.Public, handle: g.healthz},
	}
}

func (g *Gateway) healthz(c *call) { c.send(http.StatusOK, []byte(`{"status":"ok"}`+"\n")) }
