//go:build linux

package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

const (
	accounts       = 200
	productsTraded = 500
	// contractsEach is how many of a product's contracts are traded.
	contractsEach = 4
)

// desk holds trades that pass at every build, at their settlement prices and their minimum sizes.
type desk struct {
	// blocks are the futures and the options.
	blocks, futures, options []trade.Trade
	// spreads and fourLegs are hedged.
	spreads, fourLegs []trade.Trade
	// names are the codes of the products, and the names of their underlyings.
	names []string
}

type listedProduct struct {
	Product    trade.ProductCode
	Name       string
	MinBlock   trade.Quantity    `json:"min_block"`
	PointValue trade.Price       `json:"point_value"`
	VolaFuture trade.ProductCode `json:"vola_future"`
}

type listedContract struct {
	trade.Contract
	Settlement trade.Price `json:"previous_settlement"`
	Underlying trade.Price `json:"underlying_price"`
}

// listed returns what this build lists at path.
func listed(path string) (answer struct {
	Products  []listedProduct
	Contracts []listedContract
}) {
	check(json.Unmarshal(builds[0].onFile().call(http.MethodGet, path, nil), &answer))
	return answer
}

func findTrades() (d desk) {
	products := listed("/v1/products").Products
	random := rand.New(rand.NewPCG(1, 1))
	for n, i := range random.Perm(len(products)) {
		p := products[i]
		_, underlying, _ := strings.Cut(strings.ToLower(p.Name), " on ")
		d.names = append(d.names, string(p.Product), cmp.Or(underlying, string(p.Product)))
		hedge := slices.IndexFunc(products, func(f listedProduct) bool { return f.Product == p.VolaFuture })
		if hedge >= 0 {
			d.addHedged(p, products[hedge])
		}
		if n >= productsTraded {
			continue
		}
		series := p.frontMonth()
		for _, i := range random.Perm(len(series))[:min(len(series), contractsEach)] {
			c := series[i]
			block := trade.Trade{Contract: c.Contract, Price: c.Settlement, Quantity: max(p.MinBlock, 1)}
			d.blocks = append(d.blocks, block)
		}
	}
	d.blocks, d.spreads, d.fourLegs = keep(d.blocks, passes), keep(d.spreads, passes), keep(d.fourLegs, passes)
	d.futures = keep(d.blocks, func(t trade.Trade) bool { return t.PutCall == "" })
	d.options = keep(d.blocks, func(t trade.Trade) bool { return t.PutCall != "" })
	return d
}

func keep[T any](all []T, passes func(T) bool) []T {
	kept := seq.Filter(all, passes)
	insist(len(kept) > 0, "no trade of a kind passes")
	return kept
}

// frontMonth returns a product's futures, or the options of its first expiry, by rising strike.
func (p listedProduct) frontMonth() []listedContract {
	all := listed("/v1/contracts?limit=300&product=" + string(p.Product)).Contracts
	return seq.Filter(all, func(c listedContract) bool {
		return c.Version == 0 && (c.PutCall == "" || c.Expiry == all[0].Expiry)
	})
}

