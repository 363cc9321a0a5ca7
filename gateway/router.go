package gateway

import (
	"bytes"
	"cmp"
	"net/http"
	"net/url"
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
	// path may hold one whole segment such as {id}, whose name is parameter. A literal segment beats it.
	path, parameter string
	// roles may call the route: keys.Broker|keys.Risk, keys.AnyRole, or keys.Public.
	roles keys.Role
	// handle replies, or returns why not.
	handle  func(*call) error
	traits  trait
	maxBody int
	// arguments names those of the query, and checks has one for each.
	arguments []string
	checks    []func(text string) error

	counts requestCounters
}

func (rt *route) String() string { return rt.method + " " + rt.path }

// option is a trait, a maxBody, an argument, or some of them.
type option interface{ addTo(*route) }

type options []option

func (o options) addTo(rt *route) {
	for _, one := range o {
		one.addTo(rt)
	}
}

// maxBody is the largest body in bytes. A route without one takes none.
type maxBody int

func (m maxBody) addTo(rt *route) { rt.maxBody = int(m) }

type trait uint8

const (
	// heavy marks a route that is costly whatever its body. It queues, and is shed, with the large bodies.
	heavy trait = 1 << iota
	// vital marks one that answers before any reference data is loaded, and on a gateway with too many connections.
	vital
	// urgent marks a kill switch, which neither a rate limit nor the queue of large requests holds up.
	urgent
	// judges marks one that answers a body that is too large as any other malformed trade.
	judges
	// needsLink marks one that needs a link to T7.
	needsLink
	// strict marks one that refuses an argument that it does not know, as all do that take any.
	strict
)

func (t trait) addTo(rt *route) { rt.traits |= t }

func (rt *route) is(t trait) bool { return rt.traits&t != 0 }

// on returns the route of a line such as "GET /v1/trades/{id}".
func on(line string, roles keys.Role, handle func(*call) error, o ...option) *route {
	rt := &route{roles: roles, handle: handle}
	rt.method, rt.path, _ = strings.Cut(line, " ")
	_, rest, _ := strings.Cut(rt.path, "{")
	rt.parameter, _, _ = strings.Cut(rest, "}")
	options(o).addTo(rt)
	return rt
}

// because is the part of a change's body that gives its reason.
type because struct {
	Reason string `json:"reason"`
}

func (b because) reason() string { return b.Reason }

// change is on for a change, whose handler is given the body. One that is left out reads as {}.
// The reason comes from the query unless the body gives one.
func change[B interface{ reason() string }](
	line string, roles keys.Role, handle func(*call, B) error, o ...option,
) *route {
	return on(line, roles, func(c *call) error {
		if c.route.is(urgent) {
			// A line break or a stray byte that was pasted into the reason is no valid JSON, and must not hold it up.
			c.body = bytes.Map(func(r rune) rune { return max(r, ' ') }, c.body)
		}
		var body B
		if len(bytes.TrimSpace(c.body)) > 0 {
			if err := c.decode(&body); err != nil {
				return err
			}
		}
		c.caller.Reason = cmp.Or(body.reason(), c.caller.Reason)
		return handle(c, body)
	}, maxBody(maxNoteBytes), reasonArg, options(o))
}

// routeKey is the user value under which the router leaves the route that it has found.
type routeKey struct{}

// newRouter matches the path as it was sent, so an escaped slash or dot in an id cannot change the route.
// It panics if a route is repeated.
func newRouter(routes []*route) *router.Router {
	paths := router.New()
	paths.RedirectTrailingSlash = false
	paths.RedirectFixedPath = false
	paths.HandleOPTIONS = false
	paths.NotFound = func(*fasthttp.RequestCtx) {}
	paths.MethodNotAllowed = func(*fasthttp.RequestCtx) {}
	for _, rt := range routes {
		found := func(ctx *fasthttp.RequestCtx) { ctx.SetUserValue(routeKey{}, rt) }
		paths.Handle(rt.method, rt.path, found)
		if rt.method == http.MethodGet {
			paths.HEAD(rt.path, found)
		}
	}
	return paths
}

// findRoute sets the call's route and parameter.
func (c *call) findRoute() (err error) {
	c.router.Handler(c.http)
	c.route, _ = c.http.UserValue(routeKey{}).(*route)
	if c.route == nil {
		return c.refuseUnrouted()
	}
	name := c.route.parameter
	if name == "" {
		return nil
	}
	escaped, _ := c.http.UserValue(name).(string)
	// An empty account would be the firm.
	if escaped == "" {
		return c.refuseUnrouted()
	}
	c.param, err = url.PathUnescape(escaped)
	if err != nil || !utf8.ValidString(c.param) || strings.ContainsFunc(c.param, unicode.IsControl) {
		return badRequest.with("the %s in the path is not percent-encoded UTF-8 without control characters", name)
	}
	return nil
}

func (c *call) refuseUnrouted() error {
	path, header := c.http.URI().PathOriginal(), &c.http.Response.Header
	// The router lists OPTIONS whether or not a route takes it.
	allowed := strings.Replace(string(header.Peek("Allow")), "OPTIONS, ", "", 1)
	allowed = strings.TrimSuffix(allowed, ", OPTIONS")
	if allowed == "" {
		return notFound.with("there is no route %.200q; /openapi.json lists them", path)
	}
	header.Set("Allow", allowed)
	return methodNotAllowed.with("%.200q takes %s", path, allowed)
}
