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
	"strings"
	"unicode/utf8"

	"github.com/tesgate/tesgate/internal/seq"
)

// maxPartBytes binds the parts of a workbook that encoding/xml reads: its list of sheets and its styles.
const maxPartBytes = 16 << 20

// workbook is what the sheets of an xlsx file share.
//
// excelize will not do: its row iterator tells neither a number from text nor a date from a number, and ends a
// damaged sheet without an error. Its cell API takes many times as long (BenchmarkBlotter), and fills in every empty
// cell, so that a workbook of 7 KB with a hundred values in column XFD takes 300 MB.
type workbook struct {
	archive  *zip.Reader
	date1904 bool
	// calculatesOnLoad is set by programs that write formulas without working them out.
	calculatesOnLoad bool
	texts            []string
	// formats holds what each style makes of a number.
	formats []cellFormat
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
	b := &workbook{archive: archive}
	sheets, err := b.load()
	if err != nil {
		return nil, err
	}
	var sources []source
	for _, s := range sheets {
		visible := cmp.Or(s.State, "visible") == "visible"
		if strings.EqualFold(s.Name, o.Sheet) || o.Sheet == "" && visible {
			sources = append(sources, source{sheet: cmp.Or(s.Name, s.part), start: b.cursors(s.part)})
		}
	}
	if sources == nil {
		names := seq.Map(sheets, func(s sheetEntry) string { return s.Name })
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
		part := byID[s.ID]
		if taken[part] && part != "" {
			return nil, damaged(fmt.Errorf("sheet %.40q has no cells of its own", s.Name))
		}
		book.Sheets[i].part = part
		taken[part] = true
	}
	return book.Sheets, cmp.Or(b.loadFormats(byType["styles"]), b.loadTexts(byType["sharedStrings"]))
}

// unpack returns a part whose checksum holds.
func (b *workbook) unpack(name string) ([]byte, error) {
	part, err := fs.ReadFile(b.archive, name)
	if err == nil && !utf8.Valid(part) {
		err = fmt.Errorf("%.60q is not UTF-8", name)
	}
	if err != nil {
		return nil, damaged(err)
	}
	return part, nil
}

func (b *workbook) parse(name string, into any) error {
	if info, err := fs.Stat(b.archive, name); err == nil && info.Size() > maxPartBytes {
		return fmt.Errorf("%w: the limit is %d bytes in %.60q", ErrTooLarge, maxPartBytes, name)
	}
	part, err := b.unpack(name)
	if err != nil {
		return err
	}
	if err := xml.Unmarshal(part, into); err != nil {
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
		custom[f.ID] = customFormat(f.Code)
	}
	for _, f := range styles.Cells {
		b.formats = append(b.formats, cmp.Or(custom[f.ID], cellFormat{typ: builtInFormat(f.ID)}))
	}
	return nil
}

func (b *workbook) loadTexts(name string) error {
	if _, err := fs.Stat(b.archive, name); err != nil {
		return nil // some writers link the part and leave it out; a cell that needs it fails later
	}
	part, err := b.unpack(name)
	t := newTags(part)
	for err == nil && t.next() {
		if t.starts("si") {
			var c content
			c, err = t.content("si")
			b.texts = append(b.texts, tidy(c.inline))
		}
	}
	if err == nil && !errors.Is(t.Err(), io.EOF) {
		return damaged(t.Err())
	}
	return err
}
