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
	tls *tls.Config
	log zerolog.Logger

	clock atomic.Uint32
	// slots has an element for each open connection. While it is full, new ones wait in the kernel's backlog.
	slots     chan struct{}
	closed    chan struct{}
	closeOnce sync.Once

	mu sync.Mutex
	// conns says of each open connection whether it counts against maxConnections.
	conns   map[*conn]bool
	counted int
}

func (g *Gateway) newListener(inner net.Listener) *listener {
	return &listener{
		Listener: inner, capacity: g.capacity, tls: g.access.tlsConfig(), log: g.log,
		slots:  make(chan struct{}, g.capacity.maxConnections+maxSurplus),
		closed: make(chan struct{}),
		conns:  map[*conn]bool{},
	}
}

func (l *listener) now() tick { return tick(l.clock.Load()) }

func (l *listener) Accept() (net.Conn, error) {
	for {
		select {
		case l.slots <- struct{}{}:
		case <-l.closed:
			return nil, net.ErrClosed
		}
		inner, err := l.Listener.Accept()
		if err == nil {
			return l.admit(inner), nil
		}
		<-l.slots
		if errors.Is(err, net.ErrClosed) {
			return nil, err
		}
		// Running out of file descriptors must not end the gateway.
		l.log.Error().Err(err).Msg("cannot accept a connection")
		time.Sleep(tickLength)
	}
}

func (l *listener) Close() error {
	var err error
	l.closeOnce.Do(func() {
		close(l.closed)
		err = l.Listener.Close()
	})
	return err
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
	c.surplus = l.counted >= l.maxConnections && !l.evict()
	if l.conns[c] = !c.surplus; !c.surplus {
		l.counted++
	}
	return c
}

// evict makes room by dropping the client that has kept the gateway waiting longest, unless all are at work.
func (l *listener) evict() bool {
	var victim *conn
	now, longest := l.now(), ticks(l.evictAfter)
	for c, counts := range l.conns {
		if w := c.waiting.Load(); counts && w != 0 {
			if since, _ := unpackWait(w); since <= now && now-since >= longest {
				victim, longest = c, now-since
			}
		}
	}
	if victim == nil {
		return false
	}
	victim.interrupt()
	l.conns[victim] = false
	l.counted--
	return true
}

func (l *listener) forget(c *conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.conns[c] {
		l.counted--
	}
	delete(l.conns, c)
	l.connections.Add(-1)
	<-l.slots
}

// watch interrupts overdue waits until the context ends.
func (l *listener) watch(ctx context.Context) {
	ticker := time.NewTicker(tickLength)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		// Counting ticks, not reading a clock, keeps a stall of the gateway from being held against its clients.
		now, stopping := tick(l.clock.Add(1)), l.isClosed()
		l.interrupt(func(c *conn) bool {
			w := c.waiting.Load()
			since, until := unpackWait(w)
			// A browser's spare connections never send anything, and would hold up a shutdown.
			return w != 0 && (now >= until || stopping && c.silent.Load() && now-since > 1)
		})
	}
}

func (l *listener) isClosed() bool {
	select {
	case <-l.closed:
		return true
	default:
		return false
	}
}

func (l *listener) interrupt(due func(*conn) bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for c := range l.conns {
		if due(c) {
			c.interrupt()
		}
	}
}
