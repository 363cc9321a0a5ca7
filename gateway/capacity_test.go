package gateway

import (
	"fmt"
	"io"
	"net"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
)

// stall is a pair of routes whose requests stay in flight until they are let go.
type stall struct {
	inside  atomic.Int64
	proceed chan struct{}
	letGo   func()
}

func startStalling(t *testing.T, tune func(*capacity)) (*testGateway, *stall) {
	s := &stall{proceed: make(chan struct{})}
	s.letGo = sync.OnceFunc(func() { close(s.proceed) })
	handle := func(c *call) error {
		s.inside.Add(1)
		<-s.proceed
		return c.reply("done")
	}
	g := openWithRoutes(t, append(probeRoutes(),
		on("GET /test/stall", keys.AnyRole, handle),
		on("GET /test/heavy", keys.AnyRole, handle, heavy),
		on("GET /test/risk", keys.Risk, healthz),
		on("GET /test/huge", keys.AnyRole, func(c *call) error { return c.send(200, jsonType, make([]byte, 32<<20)) }),
	))
	tune(g.capacity)
	served := serveGateway(t, g)
	t.Cleanup(s.letGo)
	return served, s
}

func (s *stall) await(t *testing.T, n int) {
	t.Helper()
	eventually(t, "the requests are in flight", func() bool { return s.inside.Load() == int64(n) })
}

func (r testReply) wantShed() {
	r.t.Helper()
	if r.want(503, `"OVERLOADED"`).header.Get("Retry-After") != "1" {
		r.t.Errorf("no Retry-After in %v", r.header)
	}
}

func TestSlowAndIdleClientsAreCutOff(t *testing.T) {
	t.Parallel()
	g, s := startStalling(t, func(p *capacity) { p.transferTimeout, p.idleTimeout = time.Second, time.Second })
	patient := g.dial().send(requestHead("GET /test/stall"))
	silent, halfHeader := g.dial(), g.dial().send("GET /healthz HTTP/1.1\r\nHo")
	halfBody := g.dial().send(requestHead("POST /test/measure", "Content-Length: 100") + "x")
	idle := g.dial().send(requestHead("GET /healthz"))
	idle.reply().want(200)

	dripping := g.dial().send("GET /healthz HTTP/1.1\r\nX-Slow: ")
	eventually(t, "the dripping client is cut off", func() bool {
		time.Sleep(20 * time.Millisecond)
		_, err := io.WriteString(dripping, "x")
		return err != nil
	})
	for _, c := range []*rawConn{silent, halfHeader, halfBody} {
		c.reply().want(408, `"TIMEOUT"`)
		c.wantClosed()
	}
	idle.wantClosed()

	// The time that the gateway itself takes is not the client's fault.
	s.letGo()
	patient.reply().want(200, "done")
}

func TestWaitingClientsMakeRoom(t *testing.T) {
	t.Parallel()
	for name, opening := range map[string]string{
		"silent":      "",
		"idle":        requestHead("GET /healthz"),
		"slow header": "GET /healthz HT",
		"slow body":   requestHead("POST /test/measure", "Content-Length: 100"),
		"not reading": requestHead("GET /test/huge"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g, _ := startStalling(t, func(p *capacity) { p.maxConnections, p.evictAfter, p.transferTimeout = 2, 0, time.Hour })
			g.dial().send(opening)
			g.dial().send(opening)
			eventually(t, "a newcomer is served", func() bool { return g.do("GET", "/test/x/y", "").status == 200 })
		})
	}
}

func TestSurplusConnectionsAreShed(t *testing.T) {
	t.Parallel()
	g, s := startStalling(t, func(p *capacity) { p.maxConnections, p.evictAfter = 2, time.Hour })
	busy := []*rawConn{g.dial().send(requestHead("GET /test/stall")), g.dial().send(requestHead("GET /test/stall"))}
	s.await(t, 2)

	g.do("GET", "/test/x/y", "").wantShed()
	g.do("GET", "/test/risk", "").want(200)
	g.do("GET", "/metrics", "").want(200, "tesgate_shed_total 1\n")

	s.letGo()
	for _, c := range busy {
		c.reply().want(200)
		_ = c.Close()
	}
	eventually(t, "the gateway recovers", func() bool { return g.do("GET", "/test/x/y", "").status == 200 })
}

func TestHeavyWorkQueuesAndIsShed(t *testing.T) {
	t.Parallel()
	g, s := startStalling(t, func(p *capacity) {
		p.heavy, p.maxQueued, p.queueTimeout = make(workers, 1), 1, time.Hour
	})
	large := strings.Repeat("x", smallBody+1)
	working := g.dial().send(requestHead("GET /test/heavy"))
	s.await(t, 1)
	queued := g.dial().send(requestHead("GET /test/heavy"))
	eventually(t, "one is queued", func() bool { return g.capacity.queued.Load() == 1 })

	g.do("POST", "/test/measure", large).wantShed()
	g.do("POST", "/test/measure", "small").want(200)

	s.letGo()
	working.reply().want(200)
	queued.reply().want(200)
	g.do("POST", "/test/measure", large).want(200)
}

