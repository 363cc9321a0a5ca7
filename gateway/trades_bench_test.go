package gateway

import (
	"bufio"
	"bytes"
	"fmt"
	"net"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/internal/supply/live"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
)

// BenchmarkReservations reports durable reservations a second as a share of what bare fasthttp answers, over
// 64 connections each. The two take turns, so that a busy machine slows both. The temporary folder's disk counts.
//
//	go test ./gateway -run '^$' -bench Reservations -benchtime 100000x
func BenchmarkReservations(b *testing.B) {
	live.KeepHeapLean() // as tesgate serve does
	b.Run("file", func(b *testing.B) {
		benchReservations(b, func(cfg *Config) { cfg.Limits.StateFile = filepath.Join(b.TempDir(), "state.db") })
	})
	b.Run("redis-fsync-always", func(b *testing.B) {
		benchReservations(b, func(cfg *Config) { cfg.Data.Redis.URL = redistest.Start(b, redistest.Options{Durable: true}).URL() })
	})
}

func benchReservations(b *testing.B, store func(*Config)) {
	g := startGateway(b, withOneFuture(b), store)
	g.do("POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","day_high":"5830","day_low":"5790"}]`).want(200)
	const rows = `{"limits":[{"product":"FESX","max_trade_quantity":5000,"max_daily_quantity":1e12,"max_daily_notional":1e17,"currency":"EUR","max_price_deviation":"2%"}]}`
	g.do("PUT", "/v1/firm", rows).want(200)
	for i := range 8 {
		g.do("PUT", fmt.Sprint("/v1/accounts/A", i), rows).want(200)
	}
	answer := []byte(g.do("POST", "/v1/trades", fesxFor("A0", "first", 2000)).want(201).body)

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		b.Fatal(err)
	}
	defer listener.Close()
	go func() {
		_ = fasthttp.Serve(listener, func(c *fasthttp.RequestCtx) { c.SetStatusCode(201); c.SetBody(answer) })
	}()
	bare, gateway := dialBrokers(b, listener.Addr().String()), dialBrokers(b, strings.TrimPrefix(g.url, "http://"))

	b.ResetTimer()
	for left := b.N; left > 0; left -= 10_000 {
		b.StopTimer()
		bare.send(b, min(left, 10_000))
		b.StartTimer()
		gateway.send(b, min(left, 10_000))
	}
	b.StopTimer()
	var firm limits.Account
	if g.do("GET", "/v1/firm", "").into(&firm); int(firm.Use[0].Bought) != 2000*(b.N+1) {
		b.Fatalf("%d contracts are counted for %d trades", firm.Use[0].Bought, b.N+1)
	}
	b.ReportMetric(float64(b.N)/gateway.took.Seconds(), "reservations/s")
	b.ReportMetric(float64(b.N)/bare.took.Seconds(), "bare/s")
	b.ReportMetric(bare.took.Seconds()/gateway.took.Seconds(), "of-bare")
}

// benchBrokers is a client that costs as little as it can, since its cost would flatter the ratio.
type benchBrokers struct {
	conns []net.Conn
	sent  atomic.Int64
	took  time.Duration
}

func dialBrokers(b *testing.B, address string) *benchBrokers {
	brokers := new(benchBrokers)
	for range 64 {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(func() { conn.Close() })
		brokers.conns = append(brokers.conns, conn)
	}
	return brokers
}

func (brokers *benchBrokers) send(b *testing.B, n int) {
	var clients sync.WaitGroup
	last, start := brokers.sent.Load()+int64(n), time.Now()
	for i, conn := range brokers.conns {
		clients.Go(func() {
			body := fesxFor(fmt.Sprint("A", i%8), "T-1000000000", 2000)
			request := fmt.Appendf(nil, "POST /v1/trades HTTP/1.1\r\nHost: %s\r\nContent-Length: %d\r\n\r\n%s", conn.RemoteAddr(), len(body), body)
			id, replies := bytes.Index(request, []byte("1000000000")), bufio.NewReader(conn)
			for number := brokers.sent.Add(1); number <= last; number = brokers.sent.Add(1) {
				strconv.AppendInt(request[id:id], 1e9+number, 10)
				if err := exchange(conn, replies, request); err != nil {
					b.Error(err)
					return
				}
			}
		})
	}
	clients.Wait()
	brokers.took += time.Since(start)
	brokers.sent.Store(last)
}

// exchange relies on the answer being one line of JSON.
func exchange(conn net.Conn, replies *bufio.Reader, request []byte) error {
	if _, err := conn.Write(request); err != nil {
		return err
	}
	line, err := replies.ReadSlice('\n')
	if err == nil && !bytes.HasPrefix(line, []byte("HTTP/1.1 201")) {
		return fmt.Errorf("the answer is %s", line)
	}
	for err == nil && line[0] != '{' {
		line, err = replies.ReadSlice('\n')
	}
	return err
}
