package gateway

import (
	"context"
	"errors"
	"os"
	"time"
)

// long gives a handler a context that ends when the client hangs up, so that long work for nobody stops.
func long(handle func(context.Context, *call) error) func(*call) error {
	return func(c *call) error {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		socket := c.conn.Conn
		bytesRead := make(chan int)
		go func() {
			n, err := socket.Read(make([]byte, 1))
			if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
				cancel()
			}
			bytesRead <- n
		}()
		defer func() {
			// A socket that refuses a deadline is closed, which ends the read too.
			_ = socket.SetReadDeadline(time.Unix(1, 0))
			if <-bytesRead > 0 {
				// That was the start of a pipelined request, which HTTP has the client send again.
				c.http.Response.SetConnectionClose()
			}
			_ = socket.SetReadDeadline(time.Time{})
		}()
		err := handle(ctx, c)
		// The end of the context is no failure of the store, and what was written until then may lack a part.
		if ctx.Err() != nil {
			c.http.Response.Reset()
			return timeout.with("the client closed the connection, so the work was stopped")
		}
		return err
	}
}
