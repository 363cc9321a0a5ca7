package gateway

import (
	"context"
	"time"

	"github.com/tesgate/tesgate/gateway/live"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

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

func showRefdata(c *call) error {
	wall := func(t time.Time) time.Time { return t.In(trade.Frankfurt()).Truncate(time.Second) }
	// The call may have begun before a long reload.
	now := c.clock()
	today := trade.DayOf(now)
	status := c.data.Status()
	report := refdataReport{
		Report: c.data.Report(refdata.BusinessDay(today)), Source: c.data.Source, LoadedAt: wall(status.LoadedAt),
		Now: wall(now), ExchangeDay: refdata.IsExchangeDay(today), Stale: status.Stale, MarketAsOf: wall(status.FedAt),
	}
	if status.LoadErr != nil {
		report.LoadError = status.LoadErr.Error()
	}
	return c.reply(report)
}

func reloadRefdata(c *call) error {
	force := forceArg.in(c)
	err := c.data.Reload(context.Background(), force)
	c.log.Info().Str("key", c.key.Name).Bool("force", force).Err(err).Msg("reload of the reference data on request")
	if err != nil {
		return conflict.with("%v", err)
	}
	return showRefdata(c)
}
