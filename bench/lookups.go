//go:build linux

package main

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/rawhttp"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// lookups are the doors that the page, a feed and a monitor use all day.
var lookups = []door{
	{name: "explain", title: "A check with its explanation", unit: micros,
		prepare: func(b *build) turn {
			return b.posts(b.onFile(), 4, "/v1/check?explain=true", seq.Map(draw(b.desk.blocks, 2000), asJSON), 1, accepted)
		}},
	{name: "line-alone", title: "A line, sent alone as a check", unit: micros, isNew: true,
		prepare: linesTo("/v1/check", `%s`, accepted)},
	{name: "read", title: "Reading a line into a ticket", unit: micros, isNew: true,
		prepare: linesTo("/v1/read", `{"fields":{"input":%q}}`, `"read_back":`)},
	{name: "bounds", title: "The bounds of a contract", unit: micros,
		prepare: lookUp("/v1/bounds", `"tradable":true`)},
	{name: "contracts", title: "The contracts of an expiry", unit: micros,
		prepare: lookUp("/v1/contracts", `"total":`)},
	{name: "feed", title: "Feeding one price", unit: micros, prepare: feed(1)},
	{name: "feed-many", title: "A price among 100 that are fed at once", unit: micros, prepare: feed(100)},
	{name: "accounts", title: "The use of 200 accounts, on a day of 2,000 trades", unit: micros,
		prepare: onABusyDay("/v1/accounts", `"accounts":[{`)},
	{name: "open", title: "A page of 100 open trades", unit: micros,
		prepare: onABusyDay("/v1/trades?limit=100", `"next":`)},
	{name: "journal", title: "A page of 100 entries of the journal", unit: micros,
		prepare: onABusyDay("/v1/journal?order=newest&limit=100", `"next":`)},
	{name: "day", title: "That day's trades as a sheet", unit: micros,
		prepare: onABusyDay("/v1/journal/trades?format=csv", "tes_id")},
	{name: "refdata", title: "The state of the reference data", unit: micros,
		prepare: onABusyDay("/v1/refdata", `"loaded_at":`)},
	{name: "metrics", title: "The metrics", unit: micros, prepare: onABusyDay("/metrics", "\ntesgate_store_up")},
}

// gets asks for the paths at random. Each reply holds want once.
func (r *rig) gets(s *server, paths []string, want string) turn {
	return r.cpuOf(s, 4, func(c *caller) int {
		c.exchange(rawhttp.Request(s.risk, http.MethodGet, paths[c.random.IntN(len(paths))], nil), want, 1)
		return 1
	})
}

func linesTo(path, format, want string) func(*build) turn {
	return func(b *build) turn {
		bodies := seq.Map(b.passingLines(b.desk.blocks), func(line string) []byte { return fmt.Appendf(nil, format, line) })
		return b.posts(b.onFile(), 4, path, bodies, 1, want)
	}
}

func lookUp(path, want string) func(*build) turn {
	pathOf := func(t trade.Trade) string {
		query := url.Values{"product": {string(t.Product)}, "expiry": {t.Expiry.String()}}
		if t.PutCall != "" && path == "/v1/bounds" {
			query.Set("put_call", string(t.PutCall))
			query.Set("strike", t.Strike.String())
		}
		return path + "?" + query.Encode()
	}
	return func(b *build) turn { return b.gets(b.onFile(), seq.Map(b.desk.blocks, pathOf), want) }
}

// feed sends futures' settlement prices as their latest, to a gateway of its own, so that no other door sees them.
func feed(prices int) func(*build) turn {
	type update struct {
		trade.Contract
		Last trade.Price `json:"last"`
	}
	return func(b *build) turn {
		gateway := b.newOnFile(&b.serverCore)
		gateway.broker = must(apiclient.New(gateway.address, b.feedKey, nil))
		updates := seq.Map(draw(b.desk.futures, 2000), func(t trade.Trade) update { return update{t.Contract, t.Price} })
		var requests [][]byte
		for batch := range slices.Chunk(updates, prices) {
			requests = append(requests, rawhttp.Request(gateway.broker, http.MethodPost, "/v1/market", asJSON(batch)))
		}
		return b.cpuOf(gateway, 4, func(c *caller) int {
			c.exchange(requests[c.random.IntN(len(requests))], `"unknown":[],"implausible":[]`, 1)
			return prices
		})
	}
}

func onABusyDay(path, want string) func(*build) turn {
	return func(b *build) turn { return b.gets(b.busy(), []string{path}, want) }
}
