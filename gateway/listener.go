package gateway

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/semaphore"

	"github.com/tesgate/tesgate/internal/wait"
)

// tick is the watchdog's coarse time.
type tick uint32

const tickLength = 250 * time.Millisecond

// ticks rounds up, and adds one for the part of the current tick that has passed.
func ticks(d time.Duration) tick { return tick(d/tickLength) + 2 }

// listener bounds the number of connections, and the time that each may keep the gateway waiting.
type listener struct {
	net.Listener
	*capacity
	// tls is nil for plain HTTP.
	tls *tls.Config
	log zerolog.Logger
	// accepting ends when a shutdown begins.
	accepting context.Context

	clock atomic.Uint32
	// slots counts the open connections. While it is full, new ones wait in the kernel's backlog.
	slots *semaphore.Weighted

	mu sync.Mutex
	// counted are those of the open connections that count against maxConnections.
	open, counted map[*conn]bool
}

func (g *Gateway) newListener(ctx context.Context, inner net.Listener) *listener {
	l := &listener{
		Listener: inner, capacity: g.capacity, log: g.log, accepting: ctx,
		slots: semaphore.NewWeighted(int64(g.capacity.maxConnections + maxSurplus)),
		open:  map[*conn]bool{}, counted: map[*conn]bool{},
	}
	if g.access.CertFile != "" {
		current := func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return g.access.certificate.Load(), nil }
		l.tls = &tls.Config{MinVersion: tls.VersionTLS12, NextProtos: []string{"http/1.1"}, GetCertificate: current}
	}
	return l
}

func (l *listener) now() tick { return tick(l.clock.Load()) }

func (l *listener) Accept() (net.Conn, error) {
	for l.slots.Acquire(l.accepting, 1) == nil {
		inner, err := l.Listener.Accept()
		if err == nil {
			return l.admit(inner), nil
		}
		l.slots.Release(1)
		if errors.Is(err, net.ErrClosed) {
			break
		}
		// Running out of file descriptors must not end the gateway.
		l.log.Error().Err(err).Msg("cannot accept a connection")
		time.Sleep(tickLength)
	}
	return nil, net.ErrClosed
}

func (l *listener) admit(inner net.Conn) *conn {
	if l.tls != nil {
		inner = tls.Server(inner, l.tls)
	}
	c := &conn{Conn: inner, listener: l, began: l.now()}
	c.silent.Store(true)
	l.connections.Add(1)

	l.mu.Lock()
	defer l.mu.Unlock()
	l.open[c] = true
	c.surplus = len(l.counted) >= l.maxConnections && !l.evict()
	if !c.surplus {
		l.counted[c] = true
	}
	return c
}

// evict makes room by dropping the client that has kept the gateway waiting longest, unless all are at work.
func (l *listener) evict() bool {
	var victim *conn
	now, longest := l.now(), ticks(l.evictAfter)
	for c := range l.counted {
		if since, until := unpackWait(c.waiting.Load()); until != 0 && since <= now && now-since >= longest {
			victim, longest = c, now-since
		}
	}
	if victim != nil {
		victim.interrupt()
		delete(l.counted, victim)
	}
	return victim != nil
}

func (l *listener) forget(c *conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.open, c)
	delete(l.counted, c)
	l.connections.Add(-1)
	l.slots.Release(1)
}

// watch interrupts overdue waits until the context ends.
func (l *listener) watch(ctx context.Context) {
	for wait.For(ctx, tickLength) == nil {
		// Counting ticks, not reading a clock, keeps a stall of the gateway from being held against its clients.
		now, stopping := tick(l.clock.Add(1)), l.accepting.Err() != nil
		l.interrupt(func(c *conn) bool {
			since, until := unpackWait(c.waiting.Load())
			// A browser's spare connections never send anything, and would hold up a shutdown.
			return until != 0 && (now >= until || stopping && c.silent.Load() && now-since > 1)
		})
	}
}

func (l *listener) interrupt(due func(*conn) bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for c := range l.open {
		if due(c) {
			c.interrupt()
		}
	}
}
