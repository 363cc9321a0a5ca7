//go:build unix

package client_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tesgate/tesgate/client"
	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/trade"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// lossyTransport lets every request reach the gateway, and loses every other reply.
type lossyTransport struct{ sent atomic.Int64 }

func (l *lossyTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	response, err := http.DefaultTransport.RoundTrip(r)
	if err == nil && l.sent.Add(1)%2 == 1 {
		_ = response.Body.Close()
		return nil, io.ErrUnexpectedEOF
	}
	return response, err
}

func wantError(t *testing.T, err error, status int) {
	t.Helper()
	if e, ok := errors.AsType[*client.Error](err); !ok || e.Status != status || e.Code == "" || e.Message == "" {
		t.Fatalf("got %v, want status %d with a code and a message", err, status)
	}
}

func TestEveryCallCountsOnceThoughRepliesAreLost(t *testing.T) {
	ctx, keysFile := t.Context(), filepath.Join(t.TempDir(), "keys.json")
	riskKey := must(keys.Add(keysFile, keys.Key{Name: "rita", Role: keys.Risk}))
	brokerKey := must(keys.Add(keysFile, keys.Key{Name: "anna", Role: keys.Broker, Accounts: []trade.Account{"ACME"}}))
	g := proctest.Serve(t, "--demo", "--clock", "2026-12-15T11:00:00+01:00", "--keys", keysFile)
	g.Key = riskKey
	connect := func(key string) *client.Client {
		return must(client.New(g.URL, client.Options{Key: key,
			HTTPClient: &http.Client{Transport: new(lossyTransport)}}))
	}
	broker, risk := connect(brokerKey), connect(riskKey)

	var small trade.Trade
	if err := json.Unmarshal([]byte(`{"product":"FESX","expiry":"2027-03","price":1,"quantity":1,"side":"BUY"}`),
		&small); err != nil {
		t.Fatal(err)
	}
	rejected := must(broker.Check(ctx, small))
	if rejected.Accepted() || !rejected.Has(trade.BelowMinSize) {
		t.Fatalf("got %+v", rejected)
	}
	good := small
	good.Price, good.Quantity = rejected.Bounds.PriceLow.Price, rejected.Bounds.MinQuantity
	if v := must(broker.Check(ctx, trade.Trade{})); !v.Has(trade.Malformed) {
		t.Errorf("an empty trade got %+v", v)
	}
	if vs := must(broker.CheckBatch(ctx, []trade.Trade{good, small, {}})); !vs[0].Accepted() || vs[1].Accepted() ||
		!vs[2].Has(trade.Malformed) {
		t.Errorf("a batch got %+v", vs)
	}

	// The limit has room for two, so a trade that counted twice would show.
	g.Must(200, "PUT", "/v1/accounts/ACME", fmt.Sprintf(`{"limits":[{"product":"FESX","max_daily_quantity":%d}]}`,
		2*good.Quantity))
	reserve := func(id string, want trade.Code) {
		t.Helper()
		good.ID, good.Account = id, "ACME"
		if v := must(broker.Reserve(ctx, good)); v.Accepted() != (want == "") || want != "" && !v.Has(want) {
			t.Fatalf("%s: got %+v, want %q", id, v, want)
		}
	}
	const first, second = "2026/1", "T-2"
	reserve(first, "")
	reserve(second, "")
	reserve("T-3", trade.DailyLimitExceeded)
	if err := errors.Join(broker.Confirm(ctx, first, "4711"), broker.Release(ctx, second, "")); err != nil {
		t.Fatal(err)
	}
	if shown := g.Must(200, "GET", "/v1/trades/2026%2F1", ""); !strings.Contains(shown, "CONFIRMED") ||
		!strings.Contains(shown, "4711") {
		t.Errorf("got %s", shown)
	}
	reserve(second, trade.IDConflict)
	reserve("T-3", "")

	wantError(t, broker.Release(ctx, first, "mistake"), 403)
	if err := risk.Release(ctx, first, "cancelled by Eurex"); err != nil {
		t.Fatal(err)
	}
	wantError(t, broker.Confirm(ctx, "unknown", ""), 404)
	_, err := connect("tg_WRONG").Check(ctx, good)
	wantError(t, err, 401)
}

func TestNoVerdictIsNeverAnAccept(t *testing.T) {
	for _, c := range []struct {
		status int
		body   string
	}{
		{200, "<html>"},
		{200, "{}"},
		{200, "[]"},
		{403, `{"verdict":"ACCEPT"}`},
		{503, `{"verdict":"REJECT","reasons":[{"code":"LIMITS_UNAVAILABLE","message":"away"}]}`},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(c.status)
			fmt.Fprint(w, c.body)
		}))
		caller := must(client.New(server.URL, client.Options{Attempts: 1}))
		v, err := caller.Reserve(t.Context(), trade.Trade{})
		_, batchErr := caller.CheckBatch(t.Context(), []trade.Trade{{}})
		if err == nil || v.Accepted() || batchErr == nil {
			t.Errorf("%d %s: got %+v, %v, %v", c.status, c.body, v, err, batchErr)
		}
		server.Close()
	}
}

func TestARedirectIsNoSuccess(t *testing.T) {
	// Followed, the release would become a GET of the trade, which answers 200.
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet {
			http.Redirect(w, r, r.URL.Path, http.StatusMovedPermanently)
		}
	}))
	defer proxy.Close()
	own := &http.Client{}
	err := must(client.New(proxy.URL, client.Options{HTTPClient: own})).Release(t.Context(), "T-1", "")
	if e, ok := errors.AsType[*client.Error](err); !ok || e.Status != http.StatusMovedPermanently ||
		own.CheckRedirect != nil {
		t.Errorf("got %v", err)
	}
}

func TestWhatT7DidIsRecordedOnceThoughRepliesAreLost(t *testing.T) {
	ctx := t.Context()
	g := proctest.Serve(t, "--demo", "--clock", "2026-12-15T11:00:00+01:00")
	g.Must(200, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`)
	gateway := must(client.New(g.URL, client.Options{HTTPClient: &http.Client{Transport: new(lossyTransport)}}))
	block := trade.Trade{
		ID: "refused", Account: "ACME", Side: trade.Buy, Quantity: 2000, Price: trade.MustPrice("5800"),
		Contract: trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, 3)},
	}
	must(gateway.Reserve(ctx, block))
	if err := gateway.ReleaseRefused(ctx, block.ID, "Price is not valid"); err != nil {
		t.Fatal(err)
	}
	block.ID, block.TESID, block.Quantity = "", "4711", 500
	if v := must(gateway.Execute(ctx, block)); v.State != trade.Confirmed || !v.Has(trade.BelowMinSize) {
		t.Errorf("got %+v", v)
	}
	block.TESID = ""
	_, err := gateway.Execute(ctx, block)
	wantError(t, err, 400)

	refused := g.Must(200, "GET", "/v1/trades/refused", "")
	use := g.Must(200, "GET", "/v1/accounts/ACME", "")
	if !strings.Contains(refused, `"t7_error":"Price is not valid"`) || !strings.Contains(use, `"bought":500,`) {
		t.Errorf("%s\n%s", refused, use)
	}
}
