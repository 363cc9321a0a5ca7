//go:build linux

package main

import (
	"context"
	"errors"
	"net"
	"os"
	"runtime/pprof"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/trade"
)

// fixedReply is as long as a real verdict.
const fixedReply = `{"id":"T-1001","verdict":"ACCEPT","refdata":"2026-12-15.3f9a1c","limits_checked":false,"reasons":[],"warnings":[],` +
	`"bounds":{"min_quantity":100,"max_quantity":999999,"tick":"0.01","price_low":"1233.7","price_high":"1266.7","window_closes":"2026-12-15T22:00:00+01:00"}}` + "\n"

// serve is this program as one of the benchmark's servers. args[0] is its address.
func serve(ctx context.Context, role string, args []string) error {
	listener, err := net.Listen("tcp", args[0])
	if err != nil {
		return err
	}
	if role == "profile" {
		return serveProfiled(ctx, listener, args[1], args[2])
	}
	// The same savings as the gateway's own server makes, so that the floor is as low as fasthttp goes.
	server := fasthttp.Server{NoDefaultServerHeader: true, NoDefaultDate: true, LazyRequestTime: true, Handler: func(c *fasthttp.RequestCtx) {
		c.SetContentType("application/json")
		c.SetBodyString(fixedReply)
	}}
	if role == "usual" {
		server.Handler = usualHandler(args[1])
	}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	return server.Serve(listener)
}

func serveProfiled(ctx context.Context, listener net.Listener, refdata, profile string) error {
	start, _ := trade.ParseTime(clockStart)
	began := time.Now()
	g, err := gateway.Open(ctx, gateway.Config{Clock: func() time.Time { return start.Add(time.Since(began)) }, Data: gateway.DataConfig{Dir: refdata}})
	if err != nil {
		return err
	}
	file, err := os.Create(profile)
	if err == nil {
		err = errors.Join(pprof.StartCPUProfile(file), g.Serve(ctx, listener))
		pprof.StopCPUProfile()
		err = errors.Join(err, file.Close())
	}
	return errors.Join(err, g.Close())
}
