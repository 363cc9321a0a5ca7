package redistest

import (
	"bytes"
	"net"
	"sync"
	"sync/atomic"

	"github.com/tesgate/tesgate/internal/redisconn"
)

// Proxy stands between clients and a server without TLS, and fails as a network does.
type Proxy struct {
	// Addr is host:port.
	Addr string

	server  *Server
	mu      sync.Mutex
	conns   []net.Conn
	cut     bool
	match   []byte
	toDrop  int
	dropped int
}

// Proxy starts a proxy to the server.
func (s *Server) Proxy() *Proxy {
	s.t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	must(s.t, err)
	p := &Proxy{Addr: l.Addr().String(), server: s}
	s.t.Cleanup(func() { _ = l.Close(); p.Cut() })
	go func() {
		for {
			client, err := l.Accept()
			if err != nil {
				return
			}
			go p.carry(client)
		}
	}()
	return p
}

// Settings reach the server through the proxy.
func (p *Proxy) Settings() redisconn.Settings {
	s := p.server.Settings()
	s.URL = "redis://" + p.Addr
	return s
}

// Conn opens a pool that ends with the test.
func (p *Proxy) Conn() *redisconn.Conn { return Open(p.server.t, p.Settings()) }

// DropReplies lets the next n requests that contain the text reach the server, and closes
// their connections in place of the replies.
func (p *Proxy) DropReplies(containing string, n int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.match, p.toDrop = []byte(containing), n
}

// Dropped counts the replies lost so far.
func (p *Proxy) Dropped() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.dropped
}

// Cut closes every connection, and each new one until Mend.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.conns {
		_ = conn.Close()
	}
	p.conns, p.cut = nil, true
}

// Mend undoes Cut.
func (p *Proxy) Mend() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.cut = false
}

func (p *Proxy) carry(client net.Conn) {
	p.mu.Lock()
	cut := p.cut
	p.conns = append(p.conns, client)
	p.mu.Unlock()
	if cut {
		_ = client.Close()
		return
	}
	server, err := net.Dial("tcp", p.server.Addr)
	if err != nil {
		_ = client.Close()
		return
	}
	var doomed atomic.Bool
	go pump(server, client, func(request []byte) bool {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.toDrop > 0 && bytes.Contains(request, p.match) && !doomed.Swap(true) {
			p.toDrop--
			p.dropped++
		}
		return true
	})
	pump(client, server, func([]byte) bool { return !doomed.Load() })
}

// pump copies while pass allows it, and then closes both ends.
func pump(to, from net.Conn, pass func([]byte) bool) {
	defer func() { _, _ = to.Close(), from.Close() }()
	buf := make([]byte, 64<<10)
	for {
		n, err := from.Read(buf)
		if err != nil || !pass(buf[:n]) {
			return
		}
		if _, err := to.Write(buf[:n]); err != nil {
			return
		}
	}
}
