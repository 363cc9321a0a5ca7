package gateway

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
)

func init() { tours = append(tours, (*contract).events) }

func (c *contract) events() {
	g := startGateway(c.t)
	c.call(g, 400, "GET /v1/events", "", "Last-Event-ID", "yesterday")
	c.checkReply(g, "GET /v1/events", "", g.do("GET", "/v1/events", "").want(200, "id: "))
}

// eventReader is a client of the stream.
type eventReader struct {
	t     testing.TB
	lines *bufio.Scanner
	// last is the id to resume from, and data that of the latest event.
	last, data string
	hangUp     context.CancelFunc
}

func (g *testGateway) listen(last string) *eventReader {
	g.t.Helper()
	ctx, cancel := context.WithCancel(g.t.Context())
	request, _ := http.NewRequestWithContext(ctx, "GET", g.url+"/v1/events", nil)
	request.Header.Set("X-Api-Key", g.secret)
	request.Header.Set("Last-Event-ID", last)
	response, err := g.client.Do(request)
	if err != nil || response.StatusCode != 200 {
		g.t.Fatal(response, err)
	}
	g.t.Cleanup(func() { _ = response.Body.Close() })
	return &eventReader{t: g.t, lines: bufio.NewScanner(response.Body), hangUp: cancel}
}

// next returns io.EOF once the stream has ended.
func (r *eventReader) next() (e limits.Entry, err error) {
	for r.lines.Scan() {
		switch field, value, _ := strings.Cut(r.lines.Text(), ": "); field {
		case "id":
			r.last = value
		case "data":
			r.data = value
			return e, json.Unmarshal([]byte(value), &e)
		}
	}
	if err := r.lines.Err(); err != nil {
		return e, err
	}
	return e, io.EOF
}

// want reads events, each given as its kind and the trade's id.
func (r *eventReader) want(events ...string) {
	r.t.Helper()
	for _, want := range events {
		e, err := r.next()
		got := strings.TrimSpace(string(e.Kind) + " " + e.ID)
		if err != nil || got != want || r.last != strconv.FormatInt(e.Seq, 10) {
			r.t.Fatalf("event %s is %q (%v), want %q", r.last, got, err, want)
		}
	}
}

func (r *eventReader) wantEnd() {
	r.t.Helper()
	if e, err := r.next(); err != io.EOF { //nolint:errorlint // next returns it bare
		r.t.Fatalf("the stream goes on: %+v %v", e, err)
	}
}

func blockFor(id, account string, quantity int) string {
	return strings.Replace(sampleBlock(id, quantity), "ACME", account, 1)
}

func TestEventsShowEachKeyWhatItMaySee(t *testing.T) {
	g := startGateway(t, withKeys(t))
	rita, anna := g.as("rita", keys.Risk), g.as("anna", keys.Broker, "ACME")
	rita.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`).want(200)
	all, hers := g.as("otto", keys.ReadOnly).listen(""), anna.listen("")

	rita.do("PUT", "/v1/firm", `{"limits":[{"product":"*","max_trade_quantity":7654}]}`).want(200)
	rita.do("PUT", "/v1/accounts/OTHER", `{"limits":[{"product":"*"}]}`).want(200)
	rita.do("POST", "/v1/trades", blockFor("T-1", "OTHER", 2000)).want(201)
	anna.do("POST", "/v1/trades", blockFor("T-2", "ACME", 9000)).want(422)
	all.want("LIMITS_SET", "LIMITS_SET", "RESERVED T-1", "REJECTED T-2")
	hers.want("REJECTED T-2")
	if !strings.Contains(all.data, "7654") || strings.Contains(hers.data, "7654") {
		t.Errorf("the firm's limit, to an auditor: %s\nand to a broker: %s", all.data, hers.data)
	}
	rita.do("PUT", "/v1/stop", `{"reason":"one\nid: 1\n\ndata: two"}`).want(200)
	all.want("STOPPED")
	hers.want("STOPPED")

	if err := keys.Revoke(g.access.KeysFile, "anna", testNow); err != nil {
		t.Fatal(err)
	}
	eventually(t, "her key has ended", func() bool { return anna.do("GET", "/v1/stop", "").status == 401 })
	all.want("EVENT")
	rita.do("DELETE", "/v1/stop", "").want(200)
	hers.wantEnd()
	all.want("RESUMED")
	g.stop()
	all.wantEnd()
}

func TestEventsResumeOnAnotherGateway(t *testing.T) {
	url := redistest.Start(t, redistest.Options{Durable: true}).URL()
	shared := withDataConfig(DataConfig{Demo: true, Redis: RedisConfig{URL: url}})
	a, b := startGateway(t, shared), startGateway(t, shared)
	a.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`).want(200)
	first := a.listen("")
	b.do("POST", "/v1/trades", sampleBlock("T-0", 2000)).want(201)
	first.want("RESERVED T-0")
	first.hangUp()

	var missed []string
	for i := range 300 {
		id := "T-" + strconv.Itoa(i+1)
		a.do("POST", "/v1/trades", sampleBlock(id, 2000+i)).want(201)
		missed = append(missed, "RESERVED "+id)
	}
	eventually(t, "the stream that was hung up is closed", func() bool {
		a.do("POST", "/v1/trades", "{}")
		return a.streams.open.Load() == 0
	})
	b.listen(first.last).want(missed...)

	foreign := b.listen("999999999999")
	a.do("PUT", "/v1/stop", "").want(200)
	foreign.want("STOPPED")
}

func TestStreamsLeaveConnectionsToTheChecks(t *testing.T) {
	g := startGateway(t, func(cfg *Config) { cfg.MaxConnections = 4 })
	g.listen("")
	g.listen("")
	g.do("GET", "/v1/events", "").wantShed()
	g.do("POST", "/v1/check", sampleBlock("T-1", 2000)).want(200)
}
