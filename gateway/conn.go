package gateway

import (
	"crypto/tls"
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// conn is a client's connection. It notes how long it may wait for the client, and the listener's watchdog
// enforces that: a deadline of the runtime's own for each read and write would cost as much as a check.
type conn struct {
	net.Conn
	listener *listener
	// surplus marks a connection beyond the limit, which gets one 503.
	surplus bool
	// waiting is the wait that the connection is blocked in, or 0.
	waiting atomic.Uint64
	// held is this connection's share of listener.buffered.
	held atomic.Int64
	// unread is set when the client may still be sending a request that was refused.
	unread atomic.Bool
	// silent is set until the first byte arrives.
	silent    atomic.Bool
	closeOnce sync.Once

	// The rest belongs to the goroutine that serves the connection.

	// answered is set from the end of one request until the next read.
	answered bool
	// began is when the current request began, and received how much of it has come.
	began    tick
	received int
	known    knownCaller
	// replying is the call whose reply is being written, if that needs its memory.
	replying *call
}

// packWait packs when a wait began and when it is overdue into one word.
func packWait(since, until tick) uint64 { return uint64(since)<<32 | uint64(until) }

func unpackWait(w uint64) (since, until tick) { return tick(w >> 32), tick(w) }

func (c *conn) Read(p []byte) (int, error) {
	l := c.listener
	idle := c.answered
	if idle {
		c.release()
		if c.replying != nil {
			c.replying.calls.Put(c.replying)
			c.replying = nil
		}
		now := l.now()
		c.waiting.Store(packWait(now, now+ticks(l.idleTimeout)))
	} else {
		c.waiting.Store(packWait(c.began, c.began+c.allowance(c.received)))
	}
	n, err := c.Conn.Read(p)
	c.waiting.Store(0)
	if err != nil {
		explainPlainHTTP(err)
		return n, err
	}
	if idle {
		c.answered, c.began, c.received = false, l.now(), 0
	} else if c.received == 0 {
		c.silent.Store(false)
	}
	c.received += n
	return n, nil
}

func (c *conn) Write(p []byte) (int, error) {
	now := c.listener.now()
	c.waiting.Store(packWait(now, now+c.allowance(len(p))))
	n, err := c.Conn.Write(p)
	c.waiting.Store(0)
	return n, err
}

// allowance is the time that a client has for so many bytes.
func (c *conn) allowance(bytes int) tick {
	if c.surplus {
		return ticks(surplusTimeout)
	}
	return ticks(c.listener.transferTimeout + time.Duration(bytes/slowestRate)*time.Second)
}

// hold counts memory that the connection takes up until its reply is sent, and returns the total of all connections.
func (c *conn) hold(bytes int) int64 {
	c.held.Add(int64(bytes))
	return c.listener.buffered.Add(int64(bytes))
}

// holdBody counts a request's buffer in place of its smaller one, and reports whether the budget has room for it.
func (c *conn) holdBody(size int) bool {
	c.release()
	if c.hold(size) <= c.listener.maxBuffered {
		return true
	}
	c.release()
	return false
}

func (c *conn) release() {
	if c.held.Load() != 0 {
		c.listener.buffered.Add(-c.held.Swap(0))
	}
}

// interrupt ends the wait, and leaves a moment to say why.
func (c *conn) interrupt() {
	c.waiting.Store(0)
	now := time.Now()
	_ = c.SetReadDeadline(now)
	_ = c.SetWriteDeadline(now.Add(time.Second))
}

func (c *conn) Close() (err error) {
	c.closeOnce.Do(func() {
		c.release()
		// Closing on unread data resets the connection, and the client would never see the refusal.
		if half, ok := c.Conn.(interface{ CloseWrite() error }); ok && c.unread.Load() && half.CloseWrite() == nil {
			_ = c.SetReadDeadline(time.Now().Add(lingerTimeout))
			_, _ = io.Copy(io.Discard, c.Conn)
		}
		err = c.Conn.Close()
		c.listener.forget(c)
	})
	return err
}

// explainPlainHTTP answers a client that did not begin with a TLS handshake.
func explainPlainHTTP(err error) {
	if plain, ok := errors.AsType[tls.RecordHeaderError](err); ok && plain.Conn != nil {
		_, _ = io.WriteString(plain.Conn, "HTTP/1.1 400 Bad Request\r\n"+
			"Content-Type: application/json\r\nConnection: close\r\n\r\n"+
			`{"code":"`+string(badRequest.code)+`","message":"this gateway speaks TLS: use https://"}`+"\n")
	}
}
