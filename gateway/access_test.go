package gateway

import (
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/certtest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
)

type capturedLog struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *capturedLog) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *capturedLog) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func captureLog() (*capturedLog, func(*Config)) {
	log := new(capturedLog)
	return log, func(cfg *Config) { cfg.Log = zerolog.New(log) }
}

func TestKeysAreAskedFor(t *testing.T) {
	g := startProbe(t, withKeys(t))
	anna := g.as("anna", keys.Broker, "ACME")
	if got := g.do("GET", "/test/x/y", "").want(401, "needs a key").header.Get("WWW-Authenticate"); !strings.HasPrefix(got, "Bearer") {
		t.Errorf("WWW-Authenticate is %q", got)
	}
	anna.do("GET", "/test/x/y", "").want(200)
	// These follow on the same connection, which must not remember anna.
	g.do("GET", "/test/x/y", "").want(401)
	g.do("GET", "/test/x/y", "", "Authorization", "Bearer "+anna.secret+"x").want(401, "unknown or revoked")
	g.do("GET", "/test/x/y", "", "Authorization", "Basic "+anna.secret).want(401)
	g.do("GET", "/test/x/y", "", "Authorization", "bearer  "+anna.secret).want(200)
	g.dial().send(requestHead("GET /test/x/y", "x-api-key: "+anna.secret)).reply().want(200)
	g.as("otto", keys.ReadOnly).do("POST", "/test/measure", "").want(403, "key otto has the role read-only", "is for broker")
}

func TestWhoami(t *testing.T) {
	startGateway(t).do("GET", "/v1/whoami", "").want(200, `{"keys_required":false,"name":"local","roles":["broker","risk","feed","read-only"]}`)
	g := startGateway(t, withKeys(t))
	g.do("GET", "/v1/whoami", "").want(200, `{"keys_required":true,"roles":[]}`)
	g.as("anna", keys.Broker, "ACME").do("GET", "/v1/whoami", "").want(200, `{"keys_required":true,"name":"anna","roles":["broker"],"accounts":["ACME"]}`)
}

func TestReloadOfKeys(t *testing.T) {
	g := startProbe(t, withKeys(t))
	anna, bert := g.as("anna", keys.Broker, "ACME"), g.as("bert", keys.Broker, "ACME")
	anna.do("GET", "/test/x/y", "").want(200)
	if err := keys.Revoke(g.access.KeysFile, "anna", testNow); err != nil {
		t.Fatal(err)
	}
	if err := g.Reload(); err != nil {
		t.Fatal(err)
	}
	anna.do("GET", "/test/x/y", "").want(401)

	if err := os.WriteFile(g.access.KeysFile, []byte("{"), 0o600); err != nil {
		t.Fatal(err)
	}
	if g.Reload() == nil {
		t.Error("a broken keys file was reloaded")
	}
	bert.do("GET", "/test/x/y", "").want(200)
	anna.do("GET", "/test/x/y", "").want(401)
}

func TestAKeyBeginsAndEndsWithNoSignal(t *testing.T) {
	g := startProbe(t, withKeys(t))
	answers := func(caller *testGateway, status int) func() bool {
		return func() bool { return caller.do("GET", "/test/x/y", "").status == status }
	}
	setTime := func(now time.Time) {
		g.access.reloading.Lock()
		defer g.access.reloading.Unlock()
		g.access.realTime = func() time.Time { return now }
	}
	expires := time.Now().Add(time.Hour).Truncate(time.Second)
	setTime(expires.Add(-time.Nanosecond))
	anna, temp := *g, g.asKey(keys.Key{Name: "temp", Role: keys.ReadOnly, Expires: expires})
	temp.do("GET", "/test/x/y", "").want(200)
	secret, err := keys.Add(g.access.KeysFile, keys.Key{Name: "anna", Role: keys.ReadOnly})
	if err != nil {
		t.Fatal(err)
	}
	anna.secret = secret
	eventually(t, "the new key is let in", answers(&anna, 200))
	if err := keys.Revoke(g.access.KeysFile, "anna", testNow); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the revoked key is refused", answers(&anna, 401))
	temp.do("GET", "/test/x/y", "").want(200)
	setTime(expires)
	eventually(t, "the expired key is refused", answers(temp, 401))
}

func TestARevocationReachesAGatewayWithAnOlderFile(t *testing.T) {
	url := redistest.Start(t, redistest.Options{Durable: true}).URL()
	onRedis := func(cfg *Config) { cfg.Data = DataConfig{Demo: true, Redis: RedisConfig{URL: url}} }
	first := startProbe(t, withKeys(t), onRedis)
	secret := first.as("anna", keys.ReadOnly).secret
	older := filepath.Join(t.TempDir(), "keys.json")
	text, err := os.ReadFile(first.access.KeysFile)
	if err = errors.Join(err, os.WriteFile(older, text, 0o600)); err != nil {
		t.Fatal(err)
	}
	withOlderFile := func() *testGateway {
		g := startProbe(t, onRedis, func(cfg *Config) { cfg.Access.KeysFile = older })
		g.secret = secret
		return g
	}
	second := withOlderFile()
	second.do("GET", "/test/x/y", "").want(200)
	if err := keys.Revoke(first.access.KeysFile, "anna", testNow); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the other gateway refuses the key", func() bool { return second.do("GET", "/test/x/y", "").status == 401 })
	withOlderFile().do("GET", "/test/x/y", "").want(401)
}

