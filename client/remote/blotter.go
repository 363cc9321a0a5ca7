package remote

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/trade"
)

// BlotterCheck says how a gateway is to read and judge a blotter.
type BlotterCheck struct {
	blotter.Options
	Markets  []blotter.StatedMarket
	RejectOn []trade.Code
	Explain  bool
}

// CheckBlotter has a file of trades judged.
func (g *Gateway) CheckBlotter(ctx context.Context, file []byte, check BlotterCheck) (blotter.Reply, error) {
	query := blotterQuery(check.Options)
	for _, market := range check.Markets {
		query.Add("market", market.String())
	}
	for _, code := range check.RejectOn {
		query.Add("reject_on", string(code))
	}
	if check.Explain {
		query.Set("explain", "true")
	}
	var reply blotter.Reply
	body, err := g.api.Do(ctx, apiclient.Request{
		Method: http.MethodPost, Path: "/v1/check/blotter", Query: query,
		ContentType: "application/octet-stream", Body: file, Repeatable: true,
	})
	if err != nil {
		return reply, err
	}
	if err := json.Unmarshal(body, &reply); err != nil {
		return reply, fmt.Errorf("the answer of %s is not what tesgate sends: %w", g.api.URL, err)
	}
	return reply, nil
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
