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
	c.parameters = c.parameters[:0]
	c.conn, _ = ctx.Conn().(*conn)

	intact := g.dispatch(c)

	if c.conn != nil {
		c.finishOnConn()
	}
	g.metrics.countRequest(c.route, ctx.Response.StatusCode(), time.Since(processStart)-began)
	if intact {
		c.checker.End()
		calls.Put(c)
	}
}

// dispatch reports false after a panic, which costs one request and not the gateway.
func (g *Gateway) dispatch(c *call) (intact bool) {
	defer func() {
		if cause := recover(); cause != nil {
			g.log.Error().Str("panic", fmt.Sprint(cause)).Bytes("stack", debug.Stack()).Msg("a request failed")
			c.http.Response.Reset()
			c.fail(http.StatusInternalServerError, codeInternal, "the gateway failed on this request; its log says where")
		}
	}()
	if !g.resolve(c) || !g.access.admit(c) || !c.bodyFits() {
		return true
	}
	switch rt := c.route; {
	case !g.data.loaded() && !rt.vital && rt.roles != keys.Public:
		c.fail(http.StatusServiceUnavailable, codeUnavailable, "no reference data is published yet")
	case c.conn != nil && c.conn.surplus && !rt.vital && rt.roles != keys.Risk:
		// Risk must be able to stop trading however busy the gateway is.
		g.shed(c, "the gateway has too many connections")
	case !rt.heavy && len(c.body()) <= smallBody:
		rt.handle(c)
	case g.capacity.enterLane():
		defer g.capacity.leaveLane()
		rt.handle(c)
	default:
		g.shed(c, "too many large requests are waiting")
	}
	return true
}

// resolve finds the route and its parameters, or answers.
func (g *Gateway) resolve(c *call) bool {
	path := c.http.URI().PathOriginal()
	res := g.router.find(path)
	if res == nil {
		c.fail(http.StatusNotFound, codeNotFound, "there is no route %.200q; /openapi.json lists them", path)
		return false
	}
	if c.route = res.route(c.http.Method()); c.route == nil {
		c.http.Response.Header.Set("Allow", res.methods())
		c.fail(http.StatusMethodNotAllowed, codeMethodNotAllowed, "%s takes %s", res.path, res.methods())
		return false
	}
	if res.segments != nil {
		var err error
		if c.parameters, err = res.appendParameters(c.parameters, path); err != nil {
			c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
			return false
		}
	}
	return true
}

// bodyFits tests the body against the route's limit, or answers.
func (c *call) bodyFits() bool {
	rt := c.route
	if len(c.body()) <= rt.maxBody && !withheld(&c.http.Request.Header) {
		return true
	}
	message := fmt.Sprintf("the body is above the limit of %d bytes", rt.maxBody)
	if rt.maxBody == 0 {
		message = fmt.Sprintf("%s %s takes no body", rt.method, rt.path)
	}
	if rt.tooLarge != nil {
		rt.tooLarge(c, message)
	} else {
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, "%s", message)
	}
	return false
}

// finishOnConn tells the connection that its request is over, and what is left of it.
func (c *call) finishOnConn() {
	request, response := &c.http.Request, &c.http.Response
	c.conn.answered = true
	if withheld(&request.Header) {
		c.conn.unread.Store(true)
	}
	if c.conn.surplus {
		response.SetConnectionClose()
	}
	request.ReleaseBody(2 * smallBody)
	if !response.IsBodyStream() && len(response.Body()) > smallBody {
		c.conn.hold(len(response.Body()))
	}
}
