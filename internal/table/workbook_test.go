package table

import (
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// styled is a cell with a built-in number format, or a custom one.
type styled struct {
	value   any
	builtIn int
	custom  string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fillSheet(t *testing.T, book *excelize.File, sheet string, rows ...[]any) {
	t.Helper()
	_, err := book.NewSheet(sheet)
	must(t, err)
	for y, cells := range rows {
		for x, value := range cells {
			name, err := excelize.CoordinatesToCellName(x+1, y+1)
			must(t, err)
			s, isStyled := value.(styled)
			if !isStyled {
				must(t, book.SetCellValue(sheet, name, value))
				continue
			}
			style := excelize.Style{NumFmt: s.builtIn}
			if s.custom != "" {
				style.CustomNumFmt = &s.custom
			}
			id, err := book.NewStyle(&style)
			must(t, err)
			must(t, book.SetCellValue(sheet, name, s.value))
			must(t, book.SetCellStyle(sheet, name, name, id))
		}
	}
}

func saved(t *testing.T, book *excelize.File) string {
	t.Helper()
	file, err := book.WriteToBuffer()
	must(t, err)
	return file.String()
}

func day(month time.Month, day int) time.Time {
	return time.Date(2027, month, day, 0, 0, 0, 0, time.UTC)
}

func TestWorkbookCells(t *testing.T) {
	tenth := 0.1
	for _, date1904 := range []bool{false, true} {
		book := excelize.NewFile()
		must(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &date1904}))
		fillSheet(t, book, "Trades",
			[]any{"December"}, nil,
			[]any{nil, "Product", "Expiry", "Price", "At", "Closes", "Flex"},
			[]any{nil, "noise", styled{day(3, 19), 14, ""}, tenth + 0.2,
				styled{day(1, 4).Add(11*time.Hour + time.Second), 22, ""}, styled{22.0 / 24, 20, ""}, true},
			[]any{nil, "rounded", styled{day(3, 1), 17, ""}, styled{97.905, 0, `#,##0.0 "EUR per day"`}},
			[]any{nil, "percent", styled{day(6, 1), 0, `[$-407]mmm\ yy;@`}, styled{0.07, 10, ""}},
			[]any{nil, "text", 202709, "1.234,5"},
			[]any{nil, "settled", styled{day(3, 4), 0, "dd/mm/yyyy"}, "1.500"},
			[]any{nil, "yearless", styled{day(3, 27), 16, ""}},
		)
		want := "noise 2027-03-19 0.3 2027-01-04T11:00:01 22:00 true / rounded 2027-03 97.905 / percent 2027-06 7% / " +
			"text 2027-09 1234.5 / " +
			"settled 2027-03-04 1500 / yearless f, line 9, column expiry: the cell shows no year"
		if got := dump(saved(t, book), Options{}); !strings.HasPrefix(got, want) {
			t.Errorf("1904 %v:\ngot  %s\nwant %s", date1904, got, want)
		}
	}
}

