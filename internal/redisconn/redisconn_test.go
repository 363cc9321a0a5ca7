package redisconn_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/testkit/certtest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
)

const secret = "s3cr@t/:#"

func TestURLs(t *testing.T) {
	for url, want := range map[string]string{
		"redis://cache": "redis://cache:6379",
		" REDIS://u:" + secret + "@cache:7000/2 ":       "redis://cache:7000/2",
		"rediss://[::1]/":                               "rediss://[::1]:6379",
		"redis+sentinel://:" + secret + "@a,b:1/main/3": "redis+sentinel://a:26379,b:1/main/3",
		"rediss+cluster://a:1,b:2,c":                    "rediss+cluster://a:1,b:2,c:6379",
	} {
		if got := fmt.Sprintf("%+v", redisconn.Settings{URL: url, Password: secret}); got != want {
			t.Errorf("%s reads as %s, want %s", url, got, want)
		}
	}
}

func TestBadSettingsNameTheCauseAndNoPassword(t *testing.T) {
	for want, s := range map[string]redisconn.Settings{
		"must begin with":   {URL: "u:s3cr@cache:6379"},
		"HOST:PORT":         {URL: "redis://user:s3cr"},
		"%25":               {URL: "redis://:s3cr%zz@cache"},
		"no options":        {URL: "redis://cache?password=s3cr"},
		"several addresses": {URL: "redis://:s3cr@a,b"},
		"name the master":   {URL: "redis+sentinel://:s3cr@a"},
		"database number":   {URL: "redis://cache/s3cr"},
		"database 0 only":   {URL: "redis+cluster://a/1"},
		"prefix":            {URL: "redis://cache", Prefix: "a{b}"},
		"not TLS":           {URL: "redis://cache", CAFile: "ca.pem"},
		"begin it with":     {URL: "redis://cache", TLSNames: "cache"},
		"without a port":    {URL: "rediss://cache", TLSNames: "a.example, b.example:6379"},
		"sentinel-password": {URL: "redis+sentinel://a/main", SentinelUser: "u"},
		"sentinel:// URL":   {URL: "redis://cache", SentinelUser: "u", SentinelPassword: "s3cr"},
		"no PEM":            {URL: "rediss://cache", CAFile: "url.go"},
		"password file":     {URL: "redis://cache", PasswordFile: "missing"},
		"not both":          {URL: "redis://cache", Password: "s3cr", PasswordFile: "url.go"},
	} {
		_, err := redisconn.Open(s)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cr") {
			t.Errorf("%s: got %v, want %q", s.URL, err, want)
		}
	}
}

