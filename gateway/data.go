package gateway

import "context"

// DataConfig says where the reference data comes from.
type DataConfig struct{}

type data struct{}

// openData runs after the keys are loaded: g.access.local() says "loopback and no keys".
func (g *Gateway) openData(ctx context.Context, cfg DataConfig) (*data, error) { return &data{}, nil }

func (d *data) reload() error      { return nil }
func (d *data) close() error       { return nil }
func (d *data) status() dataStatus { return dataStatus{} }

func (g *Gateway) dataRoutes() []route { return nil }

func (d *data) loaded() bool { return true }
