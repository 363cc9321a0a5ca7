//go:build linux

package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// door is one row of the table.
type door struct {
	name, title string
	kind
	prepare func(*build) turn
}

type kind struct {
	unit string
	// slow doors take seconds for a turn, and isNew ones are unknown to the release.
	slow, isNew bool
}

// Times are of the CPU, unless the door's title says otherwise.
var (
	micros, newMicros  = kind{unit: " µs"}, kind{unit: " µs", isNew: true}
	millis, slowMillis = kind{unit: " ms"}, kind{unit: " ms", slow: true}
	megabytes, ratio   = kind{unit: " MB", slow: true}, kind{}
)

const blotterRoute = "/v1/check/blotter"

// doors prepares nothing, so that -help can name them and -only costs no more than its own.
func doors() []door {
	lines := sync.OnceValue(func() [][]byte { return passingLines(trades.blocks) })
	tickets := func() [][]byte {
		return seq.Map(lines(), func(line []byte) []byte { return fmt.Appendf(nil, `{"fields":{"input":%q}}`, line) })
	}
	plain := func() [][]byte { return seq.Map(trades.blocks, asJSON) }
	checks := func() [][]byte { return seq.Map(draw(trades.blocks, 2000), asJSON) }
	batches := func() [][]byte { return seq.Map(slices.Collect(slices.Chunk(draw(trades.blocks, 2000), 100)), asJSON) }
	return []door{
		{"check", "A broker's check, with a state file", micros,
			func(b *build) turn { return b.onFile().withTrades().checks(trades.blocks) }},
		{"check-redis", "The same on Redis, with its CPU", micros,
			func(b *build) turn { return b.onRedis().withTrades().checks(trades.blocks) }},
		{"plain", "A check with no account", micros, posting(connections, "/v1/check", accepted, 1, plain)},
		{"batch", "A broker's check in a batch of 100", micros, posting(4, "/v1/check/batch", accepted, 100, batches)},
		{"strategy", "A hedged four-leg strategy ÷ a future", ratio, func(b *build) turn {
			return b.onFile().checks(trades.fourLegs).over(b.onFile().checks(trades.futures))
		}},
		{"p99-redis", "A check's p99 on Redis ÷ with a state file", ratio,
			func(b *build) turn { return b.onRedis().p99(10_000).over(b.onFile().p99(10_000)) }},
		{"p99-blotters", "A check's p99 beside two large blotters ÷ alone", ratio, besideBlotters},

		{"csv", "A row of a blotter in CSV", micros, blotter(asCSV)},
		{"xlsx", "A row in xlsx", micros, blotter(asXLSX)},
		{"fix", "A report in a FIX log", micros, blotter(asFIX)},
		{"line-future", "A line with a future", micros, asOneFile(&trades.futures)},
		{"line-option", "A line with an option", micros, asOneFile(&trades.options)},
		{"line-spread", "A line with a hedged spread", micros, asOneFile(&trades.spreads)},
		{"line-unknown", "A line with an unknown product, sent alone", micros,
			posting(4, blotterRoute, `"verdict":"REJECT"`, 1, unknownProducts)},
		{"products", "A search of the products", micros, searchProducts},
		{"refuse-xlsx", "Refusing a workbook of ten million empty rows", slowMillis, refusing(emptyWorkbook)},
		{"refuse-text", "Refusing 16 MB of line breaks", slowMillis,
			refusing(func() []byte { return bytes.Repeat([]byte("\n"), 16_000_000) })},

		{"reserve", "A reservation with its confirmation, with a state file", micros,
			func(b *build) turn { return b.onFile().cpuOf(connections, reserveAndConfirm) }},
		{"reserve-redis", "The same on Redis, with its CPU", micros,
			func(b *build) turn { return b.onRedis().cpuOf(connections, reserveAndConfirm) }},
		{"gateways", "Those a second with 4 gateways ÷ with 1, all on one core", ratio,
			func(b *build) turn { return reserving(b.newOnRedis(4)...).over(reserving(b.newOnRedis(1)...)) }},
		{"stop", "The wait for a stop under a full load of those, on Redis", millis, stopUnderLoad},
		{"events", "A reservation with its confirmation, and 20 listeners to events", newMicros, withListeners},
		{"reserve-line", "Reserving a line", newMicros, func(b *build) turn {
			lines := lines()
			return b.onFile().cpuOf(connections, func(c *caller) {
				line := lines[c.random.IntN(len(lines))]
				c.post("/v1/trades", fmt.Appendf(nil, `{"id":"%x","line":%q}`, c.random.Uint64(), line), accepted)
			})
		}},
		{"t7", "Reserving and entering in the demo, with T7's stand-in", newMicros, enterInT7},
		{"reconcile", "Reconciling a row, on a day of 2,000 trades", micros, reconcileDay},

		{"command", "One line by `tesgate check --refdata`", slowMillis, func(b *build) turn {
			optionLines := passingLines(trades.options)
			return func() float64 {
				line := optionLines[rand.IntN(len(optionLines))]
				_, cpu := b.command("check", "--refdata", b.refdata, "--at", clock, string(line))
				return cpu
			}
		}},
		{"reload", "Reloading an unchanged folder", slowMillis, func(b *build) turn { return b.onFile().reload }},
		{"import", "Importing one margin parameter", slowMillis, importOneRow},
		{"memory", "Peak memory with 700,000 contracts", megabytes, func(b *build) turn { return b.peakMemory }},

		// The page, a feed and a monitor use these all day.
		{"explain", "A check with its explanation", micros, posting(4, "/v1/check?explain=true", accepted, 1, checks)},
		{"line-alone", "A line, sent alone as a check", newMicros, posting(4, "/v1/check", accepted, 1, lines)},
		{"read", "Reading a line into a ticket", newMicros, posting(4, "/v1/read", `"read_back":`, 1, tickets)},
		{"bounds", "The bounds of a contract", micros, lookingUp("/v1/bounds", `"tradable":true`)},
		{"contracts", "The contracts of an expiry", micros, lookingUp("/v1/contracts", `"total":`)},
		{"feed", "Feeding one price", micros, feeding(1)},
		{"feed-many", "A price among 100 that are fed at once", micros, feeding(100)},
		{"accounts", "The use of 200 accounts, on a day of 2,000 trades", micros,
			onABusyDay("/v1/accounts", `"accounts":[{`)},
		{"open", "A page of 100 open trades", micros, onABusyDay("/v1/trades?limit=100", `"next":`)},
		{"journal", "A page of 100 entries of the journal", micros,
			onABusyDay("/v1/journal?order=newest&limit=100", `"next":`)},
		{"day", "That day's trades as a sheet", micros, onABusyDay("/v1/journal/trades?format=csv", "tes_id")},
		{"refdata", "The state of the reference data", micros, onABusyDay("/v1/refdata", `"loaded_at":`)},
		{"metrics", "The metrics", micros, onABusyDay("/metrics", "\ntesgate_store_up")},
	}
}

