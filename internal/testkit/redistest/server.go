// Package redistest runs real Redis servers for tests, on free loopback ports. Each ends with its test.
package redistest

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/testkit/certtest"
)

// Options set up a server. The zero value keeps nothing across a restart.
type Options struct {
	// Durable turns on appendonly with appendfsync always.
	Durable  bool
	Password string
	TLS      bool
	// TLSName, if set, is all that the certificate names, while the servers still announce their address.
	TLSName string
	// Config holds further lines of redis.conf, and SentinelConfig of sentinel.conf.
	Config, SentinelConfig []string
	// SentinelPassword is that of the sentinel's default user.
	SentinelPassword string
}

// Server is one redis-server process.
type Server struct {
	// Addr is host:port.
	Addr string
	// CAFile verifies a TLS server. With KeyFile it serves as a client's certificate too.
	CAFile, KeyFile string

	t        testing.TB
	options  Options
	dir      string
	sentinel bool
	cmd      *exec.Cmd
	exited   chan struct{}
}

// Start returns a server that answers.
func Start(t testing.TB, o Options) *Server {
	t.Helper()
	return start(t, o, newCertificate(t, o), false, func() []string { return nil })
}

// start asks extra for more configuration on each attempt, since another process may take a free port first.
func start(t testing.TB, o Options, cert certtest.Certificate, sentinel bool, extra func() []string) *Server {
	t.Helper()
	if testing.Short() {
		t.Skip("needs redis-server")
	}
	s := &Server{t: t, options: o, dir: t.TempDir(), sentinel: sentinel, CAFile: cert.CertFile, KeyFile: cert.KeyFile}
	t.Cleanup(s.Kill)
	var err error
	for range 5 {
		port := freePort(t)
		s.Addr = "127.0.0.1:" + port
		lines := append(s.config(port, cert), extra()...)
		must(t, os.WriteFile(filepath.Join(s.dir, "redis.conf"), []byte(strings.Join(lines, "\n")+"\n"), 0o600))
		if err = s.run(); err == nil {
			return s
		}
	}
	t.Fatal(err)
	return nil
}

func (s *Server) config(port string, cert certtest.Certificate) []string {
	lines := []string{"bind 127.0.0.1", "port " + port, "dir " + strconv.Quote(s.dir), "logfile redis.log"}
	if s.options.TLS {
		lines = append(lines, "port 0", "tls-port "+port, "tls-auth-clients no", "tls-replication yes", "tls-cluster yes",
			"tls-cert-file "+strconv.Quote(cert.CertFile), "tls-ca-cert-file "+strconv.Quote(cert.CertFile),
			"tls-key-file "+strconv.Quote(cert.KeyFile))
	}
	if s.sentinel {
		if p := s.options.SentinelPassword; p != "" {
			lines = append(lines, "requirepass "+strconv.Quote(p))
		}
		return append(lines, s.options.SentinelConfig...)
	}
	lines = append(lines, `save ""`, "repl-diskless-sync-delay 0")
	if s.options.Durable {
		lines = append(lines, "appendonly yes", "appendfsync always")
	}
	if p := s.options.Password; p != "" {
		lines = append(lines, "requirepass "+strconv.Quote(p), "masterauth "+strconv.Quote(p))
	}
	return append(lines, s.options.Config...)
}

func (s *Server) run() error {
	program, err := exec.LookPath("redis-server")
	if err != nil {
		s.t.Fatal("redis-server is not installed: run make test, or install the package redis-server")
	}
	args := []string{filepath.Join(s.dir, "redis.conf")}
	if s.sentinel {
		args = append(args, "--sentinel")
	}
	cmd, exited := exec.Command(program, args...), make(chan struct{})
	var output strings.Builder
	cmd.Stdout, cmd.Stderr = &output, &output
	dieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() { _ = cmd.Wait(); close(exited) }()
	s.cmd, s.exited = cmd, exited

	// The log, not a ping, tells that this process is the one that holds the port.
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		log, _ := os.ReadFile(filepath.Join(s.dir, "redis.log"))
		select {
		case <-exited:
			return fmt.Errorf("redis-server ended at once: %s%s", &output, log)
		default:
		}
		for line := range strings.Lines(string(log)) {
			if strings.HasPrefix(line, strconv.Itoa(cmd.Process.Pid)+":") &&
				(strings.Contains(line, "Ready to accept connections") || strings.Contains(line, "Sentinel ID is")) {
				return nil
			}
		}
	}
	s.Kill()
	return fmt.Errorf("redis-server at %s did not come up", s.Addr)
}

// Kill ends the server as kill -9 does.
func (s *Server) Kill() {
	if s.cmd != nil {
		_ = s.cmd.Process.Kill()
		<-s.exited
		s.cmd = nil
	}
}

// Restart kills the server if it runs, and starts it on the same port and files. It is empty then, unless Durable.
func (s *Server) Restart() {
	s.t.Helper()
	s.Kill()
	// An outgoing connection of another process can hold the port for a moment.
	Eventually(s.t, "redis-server to restart", s.run)
}

// URL names the server, without its password.
func (s *Server) URL() string { return scheme(s.options) + "://" + s.Addr }

// Settings reach the server.
func (s *Server) Settings() redisconn.Settings {
	settings := redisconn.Settings{
		URL: s.URL(), Password: s.options.Password, CAFile: s.CAFile, TLSNames: s.options.TLSName,
		Timeout: 10 * time.Second,
	}
	if s.sentinel {
		settings.Password = s.options.SentinelPassword
	}
	return settings
}

// Conn opens a pool that ends with the test.
func (s *Server) Conn() *redisconn.Conn { return Open(s.t, s.Settings()) }

// Open opens a pool that ends with the test.
func Open(t testing.TB, settings redisconn.Settings) *redisconn.Conn {
	t.Helper()
	conn, err := redisconn.Open(settings)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// says reports an error unless the reply to a command contains want.
func says(conn *redisconn.Conn, want string, command ...any) error {
	reply, err := conn.Do(context.Background(), command...).Result()
	if err == nil && !strings.Contains(fmt.Sprint(reply), want) {
		err = fmt.Errorf("%v at %s: no %q in %v", command, conn.Name, want, reply)
	}
	return err
}

const patience = time.Minute

// Eventually calls try until it succeeds, and fails the test with its last error after a minute.
func Eventually(t testing.TB, what string, try func() error) {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		err := try()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("waiting for %s: %v", what, err)
		}
	}
}

func newCertificate(t testing.TB, o Options) (cert certtest.Certificate) {
	switch {
	case o.TLSName != "":
		cert = certtest.WriteFor(t, t.TempDir(), o.TLSName)
	case o.TLS:
		cert = certtest.Write(t, t.TempDir())
	}
	return cert
}

func scheme(o Options) string {
	if o.TLS {
		return "rediss"
	}
	return "redis"
}

func freePort(t testing.TB) string {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	port := portOf(l.Addr().String())
	must(t, l.Close())
	return port
}

func portOf(addr string) string { return addr[strings.LastIndexByte(addr, ':')+1:] }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
