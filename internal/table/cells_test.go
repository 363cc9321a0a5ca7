package table

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestMergedCells(t *testing.T) {
	header := []any{"product", "price", "lots"}
	for name, c := range map[string]struct {
		rows   [][]any
		merged []string
		want   string
	}{
		"down":            {[][]any{header, {"A", 1}, {"B"}, {"C"}, {"D"}}, []string{"B2:B4"}, "A 1 / B 1 / C 1 / D"},
		"over old values": {[][]any{header, {"A", 1}, {"B", 2}}, []string{"B2:B3"}, "A 1 / B 1"},
		"two in a column": {[][]any{header, {"A", 1}, {nil, 2}, {"B", 3}, {nil, 4}}, []string{"A4:A5", "A2:A3"},
			"A 1 / A 2 / B 3 / B 4"},
		"a tall row": {[][]any{header, {"A", 1}, {"", ""}, {"B", 2}}, []string{"A2:A3", "B2:B3"}, "A 1 / B 2"},
		"a title":    {[][]any{{"Price list"}, header, {"A", 1}}, []string{"A1:XFD1"}, "A 1"},
		"a header of two": {[][]any{{"product", "price", "Size"}, {nil, nil, "lots"}, {"A", 1, 5}},
			[]string{"A1:A2", "B1:B2"}, "A 1 5"},
		"across fields": {[][]any{header, {"A", 1}}, []string{"B2:C2"},
			"A 1 f, line 2, column lots: " + errMergedAcross.Error()},
	} {
		t.Run(name, func(t *testing.T) {
			book := excelize.NewFile()
			fillSheet(t, book, "Sheet1", c.rows...)
			areas := `</sheetData><mergeCells><mergeCell ref="` + strings.Join(c.merged,
				`"/><mergeCell ref="`) + `"/></mergeCells>`
			file := rewritten(t, saved(t, book), strings.NewReplacer("</sheetData>", areas).Replace)
			if got := dump(file, Options{}); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestWhatACellHolds(t *testing.T) {
	book := excelize.NewFile()
	fillSheet(t, book, "Sheet1", []any{"product", "price"}, []any{1, 2})
	file := saved(t, book)
	for name, c := range map[string]struct{ cell, want string }{
		"a calculated zero":       {`><f>1-1</f><v>0</v>`, "0 2"},
		"a calculated empty text": {` t="str"><f>""</f><v></v>`, "2"},
		"a text without a result": {` t="str"><f>X1</f>`, "is a formula without a value"},
		"an error":                {` t="e"><f>X1</f><v>#REF!</v>`, "is a spreadsheet's error"},
		"two values":              {` t="inlineStr"><v>1</v><is><t>A</t></is>`, `holds two values, "A" and "1"`},
		"an escaped escape":       {` t="inlineStr"><is><t>A_x005F_x0020__x0020_B</t></is>`, "A_x0020_ B 2"},
		"entities and CDATA": {` t='inlineStr'><x:is><r><t>A&amp;&#66;</t></r>` +
			`<r><t><![CDATA[&amp;]]></t></r><rPh><t>x</t></rPh></x:is>`, "A&B&amp; 2"},
		"minus zero":  {`><v>-0</v>`, "0 2"},
		"an exponent": {`><v>1.5E-3</v>`, "0.0015 2"},
		"a long id":   {`><v>1234567890123456789</v>`, "1234567890123456789 2"},
	} {
		t.Run(name, func(t *testing.T) {
			got := dump(rewritten(t, file, strings.NewReplacer(`"A2"><v>1</v>`, `"A2"`+c.cell).Replace), Options{})
			if got != c.want && !strings.Contains(got, ": "+c.want) && !strings.Contains(got, `" `+c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestACodeIsReadAsShownAndANumberAsStored(t *testing.T) {
	book := excelize.NewFile()
	fillSheet(t, book, "Sheet1", []any{"product", "price"},
		[]any{styled{815, 0, `"AC"00\-0000`}, styled{7, 0, `000" lots"`}}, []any{styled{1234567, 0, "000"}},
		[]any{styled{7, 0, `"A;"00`}})
	if got := dump(saved(t, book), Options{}); got != "AC00-0815 7 / 1234567 / A;07" {
		t.Error(got)
	}
}

func TestCanonicalValues(t *testing.T) {
	for name, c := range map[string]struct {
		kind       Kind
		text, want string
	}{
		"noise below":           {Number, "0.549999999999983", "0.55"},
		"noise around zero":     {Number, "-0.00000000000091", "0"},
		"a ninth decimal":       {Number, "0.550000001", "0.550000001"},
		"a noisy ninth decimal": {Number, "0.550000000999983", "0.550000000999983"},
		"a floated date":        {Expiry, "20270319.0", "2027-03-19"},
		"an offset of hours":    {Instant, "2026-12-15 10:05:08.50-05", "2026-12-15T10:05:08.5-05:00"},
		"ISO's basic form":      {Instant, "20261215T100508Z", "2026-12-15T10:05:08Z"},
		"digits alone":          {Instant, "20261215110508", "2026-12-15T11:05:08"},
		"a zone in summer":      {Instant, "2026-07-15 11:05 Europe/London", "2026-07-15T11:05:00+01:00"},
		"Java's zoned time":     {Instant, "2026-12-15T11:05:08+01:00[Europe/Berlin]", "2026-12-15T11:05:08+01:00"},
		"UTC and an offset":     {Instant, "15.12.2026 11:05 UTC+1", "2026-12-15T11:05:00+01:00"},
		"an unknown zone":       {Instant, "2026-12-15 11:05 Europe/Atlantis", "2026-12-15T11:05:00Europe/Atlantis"},
		"Unix milliseconds":     {Instant, "1797329108250", "2026-12-15T10:05:08.25Z"},
	} {
		t.Run(name, func(t *testing.T) {
			if got, err := Canonical(c.text, c.kind, Options{}); got != c.want || err != nil {
				t.Errorf("got %q and %v, want %q", got, err, c.want)
			}
		})
	}
}

func TestDataAboveTheHeaderIsNotLost(t *testing.T) {
	for above, isData := range map[string]bool{
		"FESX,400": true, "Fesx,400,2027-03": true, "Version,3": false, "As of:,2026": false, "FESX,all": false,
	} {
		file := "Margins\n" + above + "\nproduct,price,expiry\nFGBL,2,\n"
		_, err := Open("f", strings.NewReader(file), testColumns, Options{})
		if placed, refused := errors.AsType[*Error](err); refused != isData || refused && placed.Line != 2 {
			t.Errorf("%s: got %v", above, err)
		}
	}
}

func TestAWorkbookKeepsTextThatLooksEscaped(t *testing.T) {
	var workbook strings.Builder
	must(t, WriteXLSX(&workbook, "Out", slices.Values([][]Value{{{Text: "product"}}, {{Text: "A_x0020_B"}}})))
	if got := dump(workbook.String(), Options{}); got != "A_x0020_B" {
		t.Error(got)
	}
}
