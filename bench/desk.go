//go:build linux

package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/trade"
)

const (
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

func (r *rig) findTrades() (d desk) {
	gateway := r.builds[0].onFile().risk
	products := must(apiclient.Get[struct{ Products []listedProduct }](r.ctx, gateway, "/v1/products", nil)).Products
	random := rand.New(rand.NewPCG(1, 1))
	for n, i := range random.Perm(len(products)) {
		p := products[i]
		_, underlying, _ := strings.Cut(strings.ToLower(p.Name), " on ")
		d.names = append(d.names, string(p.Product), cmp.Or(underlying, string(p.Product)))
		hedge := slices.IndexFunc(products, func(f listedProduct) bool { return f.Product == p.VolaFuture })
		if hedge >= 0 {
			d.addHedged(p, r.frontMonth(p), products[hedge], r.frontMonth(products[hedge]))
		}
		if n >= productsTraded {
			continue
		}
		series := r.frontMonth(p)
		for _, i := range random.Perm(len(series))[:min(len(series), contractsEach)] {
			c := series[i]
			block := trade.Trade{Contract: c.Contract, Price: c.Settlement, Quantity: max(p.MinBlock, 1)}
			d.blocks = append(d.blocks, block)
		}
	}
	d.blocks, d.spreads, d.fourLegs = r.passing(d.blocks), r.passing(d.spreads), r.passing(d.fourLegs)
	d.futures = slices.DeleteFunc(slices.Clone(d.blocks), func(t trade.Trade) bool { return t.PutCall != "" })
	d.options = slices.DeleteFunc(slices.Clone(d.blocks), func(t trade.Trade) bool { return t.PutCall == "" })
	return d
}

// frontMonth returns a product's futures, or the options of its first expiry, by rising strike.
func (r *rig) frontMonth(p listedProduct) []listedContract {
	query := url.Values{"product": {string(p.Product)}, "limit": {"300"}}
	type listing struct{ Contracts []listedContract }
	all := must(apiclient.Get[listing](r.ctx, r.builds[0].onFile().risk, "/v1/contracts", query)).Contracts
	return slices.DeleteFunc(slices.Clone(all), func(c listedContract) bool {
		return c.Version != 0 || c.PutCall != "" && c.Expiry != all[0].Expiry
	})
}

// addHedged adds call spreads near the money, alone and against a put spread, with futures sold against them.
func (d *desk) addHedged(p listedProduct, series []listedContract, future listedProduct, futures []listedContract) {
	calls := slices.DeleteFunc(slices.Clone(series), func(c listedContract) bool { return c.PutCall != trade.Call })
	puts := slices.DeleteFunc(series, func(c listedContract) bool { return c.PutCall != trade.Put })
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

// passing keeps the trades that every build accepts for an account, at the least and the most that vary makes of them.
func (r *rig) passing(trades []trade.Trade) []trade.Trade {
	for _, b := range r.builds {
		for _, factor := range []trade.Quantity{1, 2} {
			batch := slices.Clone(trades)
			for i, t := range batch {
				batch[i].Account, batch[i].Side = accountName(0), trade.Buy
				if t.Hedge == nil {
					batch[i].Quantity *= factor
				}
			}
			type outcome struct{ Verdict trade.Outcome }
			gateway := b.onFile().risk
			verdicts := must(apiclient.Send[[]outcome](r.ctx, gateway, http.MethodPost, "/v1/check/batch", batch))
			trades = keep(trades, func(i int) bool { return verdicts[i].Verdict == trade.Accept })
		}
	}
	return trades
}

func keep[T any](all []T, passes func(i int) bool) (kept []T) {
	for i, each := range all {
		if passes(i) {
			kept = append(kept, each)
		}
	}
	if len(kept) == 0 {
		check(errors.New("no trade of a kind passes"))
	}
	return kept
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
