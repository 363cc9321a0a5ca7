//go:build linux

package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// The forms in which a desk sends its trades.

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
