//go:build linux

package main

import (
	"context"
	"errors"
	"flag"
	"net"
	"os"
	"os/signal"
	"runtime/pprof"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/trade"
)

// fixedReply is as long as a real verdict.
const fixedReply = `{"id":"T-1001","verdict":"ACCEPT","refdata":"2026-12-15.3f9a1c07d2b84e65","limits_checked":false,"reasons":[],"warnings":[],` +
	`"bounds":{"min_quantity":100,"max_quantity":999999,"tick":"0.01","price_low":"1233.7","price_high":"1266.7","window_closes":"2026-12-15T22:00:00+01:00"}}` + "\n"

// serve is this program as one of the benchmark's servers. args[0] is its address, or the file for a profile.
func serve(ctx context.Context, role string, args []string) error {
	if role == "profile" {
		return serveProfiled(ctx, args[0], args[1:])
	}
	listener, err := net.Listen("tcp", args[0])
	if err != nil {
		return err
	}
	// The same savings as the gateway's own server makes, so that the floor is as low as fasthttp goes.
	server := fasthttp.Server{NoDefaultServerHeader: true, NoDefaultDate: true, LazyRequestTime: true, Handler: func(c *fasthttp.RequestCtx) {
		c.SetContentType("application/json")
		c.SetBodyString(fixedReply)
	}}
	if role == "baseline" {
		server.Handler = baselineHandler(args[1])
	}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	return server.Serve(listener)
}

// startProfile tells a gateway that its setting up is over.
func startProfile(pid int) error { return syscall.Kill(pid, syscall.SIGUSR1) }

// serveProfiled takes those flags of tesgate serve that the benchmark uses.
func serveProfiled(ctx context.Context, profile string, args []string) (err error) {
	defer catch(&err)
	var cfg gateway.Config
	flags := flag.NewFlagSet("profile", flag.ContinueOnError)
	address := flags.String("listen", "", "")
	clock := flags.String("clock", "", "")
	flags.StringVar(&cfg.Data.Dir, "refdata", "", "")
	flags.StringVar(&cfg.Data.Redis.URL, "redis", "", "")
	flags.StringVar(&cfg.Access.KeysFile, "keys", "", "")
	flags.StringVar(&cfg.Limits.StateFile, "state", "", "")
	check(flags.Parse(args))
	start := must(trade.ParseTime(*clock))
	began := time.Now()
	cfg.Clock = func() time.Time { return start.Add(time.Since(began)) }

	g := must(gateway.Open(ctx, cfg))
	file := must(os.Create(profile))
	ready := make(chan os.Signal, 1)
	signal.Notify(ready, syscall.SIGUSR1)
	go func() {
		<-ready
		_ = pprof.StartCPUProfile(file) // it fails only if a profile is being taken already
	}()
	err = g.Serve(ctx, must(net.Listen("tcp", *address)))
	pprof.StopCPUProfile()
	return errors.Join(err, file.Close(), g.Close())
}