// addHedged adds call spreads near the money, alone and against a put spread, with futures sold against them.
func (d *desk) addHedged(p, future listedProduct) {
	series, futures := p.frontMonth(), future.frontMonth()
	calls := seq.Filter(series, func(c listedContract) bool { return c.PutCall == trade.Call })
	puts := seq.Filter(series, func(c listedContract) bool { return c.PutCall == trade.Put })
	money := slices.IndexFunc(calls, func(c listedContract) bool { return c.Strike >= c.Underlying })
	if len(futures) == 0 || future.PointValue == 0 {
		return
	}
	hedged := func(legs ...listedContract) trade.Trade {
		t := trade.Trade{Quantity: max(p.MinBlock, 100)}
		for i, c := range legs {
			side, sign := trade.Buy, trade.Price(1)
			if i == 1 || i == 2 {
				side, sign = trade.Sell, -1
			}
			t.Legs = append(t.Legs, trade.Leg{Contract: c.Contract, Side: side, Ratio: 1})
			t.Price += sign * c.Settlement
		}
		// Each spread has a delta of about a tenth.
		lots := t.Quantity * trade.Quantity(len(legs)) * trade.Quantity(p.PointValue*100/future.PointValue) / 2000
		front := futures[0]
		t.Hedge = &trade.Hedge{Contract: front.Contract, Side: trade.Sell, Quantity: lots, Price: front.Settlement}
		return t
	}
	for i := max(money-2, 2); i <= money+2 && i+1 < min(len(calls), len(puts)); i++ {
		d.spreads = append(d.spreads, hedged(calls[i], calls[i+1]))
		d.fourLegs = append(d.fourLegs, hedged(calls[i], calls[i+1], puts[i-1], puts[i-2]))
	}
}

// accepts reports whether every build does.
func accepts(path string, body []byte) bool {
	return !slices.ContainsFunc(builds, func(b *build) bool {
		reply, err := b.onFile().risk.Do(ctx, apiclient.Request{Method: http.MethodPost, Path: path, Body: body})
		if !apiclient.HasStatus(err, http.StatusBadRequest) {
			check(err)
		}
		return !bytes.Contains(reply, []byte(accepted))
	})
}

// passes tries a trade for an account, at the least and the most that vary makes of it.
func passes(t trade.Trade) bool {
	t.Account, t.Side = accountName(0), trade.Buy
	least := asJSON(t)
	t.Quantity *= 2
	return accepts("/v1/check", least) && (t.Hedge != nil || accepts("/v1/check", asJSON(t)))
}

// passingLines leaves out those that a build finds ambiguous or rejects.
func passingLines(trades []trade.Trade) [][]byte {
	lines := seq.Map(draw(trades, 1000), asLine)
	return keep(lines, func(line []byte) bool { return accepts(blotterRoute, line) })
}

// vary draws one of the trades, with an id, an account, a side and a size, so that hardly any two are alike.
func vary(random *rand.Rand, trades []trade.Trade) trade.Trade {
	t := trades[random.IntN(len(trades))]
	t.ID = strconv.FormatUint(random.Uint64()|1<<63, 16)
	t.Account = accountName(random.IntN(accounts))
	t.Side = []trade.Side{trade.Buy, trade.Sell}[random.IntN(2)]
	if t.Hedge == nil {
		t.Quantity += trade.Quantity(random.Int64N(int64(t.Quantity) + 1))
	}
	return t
}

// draw gives every build the same trades.
func draw(trades []trade.Trade, count int) (drawn []trade.Trade) {
	random := rand.New(rand.NewPCG(1, 2))
	for range count {
		drawn = append(drawn, vary(random, trades))
	}
	return drawn
}

func asJSON[T any](value T) []byte { return must(json.Marshal(value)) }

// accountName numbers them as the load test does.
func accountName(i int) trade.Account {
	return trade.Account(strings.TrimSuffix("CLIENT-"+strconv.Itoa(i+1), "-1"))
}

// allLimits bind no trade, but each must be worked out.
func allLimits() []byte {
	const notional = `"max_daily_notional":"100000000000000000","currency":"EUR",` +
		`"rates":"CHF=1.07 USD=0.92 GBP=1.17 SEK=0.09 DKK=0.13 NOK=0.09 JPY=0.006 ` +
		`KRW=0.0007 TWD=0.03 ILS=0.25 RUB=0.01"`
	const own = `"max_trade_quantity":999999,"max_price_deviation":"20%",` + notional
	var each []string
	for i := range accounts {
		each = append(each, fmt.Sprintf(`{"account":%q,"limits":[{"product":"*",%s}]}`, accountName(i), own))
	}
	return fmt.Appendf(nil, `{"firm":{"limits":[{"product":"*",%s}]},"accounts":[%s]}`,
		notional, strings.Join(each, ","))
}
