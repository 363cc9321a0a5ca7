package gateway

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/trade"
)

const (
	chunked = -1
	// prefetched is how much of a body fasthttp has read before the route and the key are known.
	prefetched = 8 << 10
	// mostReused is the largest buffer that stays in memory for another request: that of a batch of some 500 trades.
	mostReused = 256 << 10
)

var (
	errBuffersFull = shed("too many large requests are under way")
	errTooSlow     = timeout.with("the request did not arrive in time")

	// processStart lets durations be taken from the monotonic clock alone, at half the cost of time.Now.
	processStart = time.Now()
)

// handle takes one request from its bytes to its reply.
func (g *Gateway) handle(ctx *fasthttp.RequestCtx) {
	if g.cohort.join() {
		defer runtime.Gosched()
	}
	began, length := time.Since(processStart), ctx.Request.Header.ContentLength()
	c := g.calls.Get().(*call)
	c.request = request{http: ctx, conn: ctx.Conn().(*conn), unread: length > prefetched || length == chunked}
	c.body = c.body[:0]
	// A panic costs one request and not the gateway. Its call is not used again.
	defer func() {
		if cause := recover(); cause != nil {
			g.log.Error().Str("panic", fmt.Sprint(cause)).Bytes("stack", debug.Stack()).Msg("a request failed")
			ctx.Response.Reset()
			c.finish(internal.with("the gateway failed on this request; its log says where"), 0)
		}
	}()
	err := c.dispatch()
	c.finish(err, time.Since(processStart)-began)
	c.checker.End()
	if held := max(cap(c.body), cap(c.written)); held <= smallBody {
		g.calls.Put(c)
	} else if held <= mostReused {
		// A large reply is written straight from the call's memory.
		c.conn.replying = c
	}
}

func (c *call) dispatch() error {
	for _, step := range [...]func(*call) error{(*call).findRoute, (*call).admit, (*call).readBody} {
		if err := step(c); err != nil {
			return err
		}
	}
	switch rt := c.route; {
	case !c.data.Loaded() && !rt.is(vital) && rt.roles != keys.Public:
		return unavailable.with("no reference data is published yet")
	case c.conn.surplus && !rt.is(vital) && rt.roles != keys.Risk:
		// Risk must be able to stop trading however busy the gateway is.
		return shed("the gateway has too many connections")
	case rt.is(needsLink) && c.link == nil:
		return conflict.with("this gateway has no link to T7")
	case len(c.body) > smallBody && !rt.is(urgent):
		return c.capacity.inTurn(c.capacity.bulk, c.run)
	case rt.is(heavy):
		return c.capacity.inTurn(c.capacity.heavy, c.run)
	}
	return c.run()
}

func (c *call) run() error {
	c.caller = c.key.caller
	c.caller.Now = c.clock()
	if err := c.readArguments(); err != nil {
		return err
	}
	return c.route.handle(c)
}

// readBody takes memory as the bytes arrive, not as they are announced, and counts all of it against the budget.
func (c *call) readBody() error {
	request, limit := &c.http.Request, c.route.maxBody
	length := request.Header.ContentLength()
	if !request.IsBodyStream() {
		c.body = append(c.body, request.Body()...)
		return nil
	}
	if length > limit {
		return c.refuseLarge()
	}
	if length != chunked {
		limit = length
	}
	for stream := request.BodyStream(); ; {
		if len(c.body) == cap(c.body) {
			// One byte more than the limit shows whether the body ends there.
			size := min(max(2*cap(c.body), prefetched), limit+1)
			if size > smallBody && !c.route.is(urgent) && !c.conn.holdBody(size) {
				return errBuffersFull
			}
			c.body = append(make([]byte, 0, size), c.body...)
		}
		n, err := stream.Read(c.body[len(c.body):cap(c.body)])
		c.body = c.body[:len(c.body)+n]
		switch {
		case len(c.body) > limit:
			return c.refuseLarge()
		case err == io.EOF && len(c.body) >= length: //nolint:errorlint // a Reader returns io.EOF itself
			c.unread = false
			return nil
		case errors.Is(err, os.ErrDeadlineExceeded):
			return errTooSlow
		case err != nil:
			return badRequest.with("the body is cut short, or is not well-formed HTTP/1.1")
		}
	}
}

// refuseLarge leaves a trade that is too large to its handler.
func (c *call) refuseLarge() error {
	if c.route.maxBody == 0 {
		return tooLarge.with("%s takes no body", c.route)
	}
	refusal := tooLarge.with("the body is above the limit of %d bytes", c.route.maxBody)
	if !c.route.is(judges) || !c.data.Loaded() {
		return refusal
	}
	c.body = c.body[:0]
	c.oversized = &trade.Reason{Code: trade.Malformed, Message: refusal.Message}
	return nil
}

// finish answers an error, counts the request, and tells the connection that it is over and what is left of it.
func (c *call) finish(err error, took time.Duration) {
	if err != nil {
		c.fail(err)
	}
	response, counts := &c.http.Response, &c.counters.unrouted
	if c.route != nil {
		counts = &c.route.counts
	}
	counts.add(response.StatusCode(), took)
	c.conn.answered = true
	if c.unread && response.StatusCode() != http.StatusRequestTimeout {
		c.conn.unread.Store(true)
	}
	if c.unread || c.conn.surplus {
		response.SetConnectionClose()
	}
	if !response.IsBodyStream() && len(response.Body()) > smallBody {
		c.conn.hold(len(response.Body()))
	}
}

// long gives a handler a context that ends when the client hangs up, so that long work for nobody stops.
func long(handle func(context.Context, *call) error) func(*call) error {
	return func(c *call) error {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		socket, bytesRead := c.conn.Conn, make(chan int)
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
		// The end of the context is no failure of the store.
		if err != nil && ctx.Err() != nil {
			return timeout.with("the client closed the connection, so the work was stopped")
		}
		return err
	}
}
