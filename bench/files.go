//go:build linux

package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// The files that the benchmark writes: the forms in which a desk sends its trades, and a market.

func rowsOf(trades []trade.Trade) [][]table.Value {
	var header []table.Value
	for _, name := range strings.Fields("id account side product expiry put_call strike quantity price tes_id") {
		header = append(header, table.Value{Text: name})
	}
	number := func(text string) table.Value { return table.Value{Text: table.Unambiguous(text), Number: text} }
	rows := [][]table.Value{header}
	for _, t := range trades {
		var strike table.Value
		if t.PutCall != "" {
			strike = number(t.Strike.String())
		}
		rows = append(rows, []table.Value{
			{Text: t.ID}, {Text: string(t.Account)}, {Text: string(t.Side)}, {Text: string(t.Product)},
			{Text: t.Expiry.String()}, {Text: string(t.PutCall)}, strike, number(t.Quantity.String()),
			number(t.Price.String()), {Text: t.TESID},
		})
	}
	return rows
}

func asCSV(trades []trade.Trade) []byte {
	var file bytes.Buffer
	check(table.WriteCSV(&file, ',', slices.Values(rowsOf(trades))))
	return file.Bytes()
}

func asXLSX(trades []trade.Trade) []byte {
	var file bytes.Buffer
	check(table.WriteXLSX(&file, "Trades", slices.Values(rowsOf(trades))))
	return file.Bytes()
}

// asFIX writes a log of trade capture reports.
func asFIX(trades []trade.Trade) (log []byte) {
	for i, t := range trades {
		month := strings.ReplaceAll(t.Expiry.String(), "-", "")
		body := fmt.Sprintf("35=AE|34=%d|571=%s|828=1|55=%s|200=%s|", i+1, t.ID, t.Product, month)
		if t.PutCall != "" {
			right := slices.Index([]trade.PutCall{trade.Put, trade.Call}, t.PutCall)
			body += fmt.Sprintf("201=%d|202=%s|", right, t.Strike)
		}
		side := 1 + slices.Index([]trade.Side{trade.Buy, trade.Sell}, t.Side)
		body += fmt.Sprintf("31=%s|32=%d|552=1|54=%d|1=%s|", t.Price, t.Quantity, side, t.Account)
		message := strings.ReplaceAll(fmt.Sprintf("8=FIX.4.4|9=%d|%s", len(body), body), "|", "\x01")
		var sum byte
		for _, c := range []byte(message) {
			sum += c
		}
		log = fmt.Appendf(log, "%s10=%03d\x01\n", message, sum)
	}
	return log
}

// asLine writes a future, an option or a hedged call spread as a broker does.
func asLine(t trade.Trade) []byte {
	c, option, hedge := t.Contract, "", ""
	if t.Hedge != nil {
		c = t.Legs[0].Contract
		option = fmt.Sprintf(" %s/%s CS", c.Strike, t.Legs[1].Strike)
		hedge = fmt.Sprintf(" vs %s 10d", t.Hedge.Price)
	} else if c.PutCall != "" {
		option = fmt.Sprintf(" %s %.1s", c.Strike, c.PutCall)
	}
	expiry := c.Expiry.String()
	if month, err := time.Parse("2006-01", expiry); err == nil {
		expiry = month.Format("Jan06")
	}
	return fmt.Appendf(nil, "%s %d %s %s%s @ %s%s for %s", strings.ToLower(string(t.Side)), t.Quantity, c.Product,
		expiry, option, table.Unambiguous(t.Price.String()), hedge, t.Account)
}

// emptyWorkbook is under 100 KB, and holds ten million empty rows.
func emptyWorkbook() []byte {
	saved := asXLSX(nil)
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, part := range must(zip.NewReader(bytes.NewReader(saved), int64(len(saved)))).File {
		if part.Name != "xl/worksheets/sheet1.xml" {
			check(archive.Copy(part))
			continue
		}
		sheet := "<worksheet><sheetData>" + strings.Repeat("<row/>", 10_000_000) + "</sheetData></worksheet>"
		must(io.WriteString(must(archive.Create(part.Name)), sheet))
	}
	check(archive.Close())
	return file.Bytes()
}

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