func TestRateLimitIsPerKey(t *testing.T) {
	g := startProbe(t, withKeys(t), func(cfg *Config) { cfg.Access.RateLimit = 1 })
	slow, other := g.as("slow", keys.ReadOnly), g.as("other", keys.ReadOnly)
	quick := g.asKey(keys.Key{Name: "quick", Role: keys.ReadOnly, Rate: 1000})

	began, passed := time.Now(), 0
	for range 50 {
		quick.do("GET", "/test/x/y", "").want(200)
		slow.do("GET", "/healthz", "").want(200)
		if err := g.access.reload(); err != nil {
			t.Fatal(err)
		}
		if reply := slow.do("GET", "/test/x/y", ""); reply.status == 200 {
			passed++
		} else if reply.want(429, `"RATE_LIMITED"`).header.Get("Retry-After") != "1" {
			t.Fatalf("no Retry-After in %v", reply.header)
		}
	}
	if most := 1 + int(time.Since(began).Seconds()); passed < 1 || passed > most {
		t.Errorf("%d requests passed, want 1 to %d", passed, most)
	}
	other.do("GET", "/test/x/y", "").want(200)
	eventually(t, "the key is let in again", func() bool { return slow.do("GET", "/test/x/y", "").status == 200 })
}

func TestForeignPagesAreRefusedWithoutKeys(t *testing.T) {
	g := startProbe(t)
	for _, c := range []struct {
		status  int
		headers []string
	}{
		{200, nil},
		{200, []string{"Origin", g.url, "Sec-Fetch-Site", "same-origin"}},
		{200, []string{"Sec-Fetch-Site", "none"}},
		{200, []string{"Host", "LocalHost"}},
		{200, []string{"Host", "[::1]:8080"}},
		{200, []string{"Host", "desk.localhost:8080"}},
		{403, []string{"Origin", "https://example.com"}},
		{403, []string{"Origin", "null"}},
		{403, []string{"Origin", "http://127.0.0.1:1"}},
		{403, []string{"Sec-Fetch-Site", "cross-site"}},
		{403, []string{"Sec-Fetch-Site", "same-site"}},
		{403, []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}},
		{403, []string{"Host", "example.com:8080", "Origin", "http://example.com:8080", "Sec-Fetch-Site", "same-origin"}},
		{403, []string{"Host", "127.0.0.1.example.com:8080"}},
		{403, []string{"Host", "localhost.example.com"}},
	} {
		if got := g.do("POST", "/test/measure", "x", c.headers...).status; got != c.status {
			t.Errorf("%q: status %d, want %d", c.headers, got, c.status)
		}
	}
	keyed := startProbe(t, withKeys(t)).as("anna", keys.Broker, "ACME")
	keyed.do("POST", "/test/measure", "x", "Host", "tesgate.example.com", "Origin", "https://tesgate.example.com").want(200)
}

// claimingListener is on loopback, but says that it is not.
type claimingListener struct{ net.Listener }

func (claimingListener) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4zero, Port: 8080} }

func TestServeBeyondLoopbackNeedsKeys(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	g := openGateway(t)
	defer g.Close()
	if err := g.Serve(t.Context(), claimingListener{listener}); err == nil || !strings.Contains(err.Error(), "needs keys") {
		t.Errorf("got %v", err)
	}
}

func TestTLSAndRenewal(t *testing.T) {
	dir := t.TempDir()
	first := certtest.Write(t, dir)
	g := startProbe(t, func(cfg *Config) { cfg.Access.CertFile, cfg.Access.KeyFile = first.CertFile, first.KeyFile })
	g.do("GET", "/healthz", "").want(400, "use https://")

	g.url = strings.Replace(g.url, "http", "https", 1)
	trust := func(c certtest.Certificate) {
		g.client = &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: c.Pool}, DisableKeepAlives: true}}
	}
	trust(first)
	g.do("POST", "/test/measure", "abc", "Origin", g.url).want(200, "3")
	g.do("GET", "/metrics", "").want(200, "tesgate_tls_expiry_timestamp_seconds ")

	trust(certtest.Write(t, dir))
	if err := g.Reload(); err != nil {
		t.Fatal(err)
	}
	g.do("GET", "/healthz", "").want(200)
}

func TestNoKeyReachesTheLogOrAReply(t *testing.T) {
	log, option := captureLog()
	g := startProbe(t, withKeys(t), option)
	secret := g.as("anna", keys.Broker, "ACME").secret
	var replies string
	for _, request := range []string{
		requestHead("GET /test/panic", "Authorization: Bearer "+secret),
		requestHead("GET /test/x/y", "Authorization: Bearer "+secret+"x"),
		requestHead("GET /test/x/y", "Authorization Bearer "+secret),
		requestHead("POST /test/measure", "Authorization: Bearer "+secret, "Content-Length: many"),
		requestHead("GET /test/x/y", "Authorization: Bearer "+secret, "X-Long: "+strings.Repeat("x", maxHeader)),
	} {
		replies += g.dial().send(request).reply().body
	}
	if strings.Contains(log.String()+replies, secret) {
		t.Errorf("the key is in:\n%s\n%s", log, replies)
	}
}
