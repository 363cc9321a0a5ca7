package gateway

import (
	"bytes"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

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
	vital  bool
	handle func(c *call)

	// index is the route's place in router.routes.
	index int
}

// resource is the routes that share a path.
type resource struct {
	path string
	// segments is nil for a path without parameters.
	segments []string
	routes   []*route
}

type router struct {
	routes []route
	// literal is searched in order: with so few paths that beats hashing, and the check comes first.
	literal  []*resource
	patterns []*resource
}

func newRouter(routes []route) (*router, error) {
	r := &router{routes: routes}
	for i := range routes {
		rt := &routes[i]
		rt.index = i
		list := &r.literal
		var segments []string
		if strings.Contains(rt.path, "{") {
			list, segments = &r.patterns, strings.Split(rt.path, "/")
		}
		at := slices.IndexFunc(*list, func(res *resource) bool { return res.path == rt.path })
		if at < 0 {
			at, *list = len(*list), append(*list, &resource{path: rt.path, segments: segments})
		}
		res := (*list)[at]
		if rt.roles == 0 || slices.ContainsFunc(res.routes, func(o *route) bool { return o.method == rt.method }) {
			return nil, fmt.Errorf("route %s %s is repeated or admits no role", rt.method, rt.path)
		}
		res.routes = append(res.routes, rt)
	}
	// "{" sorts after the letters, so a literal segment is tried before a parameter.
	slices.SortFunc(r.patterns, func(a, b *resource) int { return strings.Compare(a.path, b.path) })
	return r, nil
}

// find matches the path as it was sent, so an escaped slash or dot in an id cannot change the route.
func (r *router) find(path []byte) *resource {
	for _, res := range r.literal {
		if string(path) == res.path {
			return res
		}
	}
	for _, res := range r.patterns {
		if res.matches(path) {
			return res
		}
	}
	return nil
}

func isParameter(segment string) bool { return strings.HasPrefix(segment, "{") }

func (res *resource) matches(path []byte) bool {
	for i, want := range res.segments {
		got, rest, more := bytes.Cut(path, []byte("/"))
		if more != (i < len(res.segments)-1) || string(got) != want && (!isParameter(want) || len(got) == 0) {
			return false
		}
		path = rest
	}
	return true
}

func (res *resource) route(method []byte) *route {
	for _, rt := range res.routes {
		if string(method) == rt.method || rt.method == http.MethodGet && string(method) == http.MethodHead {
			return rt
		}
	}
	return nil
}

func (res *resource) methods() string {
	methods := make([]string, len(res.routes))
	for i, rt := range res.routes {
		methods[i] = rt.method
	}
	return strings.Join(methods, ", ")
}

type parameter struct{ name, value string }

// appendParameters unescapes the parameters of a path that matches.
func (res *resource) appendParameters(list []parameter, path []byte) ([]parameter, error) {
	for i, raw := range strings.Split(string(path), "/") {
		if !isParameter(res.segments[i]) {
			continue
		}
		name := strings.Trim(res.segments[i], "{}")
		value, err := url.PathUnescape(raw)
		if err != nil || !utf8.ValidString(value) || strings.ContainsFunc(value, unicode.IsControl) {
			return list, fmt.Errorf("the %s in the path is not percent-encoded UTF-8 without control characters", name)
		}
		list = append(list, parameter{name, value})
	}
	return list, nil
}
