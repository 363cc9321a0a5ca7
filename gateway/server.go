package gateway

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"

	"github.com/valyala/fasthttp"
)

// Serve answers on the listener until the context ends, then finishes the requests in flight and returns.
// It closes the listener. Without keys it refuses one that is not on loopback.
func (g *Gateway) Serve(ctx context.Context, inner net.Listener) error {
	l := g.newListener(ctx, inner)
	defer l.Close()
	if err := g.announce(inner.Addr()); err != nil {
		return err
	}
	watching, stopWatching := context.WithCancel(context.Background())
	defer stopWatching()
	go l.watch(watching)
	defer context.AfterFunc(ctx, func() { _ = l.Close() })()

	server := g.newServer()
	err := server.Serve(l)

	g.log.Info().Msg("stopping: finishing the requests in flight")
	g.streams.stopping.Store(true)
	grace, cancel := context.WithTimeout(context.Background(), g.capacity.shutdownTimeout)
	defer cancel()
	if errors.Is(server.ShutdownWithContext(grace), context.DeadlineExceeded) {
		l.interrupt(func(*conn) bool { return true })
		return fmt.Errorf("requests were still in flight after %v, and were cut off", g.capacity.shutdownTimeout)
	}
	return err
}

func (g *Gateway) announce(address net.Addr) error {
	tcp, ok := address.(*net.TCPAddr)
	exposed := ok && !tcp.IP.IsLoopback()
	if exposed && g.access.local() {
		return fmt.Errorf("%s is not a loopback address, so the gateway needs keys", address)
	}
	if exposed && g.access.CertFile == "" {
		g.log.Warn().Msg("keys and trades cross the network in clear: " +
			"set --tls-cert and --tls-key, unless a proxy in front ends TLS")
	}
	g.log.Info().Str("version", g.config.Version).Bool("keys", !g.access.local()).
		Msgf("listening on %s://%s", g.access.scheme(), address)
	return nil
}

// newServer sets no timeouts: the listener keeps them.
func (g *Gateway) newServer() *fasthttp.Server {
	return &fasthttp.Server{
		Handler:                      g.handle,
		StreamRequestBody:            true, // so that a body is read only once its route and key are known
		ErrorHandler:                 g.refuseUnreadable,
		MaxRequestBodySize:           smallBody,
		ReadBufferSize:               maxHeader,
		Concurrency:                  2 * (g.capacity.maxConnections + maxSurplus),
		Logger:                       silence{},
		SecureErrorLogMessage:        true,
		DisablePreParseMultipartForm: true,
		LazyRequestTime:              true,
		NoDefaultServerHeader:        true,
		NoDefaultDate:                true,
		CloseOnShutdown:              true,
	}
}

// silence drops fasthttp's log, which quotes broken requests and could so quote a key.
type silence struct{}

func (silence) Printf(string, ...any) {}

// refuseUnreadable answers a request that never reached a route.
func (g *Gateway) refuseUnreadable(ctx *fasthttp.RequestCtx, err error) {
	refusal := badRequest.with("the request is not well-formed HTTP/1.1")
	if errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, fasthttp.ErrTimeout) {
		refusal = errTooSlow
	} else if errors.As(err, new(*fasthttp.ErrSmallBuffer)) {
		refusal = headerTooLarge.with("the request's line and headers are above %d bytes", maxHeader)
	}
	c := call{Gateway: g, request: request{http: ctx, conn: ctx.Conn().(*conn), unread: true}}
	c.finish(refusal, 0)
}
