package table

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/xuri/excelize/v2"
)

const benchRows = 10_000

// benchFiles returns one blotter as CSV and as a workbook with shared texts, as a spreadsheet saves it.
func benchFiles(b *testing.B) (text, workbook []byte) {
	random := rand.New(rand.NewPCG(1, 1))
	rows := [][]any{{"id", "product", "expiry", "price", "lots", "at", "side", "account"}}
	for i := range benchRows {
		rows = append(rows, []any{
			"T-" + strconv.Itoa(i), "FESX", []string{"Mar27", "2027-06", "202709"}[i%3],
			float64(50000+random.IntN(9000)) / 10, 100 + random.IntN(5000),
			fmt.Sprintf("15.12.2026 11:%02d:%02d", random.IntN(60), random.IntN(60)), "BUY", "ACME",
		})
	}
	book := excelize.NewFile()
	for i, cells := range rows {
		text = fmt.Appendf(text, "%v,%v,%v,%v,%v,%v,%v,%v\n", cells...)
		if err := book.SetSheetRow("Sheet1", "A"+strconv.Itoa(i+1), &cells); err != nil {
			b.Fatal(err)
		}
	}
	saved, err := book.WriteToBuffer()
	if err != nil {
		b.Fatal(err)
	}
	return text, saved.Bytes()
}

// BenchmarkBlotter sets this package beside excelize's cell API, which alone tells a cell's type and format.
func BenchmarkBlotter(b *testing.B) {
	text, workbook := benchFiles(b)
	own := func(file []byte) error {
		r, err := Open("f", bytes.NewReader(file), testColumns, Options{})
		for err == nil && r.Next() {
			for col := 0; col < len(testColumns) && err == nil; col++ {
				_, err = r.Cell(col)
			}
		}
		return err
	}
	run := func(name string, file []byte, read func([]byte) error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := read(file); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*benchRows), "ns/row")
		})
	}
	run("csv", text, own)
	run("xlsx", workbook, own)
	run("excelize", workbook, readByExcelize)
}

func readByExcelize(file []byte) error {
	book, err := excelize.OpenReader(bytes.NewReader(file), excelize.Options{RawCellValue: true})
	for cell := 0; cell < 8*benchRows && err == nil; cell++ {
		name, _ := excelize.CoordinatesToCellName(1+cell%8, 2+cell/8)
		_, _ = book.GetCellType("Sheet1", name)
		_, _ = book.GetCellStyle("Sheet1", name)
		_, err = book.GetCellValue("Sheet1", name)
	}
	return err
}
