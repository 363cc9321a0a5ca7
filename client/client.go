// Package client calls a tesgate gateway.
//
// Every call is safe to repeat, and is repeated when no answer comes or the gateway is busy: with growing pauses,
// never sooner than Retry-After asks, and never beyond the context. A rejected trade is a verdict, not an error.
// An error means that there is no verdict: do not enter the trade.
package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/trade"
)

// Options are a Client's settings. The zero value suits a gateway without keys.
type Options struct {
	// Key is an API key.
	Key string
	// HTTPClient sends each attempt. Set it to trust a private certificate authority, or to bound each attempt's time.
	// No redirect is followed, since that would turn a release into a look-up.
	HTTPClient *http.Client
	// Attempts is how often a request is sent at most; 0 means 6.
	Attempts int
}

// Client is safe for concurrent use.
type Client struct{ api *apiclient.Client }

// New returns a client of the gateway at url, such as https://tesgate.example.com:8443.
func New(url string, o Options) (*Client, error) {
	inner, err := apiclient.New(url, o.Key, nil)
	if err != nil {
		return nil, err
	}
	if o.HTTPClient != nil {
		inner.HTTP = o.HTTPClient
	}
	if o.Attempts > 0 {
		inner.Attempts = o.Attempts
	}
	return &Client{inner}, nil
}

// Error is an answer of the gateway that is no verdict. It has the HTTP Status, a Message, and a Code such as
// UNAUTHORIZED, NOT_FOUND or LIMITS_UNAVAILABLE, which is empty if a proxy answered.
type Error = apiclient.Error

// Check judges a trade and changes nothing.
func (c *Client) Check(ctx context.Context, t trade.Trade) (trade.Verdict, error) {
	return c.judge(ctx, "/v1/check", t)
}

// CheckBatch judges up to 10,000 trades, and returns their verdicts in the same order.
func (c *Client) CheckBatch(ctx context.Context, trades []trade.Trade) ([]trade.Verdict, error) {
	if len(trades) == 0 {
		return nil, nil
	}
	body, err := c.send(ctx, http.MethodPost, "/v1/check/batch", trades)
	if err != nil {
		return nil, err
	}
	var verdicts []trade.Verdict
	if err := json.Unmarshal(body, &verdicts); err != nil {
		return nil, fmt.Errorf("the answer is no list of verdicts: %w", err)
	}
	if len(verdicts) != len(trades) {
		return nil, fmt.Errorf("%d verdicts came for %d trades", len(verdicts), len(trades))
	}
	return verdicts, nil
}

// Reserve judges a trade and, if it passes, reserves its limits. The trade needs an ID, by which the gateway counts
// it once however often it is sent. After an error it may or may not be reserved: send it again, or release it.
func (c *Client) Reserve(ctx context.Context, t trade.Trade) (trade.Verdict, error) {
	return c.judge(ctx, "/v1/trades", t)
}

// Confirm records that Eurex has taken a reserved trade. tesID is Eurex's id for it, and may be empty.
func (c *Client) Confirm(ctx context.Context, id, tesID string) error {
	return c.change(ctx, http.MethodPost, apiclient.Segment(id)+"/confirm", "tes_id", tesID)
}

// Execute records a trade that T7 has taken, whatever the verdict, which it returns. The trade needs a TESID and an
// account. With the ID of an open reservation it confirms that one at the terms really done. An error means that it
// may not be recorded: send it again.
func (c *Client) Execute(ctx context.Context, t trade.Trade) (trade.Verdict, error) {
	return parseVerdict(c.send(ctx, http.MethodPost, "/v1/executions", t))
}

// ReleaseRefused frees the limits of a trade that T7 has refused, and journals T7's own words.
func (c *Client) ReleaseRefused(ctx context.Context, id, t7Error string) error {
	return c.change(ctx, http.MethodDelete, apiclient.Segment(id), "t7_error", t7Error)
}

// Release frees a trade's limits. Once the trade is confirmed, that takes the risk role and a reason.
func (c *Client) Release(ctx context.Context, id, reason string) error {
	return c.change(ctx, http.MethodDelete, apiclient.Segment(id), "reason", reason)
}

// change sends one field to a path beneath the trades.
func (c *Client) change(ctx context.Context, method, path, field, value string) error {
	_, err := c.send(ctx, method, "/v1/trades/"+path, map[string]string{field: value})
	return err
}

func (c *Client) judge(ctx context.Context, path string, t trade.Trade) (trade.Verdict, error) {
	body, err := c.send(ctx, http.MethodPost, path, t)
	// A rejection may come with a status of 4xx. With 503 the outcome is open, which a verdict would hide.
	if refusal, ok := errors.AsType[*Error](err); ok && refusal.Status/100 == 4 {
		if v, err := parseVerdict(refusal.Body, nil); err == nil && !v.Accepted() {
			return v, nil
		}
	}
	return parseVerdict(body, err)
}

// parseVerdict takes the results of send.
func parseVerdict(body []byte, failure error) (v trade.Verdict, err error) {
	if failure != nil {
		return v, failure
	}
	if err := json.Unmarshal(body, &v); err != nil {
		return trade.Verdict{}, fmt.Errorf("the answer is no verdict: %w", err)
	}
	if v.Outcome == "" {
		return trade.Verdict{}, errors.New("the answer is no verdict")
	}
	return v, nil
}

func (c *Client) send(ctx context.Context, method, path string, in any) ([]byte, error) {
	body, err := json.Marshal(in)
	if err != nil {
		return nil, err
	}
	return c.api.Do(ctx, apiclient.Request{Method: method, Path: path, Body: body, Repeatable: true})
}
