package gateway

import (
	"fmt"
	"net/http"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway/keys"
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
	began := time.Since(processStart)
	length := ctx.Request.Header.ContentLength()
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
	if err := c.findRoute(); err != nil {
		return err
	}
	if err := c.admit(); err != nil {
		return err
	}
	if err := c.readBody(); err != nil {
		return err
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

// finish answers an error, counts the request, and tells the connection that it is over and what is left of it.
func (c *call) finish(err error, took time.Duration) {
	if err != nil {
		c.fail(err)
	}
	response := &c.http.Response
	counts := &c.counters.unrouted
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
