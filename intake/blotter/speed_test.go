package blotter

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/table"
)

// BenchmarkRows reads a thousand options in each format, and writes the gateway's reply.
func BenchmarkRows(b *testing.B) {
	const rows = 1000
	const header = "id,product,expiry,put_call,strike,quantity,price,side,account\n"
	file := func(row string) string {
		var text strings.Builder
		for i := range rows {
			fmt.Fprintf(&text, row, i+1)
		}
		return text.String()
	}
	csv := header + file("T%d,OESX,2027-03,C,5800,1500,185.5,BUY,ACME\n")
	var cells [][]table.Value
	for row := range strings.Lines(csv) {
		cells = append(cells, table.Texts(strings.Split(strings.TrimSpace(row), ",")...))
	}
	var xlsx, log strings.Builder
	if err := table.WriteXLSX(&xlsx, "Trades", slices.Values(cells)); err != nil {
		b.Fatal(err)
	}
	report := "35=AE|34=%[1]d|571=T%[1]d|828=1|55=OESX|200=202703|201=1|202=5800|31=185.5|32=1500|552=1|54=1|1=ACME|\n"
	for body := range strings.Lines(strings.ReplaceAll(file(report), "|", "\x01")) {
		message := fmt.Sprintf("8=FIX.4.4\x019=%d\x01%s", len(body)-1, body[:len(body)-1])
		var sum byte
		for _, c := range []byte(message) {
			sum += c
		}
		fmt.Fprintf(&log, "%s10=%03d\x01\n", message, sum)
	}
	for name, text := range map[string]string{
		"csv": csv, "xlsx": xlsx.String(), "fix": log.String(),
		"german":  strings.ReplaceAll(header, ",", ";") + file("T%d;OESX;Mar27;C;5.800,00;1.500;185,5;Kauf;ACME\n"),
		"symbols": "id,product,quantity,price\n" + file("T%d,OESX Mar27 5800 C,1500,185.5\n"),
		"lines":   file("buy 1500 OESX Mar27 5800 C @ 185.5 for ACME id T%d\n"),
		"json": file(`{"id":"T%d","product":"OESX","expiry":"2027-03","put_call":"C","strike":5800,` +
			`"quantity":1500,"price":185.5,"side":"BUY","account":"ACME"}` + "\n"),
	} {
		b.Run(name, func(b *testing.B) {
			o := testOptions()
			o.Table.MaxRows = rows
			b.ReportAllocs()
			for b.Loop() {
				read, err := Read("f", strings.NewReader(text), o)
				if err != nil || len(read.Rows) != rows || read.Rows[0].Fault != nil {
					b.Fatal(err)
				}
				if _, err := read.ReplyJSON(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
