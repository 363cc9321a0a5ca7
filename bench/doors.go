//go:build linux

package main

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

type unit string

// The units. Times are of the CPU, unless the door's title says otherwise.
const (
	micros    unit = " µs"
	millis    unit = " ms"
	megabytes unit = " MB"
	times     unit = ""
)

// door is one row of the table.
type door struct {
	name, title string
	unit        unit
	prepare     func(*build) turn
	// slow doors take seconds for a turn, and isNew ones are unknown to the release.
	slow, isNew bool
}

var doors = slices.Concat(mainDoors, lookups)

var mainDoors = []door{
	{name: "check", title: "A broker's check, with a state file", unit: micros,
		prepare: func(b *build) turn { return b.checks(b.withTrades(b.onFile()), b.desk.blocks) }},
	{name: "check-redis", title: "The same on Redis, with its CPU", unit: micros,
		prepare: func(b *build) turn { return b.checks(b.withTrades(b.onRedis()), b.desk.blocks) }},
	{name: "plain", title: "A check with no account", unit: micros,
		prepare: func(b *build) turn {
			return b.posts(b.onFile(), connections, "/v1/check", seq.Map(b.desk.blocks, asJSON), 1, accepted)
		}},
	{name: "batch", title: "A broker's check in a batch of 100", unit: micros,
		prepare: func(b *build) turn {
			batches := slices.Collect(slices.Chunk(draw(b.desk.blocks, 2000), 100))
			return b.posts(b.onFile(), 4, "/v1/check/batch", seq.Map(batches, asJSON), 100, accepted)
		}},
	{name: "strategy", title: "A hedged four-leg strategy ÷ a future", unit: times, prepare: strategyOverFuture},
	{name: "p99-redis", title: "A check's p99 on Redis ÷ with a state file", unit: times,
		prepare: func(b *build) turn {
			return func() float64 { return b.p99(b.onRedis(), 10_000) / b.p99(b.onFile(), 10_000) }
		}},
	{name: "p99-blotters", title: "A check's p99 beside two large blotters ÷ alone", unit: times, prepare: besideBlotters},

	{name: "csv", title: "A row of a blotter in CSV", unit: micros, prepare: blotterAs(asCSV)},
	{name: "xlsx", title: "A row in xlsx", unit: micros, prepare: blotterAs(asXLSX)},
	{name: "fix", title: "A report in a FIX log", unit: micros, prepare: blotterAs(asFIX)},
	{name: "line-future", title: "A line with a future", unit: micros,
		prepare: func(b *build) turn { return b.lines(b.desk.futures) }},
	{name: "line-option", title: "A line with an option", unit: micros,
		prepare: func(b *build) turn { return b.lines(b.desk.options) }},
	{name: "line-spread", title: "A line with a hedged spread", unit: micros,
		prepare: func(b *build) turn { return b.lines(b.desk.spreads) }},
	{name: "line-unknown", title: "A line with an unknown product, sent alone", unit: micros, prepare: unknownProducts},
	{name: "products", title: "A search of the products", unit: micros, prepare: searchProducts},
	{name: "refuse-xlsx", title: "Refusing a workbook of ten million empty rows", unit: millis, slow: true,
		prepare: func(b *build) turn { return b.refusal(emptyWorkbook()) }},
	{name: "refuse-text", title: "Refusing 16 MB of line breaks", unit: millis, slow: true,
		prepare: func(b *build) turn { return b.refusal(bytes.Repeat([]byte("\n"), 16_000_000)) }},

	{name: "reserve", title: "A reservation with its confirmation, with a state file", unit: micros,
		prepare: func(b *build) turn { return b.cpuOf(b.onFile(), connections, reserveAndConfirm) }},
	{name: "reserve-redis", title: "The same on Redis, with its CPU", unit: micros,
		prepare: func(b *build) turn { return b.cpuOf(b.onRedis(), connections, reserveAndConfirm) }},
	{name: "gateways", title: "Those a second with 4 gateways ÷ with 1, all on one core", unit: times,
		prepare: fourGatewaysOverOne},
	{name: "stop", title: "The wait for a stop under a full load of those, on Redis", unit: millis,
		prepare: stopUnderLoad},
	{name: "events", title: "A reservation with its confirmation, and 20 listeners to events", unit: micros,
		isNew: true, prepare: withListeners},
	{name: "reserve-line", title: "Reserving a line", unit: micros, isNew: true, prepare: reserveLines},
	{name: "t7", title: "Reserving and entering in the demo, with T7's stand-in", unit: micros, isNew: true,
		prepare: enterInT7},
	{name: "reconcile", title: "Reconciling a row, on a day of 2,000 trades", unit: micros, prepare: reconcileDay},

	{name: "command", title: "One line by `tesgate check --refdata`", unit: millis, slow: true, prepare: lineByCommand},
	{name: "reload", title: "Reloading an unchanged folder", unit: millis, slow: true,
		prepare: func(b *build) turn { return func() float64 { return reload(b.onFile()) } }},
	{name: "import", title: "Importing one margin parameter", unit: millis, slow: true, prepare: importOneRow},
	{name: "memory", title: "Peak memory with 700,000 contracts", unit: megabytes, slow: true, prepare: peakMemory},
}

