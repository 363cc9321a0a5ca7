package gateway

import (
	"context"
	"net/http"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/gateway/live"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

func (g *Gateway) dataRoutes() []route {
	return []route{
		{method: http.MethodGet, path: "/v1/refdata", roles: keys.AnyRole, handle: g.showRefdata},
		{method: http.MethodPost, path: "/v1/refdata/reload", roles: keys.Risk, handle: g.reloadRefdata},
	}
}

// refdataReport is the answer of GET /v1/refdata.
type refdataReport struct {
	sanity.Report
	Source   live.Source `json:"source"`
	LoadedAt time.Time   `json:"loaded_at"`
	// Now is the gateway's clock, and ExchangeDay whether Eurex trades on its day.
	Now         time.Time `json:"now"`
	ExchangeDay bool      `json:"exchange_day"`
	Stale       bool      `json:"stale"`
	MarketAsOf  time.Time `json:"market_as_of,omitzero"`
	LoadError   string    `json:"load_error,omitzero"`
}

func (g *Gateway) showRefdata(c *call) {
	wall := func(t time.Time) time.Time { return t.In(trade.Frankfurt()).Truncate(time.Second) }
	now, status := g.clock(), g.data.live.Status()
	today := trade.DayOf(now)
	report := refdataReport{
		Report: g.data.live.Report(refdata.BusinessDay(today)),
		Source: g.data.live.Source, LoadedAt: wall(status.LoadedAt),
		Now: wall(now), ExchangeDay: refdata.IsExchangeDay(today), Stale: status.Stale, MarketAsOf: wall(status.FedAt),
	}
	if status.LoadErr != nil {
		report.LoadError = status.LoadErr.Error()
	}
	c.reply(http.StatusOK, report)
}

func (g *Gateway) reloadRefdata(c *call) {
	a := argumentsOf(c, "force")
	force := argument(a, "force", parseSwitch)
	if a.failed {
		return
	}
	err := g.data.live.Reload(context.Background(), force)
	g.log.Info().Str("key", c.key.Name).Bool("force", force).Err(err).Msg("reload of the reference data on request")
	if err != nil {
		c.fail(http.StatusConflict, codeConflict, "%v", err)
		return
	}
	g.showRefdata(c)
}
