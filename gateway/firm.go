package gateway

import (
	"context"

	"github.com/tesgate/tesgate/trade"
)

// LimitsConfig says where limits, trades and the journal are kept.
type LimitsConfig struct{}

type firm struct{}

// openFirm runs after openData, and its close before that of the data.
func (g *Gateway) openFirm(ctx context.Context, cfg LimitsConfig) (*firm, error) { return &firm{}, nil }

func (f *firm) look(c *call, t *trade.Trade, v *trade.Verdict) {}
func (f *firm) close() error                                   { return nil }
func (f *firm) status() firmStatus                             { return firmStatus{} }

func (g *Gateway) firmRoutes() []route { return nil }
