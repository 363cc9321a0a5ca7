package gateway

import (
	"context"
	"net"
	"net/http"
	"strings"
	"sync"

	"github.com/valyala/fasthttp"
)

var calls = sync.Pool{New: func() any { return new(call) }}

// Serve answers on the listener until the context ends, then finishes the requests in flight and returns.
func (g *Gateway) Serve(ctx context.Context, listener net.Listener) error {
	server := &fasthttp.Server{Handler: g.handle, MaxRequestBodySize: 64 << 20, NoDefaultServerHeader: true, NoDefaultDate: true}
	done := make(chan error, 1)
	go func() { done <- server.Serve(listener) }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		_ = listener.Close()
		_ = server.Shutdown()
		return <-done
	}
}

func (g *Gateway) handle(ctx *fasthttp.RequestCtx) {
	c := calls.Get().(*call)
	defer calls.Put(c)
	c.http, c.parameters = ctx, c.parameters[:0]
	path := ctx.URI().PathOriginal()
	res := g.router.find(path)
	if res == nil {
		c.fail(http.StatusNotFound, codeNotFound, "there is no route %.200q", path)
		return
	}
	rt := res.route(ctx.Method())
	if rt == nil {
		ctx.Response.Header.Set("Allow", res.methods())
		c.fail(http.StatusMethodNotAllowed, codeMethodNotAllowed, "%s takes %s", res.path, res.methods())
		return
	}
	if !g.access.admit(c, rt) {
		return
	}
	if len(c.body()) > rt.maxBody {
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, "the body is above this route's limit of %d bytes", rt.maxBody)
		return
	}
	if strings.Contains(res.path, "{") {
		var err error
		if c.parameters, err = res.appendParameters(c.parameters, path); err != nil {
			c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
			return
		}
	}
	rt.handle(c)
}
