// Package gateway serves tesgate's HTTP API. It holds no rule of its own.
package gateway

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/trade"
)

// Config sets up a Gateway.
type Config struct {
	// Clock tells the time at which trades are judged. It defaults to time.Now.
	Clock func() time.Time
	// Log takes the operator's log. The zero value discards it.
	Log zerolog.Logger
	// Version is the program's version, as the journal and the metrics cite it.
	Version string
	// RejectOn lists the warnings that reject a trade.
	RejectOn []trade.Code
	// DecisionLog is a file to which every plain check is appended; empty for none.
	DecisionLog string
	// MaxConnections is how many connections are served at one time; 0 means 4096.
	MaxConnections int

	Data   DataConfig
	Limits LimitsConfig
	Access AccessConfig
	T7     T7Config
}

// Gateway answers brokers, risk officers and feeds over HTTP.
type Gateway struct {
	clock    func() time.Time
	log      zerolog.Logger
	version  string
	rejectOn []trade.Code

	access *access
	data   *data
	firm   *firm
	t7     exchange
	// service is a trade's workflow. The routes only read requests for it and write its answers.
	service *service.Service
	router  *routeTable

	capacity *capacity
	cohort   cohort
	metrics  *metrics
	// decisions is nil without a decision log.
	decisions *decisionLog
	// duties run beside the requests until Close.
	duties duties
}

// Open loads the keys and the reference data and opens the store. The context bounds only the opening.
func Open(ctx context.Context, cfg Config) (_ *Gateway, err error) {
	g := &Gateway{clock: cfg.Clock, log: cfg.Log, version: cfg.Version, rejectOn: slices.Clone(cfg.RejectOn)}
	if g.clock == nil {
		g.clock = time.Now
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, g.Close())
		}
	}()
	if g.capacity, err = newCapacity(cfg.MaxConnections); err != nil {
		return nil, err
	}
	if g.access, err = openAccess(cfg.Access); err != nil {
		return nil, err
	}
	if cfg.DecisionLog != "" {
		if g.decisions, err = openDecisionLog(cfg.DecisionLog, g.log); err != nil {
			return nil, err
		}
	}
	if g.data, err = g.openData(ctx, cfg.Data); err != nil {
		return nil, err
	}
	if g.firm, err = g.openFirm(cfg.Limits); err != nil {
		return nil, err
	}
	g.service = service.New(service.Options{Data: g.data.current, Book: g.firm.book, RejectOn: g.rejectOn, Log: g.log})
	if err := g.openT7(cfg); err != nil {
		return nil, err
	}
	if g.router, err = newRouter(g.routes()); err != nil {
		return nil, err
	}
	g.metrics = g.newMetrics()
	g.watchKeys()
	return g, nil
}

func (g *Gateway) routes() []route {
	return slices.Concat(
		g.checkRoutes(), g.lookupRoutes(), g.typeRoutes(), g.varianceRoutes(), g.blotterRoutes(),
		g.dataRoutes(), g.marketRoutes(), g.firmRoutes(), g.t7Routes(),
		g.accessRoutes(), g.healthRoutes(), g.openAPIRoutes(), g.deskRoutes(),
	)
}

// Reload reads the keys, the TLS certificate and the reference data again, and reopens the decision log.
// A part that fails stays as it was, and does not hold up the others.
func (g *Gateway) Reload() error {
	err := g.access.reload()
	if g.decisions != nil {
		err = errors.Join(err, g.decisions.reopen())
	}
	return errors.Join(err, g.data.reload())
}

// Close releases what Open took. Call it once Serve has returned.
func (g *Gateway) Close() error {
	g.duties.stop()
	var errs []error
	if g.firm != nil {
		errs = append(errs, g.firm.close())
	}
	if g.data != nil {
		errs = append(errs, g.data.close())
	}
	if g.decisions != nil {
		errs = append(errs, g.decisions.close())
	}
	return errors.Join(errs...)
}
