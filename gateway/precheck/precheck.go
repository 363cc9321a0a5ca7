// Package precheck reads a blotter and gives each row its verdict, here or at a gateway, for tesgate check.
package precheck

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// Settings say how a blotter is read and judged.
type Settings struct {
	blotter.Options
	Markets  []blotter.StatedMarket
	RejectOn []trade.Code
	Explain  bool
}

const (
	maxBytes = 128 << 20
	maxRows  = 250_000
	// explainedRows keeps a gateway's reply small where each verdict has its arithmetic.
	explainedRows = 2000
)

func (s Settings) read(name string, file io.Reader) (*blotter.Blotter, error) {
	s.Table.MaxBytes = maxBytes
	s.Table.MaxRows = maxRows
	return blotter.Read(name, file, s.Options)
}

// Here judges by Eurex's rules alone: limits and the day's range are a gateway's.
func Here(
	ctx context.Context, data *refdata.Snapshot, name string, file io.Reader, s Settings,
) (*blotter.Blotter, error) {
	validator := validate.New(data)
	s.Now = cmp.Or(s.Now, time.Now())
	s.Resolver = resolve.New(validator, nil)
	b, err := s.read(name, file)
	if err != nil {
		return nil, err
	}
	if err := b.State(s.Markets, SameUnderlying(data, cmp.Or(s.At, s.Now))); err != nil {
		return nil, err
	}
	detail := validate.Plain
	if s.Explain {
		detail = validate.Explained
	}
	for i := 0; i < len(b.Rows) && ctx.Err() == nil; i++ {
		r := &b.Rows[i]
		if r.Fault != nil {
			validator.Malformed(&r.Verdict, r.ID, *r.Fault)
			continue
		}
		validator.CheckInto(&r.Verdict, r.Trade, nil, s.Now, detail)
		r.Verdict.RejectOn(s.RejectOn)
	}
	return b, ctx.Err()
}

// SameUnderlying returns the test of whether one stated level serves two products.
func SameUnderlying(data *refdata.Snapshot, at time.Time) func(a, b trade.ProductCode) bool {
	day := trade.DayOf(at)
	return func(a, b trade.ProductCode) bool {
		underlying := data.UnderlyingOf(a, day)
		return underlying != "" && underlying == data.UnderlyingOf(b, day)
	}
}

// AtGateway reads the file here, and leaves lines, symbols and verdicts to the gateway and its market.
func AtGateway(
	ctx context.Context, gateway *apiclient.Client, name string, file io.Reader, s Settings,
) (*blotter.Blotter, error) {
	b, err := s.read(name, file)
	if err != nil {
		return nil, err
	}
	query := Query(b.PartOptions())
	for _, market := range s.Markets {
		query.Add("market", market.String())
	}
	for _, code := range s.RejectOn {
		query.Add("reject_on", string(code))
	}
	if s.Explain {
		query.Set("explain", "true")
	}
	partRows := blotter.MaxRouteRows
	if s.Explain {
		partRows = explainedRows
	}
	for part := range b.Parts(partRows) {
		reply, err := apiclient.Call[blotter.Reply](ctx, gateway, apiclient.Request{
			Method: http.MethodPost, Path: "/v1/check/blotter", Query: query,
			ContentType: "application/octet-stream", Body: part.Body, Repeatable: true,
		})
		if err != nil {
			return nil, err
		}
		if err := b.Take(part, reply); err != nil {
			return nil, fmt.Errorf("the gateway's answer is not what tesgate sends: %w", err)
		}
	}
	return b, nil
}

// Query holds the arguments of every route that reads a blotter.
func Query(o blotter.Options) url.Values {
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