func posting(count int, path, want string, trades int, bodies func() [][]byte) func(*build) turn {
	return func(b *build) turn { return b.onFile().posts(count, path, want, trades, bodies()...) }
}

func blotter(write func([]trade.Trade) []byte) func(*build) turn {
	const rows = 2000
	return func(b *build) turn {
		return b.onFile().posts(1, blotterRoute, accepted, rows, write(draw(trades.blocks, rows)))
	}
}

// asOneFile sends lines of a kind of trade that the desk will have found by then.
func asOneFile(kind *[]trade.Trade) func(*build) turn {
	return func(b *build) turn {
		lines := passingLines(*kind)
		return b.onFile().posts(1, blotterRoute, accepted, len(lines), bytes.Join(lines, []byte("\n")))
	}
}

func unknownProducts() [][]byte {
	return seq.Map(draw(trades.futures, 1000), func(t trade.Trade) []byte {
		t.Product = "Q" + t.Product + "Q"
		return asLine(t)
	})
}

func onABusyDay(path, want string) func(*build) turn {
	return func(b *build) turn { return b.busy().gets(want, path) }
}

// besideBlotters gives the gateway both cores, which it shares with the load.
func besideBlotters(b *build) turn {
	gateway, file := b.newOnFile(&bothCores), asCSV(draw(trades.blocks, 20_000))
	p99 := gateway.p99(2000)
	return p99.beside(2, func() { stream(gateway.risk, http.MethodPost, blotterRoute, file)() }).over(p99)
}

// searchProducts sends the first three to six letters of a name, as the page does while one is typed.
func searchProducts(b *build) turn {
	var paths []string
	for i, name := range trades.names {
		paths = append(paths, "/v1/products?q="+url.QueryEscape(fmt.Sprintf("%.*s", 3+i/2%4, name)))
	}
	return b.onFile().gets(`"products":`, paths...)
}

func refusing(file func() []byte) func(*build) turn {
	return func(b *build) turn {
		request := apiclient.Request{Method: http.MethodPost, Path: blotterRoute, Body: file()}
		send := func() {
			_, err := b.onFile().risk.Do(ctx, request)
			tooLarge := apiclient.HasStatus(err, http.StatusRequestEntityTooLarge)
			insist(tooLarge || apiclient.HasStatus(err, http.StatusBadRequest), "the file was not refused: %v", err)
		}
		return func() float64 { return b.onFile().spends(send) }
	}
}

