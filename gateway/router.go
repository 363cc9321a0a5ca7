package gateway

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fasthttp/router"
	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway/keys"
)

// route is one method on one path.
type route struct {
	method string
	// path may hold whole segments such as {id}, which call.param returns. A literal segment beats a parameter.
	path string
	// roles may call the route: keys.Broker|keys.Risk, keys.AnyRole, or keys.Public.
	roles keys.Role
	// maxBody is the largest body in bytes; 0 takes none.
	maxBody int
	// tooLarge, if set, answers a body above maxBody in place of the usual error.
	tooLarge func(c *call, message string)
	// heavy marks a route that is costly whatever its body. It queues, and is shed, with the large bodies.
	heavy bool
	// vital marks a route that answers before any reference data is loaded, and on a gateway with too many connections.
	vital bool
	// urgent marks a kill switch, which neither a rate limit nor the queue of large requests holds up.
	urgent bool
	handle func(c *call)

	// index is the route's place in routeTable.routes, and parameters are the names in its path.
	index      int
	parameters []string
}

// routeTable matches the path as it was sent, so an escaped slash or dot in an id cannot change the route.
type routeTable struct {
	routes []route
	paths  *router.Router
}

// routeKey is the user value under which the router leaves the route that it has found.
type routeKey struct{}

func newRouter(routes []route) (*routeTable, error) {
	paths := router.New()
	paths.RedirectTrailingSlash = false
	paths.RedirectFixedPath = false
	paths.HandleOPTIONS = false
	paths.NotFound = func(*fasthttp.RequestCtx) {}
	paths.MethodNotAllowed = func(*fasthttp.RequestCtx) {}
	for i := range routes {
		rt := &routes[i]
		rt.index = i
		rt.parameters = nil
		for segment := range strings.SplitSeq(rt.path, "/") {
			if strings.HasPrefix(segment, "{") {
				rt.parameters = append(rt.parameters, strings.Trim(segment, "{}"))
			}
		}
		if rt.roles == 0 || slices.Contains(paths.List()[rt.method], rt.path) {
			return nil, fmt.Errorf("route %s %s is repeated or admits no role", rt.method, rt.path)
		}
		found := func(ctx *fasthttp.RequestCtx) { ctx.SetUserValue(routeKey{}, rt) }
		paths.Handle(rt.method, rt.path, found)
		if rt.method == http.MethodGet {
			paths.HEAD(rt.path, found)
		}
	}
	return &routeTable{routes, paths}, nil
}

// find sets the call's route and parameters, or answers.
func (t *routeTable) find(c *call) bool {
	ctx := c.http
	t.paths.Handler(ctx)
	c.route, _ = ctx.UserValue(routeKey{}).(*route)
	if c.route == nil {
		refuseUnrouted(c)
		return false
	}
	for _, name := range c.route.parameters {
		value, err := url.PathUnescape(c.param(name))
		if err != nil || !utf8.ValidString(value) || strings.ContainsFunc(value, unicode.IsControl) {
			const message = "the %s in the path is not percent-encoded UTF-8 without control characters"
			c.fail(http.StatusBadRequest, codeBadRequest, message, name)
			return false
		}
		// An empty account would be the firm.
		if value == "" {
			refuseUnrouted(c)
			return false
		}
		ctx.SetUserValue(name, value)
	}
	return true
}

func refuseUnrouted(c *call) {
	path, header := c.http.URI().PathOriginal(), &c.http.Response.Header
	// The router lists OPTIONS whether or not a route takes it.
	allowed := strings.Replace(string(header.Peek("Allow")), "OPTIONS, ", "", 1)
	allowed = strings.TrimSuffix(allowed, ", OPTIONS")
	if allowed == "" {
		c.fail(http.StatusNotFound, codeNotFound, "there is no route %.200q; /openapi.json lists them", path)
		return
	}
	header.Set("Allow", allowed)
	c.fail(http.StatusMethodNotAllowed, codeMethodNotAllowed, "%.200q takes %s", path, allowed)
}