func TestQueueingEnds(t *testing.T) {
	t.Parallel()
	g, s := startStalling(t, func(p *capacity) { p.heavy, p.queueTimeout = make(workers, 1), 200*time.Millisecond })
	g.dial().send(requestHead("GET /test/heavy"))
	s.await(t, 1)
	g.do("GET", "/test/heavy", "").wantShed()
}

func TestUploadsShareOneBudget(t *testing.T) {
	t.Parallel()
	g, _ := startStalling(t, func(p *capacity) { p.maxBuffered = measureLimit + 2*smallBody })
	body := strings.Repeat("x", measureLimit)
	hog := g.dial().send(requestHead("POST /test/measure", fmt.Sprint("Content-Length: ", measureLimit)) + body[1:])
	eventually(t, "the upload is counted", func() bool { return g.capacity.buffered.Load() > measureLimit/2 })
	g.do("POST", "/test/measure", body).wantShed()
	g.do("POST", "/test/measure", "small").want(200)

	_ = hog.Close()
	for range 3 {
		eventually(t, "the budget is free", func() bool { return g.capacity.buffered.Load() == 0 })
		g.do("POST", "/test/measure", body).want(200)
	}
}

func TestShutdownFinishesRequestsInFlight(t *testing.T) {
	t.Parallel()
	g, s := startStalling(t, func(*capacity) {})
	g.dial()
	busy := g.dial().send(requestHead("GET /test/stall"))
	s.await(t, 1)
	stopped := make(chan struct{})
	go func() {
		g.stop()
		close(stopped)
	}()
	eventually(t, "the port is closed", func() bool {
		c, err := net.Dial("tcp", strings.TrimPrefix(g.url, "http://"))
		if err == nil {
			_ = c.Close()
		}
		return err != nil
	})
	select {
	case <-stopped:
		t.Fatal("Serve returned with a request in flight")
	default:
	}
	s.letGo()
	busy.reply().want(200, "done")
	<-stopped
}

func TestStalledUploadsTakeOnlyWhatTheyHaveSent(t *testing.T) {
	g := startGateway(t)
	allocated := func() uint64 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return stats.TotalAlloc
	}
	const clients, sent = 200, 40 << 10
	before := allocated()
	for i := range clients {
		head := requestHead("POST /v1/check/batch", fmt.Sprint("Content-Length: ", maxBatchBytes))
		if i%2 == 0 {
			head = requestHead("POST /v1/check/batch", "Transfer-Encoding: chunked") + "ffffff\r\n"
		}
		c := g.dial().send(head + strings.Repeat(" ", sent))
		defer c.Close()
	}
	eventually(t, "all are counted", func() bool { return g.capacity.buffered.Load() >= clients*sent })
	if taken := allocated() - before; taken > clients*maxBatchBytes/20 {
		t.Errorf("%d stalled clients took %d MiB", clients, taken>>20)
	}
	g.do("POST", "/v1/check/batch", "[]"+strings.Repeat(" ", 1<<20)).want(200)
}

func TestABodyThatIsCutShortIsRefused(t *testing.T) {
	c := startProbe(t).dial().send(requestHead("POST /test/measure", "Content-Length: 99999") + strings.Repeat("x", 50_000))
	if err := c.Conn.(*net.TCPConn).CloseWrite(); err != nil {
		t.Fatal(err)
	}
	c.reply().want(400, "cut short")
}

func TestAKillSwitchIsNeverRateLimited(t *testing.T) {
	g := startGateway(t, withKeys(t), func(cfg *Config) { cfg.Access.RateLimit = 1 })
	rita := g.as("rita", keys.Risk)
	for _, path := range []string{"/v1/stop", "/v1/accounts/ACME/stop"} {
		eventually(t, "her reads are refused", func() bool { return rita.do("GET", "/v1/firm", "").status == 429 })
		for range 3 {
			rita.do("PUT", path, "").want(200)
		}
	}
}

func TestAnEmptyAccountIsNotTheFirm(t *testing.T) {
	g := startGateway(t)
	g.do("PUT", "/v1/accounts//stop", "").want(404)
	g.do("GET", "/v1/stop", "").want(200, `"stopped":false`)
}

func TestLargeBodiesHoldUpNoList(t *testing.T) {
	t.Parallel()
	g, _ := startStalling(t, func(p *capacity) {
		p.bulk, p.queueTimeout = make(workers), 100*time.Millisecond
	})
	g.do("POST", "/test/measure", strings.Repeat("x", smallBody+1)).wantShed()
	g.do("GET", "/v1/products?product=FESX", "").want(200)
}