func doorNames() (names string) {
	for _, d := range doors {
		names += " " + d.name
	}
	return names
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

func strategyOverFuture(b *build) turn {
	strategy, future := b.checks(b.onFile(), b.desk.fourLegs), b.checks(b.onFile(), b.desk.futures)
	return func() float64 { return strategy() / future() }
}

const blotterRoute = "/v1/check/blotter"

// besideBlotters gives the gateway both cores, which it shares with the load.
func besideBlotters(b *build) turn {
	gateway, file := b.newOnFile(&b.bothCores), asCSV(draw(b.desk.blocks, 20_000))
	p99 := func() float64 { return b.p99(gateway, 2000) }
	// The reply is not kept: the load has one thread, whose pauses to copy and collect it would count as latency.
	send := func() {
		request := must(http.NewRequestWithContext(b.ctx, http.MethodPost, gateway.risk.URL.String()+blotterRoute,
			bytes.NewReader(file)))
		request.Header.Set("Authorization", "Bearer "+gateway.risk.Key)
		response := must(http.DefaultClient.Do(request))
		must(io.Copy(io.Discard, response.Body))
		check(response.Body.Close())
		if response.StatusCode != http.StatusOK {
			check(fmt.Errorf("a blotter got %s", response.Status))
		}
	}
	return func() float64 { return beside(2, send, p99) / p99() }
}

func blotterAs(write func([]trade.Trade) []byte) func(*build) turn {
	const rows = 2000
	return func(b *build) turn {
		return b.posts(b.onFile(), 1, blotterRoute, [][]byte{write(draw(b.desk.blocks, rows))}, rows, accepted)
	}
}

// passingLines leaves out those that a build finds ambiguous or rejects.
func (r *rig) passingLines(trades []trade.Trade) []string {
	type reply struct {
		Rows []struct {
			Verdict struct{ Verdict trade.Outcome }
		}
	}
	lines := seq.Map(draw(trades, 1000), asLine)
	for _, b := range r.builds {
		file := []byte(strings.Join(lines, "\n"))
		request := apiclient.Request{Method: http.MethodPost, Path: blotterRoute, Body: file}
		rows := must(apiclient.Call[reply](r.ctx, b.onFile().risk, request)).Rows
		if len(rows) != len(lines) {
			check(fmt.Errorf("%d lines such as %q were read as %d trades", len(lines), lines[0], len(rows)))
		}
		lines = keep(lines, func(i int) bool { return rows[i].Verdict.Verdict == trade.Accept })
	}
	return lines
}

func (b *build) lines(trades []trade.Trade) turn {
	lines := b.passingLines(trades)
	return b.posts(b.onFile(), 1, blotterRoute, [][]byte{[]byte(strings.Join(lines, "\n"))}, len(lines), accepted)
}

func unknownProducts(b *build) turn {
	lines := seq.Map(draw(b.desk.futures, 1000), func(t trade.Trade) []byte {
		t.Product = "Q" + t.Product + "Q"
		return []byte(asLine(t))
	})
	return b.posts(b.onFile(), 4, blotterRoute, lines, 1, `"verdict":"REJECT"`)
}

// searchProducts sends the first three to six letters of a name, as the page does while one is typed.
func searchProducts(b *build) turn {
	var paths []string
	for i, name := range b.desk.names {
		paths = append(paths, "/v1/products?q="+url.QueryEscape(fmt.Sprintf("%.*s", 3+i/2%4, name)))
	}
	return b.gets(b.onFile(), paths, `"products":`)
}

func (b *build) refusal(file []byte) turn {
	return func() float64 {
		before := b.onFile().cpu()
		_, err := b.onFile().risk.Do(b.ctx, apiclient.Request{Method: http.MethodPost, Path: blotterRoute, Body: file})
		tooLarge := apiclient.HasStatus(err, http.StatusRequestEntityTooLarge)
		if !tooLarge && !apiclient.HasStatus(err, http.StatusBadRequest) {
			check(fmt.Errorf("the file was not refused: %w", err))
		}
		return milliseconds(b.onFile().cpu() - before)
	}
}

func fourGatewaysOverOne(b *build) turn {
	four := b.load(connections, reserveAndConfirm, b.newOnRedis(4)...)
	one := b.load(connections, reserveAndConfirm, b.newOnRedis(1)...)
	return func() float64 {
		_, withFour := four()
		_, withOne := one()
		return withFour / withOne
	}
}

func stopUnderLoad(b *build) turn {
	const path = "/v1/accounts/BYSTANDER/stop"
	load := b.load(connections, reserveAndConfirm, b.onRedis())
	return func() float64 {
		return beside(1, func() { load() }, func() float64 {
			time.Sleep(b.turn / 4)
			began := time.Now()
			b.call(b.onRedis(), http.MethodPut, path, nil)
			defer b.call(b.onRedis(), http.MethodDelete, path, nil)
			return milliseconds(time.Since(began))
		})
	}
}

func withListeners(b *build) turn {
	gateway := b.newOnFile(&b.serverCore)
	address := gateway.broker.URL.String() + "/v1/events"
	for range 20 {
		request := must(http.NewRequestWithContext(b.ctx, http.MethodGet, address, nil))
		request.Header.Set("Authorization", "Bearer "+b.brokerKey)
		events := must(gateway.broker.HTTP.Do(request))
		if events.StatusCode != http.StatusOK {
			check(fmt.Errorf("/v1/events answers %s", events.Status))
		}
		go func() { _, _ = io.Copy(io.Discard, events.Body) }() // until the gateway ends
	}
	return b.cpuOf(gateway, connections, reserveAndConfirm)
}

func reserveLines(b *build) turn {
	lines := b.passingLines(b.desk.blocks)
	return b.cpuOf(b.onFile(), connections, func(c *caller) int {
		id := strconv.FormatUint(c.random.Uint64(), 16)
		body := map[string]string{"id": id, "line": lines[c.random.IntN(len(lines))]}
		c.post("/v1/trades", asJSON(body), accepted)
		return 1
	})
}

// enterInT7 uses the demo market, since the real files lack T7's numbers.
func enterInT7(b *build) turn {
	gateway := b.gateway(&b.serverCore, "--refdata=", "--demo", "--clock", madeUpClock, "--t7", "stand-in")
	future := trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, time.March)}
	blocks := []trade.Trade{{Contract: future, Price: 5800 * trade.One, Quantity: 2000}}
	return b.cpuOf(gateway, 4, func(c *caller) int {
		c.post(c.reserve(blocks)+"/enter", []byte("{}"), `"t7":{`)
		return 1
	})
}

