package gateway

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
)

// openWithRoutes opens a gateway that has routes for the test besides its own.
func openWithRoutes(t testing.TB, extra []*route, options ...func(*Config)) *Gateway {
	t.Helper()
	g := openGateway(t, options...)
	g.routes = append(extra, g.routes...)
	g.router = newRouter(g.routes)
	return g
}

const measureLimit = 1 << 20

func probeRoutes() []*route {
	return []*route{
		on("POST /test/measure", keys.Broker, func(c *call) error { return c.reply(len(c.body)) }, maxBody(measureLimit)),
		on("GET /test/{a}/y", keys.AnyRole, func(c *call) error { return c.reply(c.param + "|y") }),
		on("GET /test/{a}/fixed", keys.AnyRole, func(c *call) error { return c.reply("fixed " + c.param) }),
		on("GET /test/last/{b}", keys.AnyRole, func(c *call) error { return c.reply("last|" + c.param) }),
		on("GET /test/panic", keys.AnyRole, func(*call) error { panic("on purpose") }),
		on("POST /test/tiny", keys.AnyRole, func(c *call) error {
			if c.oversized != nil {
				return badRequest.with("own: %s", c.oversized.Message)
			}
			return c.reply("fits")
		}, maxBody(10), judges),
	}
}

func startProbe(t testing.TB, options ...func(*Config)) *testGateway {
	t.Helper()
	return serveGateway(t, openWithRoutes(t, probeRoutes(), options...))
}

// rawConn is a client that sends what it likes, when it likes.
type rawConn struct {
	net.Conn
	t      testing.TB
	reader *bufio.Reader
}

func (g *testGateway) dial() *rawConn {
	g.t.Helper()
	c, err := net.Dial("tcp", strings.TrimPrefix(g.url, "http://"))
	if err != nil {
		g.t.Fatal(err)
	}
	g.t.Cleanup(func() { _ = c.Close() })
	_ = c.SetDeadline(time.Now().Add(time.Minute))
	return &rawConn{c, g.t, bufio.NewReader(c)}
}

func requestHead(line string, headers ...string) string {
	return strings.Join(append([]string{line + " HTTP/1.1", "Host: localhost"}, headers...), "\r\n") + "\r\n\r\n"
}

func (c *rawConn) send(text string) *rawConn {
	c.t.Helper()
	if _, err := io.WriteString(c, text); err != nil {
		c.t.Fatal(err)
	}
	return c
}

func (c *rawConn) reply() testReply {
	c.t.Helper()
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		c.t.Fatal(err)
	}
	body, err := io.ReadAll(response.Body)
	if err != nil {
		c.t.Fatal(err)
	}
	return testReply{c.t, response.StatusCode, response.Header, string(body)}
}

func (c *rawConn) wantClosed() {
	c.t.Helper()
	if rest, err := io.ReadAll(c.reader); len(rest) > 0 || err != nil {
		c.t.Fatalf("want the connection closed, got %q, %v", rest, err)
	}
}

func TestRouterMatchesThePathAsSent(t *testing.T) {
	g := startProbe(t)
	for _, c := range []struct {
		line   string
		status int
		text   string
	}{
		{"GET /test/x/y?q=1", 200, `"x|y"`},
		{"GET /test/x/fixed", 200, `"fixed x"`},
		{"GET /test/last/y", 200, `"last|y"`},
		{"PUT /v1/accounts//stop", 404, `"NOT_FOUND"`},
		{"GET /test/a%2Fb/y", 200, `"a/b|y"`},
		{"GET /test/last/%2E%2E", 200, `"last|.."`},
		{"GET /test/M%C3%BCller+S/y", 200, `"Müller+S|y"`},
		{"GET /test/last/50%25", 200, `"last|50%"`},
		{"GET /test/%252F/y", 200, `"%2F|y"`},
		{"GET http://localhost/test/x/y", 200, `"x|y"`},
		{"GET /test/last/%0A", 400, "the b in the path"},
		{"GET /test/%FF/y", 400, "the a in the path"},
		{"GET /test/%zz/y", 400, `"BAD_REQUEST"`},
		{"GET /test//y", 404, `"NOT_FOUND"`},
		{"GET /test/y", 404, `"NOT_FOUND"`},
		{"GET /test/x/x/y", 404, `"NOT_FOUND"`},
		{"GET /test/last/", 404, `"NOT_FOUND"`},
		{"GET /test/x/y/", 404, `"NOT_FOUND"`},
		{"GET /test/x/../../healthz", 404, `"NOT_FOUND"`},
		{"PUT /test/x/y", 405, `"METHOD_NOT_ALLOWED"`},
	} {
		g.dial().send(requestHead(c.line)).reply().want(c.status, c.text)
	}
	if allow := g.do("GET", "/test/measure", "").want(405).header.Get("Allow"); allow != "POST" {
		t.Errorf("Allow is %q", allow)
	}
	if allow := g.do("POST", "/v1/stop", "").want(405).header.Get("Allow"); allow != "DELETE, GET, HEAD, PUT" {
		t.Errorf("Allow is %q", allow)
	}
	g.do("HEAD", "/healthz", "").want(200)
}

