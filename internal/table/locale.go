package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// habit is a matter that a file may write in two ways: its decimal mark, or its order of day and month.
type habit struct {
	// flag is the option that states one of the ways.
	flag, stated string
	ways         [2]string
	// witnesses holds, for each way, the first cell of the file that can be read in that way only.
	witnesses map[string]string
}

func (h *habit) see(way string, line int, text string) {
	if way != "" && h.witnesses[way] == "" {
		h.witnesses[way] = fmt.Sprintf("line %d has %.40q", line, text)
	}
}

// proven returns the way that the file proves, or "" if it proves none or both.
func (h *habit) proven() string {
	for _, way := range h.ways {
		if len(h.witnesses) == 1 && h.witnesses[way] != "" {
			return way
		}
	}
	return ""
}

// choose returns the reading of text, of one for each way, that the options or the file settle.
// A doubt, if there is one, is why the file's own habit does not count.
func choose[T any](h *habit, text string, readings [2]T, doubt string) (reading T, err error) {
	way := h.proven()
	switch {
	case h.stated != "" && way != "" && way != h.stated:
		// A setting left over from another file must not turn 97.905 into 97905.
		return reading, fmt.Errorf("%.40q %w: %s %s is set, yet %s",
			text, ErrAmbiguous, h.flag, h.stated, h.witnesses[way])
	case h.stated != "" || way != "" && doubt == "":
		return readings[slices.Index(h.ways[:], cmp.Or(h.stated, way))], nil
	case len(h.witnesses) > 1:
		doubt = fmt.Sprintf("the file has both habits (%s, %s)", h.witnesses[h.ways[0]], h.witnesses[h.ways[1]])
	case doubt == "":
		doubt = "nothing else in the file settles it"
	}
	return reading, fmt.Errorf("%.40q %w: it is %v with %s %s and %v with %s %s, and %s", text, ErrAmbiguous,
		readings[0], h.flag, h.ways[0], readings[1], h.flag, h.ways[1], doubt)
}

// locale is how a file as a whole writes numbers and dates.
type locale struct {
	decimal, order habit
	// anyComma is set if some number holds a comma, whatever it means there.
	anyComma bool
}

func newLocale(o Options) *locale {
	return &locale{
		decimal: habit{"--decimal", o.Decimal, [2]string{"point", "comma"}, map[string]string{}},
		order:   habit{"--date-order", o.DateOrder, [2]string{"dmy", "mdy"}, map[string]string{}},
	}
}

// survey reads the whole file a second time, when the first value turns up that needs it.
func (r *Reader) survey() *locale {
	if r.locale != nil {
		return r.locale
	}
	r.locale = newLocale(r.options)
	var w row
	// A read error ends the survey early; Next will meet the same error and report it.
	for next, rows := r.source.below(r.header.line), 0; rows < r.options.MaxRows && next(&w) == nil; rows++ {
		if r.misfit(&w) != nil || w.hasUnread() {
			continue
		}
		for at, kind := range r.header.kinds {
			if text, typ := w.cell(at); text != "" && typ == textCell {
				r.locale.see(w.line, text, kind)
			}
		}
	}
	return r.locale
}

func (l *locale) see(line int, text string, kind Kind) {
	if kind.Numeric() {
		if n, ok := scanNumber(text); ok {
			l.anyComma = l.anyComma || strings.Contains(text, ",")
			l.decimal.see(n.way(), line, text)
		}
	} else if kind.isDate() && !isISO(text) {
		if d, ok := scanDate(text); ok {
			l.order.see(d.way(), line, text)
		}
	}
}

// DecimalComma reports whether the file is known to write its decimals with a comma.
func (r *Reader) DecimalComma() bool {
	return cmp.Or(r.survey().decimal.proven(), r.options.Decimal) == "comma"
}

// unsureNumber settles a number such as 1,500, whose one mark may part either decimals or thousands.
func (r *Reader) unsureNumber(text string, n number, kind Kind) (string, error) {
	commaSeparated := r.source.separator == ','
	pointIsUsual := commaSeparated && kind != Count && r.options.Decimal != "comma"
	if pointIsUsual && r.locale == nil && !r.source.hasQuotes() {
		return n.canonical('.'), nil // no cell can hold a comma, so a large file need not be read twice
	}
	l := r.survey()
	doubt := ""
	if pointIsUsual && !l.anyComma {
		return n.canonical('.'), nil
	} else if commaSeparated && n.unsure == '.' && l.decimal.proven() == "comma" {
		// One slip of the hand in a file of points must not turn 97.900 into 97900.
		doubt = "the file is comma-separated, yet " + l.decimal.witnesses["comma"]
	}
	return choose(&l.decimal, text, [2]string{n.canonical('.'), n.canonical(',')}, doubt)
}
