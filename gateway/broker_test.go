package gateway

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/valyala/fasthttp"

	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/trade"
)

// brokerDesk is a gateway with 200 accounts and a firm-wide daily notional, and a key that covers them.
// It calls the handler without a network, so that a profile shows tesgate's own work. make bench has the whole cost.
type brokerDesk struct {
	*testGateway
	// blocks are trades that pass, up to their quantity.
	blocks []string
}

const deskAccounts = 200

func deskAccount(i int) string { return "CLIENT-" + strconv.Itoa(10_000+i%deskAccounts) }

func openDesk(t testing.TB, products int, options ...func(*Config)) *brokerDesk {
	g := startGateway(t, append(options, withKeys(t))...)
	const rows = `"limits":[{"product":"*","max_daily_notional":1e17,"currency":"EUR","max_price_deviation":"20%",` +
		`"rates":"CHF=1.07 USD=0.92 GBP=1.17"}]`
	var accounts []trade.Account
	var each []string
	for i := range deskAccounts {
		accounts = append(accounts, trade.Account(deskAccount(i)))
		each = append(each, fmt.Sprintf(`{"account":%q,%s}`, deskAccount(i), rows))
	}
	g.as("rita", keys.Risk).do("PUT", "/v1/limits", `{"firm":{`+rows+`},"accounts":[`+strings.Join(each, ",")+`]}`).want(200)
	desk := &brokerDesk{testGateway: g.as("anna", keys.Broker, accounts...)}

	var list struct {
		Products []struct {
			Product  string
			MinBlock int `json:"min_block"`
		}
	}
	desk.do("GET", "/v1/products", "").into(&list)
	ctx := desk.request()
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(list.Products))[:min(products, len(list.Products))] {
		p := list.Products[i]
		for _, block := range desk.blocksOf(ctx, p.Product, max(p.MinBlock, 1)) {
			if desk.send(ctx, "/v1/trades", desk.trade(block, rand.Uint64())) == http.StatusCreated {
				desk.blocks = append(desk.blocks, block)
			}
		}
	}
	if len(desk.blocks) == 0 {
		t.Fatal("no block passes")
	}
	return desk
}

func (d *brokerDesk) blocksOf(ctx *fasthttp.RequestCtx, product string, minimum int) (blocks []string) {
	var list struct {
		Contracts []struct {
			trade.Contract
			Price trade.Price `json:"previous_settlement"`
		}
	}
	ctx.Request.Header.SetMethod("GET")
	d.send(ctx, "/v1/contracts?limit=2&product="+product, "")
	ctx.Request.Header.SetMethod("POST")
	_ = json.Unmarshal(ctx.Response.Body(), &list)
	for _, c := range list.Contracts {
		c.InstrumentID = 0
		contract, _ := json.Marshal(c.Contract)
		blocks = append(blocks, fmt.Sprintf(`%s,"price":"%s","quantity":%d`, contract[1:len(contract)-1], c.Price, minimum))
	}
	return blocks
}

// trade makes the block's quantity ten times as large and varies it, so that few trades are alike.
func (d *brokerDesk) trade(block string, number uint64) string {
	return `{"id":"` + strconv.FormatUint(number, 16) + `","account":"` + deskAccount(int(number>>40)) + `","side":"BUY",` +
		block + strconv.FormatUint(number%10, 10) + "}"
}

func (d *brokerDesk) request() *fasthttp.RequestCtx {
	ctx := new(fasthttp.RequestCtx)
	ctx.Init2(&conn{}, nil, false)
	ctx.Request.Header.SetMethod("POST")
	ctx.Request.Header.Set("Authorization", "Bearer "+d.secret)
	return ctx
}

func (d *brokerDesk) send(ctx *fasthttp.RequestCtx, path, body string) int {
	ctx.Request.SetRequestURI(path)
	ctx.Request.SetBodyString(body)
	ctx.ResetUserValues()
	d.handle(ctx)
	return ctx.Response.StatusCode()
}

// checks returns a function that sends the next of the desk's checks.
func (d *brokerDesk) checks() func() {
	ctx := d.request()
	var bodies []string
	for i := range 2000 {
		bodies = append(bodies, d.trade(d.blocks[i%len(d.blocks)], rand.Uint64()))
	}
	sent := 0
	return func() {
		sent++
		if d.send(ctx, "/v1/check", bodies[sent%len(bodies)]) != http.StatusOK {
			d.t.Fatal(ctx.Response.String())
		}
	}
}

func TestABrokersCheckAllocatesNothing(t *testing.T) {
	check := openDesk(t, 3).checks()
	// The race detector makes pools drop a quarter of what they are given, so the least of several tries counts.
	least := 1.0
	for range 100 {
		least = min(least, testing.AllocsPerRun(1, check))
	}
	if least > 0 {
		t.Error("a check with a key, an id and an account allocates")
	}
}

func onRealMarket(b *testing.B) func(*Config) {
	folder := markettest.Folder(b)
	return func(cfg *Config) {
		cfg.Data = DataConfig{Dir: folder}
		cfg.Clock = func() time.Time { return markettest.Now }
	}
}

func BenchmarkBrokersCheck(b *testing.B) {
	check := openDesk(b, 500, onRealMarket(b)).checks()
	b.ReportAllocs()
	for b.Loop() {
		check()
	}
}

func BenchmarkConfirmedReservation(b *testing.B) {
	b.Run("file", func(b *testing.B) { confirmMany(b, openDesk(b, 500, onRealMarket(b))) })
	b.Run("redis", func(b *testing.B) {
		url := redistest.Start(b, redistest.Options{Durable: true}).URL()
		confirmMany(b, openDesk(b, 500, onRealMarket(b), func(cfg *Config) { cfg.Data.Redis.URL = url }))
	})
}

func confirmMany(b *testing.B, d *brokerDesk) {
	b.ReportAllocs()
	b.ResetTimer()
	var brokers sync.WaitGroup
	var sent atomic.Int64
	for range 64 {
		brokers.Go(func() {
			ctx := d.request()
			for sent.Add(1) <= int64(b.N) {
				number := rand.Uint64()
				id := strconv.FormatUint(number, 16)
				reserved := d.send(ctx, "/v1/trades", d.trade(d.blocks[rand.IntN(len(d.blocks))], number))
				confirmed := d.send(ctx, "/v1/trades/"+id+"/confirm", `{"tes_id":"`+id+`"}`)
				if reserved != http.StatusCreated || confirmed != http.StatusOK {
					b.Error(reserved, ctx.Response.String())
					return
				}
			}
		})
	}
	brokers.Wait()
}
