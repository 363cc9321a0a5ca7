package gateway

import (
	"fmt"
	"net/http"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway/keys"
)

// mostReused is the largest buffer that stays in memory for another request: that of a batch of some 500 trades.
const mostReused = 256 << 10

var (
	calls = sync.Pool{New: func() any { return newCall() }}
	// processStart lets durations be taken from the monotonic clock alone, at half the cost of time.Now.
	processStart = time.Now()
)

// handle takes one request from its bytes to its reply.
func (g *Gateway) handle(ctx *fasthttp.RequestCtx) {
	if g.cohort.join() {
		defer runtime.Gosched()
	}
	began := time.Since(processStart)
	c := calls.Get().(*call)
	c.http = ctx
	c.key = keys.Anonymous
	c.route = nil
	c.reading = nil
	c.received = c.received[:0]
	length := ctx.Request.Header.ContentLength()
	c.unread = length > prefetched || length == chunked
	c.conn, _ = ctx.Conn().(*conn)

	intact := g.dispatch(c)

	if c.conn != nil {
		c.finishOnConn()
	}
	g.metrics.countRequest(c.route, ctx.Response.StatusCode(), time.Since(processStart)-began)
	c.checker.End()
	switch held := max(cap(c.received), cap(c.scratch.reply)); {
	case !intact || held > mostReused:
	case held <= smallBody:
		calls.Put(c)
	case c.conn != nil:
		// A large reply is written straight from the call's memory.
		c.conn.replying = c
	}
}

// dispatch reports false after a panic, which costs one request and not the gateway.
func (g *Gateway) dispatch(c *call) (intact bool) {
	defer func() {
		if cause := recover(); cause != nil {
			g.log.Error().Str("panic", fmt.Sprint(cause)).Bytes("stack", debug.Stack()).Msg("a request failed")
			c.http.Response.Reset()
			c.fail(http.StatusInternalServerError, codeInternal,
				"the gateway failed on this request; its log says where")
		}
	}()
	if !g.router.find(c) || !g.access.admit(c) || !g.receiveBody(c) {
		return true
	}
	switch rt := c.route; {
	case !g.data.loaded() && !rt.vital && rt.roles != keys.Public:
		c.fail(http.StatusServiceUnavailable, codeUnavailable, "no reference data is published yet")
	case c.conn != nil && c.conn.surplus && !rt.vital && rt.roles != keys.Risk:
		// Risk must be able to stop trading however busy the gateway is.
		g.shed(c, "the gateway has too many connections")
	case rt.urgent || !rt.heavy && len(c.body()) <= smallBody:
		rt.handle(c)
	case len(c.body()) > smallBody:
		g.handleInTurn(c, g.capacity.bulk)
	default:
		g.handleInTurn(c, g.capacity.heavy)
	}
	return true
}

func (g *Gateway) handleInTurn(c *call, w workers) {
	if !g.capacity.enter(w) {
		g.shed(c, "too many large requests are waiting")
		return
	}
	defer w.leave()
	// This thread may be the one that polled the network, and Go would take 10 ms to notice that none does now.
	// Yielding wakes another.
	runtime.Gosched()
	c.route.handle(c)
}

// finishOnConn tells the connection that its request is over, and what is left of it.
func (c *call) finishOnConn() {
	response := &c.http.Response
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
