package loadtest

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/internal/apiclient"
)

const (
	maxVerdictBytes = 1 << 20
	// staleAfter is the idle time after which a server may have closed a connection in good order.
	staleAfter = time.Second
)

// The causes of errors that have no HTTP status.
const (
	timedOut       = "timed out"
	timedOutUnsent = "timed out before a connection was free"
	noConnection   = "could not connect"
	connectionLost = "lost their connection"
	notHTTP        = "got an answer that is not HTTP, or is too long"
)

// connection carries one request at a time. It writes prebuilt bytes, which costs far less than any client does.
type connection struct {
	gateway  *apiclient.Client
	socket   net.Conn
	reader   *bufio.Reader
	response fasthttp.Response
	used     time.Time
	// release stops watching the context that closes the socket.
	release func() bool
}

func (c *connection) open(ctx context.Context, deadline time.Time) error {
	dialer, port := &net.Dialer{Deadline: deadline}, "80"
	dial := dialer.DialContext
	if c.gateway.URL.Scheme == "https" {
		dial, port = (&tls.Dialer{NetDialer: dialer, Config: c.gateway.Transport().TLSClientConfig}).DialContext, "443"
	}
	socket, err := dial(ctx, "tcp", net.JoinHostPort(c.gateway.URL.Hostname(), cmp.Or(c.gateway.URL.Port(), port)))
	if err != nil {
		return err
	}
	if c.reader == nil {
		c.reader = bufio.NewReader(nil)
	}
	c.reader.Reset(socket)
	c.socket, c.used = socket, time.Now()
	c.release = context.AfterFunc(ctx, func() { _ = socket.Close() })
	return nil
}

func (c *connection) close() {
	if c.socket != nil {
		c.release()
		_ = c.socket.Close()
		c.socket = nil
	}
}

// exchange leaves the answer in c.response, or returns the cause of the error.
func (c *connection) exchange(ctx context.Context, request []byte, now, deadline time.Time) (cause string) {
	stale := c.socket != nil && now.Sub(c.used) > staleAfter
	if c.socket == nil && c.open(ctx, deadline) != nil {
		return noConnection
	}
	c.used = now
	err := c.socket.SetDeadline(deadline)
	if err == nil {
		_, err = c.socket.Write(request)
	}
	if err == nil {
		_, err = c.reader.Peek(1)
	}
	silent := err != nil
	if err == nil {
		err = c.response.ReadLimitBody(c.reader, maxVerdictBytes)
	}
	if err != nil || c.response.ConnectionClose() {
		c.close()
	}
	switch {
	case err == nil:
		return ""
	case errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, fasthttp.ErrTimeout):
		return timedOut
	case silent && stale:
		return c.exchange(ctx, request, now, deadline)
	case silent || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET):
		return connectionLost
	}
	return notHTTP
}
