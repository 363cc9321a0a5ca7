package table

import (
	"cmp"
	"fmt"
	"strings"
)

// witness is the first cell of a file that can be read in one way only.
type witness struct {
	line int
	text string
}

func (w *witness) see(line int, text string) {
	if w.line == 0 {
		*w = witness{line, text}
	}
}

func (w witness) String() string { return fmt.Sprintf("line %d has %.40q", w.line, w.text) }

// locale is how a file as a whole writes numbers and dates.
type locale struct {
	point, comma witness
	dmy, mdy     witness
	// anyComma is set if some number holds a comma, whatever it means there.
	anyComma bool
}

// survey reads the whole file a second time, when the first value turns up that needs it.
func (r *Reader) survey() *locale {
	if r.locale != nil {
		return r.locale
	}
	r.locale = &locale{}
	var w row
	// A read error ends the survey early; Next will meet the same error and report it.
	for next, rows := r.belowHeader(), 0; rows < r.options.MaxRows && next(&w) == nil; rows++ {
		if r.misfit(&w) != nil || w.hasUnread() {
			continue
		}
		for col, at := range r.header.positions {
			if text, typ := w.cell(at); text != "" && typ == textCell {
				r.locale.see(w.line, text, r.header.columns[col].Kind)
			}
		}
	}
	return r.locale
}

func (h *locale) see(line int, text string, kind Kind) {
	switch kind {
	case Number, Count:
		n, ok := scanNumber(text)
		h.anyComma = h.anyComma || ok && strings.Contains(text, ",")
		if ok && n.mark == '.' {
			h.point.see(line, text)
		} else if ok && n.mark == ',' {
			h.comma.see(line, text)
		}
	case Date, Expiry, Instant:
		if isISO(text) {
			return
		}
		if d, ok := scanDate(text); ok && d.unordered && d.day > 12 {
			h.dmy.see(line, text)
		} else if ok && d.unordered && d.month > 12 {
			h.mdy.see(line, text)
		}
	case Text, Clock, Bool:
	}
}

// only returns the decimal mark that the file proves, or 0 if it proves none or both.
func (h *locale) only() byte {
	switch {
	case h.point.line > 0 && h.comma.line == 0:
		return '.'
	case h.comma.line > 0 && h.point.line == 0:
		return ','
	}
	return 0
}

// DecimalComma reports whether the file is known to write its decimals with a comma.
func (r *Reader) DecimalComma() bool {
	return cmp.Or(r.survey().only(), r.statedMark) == ','
}

// decimalMark settles a number such as 1,500, whose one mark may part either decimals or thousands.
func (r *Reader) decimalMark(text string, n number, kind Kind) (byte, error) {
	commaSeparated := r.source.separator == ','
	if r.locale == nil && commaSeparated && kind != Count && r.statedMark != ',' && !r.source.hasQuotes() {
		return '.', nil // no cell can hold a comma, so a large file need not be read twice
	}
	h := r.survey()
	why := "nothing else in the file settles it"
	switch {
	case r.statedMark != 0 && h.only() == otherMark(r.statedMark):
		// A setting left over from another file must not turn 97.905 into 97905.
		return 0, fmt.Errorf("%.40q %w: --decimal %s is set, yet %v",
			text, ErrAmbiguous, r.options.Decimal, cmp.Or(h.point, h.comma))
	case r.statedMark != 0:
		return r.statedMark, nil
	case commaSeparated && !h.anyComma && kind != Count, h.only() == '.':
		return '.', nil
	case h.point.line > 0:
		why = fmt.Sprintf("the file has both habits (%v, %v)", h.point, h.comma)
	case h.comma.line > 0 && commaSeparated && n.unsure == '.':
		// One slip of the hand in a file of points must not turn 97.900 into 97900.
		why = fmt.Sprintf("the file is comma-separated, yet %v", h.comma)
	case h.comma.line > 0:
		return ',', nil
	}
	return 0, fmt.Errorf("%.40q %w: it is %s with --decimal point and %s with --decimal comma, and %s",
		text, ErrAmbiguous, n.canonical('.'), n.canonical(','), why)
}

// dateOrder settles a date such as 03/04/2027.
func (r *Reader) dateOrder(text string, d date) (string, error) {
	h, stated := r.survey(), r.options.DateOrder
	why := "nothing else in the file settles it"
	switch {
	case stated == "dmy" && h.dmy.line == 0 && h.mdy.line > 0, stated == "mdy" && h.mdy.line == 0 && h.dmy.line > 0:
		why = fmt.Sprintf("--date-order %s is set, yet %v", stated, cmp.Or(h.dmy, h.mdy))
	case stated != "":
		return stated, nil
	case h.dmy.line > 0 && h.mdy.line > 0:
		why = fmt.Sprintf("the file has both habits (%v, %v)", h.dmy, h.mdy)
	case h.dmy.line > 0:
		return "dmy", nil
	case h.mdy.line > 0:
		return "mdy", nil
	}
	return "", fmt.Errorf("%.40q %w: it is %s with --date-order dmy and %s with --date-order mdy, and %s",
		text, ErrAmbiguous, d, d.swapped(), why)
}
