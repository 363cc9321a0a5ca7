package gateway

import (
	"bufio"
	"os"
	"strings"
	"testing"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway/keys"
)

// overheadCases run everything that a check passes through but the check: routing, access, capacity, metrics, decision log.
func overheadCases(t testing.TB) map[string]func() {
	reply := []byte(`{"verdict":"ACCEPT","padding":"` + strings.Repeat("x", 250) + `"}`)
	prepare := func(options ...func(*Config)) func() {
		g := openWithRoutes(t, []*route{on("POST /test/check", keys.Broker, func(c *call) error {
			c.countVerdict("", &acceptedVerdict)
			c.record(decision{sent: c.body, reply: reply})
			return c.send(200, jsonType, reply)
		}, maxBody(smallBody))}, options...)
		headers := []string{"Content-Type: application/json", "Content-Length: 150"}
		if served := serveGateway(t, g); !g.access.local() {
			headers = append(headers, "Authorization: Bearer "+served.as("anna", keys.Broker, "ACME").secret)
		}
		ctx := new(fasthttp.RequestCtx)
		ctx.Init2(&conn{}, nil, false)
		request := strings.Replace(requestHead("POST /test/check", headers...), "localhost", "127.0.0.1:8080", 1) + strings.Repeat("1", 150)
		if err := ctx.Request.Read(bufio.NewReader(strings.NewReader(request))); err != nil {
			t.Fatal(err)
		}
		return func() {
			if g.handle(ctx); ctx.Response.StatusCode() != 200 {
				t.Fatal(ctx.Response.String())
			}
		}
	}
	return map[string]func(){
		"local":        prepare(),
		"key":          prepare(withKeys(t)),
		"key and rate": prepare(withKeys(t), func(cfg *Config) { cfg.Access.RateLimit = 1 << 30 }),
		"decision log": prepare(func(cfg *Config) { cfg.DecisionLog = os.DevNull }),
	}
}

func TestOverheadAllocatesNothing(t *testing.T) {
	for name, request := range overheadCases(t) {
		// The race detector makes pools drop a quarter of what they are given, so the least of several tries counts.
		least := 1.0
		for range 100 {
			least = min(least, testing.AllocsPerRun(1, request))
		}
		if least > 0 {
			t.Errorf("%s allocates", name)
		}
	}
}

func BenchmarkOverhead(b *testing.B) {
	for name, request := range overheadCases(b) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				request()
			}
		})
	}
}
