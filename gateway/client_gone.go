package gateway

import (
	"context"
	"errors"
	"os"
	"time"
)

// whileConnected returns a context that ends when the client hangs up, so that long work for nobody stops.
// The handler must call stop before it returns.
func (c *call) whileConnected() (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	if c.conn == nil {
		return ctx, cancel
	}
	socket := c.conn.Conn
	bytesRead := make(chan int)
	go func() {
		n, err := socket.Read(make([]byte, 1))
		if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
			cancel()
		}
		bytesRead <- n
	}()
	return ctx, func() {
		defer cancel()
		// A socket that refuses a deadline is closed, which ends the read too.
		_ = socket.SetReadDeadline(time.Unix(1, 0))
		if <-bytesRead > 0 {
			// That was the start of a pipelined request, which HTTP has the client send again.
			c.http.Response.SetConnectionClose()
		}
		_ = socket.SetReadDeadline(time.Time{})
	}
}
