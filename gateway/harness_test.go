package gateway

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/gateway/link"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// testNow is where a test gateway's clock stands: a Tuesday morning with the market open.
var testNow = time.Date(2026, 12, 15, 11, 0, 0, 0, trade.Frankfurt())

// testGateway is a gateway in this process, on a real loopback port, and a caller of it.
type testGateway struct {
	*Gateway
	t      testing.TB
	url    string
	secret string
	client *http.Client
	// stop shuts the gateway down and closes it. The end of the test does so too.
	stop func()
}

func testConfig(t testing.TB, options ...func(*Config)) Config {
	cfg := Config{Clock: func() time.Time { return testNow }, Version: "test", Data: testDataConfig(t), Limits: testLimitsConfig(t)}
	for _, option := range options {
		option(&cfg)
	}
	return cfg
}

// withKeys makes the gateway ask for keys, which testGateway.as hands out.
func withKeys(t testing.TB) func(*Config) {
	path := filepath.Join(t.TempDir(), "keys.json")
	if _, err := keys.Add(path, keys.Key{Name: "first", Role: keys.Risk}); err != nil {
		t.Fatal(err)
	}
	return func(cfg *Config) { cfg.Access.KeysFile = path }
}

func openGateway(t testing.TB, options ...func(*Config)) *Gateway {
	t.Helper()
	g, err := Open(t.Context(), testConfig(t, options...))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func startGateway(t testing.TB, options ...func(*Config)) *testGateway {
	t.Helper()
	return serveGateway(t, openGateway(t, options...))
}

func serveGateway(t testing.TB, g *Gateway) *testGateway {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- g.Serve(ctx, listener) }()
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 128}, Timeout: time.Minute}
	stop := sync.OnceFunc(func() {
		client.CloseIdleConnections()
		cancel()
		if err := <-done; err != nil {
			t.Errorf("Serve: %v", err)
		}
		if err := g.Close(); err != nil {
			t.Errorf("Close: %v", err)
		}
	})
	t.Cleanup(stop)
	return &testGateway{Gateway: g, t: t, url: "http://" + listener.Addr().String(), client: client, stop: stop}
}

// as makes a key on a gateway started withKeys, and returns a caller that sends it.
func (g *testGateway) as(name string, role keys.Role, accounts ...trade.Account) *testGateway {
	g.t.Helper()
	return g.asKey(keys.Key{Name: name, Role: role, Accounts: accounts})
}

func (g *testGateway) asKey(key keys.Key) *testGateway {
	g.t.Helper()
	secret, err := keys.Add(g.access.KeysFile, key)
	if err == nil {
		err = g.access.reload()
	}
	if err != nil {
		g.t.Fatal(err)
	}
	caller := *g
	caller.secret = secret
	return &caller
}

type testReply struct {
	t      testing.TB
	status int
	header http.Header
	body   string
}

// do sends a request. headers are pairs of name and value. It may be called from any goroutine.
func (g *testGateway) do(method, path, body string, headers ...string) testReply {
	g.t.Helper()
	request, err := http.NewRequest(method, g.url+path, strings.NewReader(body))
	if err != nil {
		g.t.Errorf("%s %s: %v", method, path, err)
		return testReply{t: g.t}
	}
	if g.secret != "" {
		request.Header.Set("Authorization", "Bearer "+g.secret)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := g.client.Do(request)
	if err != nil {
		g.t.Errorf("%s %s: %v", method, path, err)
		return testReply{t: g.t}
	}
	defer response.Body.Close()
	var reply io.Reader = response.Body
	if response.Header.Get("Content-Type") == "text/event-stream" {
		reply = io.LimitReader(reply, int64(len("retry: 1000\nid: "))) // it has no end
	}
	text, err := io.ReadAll(reply)
	if err != nil {
		g.t.Errorf("%s %s: %v", method, path, err)
	}
	return testReply{g.t, response.StatusCode, response.Header, string(text)}
}

// want ends the test unless the reply has the status and its body holds every one of the texts.
func (r testReply) want(status int, texts ...string) testReply {
	r.t.Helper()
	if r.status != status {
		r.t.Fatalf("status %d, want %d: %.2000s", r.status, status, r.body)
	}
	for _, text := range texts {
		if !strings.Contains(r.body, text) {
			r.t.Fatalf("no %q in %.2000s", text, r.body)
		}
	}
	return r
}

func (r testReply) into(v any) {
	r.t.Helper()
	if err := json.Unmarshal([]byte(r.body), v); err != nil {
		r.t.Fatalf("%v: %.2000s", err, r.body)
	}
}

// eventually polls until done reports true.
func eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// These are replies, as a client reads them.
type (
	dayList        struct{ Days []limits.Day }
	waitingEntries struct{ Entries []link.Entry }
	firmStop       struct{ Version int64 }
)
