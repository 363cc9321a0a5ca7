package gateway

import (
	"context"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
)

func TestLongWorkEndsWithItsClient(t *testing.T) {
	began, ended := make(chan struct{}), make(chan bool)
	work := func(ctx context.Context, _ *call) error {
		close(began)
		select {
		case <-ctx.Done():
			ended <- true
		case <-time.After(30 * time.Second):
			ended <- false
		}
		return ctx.Err()
	}
	g := serveGateway(t, openWithRoutes(t, []*route{on("GET /test/long", keys.Risk, long(work))}))
	address := strings.TrimPrefix(g.url, "http://")
	client, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprintf(client, "GET /test/long HTTP/1.1\r\nHost: %s\r\n\r\n", address)
	<-began
	if err := client.Close(); err != nil || !<-ended {
		t.Errorf("the work went on; %v", err)
	}
}

func TestWorkThatWasCutShortIsNoAnswer(t *testing.T) {
	work := func(ctx context.Context, c *call) error {
		<-ctx.Done()
		return c.reply("half of the rows")
	}
	g := serveGateway(t, openWithRoutes(t, []*route{on("GET /test/long", keys.Risk, long(work))}))
	client := g.dial().send(requestHead("GET /test/long"))
	if err := client.Conn.(*net.TCPConn).CloseWrite(); err != nil {
		t.Fatal(err)
	}
	client.reply().want(408, `"TIMEOUT"`)
}
