package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/codec/blotter"
	"github.com/tesgate/tesgate/internal/codec/table"
	"github.com/tesgate/tesgate/internal/platform/apiclient"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// blotterJudge gives each row of a blotter its verdict.
type blotterJudge func(context.Context, *blotter.Blotter) error

// chooseJudge takes the one source of verdicts that is set. One that was typed beats one from the environment.
func (o *checkOptions) chooseJudge(cmd *cobra.Command) (blotterJudge, error) {
	var set []string
	for name, given := range map[string]bool{"refdata": o.refdata != "", "url": o.remote.url != "", "demo": o.demo} {
		if given {
			set = append(set, name)
		}
	}
	if len(set) > 1 {
		set = slices.DeleteFunc(set, func(name string) bool { return !onCommandLine(cmd, name) })
	}
	if len(set) != 1 {
		return nil, errors.New("give exactly one of --refdata DIR, --url URL and --demo (made-up prices, to try tesgate out)")
	}
	if set[0] == "url" {
		return o.judgeAtGateway, nil
	}
	o.demo = set[0] == "demo"
	return o.judgeHere, nil
}

func (o *checkOptions) snapshot() (*refdata.Snapshot, error) {
	if o.demo {
		return refdata.Demo(), nil
	}
	// --decimal is first of all the blotter's: it must not change a folder that reads without it.
	snapshot, err := refdata.Load(o.refdata)
	if errors.Is(err, table.ErrAmbiguous) {
		return refdata.LoadWith(o.refdata, folderLocale(o.locale))
	}
	return snapshot, err
}

func (o *checkOptions) judgeHere(ctx context.Context, b *blotter.Blotter) error {
	snapshot, err := o.snapshot()
	if err != nil {
		return err
	}
	validator, now, detail := validate.New(snapshot), time.Now(), validate.Plain
	if o.explain {
		detail = validate.Explained
	}
	for i := 0; i < len(b.Rows) && ctx.Err() == nil; i++ {
		if r := &b.Rows[i]; r.Fault != nil {
			validator.Malformed(&r.Verdict, r.ID, *r.Fault)
		} else {
			validator.CheckInto(&r.Verdict, r.Trade, nil, now, detail)
		}
	}
	return ctx.Err()
}

// A batch stays well within the gateway's limits, so that other callers are not kept waiting.
const (
	batchTrades = 2000
	batchBytes  = 1 << 20
)

func (o *checkOptions) judgeAtGateway(ctx context.Context, b *blotter.Blotter) error {
	gateway, err := o.remote.client()
	if err != nil {
		return err
	}
	var batch []*blotter.Row
	var body []byte
	for i := range b.Rows {
		if r := &b.Rows[i]; r.Fault != nil {
			r.Verdict.ID = r.ID
			r.Verdict.Reject(*r.Fault)
		} else {
			one, err := json.Marshal(r.Trade)
			if err != nil {
				return fmt.Errorf("line %d: %w", r.Line, err)
			}
			batch, body = append(batch, r), append(append(body, ','), one...)
		}
		if len(batch) == batchTrades || len(body) >= batchBytes || i == len(b.Rows)-1 && len(batch) > 0 {
			body[0] = '['
			if err := o.sendBatch(ctx, gateway, batch, append(body, ']')); err != nil {
				return err
			}
			batch, body = nil, nil
		}
	}
	return nil
}

func (o *checkOptions) sendBatch(ctx context.Context, gateway *apiclient.Client, rows []*blotter.Row, body []byte) error {
	request := apiclient.Request{Method: http.MethodPost, Path: "/v1/check/batch", Body: body, Repeatable: true}
	if o.explain {
		request.Query = url.Values{"explain": {"true"}}
	}
	answer, err := gateway.Do(ctx, request)
	if err != nil {
		return err
	}
	var verdicts []trade.Verdict
	if err := json.Unmarshal(answer, &verdicts); err != nil || len(verdicts) != len(rows) {
		return fmt.Errorf("%s did not answer %d trades with as many verdicts: is it a tesgate gateway?", gateway.URL, len(rows))
	}
	for i, r := range rows {
		r.Verdict = verdicts[i]
	}
	return nil
}