func reconcileDay(b *build) turn {
	gateway, trades := b.newOnFile(&b.serverCore), draw(b.desk.blocks, 2000)
	for i := range trades {
		trades[i].TESID = strconv.Itoa(i + 1)
	}
	b.call(gateway, http.MethodPost, "/v1/reconcile?apply=true&reason=bench", asCSV(trades))
	gateway.broker = gateway.risk
	return b.posts(gateway, 1, "/v1/reconcile", [][]byte{asCSV(trades)}, len(trades), `"tes_id":"`)
}

func lineByCommand(b *build) turn {
	lines := b.passingLines(b.desk.options)
	return func() float64 {
		_, cpu := b.command("check", "--refdata", b.refdata, "--at", b.clock, lines[rand.IntN(len(lines))])
		return milliseconds(cpu)
	}
}

func reload(gateway *server) float64 {
	before := gateway.cpu()
	gateway.signalAndAwait(syscall.SIGHUP, `"message":"reloaded"`)
	return milliseconds(gateway.cpu() - before)
}

func importOneRow(b *build) turn {
	dir, file, percent := b.copyOfMarket(), b.newPath("margins.csv"), 7.0
	day, _, _ := strings.Cut(b.clock, "T")
	return func() float64 {
		percent += 0.1
		row := fmt.Appendf(nil, "product,margin_parameter\n%s,%.1f%%\n", b.desk.futures[0].Product, percent)
		check(os.WriteFile(file, row, 0o600))
		_, cpu := b.command("refdata", "import", file, "--out", dir, "--date", day, "--as-of", day)
		return milliseconds(cpu)
	}
}

// peakMemory checks every contract of a made-up market, and then has the gateway take a new version of it.
func peakMemory(b *build) turn {
	return func() float64 {
		dir, blocks := b.madeUpMarket(3000)
		gateway := b.newOnFile(&b.bothCores, "--refdata", dir, "--clock", madeUpClock)
		for batch := range slices.Chunk(blocks, 1000) {
			reply := b.call(gateway, http.MethodPost, "/v1/check/batch", asJSON(batch))
			if _, reasons, rejected := bytes.Cut(reply, []byte(`"REJECT"`)); rejected {
				check(fmt.Errorf("not every contract passes: %.900s", reasons))
			}
		}
		contracts := filepath.Join(dir, "contracts.csv")
		changed := bytes.ReplaceAll(must(os.ReadFile(contracts)), []byte("8%"), []byte("9%"))
		check(os.WriteFile(contracts, changed, 0o600))
		reload(gateway)
		return gateway.peakMegabytes()
	}
}
