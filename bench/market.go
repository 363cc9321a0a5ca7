//go:build linux

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/tesgate/tesgate/trade"
)

const madeUpClock = "2026-12-15T11:00"

// madeUpMarket writes a folder of Eurex's proportions: two futures products to one of options, which has 690 series.
// It returns a block in each contract.
func madeUpMarket(products int) (dir string, blocks []trade.Trade) {
	productRows := []byte("product,class,currency,point_value,tick,min_block,underlying,last_day_rule\n")
	contractRows := []byte("date,product,expiry,put_call,strike,previous_settlement," +
		"underlying_price,margin_parameter\n")
	pairs := []byte("option,future\n")
	code := func(i int) trade.ProductCode { return trade.ProductCode(fmt.Sprintf("P%03X", i)) }
	for i := range products {
		future := i - i%3/2
		level := trade.Price(1000+future) * trade.One
		class, expiries, series := trade.IndexFuture, 5, 1
		if future != i {
			class, expiries, series = trade.IndexOption, 15, 46
			pairs = fmt.Appendf(pairs, "%s,%s\n", code(i), code(future))
		}
		currency := []string{"EUR", "EUR", "EUR", "CHF", "USD"}[future%5]
		productRows = fmt.Appendf(productRows, "%s,%s,%s,10,0.01,100,%s,THIRD_FRIDAY\n",
			code(i), class, currency, code(future))
		for n := range expiries * series {
			months, s := 1+n/series, n%series
			block := trade.Trade{Price: level, Quantity: 100}
			block.Product = code(i)
			block.Expiry = trade.NewExpiry(2027+(months-1)/12, time.Month(1+(months-1)%12))
			option := ",," + level.String() + ","
			if future != i {
				away := float64(s/2-11) * 10
				block.PutCall = []trade.PutCall{trade.Call, trade.Put}[s%2]
				block.Strike = level + trade.Price(away)*trade.One
				// A hyperbola is convex in the strike and keeps to put-call parity, as real prices do.
				premium := math.Hypot(away, 100*math.Sqrt(float64(months)))/2 + away*(float64(s%2)-0.5)
				block.Price = trade.Price(premium*100) * trade.One / 100
				option = fmt.Sprintf("%s,%s,%s,%s", block.PutCall, block.Strike, block.Price, level)
			}
			contractRows = fmt.Appendf(contractRows, "2026-12-15,%s,%s,%s,8%%\n", code(i), block.Expiry, option)
			blocks = append(blocks, block)
		}
	}
	dir = newPath(".")
	files := map[string][]byte{"products.csv": productRows, "contracts.csv": contractRows, "vola_pairs.csv": pairs}
	for name, rows := range files {
		check(os.WriteFile(filepath.Join(dir, name), rows, 0o600))
	}
	return dir, blocks
}