func TestWorkbookSheets(t *testing.T) {
	book := excelize.NewFile()
	fillSheet(t, book, "Mon", []any{"product", "expiry", "price"}, []any{"A", nil, 1})
	fillSheet(t, book, "Tue", []any{"product", "expiry", "price"}, []any{"B", nil, 2})
	both := saved(t, book)
	must(t, book.SetSheetVisible("Mon", false))
	for _, c := range [][2]string{
		{dump(both, Options{}), `f: the sheets ["Mon" "Tue"] all hold such a table`},
		{dump(both, Options{Sheet: "mon"}), "A 1"},
		{dump(both, Options{Sheet: "Wed"}), `f: the workbook has no visible sheet or none named "Wed"`},
		{dump(saved(t, book), Options{}), "B 2"},
	} {
		if !strings.HasPrefix(c[0], c[1]) {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestASecondSheetOfTwoColumnsIsNotDropped(t *testing.T) {
	book := excelize.NewFile()
	fillSheet(t, book, "Futures", []any{"product", "price"}, []any{"A", 1})
	fillSheet(t, book, "Options", []any{"product", "price"}, []any{"B", 2})
	if got := dump(saved(t, book), Options{}); !strings.Contains(got, `["Futures" "Options"] all hold such a table`) {
		t.Errorf("got %q", got)
	}
	fillSheet(t, book, "Trades", []any{"product", "expiry", "price"}, []any{"C", nil, 3})
	if got := dump(saved(t, book), Options{}); got != "C 3" {
		t.Errorf("beside a wider table: got %q", got)
	}
}

// rewritten returns the workbook with its first sheet changed.
func rewritten(t *testing.T, file string, change func(string) string) string {
	t.Helper()
	archive, err := zip.NewReader(strings.NewReader(file), int64(len(file)))
	must(t, err)
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, part := range archive.File {
		from, err := part.Open()
		must(t, err)
		text, err := io.ReadAll(from)
		must(t, err)
		if part.Name == "xl/worksheets/sheet1.xml" {
			text = []byte(change(string(text)))
		}
		to, err := w.Create(part.Name)
		must(t, err)
		_, err = to.Write(text)
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

func TestDamagedAndOversizedWorkbooks(t *testing.T) {
	book := excelize.NewFile()
	fillSheet(t, book, "Sheet1", []any{"product", "price"}, []any{"A", 1}, []any{"B", 2})
	file := saved(t, book)
	for want, broken := range map[string]string{
		"f: the workbook is damaged or cut short": file[:len(file)/2],
		"A 1 / f: the workbook is damaged or cut short": rewritten(t, file,
			func(s string) string { return s[:strings.Index(s, `<row r="3"`)] }),
		"f: too large: the limit is 100000 bytes, unp": rewritten(t, file,
			func(s string) string { return s + strings.Repeat(" ", 100_000) }),
		"A 1 / f, line 3: too large: the limit is 1000": rewritten(t, file,
			func(s string) string { return strings.Replace(s, `"B3"`, `"XFD3"`, 1) }),
	} {
		if got := dump(broken, Options{MaxBytes: 100_000}); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestMoreEmptyRowsThanASheetHasAreRefused(t *testing.T) {
	rows := "<sheetData>" + strings.Repeat("<row/>", maxBlankRows+1)
	file := rewritten(t, saved(t, excelize.NewFile()), strings.NewReplacer("<sheetData>", rows).Replace)
	if got := dump(file, Options{}); got != "f: too large: the limit is 1048576 empty rows" {
		t.Error(got)
	}
}

func TestFormulaGivesItsResultOrIsRefused(t *testing.T) {
	book := excelize.NewFile()
	fillSheet(t, book, "Sheet1", []any{"product", "price"}, []any{"A", 1}, []any{"B", 2})
	file := rewritten(t, saved(t, book), strings.NewReplacer(`"B2"><v>1</v>`, `"B2"><f>3+4</f><v>7</v>`,
		`"B3"><v>2</v>`, `"B3"><f>5+6</f><v/>`).Replace)
	if got := dump(file, Options{}); !strings.HasPrefix(got, "A 7 / B f, line 3, column price: is a formula without") {
		t.Error(got)
	}
}

func TestWrittenTextStaysText(t *testing.T) {
	rows := slices.Values([][]Value{
		{{Text: "product"}, {Text: "price"}},
		{{Text: "=1+1"}, {Text: "-2.5", Number: "-2.5"}},
		{{Text: "@x\x1b"}, {Text: "97.905", Number: "97.905"}},
		{{Text: "-1+1"}, {Text: "1234567890.12345678", Number: "1234567890.12345678"}},
	})
	var text, workbook strings.Builder
	must(t, WriteCSV(&text, ',', rows))
	must(t, WriteXLSX(&workbook, "Out", rows))
	if want := "product,price\n'=1+1,-2.5\n'@x\ufffd,97.905\n'-1+1,1234567890.12345678\n"; text.String() != want {
		t.Errorf("got %q, want %q", text.String(), want)
	}
	for _, file := range []string{text.String(), workbook.String()} {
		if got := dump(file, Options{}); got != "=1+1 -2.5 / @x\ufffd 97.905 / -1+1 1234567890.12345678" {
			t.Errorf("read back %q", got)
		}
	}
	book, err := excelize.OpenReader(strings.NewReader(workbook.String()))
	must(t, err)
	if formula, err := book.GetCellFormula("Out", "A2"); formula != "" || err != nil {
		t.Errorf("A2 is the formula %q, %v", formula, err)
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(`<worksheet><row r="1"><c r="A1" t="inlineStr"><is><t>product&amp;</t></is></c>` +
		`<c s="1"><f/><v>1e3</v></c></row>` +
		`<row/><!-- a --><mergeCell ref="A1:B2"/></worksheet>`)
	f.Fuzz(func(t *testing.T, part string) {
		areas, _ := mergedAreas([]byte(part))
		s := sheet{workbook: new(workbook), tags: newTags([]byte(part)), ahead: areas}
		for w, last := new(row), 0; s.next(w) == nil; last = w.line {
			if w.line < last || len(w.cells) > MaxColumns || len(w.cells) != len(w.typed) {
				t.Fatalf("after line %d: %+v", last, w)
			}
		}
	})
}

func TestTheLargestFloatIsNotRoundedToInfinity(t *testing.T) {
	book := excelize.NewFile()
	fillSheet(t, book, "Sheet1", []any{"product", "price"}, []any{"A", styled{7, 10, ""}})
	file := rewritten(t, saved(t, book), strings.NewReplacer("<v>7</v>", "<v>1.7976931348623157E+308</v>").Replace)
	if got := dump(file, Options{}); got != "A 17976931348623157"+strings.Repeat("0", 294)+"%" {
		t.Error(got)
	}
}