// reserving takes the confirmed reservations a second.
func reserving(gateways ...*server) turn {
	rate, _ := load(connections, reserveAndConfirm, gateways...)
	return rate
}

func stopUnderLoad(b *build) turn {
	const path = "/v1/accounts/BYSTANDER/stop"
	full := reserving(b.onRedis())
	return turn(func() float64 {
		time.Sleep(*turnLength / 4)
		began := time.Now()
		b.onRedis().call(http.MethodPut, path, nil)
		defer b.onRedis().call(http.MethodDelete, path, nil)
		return milliseconds(time.Since(began))
	}).beside(1, func() { full() })
}

func withListeners(b *build) turn {
	gateway := b.newOnFile(&serverCore)
	for range 20 {
		go stream(gateway.broker, http.MethodGet, "/v1/events", nil)()
	}
	return gateway.cpuOf(connections, reserveAndConfirm)
}

// enterInT7 uses the demo market, since the real files lack T7's numbers.
func enterInT7(b *build) turn {
	gateway := b.gateway(&serverCore, "--refdata=", "--demo", "--clock", madeUpClock, "--t7", "stand-in")
	future := trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, time.March)}
	blocks := []trade.Trade{{Contract: future, Price: 5800 * trade.One, Quantity: 2000}}
	return gateway.cpuOf(4, func(c *caller) { c.post(c.reserve(blocks)+"/enter", []byte("{}"), `"t7":{`) })
}

func reconcileDay(b *build) turn {
	gateway, day := b.newOnFile(&serverCore), draw(trades.blocks, 2000)
	for i := range day {
		day[i].TESID = strconv.Itoa(i + 1)
	}
	gateway.call(http.MethodPost, "/v1/reconcile?apply=true&reason=bench", asCSV(day))
	gateway.broker = gateway.risk
	return gateway.posts(1, "/v1/reconcile", `"tes_id":"`, len(day), asCSV(day))
}

func (s *server) reload() float64 {
	return s.spends(func() { s.signal(syscall.SIGHUP, `"message":"reloaded"`) })
}

func importOneRow(b *build) turn {
	dir, file := newPath("refdata"), newPath("margins.csv")
	check(os.CopyFS(dir, os.DirFS(b.refdata)))
	day, _, _ := strings.Cut(clock, "T")
	percent := 7.0
	return func() float64 {
		percent += 0.1
		row := fmt.Appendf(nil, "product,margin_parameter\n%s,%.1f%%\n", trades.futures[0].Product, percent)
		check(os.WriteFile(file, row, 0o600))
		_, cpu := b.command("refdata", "import", file, "--out", dir, "--date", day, "--as-of", day)
		return cpu
	}
}

// peakMemory checks every contract of a made-up market, and then has the gateway take a new version of it.
func (b *build) peakMemory() float64 {
	dir, blocks := madeUpMarket(3000)
	gateway := b.newOnFile(&bothCores, "--refdata", dir, "--clock", madeUpClock)
	for batch := range slices.Chunk(blocks, 1000) {
		reply := gateway.call(http.MethodPost, "/v1/check/batch", asJSON(batch))
		_, reasons, rejected := bytes.Cut(reply, []byte(`"REJECT"`))
		insist(!rejected, "not every contract passes: %.900s", reasons)
	}
	contracts := filepath.Join(dir, "contracts.csv")
	check(os.WriteFile(contracts, bytes.ReplaceAll(must(os.ReadFile(contracts)), []byte("8%"), []byte("9%")), 0o600))
	gateway.reload()
	return gateway.peakMegabytes()
}

func lookingUp(path, want string) func(*build) turn {
	pathOf := func(t trade.Trade) string {
		query := fmt.Sprintf("%s?product=%s&expiry=%s", path, t.Product, t.Expiry)
		if t.PutCall != "" && path == "/v1/bounds" {
			query += fmt.Sprintf("&put_call=%s&strike=%s", t.PutCall, t.Strike)
		}
		return query
	}
	return func(b *build) turn { return b.onFile().gets(want, seq.Map(trades.blocks, pathOf)...) }
}

// feeding sends futures' settlement prices as their latest, to a gateway of its own, so that no other door sees them.
func feeding(prices int) func(*build) turn {
	type update struct {
		trade.Contract
		Last trade.Price `json:"last"`
	}
	return func(b *build) turn {
		futures := draw(trades.futures, 2000)
		updates := seq.Map(futures, func(t trade.Trade) update { return update{t.Contract, t.Price} })
		bodies := seq.Map(slices.Collect(slices.Chunk(updates, prices)), asJSON)
		gateway := b.newOnFile(&serverCore)
		gateway.broker = gateway.client(b.feedKey)
		return gateway.posts(4, "/v1/market", `"unknown":[],"implausible":[]`, 1, bodies...).per(prices)
	}
}
