package gateway

import (
	"bytes"
	"cmp"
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
	// path may hold one whole segment such as {id}, which lies between prefix and suffix.
	method, path, prefix, suffix string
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
	rt.prefix, _, _ = strings.Cut(rt.path, "{")
	_, rt.suffix, _ = strings.Cut(rt.path, "}")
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

// match takes the path as it was sent, so an escaped slash or dot in an id cannot change the route.
// A parameter is never empty: an empty account would be the firm.
func (rt *route) match(path []byte) (param []byte, ok bool) {
	if len(rt.prefix) == len(rt.path) {
		return nil, string(path) == rt.path
	}
	rest, begins := bytes.CutPrefix(path, []byte(rt.prefix))
	param, ends := bytes.CutSuffix(rest, []byte(rt.suffix))
	return param, begins && ends && len(param) > 0 && !bytes.ContainsRune(param, '/')
}

// findRoute sets the call's route and parameter.
func (c *call) findRoute() error {
	path := c.http.URI().PathOriginal()
	allowed := make([]string, 0, 4)
	for _, rt := range c.routes {
		switch param, ok := rt.match(path); {
		case !ok:
		case rt.method == string(c.http.Method()) || rt.method == http.MethodGet && c.http.IsHead():
			c.route = rt
			return c.setParam(param)
		case rt.method == http.MethodGet:
			allowed = append(allowed, http.MethodGet, http.MethodHead)
		default:
			allowed = append(allowed, rt.method)
		}
	}
	if len(allowed) == 0 {
		return notFound.with("there is no route %.200q; /openapi.json lists them", path)
	}
	slices.Sort(allowed)
	c.http.Response.Header.Set("Allow", strings.Join(allowed, ", "))
	return methodNotAllowed.with("%.200q takes %s", path, strings.Join(allowed, ", "))
}

func (c *call) setParam(escaped []byte) (err error) {
	if escaped == nil {
		return nil
	}
	c.param, err = url.PathUnescape(string(escaped))
	if rt := c.route; err != nil || !utf8.ValidString(c.param) || strings.ContainsFunc(c.param, unicode.IsControl) {
		name := strings.Trim(rt.path[len(rt.prefix):len(rt.path)-len(rt.suffix)], "{}")
		return badRequest.with("the %s in the path is not percent-encoded UTF-8 without control characters", name)
	}
	return nil
}
