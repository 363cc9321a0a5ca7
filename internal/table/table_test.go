package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

var testColumns = []Column{
	{Name: "product", Synonyms: []string{"Symbol"}, Required: true},
	{Name: "expiry", Kind: Expiry},
	{Name: "price", Kind: Number},
	{Name: "trade_date", Kind: Date},
	{Name: "at", Kind: Instant},
	{Name: "closes", Kind: Clock},
	{Name: "flex", Kind: Bool},
	{Name: "lots", Kind: Count},
}

// dump returns each row's filled cells parted by spaces and the rows by " / ", with errors in their places.
func dump(file string, o Options) string {
	r, err := Open("f", strings.NewReader(file), testColumns, o)
	if err != nil {
		return err.Error()
	}
	var rows []string
	for r.Next() {
		var cells []string
		for col := range testColumns {
			cell, err := r.Cell(col)
			if err != nil {
				cells = append(cells, err.Error())
				break
			} else if cell != "" {
				cells = append(cells, cell)
			}
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	if err := r.Err(); err != nil {
		rows = append(rows, err.Error())
	}
	return strings.Join(rows, " / ")
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "product,expiry,price\nMüller,2027-03,5801.5\nFGBL,2027-06,131\n"
	for name, file := range map[string]string{
		"clean":             clean,
		"no last break":     strings.TrimSpace(clean),
		"byte order mark":   "\ufeff" + clean,
		"CRLF":              strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16 LE":         utf16(unicode.LittleEndian, unicode.UseBOM, strings.ReplaceAll(clean, ",", "\t")),
		"UTF-16 BE no mark": utf16(unicode.BigEndian, unicode.IgnoreBOM, clean),
		"Windows-1252":      strings.ReplaceAll(clean, "ü", "\xfc"),
		"German":            "sep=;\nproduct;expiry;price\nMüller;Mär 27;5.801,50\nFGBL;06.2027;131,00\n",
		"titles":            "Trades, December\nProduct,all\n\n,,\n" + strings.ReplaceAll(clean, "\nF", "\n,,\n\nF"),
		"headers":           " PRICE | Symbol |Ex piry\n5'801.5 | Müller | Mar27\n131|FGBL|202706\n",
		"quotes": "\"product\", \"expiry\",price,note\n" +
			"\"Müller\",=\"2027-03\",\"5,801.5\",\"a \"\"b\"\",\nc\"\nFGBL,M27,131,5\" disk\n",
		"short rows":      "product,expiry,price,note\nMüller,2027-03,5801.5\nFGBL,2027-06,131\n",
		"trailing commas": "product,expiry,price\nMüller,2027-03,5801.5,\nFGBL,2027-06,131,\n",
	} {
		if got, want := dump(file, Options{}), "Müller 2027-03 5801.5 / FGBL 2027-06 131"; got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for file, want := range map[string]string{
		"":                        "f: the file is empty",
		"a,b\n1,2\n":              "f: no header row",
		"expiry,price\n":          "f, line 1: the header has no column product",
		"\nproduct,price,Price\n": `f, line 2: the column price is repeated, as "price" and "Price"`,
		"product,symbol\n":        "the column product is repeated",
		"product,price,x,x\n":     `the header "x" is repeated`,

		"product,price,flex\nA,1,no\nB,58": "A 1 false / f, line 3: the last row is cut short",
		"product,price\nA,5801,5\nB,2\n": "f, line 2: the row has 3 cells and the header has 2; a value that " +
			"holds ',' needs quotes around it / B 2",
		"product,price,note\nA,5801,5,\n":       "f, line 2: the row has 4 cells",
		"product,price\nA,1\n\"B,2\nC,3\n":      "A 1 / f, line 3: a quote opens here",
		"product,price\n\"A,1\nB,2\n\"C\",3\n":  "f, line 2: a quote opens here",
		"product,price\nA,1\n\x00\x00\x00":      "f, line 3: it holds binary data",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 xls…": "old .xls workbook",
	} {
		if got := dump(file, Options{}); !strings.Contains(got, want) {
			t.Errorf("%q: got %q, want %q", file, got, want)
		}
	}
}

func TestEarlierTableIsNotDroppedForAWiderOne(t *testing.T) {
	got := dump("product,price,expiry\nA,1,\nproduct,price,expiry,flex\nB,2,,\n", Options{})
	if !strings.HasPrefix(got, "A 1 / ") {
		t.Errorf("got %q", got)
	}
}

func TestLimits(t *testing.T) {
	const header = "product,price\n"
	for name, c := range map[string]struct {
		file string
		o    Options
	}{
		"bytes":   {header + "A,1\n", Options{MaxBytes: 10}},
		"rows":    {header + "A,1\nB,2\n", Options{MaxRows: 1}},
		"columns": {header + strings.Repeat(",", MaxColumns), Options{}},
		"blanks":  {header + strings.Repeat("\n", maxBlankRows+1), Options{}},
		"line":    {header + strings.Repeat("x", maxRowBytes+1), Options{}},
	} {
		r, err := Open("f", strings.NewReader(c.file), testColumns, c.o)
		for more := err == nil; more; {
			more, err = r.Next(), r.Err()
		}
		if !errors.Is(err, ErrTooLarge) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestLinesAndExtraColumns(t *testing.T) {
	r, err := Open("f", strings.NewReader("title\n\nDesk,product,price\n\"a\nb\",A,1\n\nc,B,2\n"), testColumns,
		Options{})
	if err != nil {
		t.Fatal(err)
	}
	var lines []int
	for r.Next() {
		lines = append(lines, r.Line())
	}
	got := fmt.Sprint(lines, r.Extra(), r.Has(1), r.Has(2), r.Fault(2, io.ErrClosedPipe))
	if got != "[4 7] [Desk] false true f, line 7, column price: "+io.ErrClosedPipe.Error() {
		t.Error(got)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add("product;price;at\nA;1.234,5;03/04/2027 1:00 pm\n")
	f.Add("product,expiry,closes\n\"A\"\"\",Mar27,8:00 UTC,")
	f.Fuzz(func(t *testing.T, file string) {
		if dump(file, Options{}) != dump(file, Options{MaxRows: len(file) + 1}) {
			t.Error("a limit that is not reached changed the result")
		}
	})
}

// BenchmarkContracts reads files of the size of Eurex's market and ten times that. ns/row should stay level.
func BenchmarkContracts(b *testing.B) {
	for _, rows := range []int{700_000, 7_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			file := append([]byte("trade_date,product,expiry,price,a,b,c,d\n"),
				bytes.Repeat([]byte("2026-12-15,FEU3,2027-03,97.905,C,5800,8%,\n"), rows)...)
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				r, err := Open("f", bytes.NewReader(file), testColumns, Options{})
				for err == nil && r.Next() {
					for col := 0; col < len(testColumns) && err == nil; col++ {
						_, err = r.Cell(col)
					}
				}
				if err != nil || r.Err() != nil {
					b.Fatal(err, r.Err())
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*rows), "ns/row")
		})
	}
}