func TestPasswordAndTLS(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t, redistest.Options{Password: secret, TLS: true, Config: []string{"tls-auth-clients yes"}})
	file := filepath.Join(t.TempDir(), "password")
	if err := os.WriteFile(file, []byte(secret+"\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		change func(*redisconn.Settings)
		works  bool
	}{
		"setting":        {func(*redisconn.Settings) {}, true},
		"file":           {func(s *redisconn.Settings) { s.Password, s.PasswordFile = "", file }, true},
		"URL":            {func(s *redisconn.Settings) { s.Password, s.URL = "", "rediss://:"+secret+"@"+server.Addr }, true},
		"wrong password": {func(s *redisconn.Settings) { s.Password += "x" }, false},
		"unknown CA":     {func(s *redisconn.Settings) { s.CAFile = "" }, false},
		"no certificate": {func(s *redisconn.Settings) { s.CertFile, s.KeyFile = "", "" }, false},
	} {
		s := server.Settings()
		s.CertFile, s.KeyFile = server.CAFile, server.KeyFile
		c.change(&s)
		err := redistest.Open(t, s).Ping(t.Context()).Err()
		if (err == nil) != c.works || strings.Contains(fmt.Sprint(err), secret) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestCertificateByName(t *testing.T) {
	t.Parallel()
	options := redistest.Options{TLS: true, TLSName: "localhost"}
	for topology, start := range map[string]func(*testing.T) redisconn.Settings{
		"one server": func(t *testing.T) redisconn.Settings { return redistest.Start(t, options).Settings() },
		"Sentinel":   func(t *testing.T) redisconn.Settings { return redistest.StartSentinel(t, options).Settings() },
		"Cluster":    func(t *testing.T) redisconn.Settings { return redistest.StartCluster(t, options).Settings() },
	} {
		t.Run(topology, func(t *testing.T) {
			t.Parallel()
			byAddress := start(t)
			for name, c := range map[string]struct{ host, names, ca, refusal string }{
				"in the URL":    {"localhost", "", byAddress.CAFile, ""},
				"in the flag":   {"127.0.0.1", "other.example, localhost", byAddress.CAFile, ""},
				"not given":     {"127.0.0.1", "", byAddress.CAFile, "is for localhost"},
				"another name":  {"127.0.0.1", "other.example", byAddress.CAFile, "--redis-tls-name"},
				"another's key": {"localhost", "", certtest.Write(t, t.TempDir()).CertFile, "unknown authority"},
			} {
				s := byAddress
				s.URL = strings.ReplaceAll(s.URL, "127.0.0.1", c.host)
				s.TLSNames = c.names
				s.CAFile = c.ca
				err := redistest.Open(t, s).Set(t.Context(), "key", "value", 0).Err()
				if c.refusal == "" && err != nil || c.refusal != "" && !rejectedWith(err, c.refusal) {
					t.Errorf("%s: got %v, want %q", name, err, c.refusal)
				}
			}
		})
	}
}

func rejectedWith(err error, text string) bool {
	return redisconn.Rejected(err) && strings.Contains(err.Error(), text)
}

func TestSentinelUser(t *testing.T) {
	t.Parallel()
	group := redistest.StartSentinel(t, redistest.Options{
		SentinelPassword: "default's", SentinelConfig: []string{"user gate on >own +@all &*"},
	})
	s := group.Settings()
	s.SentinelPassword = "own"
	if err := redistest.Open(t, s).Ping(t.Context()).Err(); !rejectedWith(err, "WRONGPASS") {
		t.Errorf("without the user: %v", err)
	}
	s.SentinelUser = "gate"
	if err := redistest.Open(t, s).Ping(t.Context()).Err(); err != nil {
		t.Errorf("with the user: %v", err)
	}
}

// survives sets a key, lets fail happen, and waits to read the key again from the same pool.
func survives(t *testing.T, conn *redisconn.Conn, fail func()) {
	t.Helper()
	if err := conn.Set(t.Context(), "key", "value", 0).Err(); err != nil {
		t.Fatal(err)
	}
	fail()
	redistest.Eventually(t, "the key", func() error { return conn.Get(t.Context(), "key").Err() })
}

func TestRestart(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t, redistest.Options{Durable: true})
	survives(t, server.Conn(), server.Restart)
}

func TestSentinelFailover(t *testing.T) {
	t.Parallel()
	group := redistest.StartSentinel(t, redistest.Options{Password: secret, TLS: true})
	survives(t, group.Conn(), group.Failover)
}

func TestClusterRestart(t *testing.T) {
	t.Parallel()
	group := redistest.StartCluster(t, redistest.Options{Password: secret, TLS: true, Durable: true})
	survives(t, group.Conn(), func() {
		for _, node := range group.Nodes {
			node.Restart()
		}
	})
}

func TestLostReplyIsSentOnceMore(t *testing.T) {
	t.Parallel()
	proxy := redistest.Start(t, redistest.Options{}).Proxy()
	proxy.DropReplies("counter", 1)
	if n, err := proxy.Conn().Incr(t.Context(), "counter").Result(); n != 2 || proxy.Dropped() != 1 {
		t.Errorf("counter is %d (%v) after %d lost replies", n, err, proxy.Dropped())
	}
}
