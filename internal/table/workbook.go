package table

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// maxPartBytes binds the parts of a workbook that are parsed whole: its list of sheets and its styles.
const maxPartBytes = 16 << 20

// workbook is what the sheets of an xlsx file share.
//
// Sheets are streamed from the archive rather than through excelize, whose row iterator tells neither a number
// from text nor a date from a number, and ends a damaged sheet without an error.
type workbook struct {
	archive  *zip.Reader
	date1904 bool
	// calculatesOnLoad is set by programs that write formulas without working them out.
	calculatesOnLoad bool
	texts            []string
	// formats holds what each style makes of a number.
	formats []cellFormat
	// merged holds the merged areas of each sheet that has been read.
	merged map[string][]area
}

func damaged(err error) error {
	// The cause is flattened, so that an io.EOF in it is not taken for the end of the table.
	return errors.New("the workbook is damaged or cut short: " + err.Error())
}

// openWorkbook returns the sheet that o names, or else each visible sheet.
func openWorkbook(file io.ReaderAt, size int64, o Options) ([]source, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, damaged(err)
	}
	// archive/zip fails a part that outgrows its stated size, so the stated sizes can be trusted.
	room := uint64(o.MaxBytes)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return nil, fmt.Errorf("%w: the limit is %d bytes, unpacked", ErrTooLarge, o.MaxBytes)
		}
		room -= part.UncompressedSize64
	}
	b := &workbook{archive: archive, merged: map[string][]area{}}
	sheets, err := b.load()
	if err != nil {
		return nil, err
	}
	var sources []source
	var names []string
	for _, s := range sheets {
		names = append(names, s.Name)
		visible := cmp.Or(s.State, "visible") == "visible"
		if strings.EqualFold(s.Name, o.Sheet) || o.Sheet == "" && visible {
			start := func() cursor { return b.rows(s.part) }
			sources = append(sources, source{sheet: cmp.Or(s.Name, s.part), start: start})
		}
	}
	if sources == nil {
		err := fmt.Errorf("the workbook has no visible sheet or none named %.40q; its sheets are %.40q", o.Sheet, names)
		return nil, &Error{Err: err, Sheets: names}
	}
	return sources, nil
}

type sheetEntry struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

// maxSheets keeps the search for the header short.
const maxSheets = 256

func (b *workbook) load() ([]sheetEntry, error) {
	var book struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if _, err := fs.Stat(b.archive, "xl/workbook.xml"); err != nil {
		return nil, errors.New("it is a zip archive but no xlsx workbook: unpack it, or save it as xlsx or CSV")
	}
	if err := cmp.Or(b.parse("xl/workbook.xml", &book), b.parse("xl/_rels/workbook.xml.rels", &links)); err != nil {
		return nil, err
	}
	if len(book.Sheets) > maxSheets {
		return nil, fmt.Errorf("%w: the limit is %d sheets", ErrTooLarge, maxSheets)
	}
	b.date1904 = book.Properties.Date1904
	b.calculatesOnLoad = book.Calculation.OnLoad
	byID, byType := map[string]string{}, map[string]string{}
	for _, link := range links.All {
		part, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		byID[link.ID], byType[path.Base(link.Type)] = part, part
	}
	taken := map[string]bool{}
	for i, s := range book.Sheets {
		// A part that served many sheets would be unpacked as often, past the limit.
		if book.Sheets[i].part = byID[s.ID]; taken[byID[s.ID]] && byID[s.ID] != "" {
			return nil, damaged(fmt.Errorf("sheet %.40q has no cells of its own", s.Name))
		}
		taken[byID[s.ID]] = true
	}
	return book.Sheets, cmp.Or(b.loadFormats(byType["styles"]), b.loadTexts(byType["sharedStrings"]))
}

func (b *workbook) parse(part string, into any) error {
	f, err := b.archive.Open(part)
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = f.Close() }()
	if info, err := f.Stat(); err == nil && info.Size() > maxPartBytes {
		return fmt.Errorf("%w: the limit is %d bytes in %.60q", ErrTooLarge, maxPartBytes, part)
	}
	if err := xml.NewDecoder(f).Decode(into); err != nil {
		return damaged(err)
	}
	return nil
}

func (b *workbook) loadFormats(part string) error {
	if part == "" {
		return nil
	}
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	if err := b.parse(part, &styles); err != nil {
		return err
	}
	custom := map[int]cellFormat{}
	for _, f := range styles.Custom {
		custom[f.ID] = cellFormat{customFormat(f.Code), maskOf(f.Code)}
	}
	for _, f := range styles.Cells {
		b.formats = append(b.formats, cmp.Or(custom[f.ID], cellFormat{typ: builtInFormat(f.ID)}))
	}
	return nil
}

func (b *workbook) loadTexts(part string) error {
	if part == "" {
		return nil
	}
	f, err := b.archive.Open(part)
	if errors.Is(err, fs.ErrNotExist) {
		return nil // some writers link the part and leave it out; a cell that needs it fails later
	} else if err != nil {
		return damaged(err)
	}
	defer func() { _ = f.Close() }()
	for decoder := xml.NewDecoder(f); ; {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "si" {
			var c content
			c, err = readContent(decoder, "si")
			b.texts = append(b.texts, tidy(c.inline))
		}
		if err != nil {
			return damaged(err)
		}
	}
}

// content is what a cell or a shared text holds.
type content struct {
	value, inline, formula string
	hasValue, hasFormula   bool
}

// readContent reads up to the end of an element. It joins runs of text, and leaves out phonetic hints.
func readContent(decoder *xml.Decoder, element string) (content, error) {
	var c content
	var value, inline, formula []byte
	var inside string
	var phonetic bool
	for {
		token, err := decoder.RawToken()
		switch t := token.(type) {
		case nil:
			return c, err
		case xml.StartElement:
			inside = t.Name.Local
			phonetic = phonetic || inside == "rPh"
			c.hasValue = c.hasValue || inside == "v"
			c.hasFormula = c.hasFormula || inside == "f"
		case xml.CharData:
			switch {
			case inside == "v":
				value = append(value, t...)
			case inside == "t" && !phonetic:
				inline = append(inline, t...)
			case inside == "f":
				formula = append(formula, t...)
			}
		case xml.EndElement:
			inside = ""
			if t.Name.Local == element {
				c.value = unescape(string(value))
				c.inline = unescape(string(inline))
				c.formula = string(formula)
				return c, nil
			}
		}
	}
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape undoes the _x0020_ of ECMA-376, part 1, 22.9.2.19. Carriage returns are dropped, as in CSV.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16)
		if code == '\r' {
			return ""
		}
		return string(rune(code))
	})
}
