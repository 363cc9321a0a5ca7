package gateway

import (
	"context"
	"errors"
	"time"

	"github.com/tesgate/tesgate/gateway/link"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/t7/standin"
	"github.com/tesgate/tesgate/trade"
)

// T7Config sets up the link to T7. The zero value is no link.
type T7Config struct {
	// Options get their service, Redis, clock and log from the gateway.
	link.Options
	// StandIn runs a stand-in for T7 in this process. It is for a demo or a rehearsal.
	StandIn bool
	// DemoStandIn does so for a demo that keeps nothing. It is not asked for bounds, so it changes no verdict.
	DemoStandIn bool
}

// standInApproval is how long the stand-in's other firms take, so that a newcomer sees a trade wait.
const standInApproval = 2 * time.Second

func (g *Gateway) openT7() (err error) {
	cfg := &g.config
	o := g.config.T7.Options
	o.Service = g.service
	o.Redis = g.data.Redis
	o.Clock = g.clock
	o.Log = g.log
	demo := g.data.IsDemo()
	rehearsal := demo || o.Session.Rehearsal
	// The stand-in forgets its trades when it ends, so the limits must too.
	keepsNothing := o.Redis == nil && cfg.Limits.File == ""
	switch {
	case cfg.T7.StandIn && (!rehearsal || !keepsNothing):
		return errors.New("the stand-in makes executions up: it needs --demo or --clock, and no --state or --redis")
	case cfg.T7.StandIn || cfg.T7.DemoStandIn && demo && keepsNothing:
		options := standin.Options{OthersApprove: standInApproval, Partition: g.partitionOf}
		if cfg.T7.StandIn {
			options.Bounds = g.madeUpBounds
		}
		g.standIn, err = standin.Start(options)
		if err != nil {
			return err
		}
		o.Session = g.standIn.Config()
		o.Trader = standin.Trader
		o.Defaults.Counterparty = "OTHERTRD001"
		o.Defaults.Clearing = trade.Clearing{Capacity: trade.Principal, Position: trade.Open}
	case o.Session.Address == "":
		return nil
	}
	o.Session.Rehearsal = rehearsal
	if err := o.Session.Check(); err != nil {
		return err
	}
	g.link = link.New(o)
	g.start(func(ctx context.Context) {
		g.link.Run(ctx)
		if g.standIn != nil {
			g.standIn.Close()
		}
	})
	if g.link.Enters() && (g.standIn == nil || cfg.T7.StandIn) {
		g.service.Bounds = g.link.Bounds
	}
	return nil
}

func (g *Gateway) partitionOf(id int32) uint16 {
	validator, _ := g.data.Current()
	day := trade.DayOf(g.clock())
	code, _ := validator.Snapshot().ByProductID(refdata.ProductID(id), day)
	if product, known := validator.Product(code, day); known {
		return uint16(product.Partition)
	}
	return 0
}

// madeUpBounds are the stand-in's: within 2 % of a future's settlement price.
func (g *Gateway) madeUpBounds(of eti.Instrument) (low, high trade.Price, known bool) {
	validator, _ := g.data.Current()
	day := trade.DayOf(g.clock())
	contract, _ := validator.Snapshot().ByInstrumentID(of.SecurityID, day)
	product, known := validator.Product(contract.Product, day)
	if !known || product.Class.IsOption() || product.Class.HasBand() {
		return 0, 0, false
	}
	at, known := product.Expiration(contract.Expiry)
	if !known {
		return 0, 0, false
	}
	settlement := product.Expirations[at].Series(0).Settlement.Value
	return settlement - settlement/50, settlement + settlement/50, settlement > 0
}
