// Package rawhttp puts a gateway under load. It writes prebuilt bytes, which costs far less than any client does.
package rawhttp

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/internal/apiclient"
)

// staleAfter is the idle time after which a server may have closed a connection in good order.
const staleAfter = time.Second

// Failure says why a request got no answer. It is empty if one came.
type Failure string

// The failures, in words that follow a count of requests.
const (
	TimedOut       Failure = "timed out"
	NoConnection   Failure = "could not connect"
	ConnectionLost Failure = "lost their connection"
	NotHTTP        Failure = "got an answer that is not HTTP, or is too long"
)

// Request returns a whole request, which ends with body.
func Request(gateway *apiclient.Client, method, path string, body []byte) []byte {
	request := fmt.Appendf(nil, "%s %s%s HTTP/1.1\r\nHost: %s\r\nUser-Agent: tesgate-loadtest\r\n",
		method, gateway.URL.EscapedPath(), path, gateway.URL.Host)
	if gateway.Key != "" {
		request = fmt.Appendf(request, "Authorization: Bearer %s\r\n", gateway.Key)
	}
	return fmt.Appendf(request, "Content-Type: application/json\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
}

// Conn carries one request at a time.
type Conn struct {
	Gateway *apiclient.Client
	// MaxBytes bounds an answer; 0 is no bound.
	MaxBytes int
	// Response is the last answer.
	Response fasthttp.Response

	socket net.Conn
	reader *bufio.Reader
	used   time.Time
	// release stops watching the context that closes the socket.
	release func() bool
}

// Open connects. Ending ctx closes the connection.
func (c *Conn) Open(ctx context.Context, deadline time.Time) error {
	dial := c.Gateway.Transport().DialContext
	address := c.Gateway.URL
	if address.Scheme == "https" {
		dial = (&tls.Dialer{Config: c.Gateway.Transport().TLSClientConfig}).DialContext
	} else if dial == nil {
		dial = new(net.Dialer).DialContext
	}
	dialling, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	socket, err := dial(dialling, "tcp", net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), address.Scheme)))
	if err != nil {
		return err
	}
	c.socket = socket
	c.reader = bufio.NewReader(socket)
	c.used = time.Now()
	c.release = context.AfterFunc(ctx, func() { _ = socket.Close() })
	return nil
}

// Close drops the connection; the next exchange opens another.
func (c *Conn) Close() {
	if c.socket != nil {
		c.release()
		_ = c.socket.Close()
		c.socket = nil
	}
}

// Exchange leaves the answer in Response, or returns a Failure.
func (c *Conn) Exchange(ctx context.Context, request []byte, now, deadline time.Time) Failure {
	stale := c.socket != nil && now.Sub(c.used) > staleAfter
	if c.socket == nil && c.Open(ctx, deadline) != nil {
		return NoConnection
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
		err = c.Response.ReadLimitBody(c.reader, c.MaxBytes)
	}
	if err != nil || c.Response.ConnectionClose() {
		c.Close()
	}
	switch {
	case err == nil:
		return ""
	case errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, fasthttp.ErrTimeout):
		return TimedOut
	case silent && stale:
		return c.Exchange(ctx, request, now, deadline)
	case silent || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET):
		return ConnectionLost
	}
	return NotHTTP
}
