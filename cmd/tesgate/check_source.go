package main

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
)

const (
	maxBlotterBytes = 128 << 20
	maxBlotterRows  = 250_000
	// explainedRows keeps a gateway's reply small where each verdict has its arithmetic.
	explainedRows = 2000
)

// blotterCheck is a file of trades, and how it is to be read and judged.
type blotterCheck struct {
	name    string
	file    io.Reader
	reading blotter.Options
	service.BlotterOptions
	explain bool
}

func (c blotterCheck) read() (*blotter.Blotter, error) {
	c.reading.At = c.At
	c.reading.Table.MaxBytes = maxBlotterBytes
	c.reading.Table.MaxRows = maxBlotterRows
	return blotter.Read(c.name, c.file, c.reading)
}

// here judges by Eurex's rules alone: limits and the day's range are a gateway's.
func (c blotterCheck) here(ctx context.Context, data *refdata.Snapshot) (*blotter.Blotter, error) {
	var checker service.Checker
	c.reading.Now = cmp.Or(c.At, time.Now())
	service.Local(data).Begin(&checker, limits.Call{Now: c.reading.Now}, c.explain)
	c.reading.Resolver = checker.Resolver()
	b, err := c.read()
	if err != nil {
		return nil, err
	}
	return b, checker.CheckBlotter(ctx, b, c.BlotterOptions)
}

// atGateway reads the file here, and leaves lines, symbols and verdicts to the gateway and its market.
func (c blotterCheck) atGateway(ctx context.Context, gateway *apiclient.Client) (*blotter.Blotter, error) {
	b, err := c.read()
	if err != nil {
		return nil, err
	}
	query := blotterQuery(b.PartOptions())
	for _, market := range c.Markets {
		query.Add("market", market.String())
	}
	for _, code := range c.RejectOn {
		query.Add("reject_on", string(code))
	}
	partRows := blotter.MaxRouteRows
	if c.explain {
		query.Set("explain", "true")
		partRows = explainedRows
	}
	return b, b.Send(partRows, func(file []byte) (blotter.Reply, error) {
		return apiclient.Call[blotter.Reply](ctx, gateway, apiclient.Request{
			Method: http.MethodPost, Path: "/v1/check/blotter", Query: query,
			ContentType: "application/octet-stream", Body: file, Repeatable: true,
		})
	})
}

// blotterQuery holds the arguments of every route that reads a blotter.
func blotterQuery(o blotter.Options) url.Values {
	query := url.Values{}
	settings := map[string]string{"decimal": o.Table.Decimal, "date_order": o.Table.DateOrder, "sheet": o.Table.Sheet}
	if !o.At.IsZero() {
		settings["at"] = o.At.UTC().Format(time.RFC3339Nano)
	}
	for name, value := range settings {
		if value != "" {
			query.Set(name, value)
		}
	}
	for _, m := range o.Columns {
		query.Add("column", m.Field+"="+m.Header)
	}
	return query
}