func TestNoRouteIsRepeatedOrClosedToAll(t *testing.T) {
	seen := map[string]bool{}
	for _, rt := range routes() {
		if seen[rt.String()] || rt.roles == 0 || strings.Count(rt.path, "{") > 1 {
			t.Errorf("%s is repeated, admits no role, or has two parameters", rt)
		}
		seen[rt.String()] = true
	}
}

func TestBodyLimits(t *testing.T) {
	g := startProbe(t)
	g.do("POST", "/test/measure", strings.Repeat("x", measureLimit)).want(200, fmt.Sprint(measureLimit))
	g.do("POST", "/test/measure", strings.Repeat("x", measureLimit+1)).want(413, `"TOO_LARGE"`, fmt.Sprint(measureLimit))
	g.do("POST", "/test/tiny", "0123456789").want(200)
	g.do("POST", "/test/tiny", "0123456789a").want(400, "own: ")
	g.do("POST", "/test/tiny", strings.Repeat("x", 2*smallBody)).want(400, "own: ")
	g.do("GET", "/healthz", "x").want(413, "takes no body")

	chunked := func(size int) testReply {
		head := requestHead("POST /test/measure", "Transfer-Encoding: chunked")
		return g.dial().send(fmt.Sprintf("%s%x\r\n%s\r\n0\r\n\r\n", head, size, strings.Repeat("x", size))).reply()
	}
	chunked(measureLimit).want(200, fmt.Sprint(measureLimit))
	chunked(measureLimit+1).want(413, `"TOO_LARGE"`)
	bodiless := requestHead("GET /healthz", "Transfer-Encoding: chunked")
	g.dial().send(bodiless + "0\r\n\r\n").reply().want(200)
	g.dial().send(bodiless + "2\r\nxx\r\n0\r\n\r\n").reply().want(413)
}

func TestLargeBodyIsRefusedUnread(t *testing.T) {
	g := startProbe(t, withKeys(t))
	key := "Authorization: Bearer " + g.as("anna", keys.Broker, "ACME").secret
	start := strings.Repeat("x", prefetched)
	g.dial().send(requestHead("POST /test/measure", key, "Content-Length: 99999999999") + start).reply().want(413)
	g.dial().send(requestHead("POST /test/measure", "Content-Length: 999999") + start).reply().want(401)
	g.dial().send(requestHead("POST /nowhere", key, "Content-Length: 999999") + start).reply().want(404)

	t.Run("a client that reads only after sending all still sees why", func(*testing.T) {
		const size = 8 * measureLimit
		g.dial().send(requestHead("POST /test/measure", key, fmt.Sprint("Content-Length: ", size)) + strings.Repeat("x", size)).reply().want(413)
	})
	t.Run("the unread body is not taken for a request", func(*testing.T) {
		c := g.dial().send(requestHead("POST /test/measure", "Content-Length: 999999") + start + requestHead("GET /healthz"))
		c.reply().want(401)
		c.wantClosed()
	})
}

func TestBrokenRequestsGetJSON(t *testing.T) {
	g := startProbe(t)
	g.dial().send("hello\r\n\r\n").reply().want(400, `"BAD_REQUEST"`)
	g.dial().send(requestHead("GET /healthz", "X-Long: "+strings.Repeat("x", maxHeader))).reply().want(431, `"TOO_LARGE"`)
}

func TestPanicCostsOneRequest(t *testing.T) {
	log, option := captureLog()
	g := startProbe(t, option)
	g.do("GET", "/test/panic", "").want(500, `"INTERNAL"`)
	g.do("GET", "/healthz", "").want(200)
	if !strings.Contains(log.String(), "on purpose") {
		t.Errorf("the log lacks the cause: %s", log)
	}
}
