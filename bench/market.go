//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

const (
	clockStart = "2026-12-15T11:00:00+01:00"
	minBlock   = 100
	tick       = trade.One / 100
)

// currencies are mixed, so that a limit on all products has to convert.
var currencies = []trade.Currency{"EUR", "EUR", "EUR", "EUR", "CHF", "USD", "GBX"}

// writeMarket makes a market of Eurex's proportions: two futures products to one of options, which has 690 series.
func writeMarket(dir string, products int) ([]reffile.Contract, error) {
	var data reffile.Data
	day := trade.NewDate(2026, time.December, 15)
	for i := range products {
		product := reffile.Product{
			Product: trade.ProductCode(fmt.Sprintf("P%03X", i)), Class: trade.StockFuture, Group: "US01",
			Currency:   currencies[i%len(currencies)],
			PointValue: 100 * trade.One, Tick: tick, MinBlock: minBlock, LastDayRule: reffile.ThirdFriday,
		}
		level, expiries, strikes := trade.Price(100+i)*trade.One, 5, 1
		if i%3 == 2 {
			product.Class, product.Group, expiries, strikes = trade.StockOption, "", 15, 46
		}
		data.Products = append(data.Products, product)
		for month := range expiries {
			for s := range strikes {
				c := reffile.Contract{
					Date: day, Contract: trade.Contract{Product: product.Product, Expiry: trade.NewExpiry(2027, time.Month(1+month))},
					Settlement: trade.Some(level), Margin: reffile.Margin{Value: 8 * trade.One, Percent: true},
				}
				if product.Class == trade.StockOption {
					c.PutCall, c.Strike = []trade.PutCall{trade.Call, trade.Put}[s%2], level+trade.Price(s/2-11)*trade.One
					c.UnderlyingPrice, c.Settlement = trade.Some(level), trade.Some(12*trade.One+level/20)
				}
				data.Contracts = append(data.Contracts, c)
			}
		}
	}
	return data.Contracts, reffile.Write(dir, data, nil)
}

// active draws the contracts that the load asks about: as many futures as options.
func active(all []reffile.Contract, count int) []reffile.Contract {
	random := rand.New(rand.NewPCG(1, 1))
	var drawn []reffile.Contract
	for len(drawn) < count {
		if c := all[random.IntN(len(all))]; (c.PutCall == "") == (len(drawn)%2 == 0) {
			drawn = append(drawn, c)
		}
	}
	for i := 0; len(drawn)%100 != 0; i++ {
		drawn = append(drawn, drawn[i]) // to fill the last batch
	}
	return drawn
}

// tradeJSON is a block in the contract. It passes unless fault is 1, 2 or 3, which spoil its size, tick or price.
func tradeJSON(c *reffile.Contract, id, fault int) string {
	price, quantity := c.Settlement.Price, minBlock+id%400
	if c.PutCall == "" {
		price += trade.Price(id%50) * tick
	}
	switch fault {
	case 1:
		quantity = minBlock - 1
	case 2:
		price += tick / 2
	case 3:
		price *= 10
	}
	option := ""
	if c.PutCall != "" {
		option = fmt.Sprintf(`"put_call":"%s","strike":"%s",`, c.PutCall, c.Strike)
	}
	return fmt.Sprintf(`{"id":"T-%d","product":"%s","expiry":"%s",%s"price":"%s","quantity":%d}`, id, c.Product, c.Expiry, option, price, quantity)
}
