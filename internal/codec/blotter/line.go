package blotter

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tesgate/tesgate/internal/codec/table"
	"github.com/tesgate/tesgate/trade"
)

const (
	lineExample  = "FESX Mar27 2000 @ 5801.5"
	maxLineBytes = 4096
)

// isBrokersLines tells brokers' lines from a table that lacks its header.
func isBrokersLines(text string) bool {
	count := 0
	for _, line := range filledLines(text) {
		if count++; count > 50 {
			break
		}
		if said, _ := parseLine(line); said["price"] != "" {
			return true
		}
	}
	return count == 1 && !strings.ContainsAny(text, ";\t|") && strings.Count(text, ",") < 2
}

// readLines lays the lines out as a table, so that their numbers and dates are read as any file's are.
func (b *Blotter) readLines(text string, o table.Options) error {
	records, err := b.lineRecords(text)
	if err != nil {
		return err
	}
	rows, lines := make([]Row, len(records)), make([]ticket, 0, len(records))
	names := map[string]bool{"price": true, "quantity": true}
	for i, rec := range records {
		rows[i].Line = rec.line
		said, fault := parseLine(rec.text)
		if rows[i].ID = said["id"]; fault != nil {
			rows[i].fail(*fault)
			continue
		}
		lines = append(lines, said)
		for name := range said {
			names[name] = true
		}
	}
	if len(names) > table.MaxColumns/4 {
		return fmt.Errorf("%w: the lines name more than %d fields", table.ErrTooLarge, table.MaxColumns/4)
	}
	s, err := openSheet(b.name, asCSV(slices.Sorted(maps.Keys(names)), lines), o)
	if err != nil {
		return err
	}
	columns := flatColumns{}
	for i, row := range rows {
		if row.Fault == nil {
			if !s.Next() {
				return cmp.Or(s.Err(), fmt.Errorf("line %d is empty", row.Line))
			}
			row.Cells = slices.Clone(s.Cells())
			s.fill(&row)
			row.Cells, row.numbers = nil, nil
		}
		columns.put(b, &row, inputColumn, records[i].text)
		columns.spread(b, &row)
		if err := b.add(row); err != nil {
			return err
		}
	}
	return nil
}

func asCSV(names []string, lines []ticket) []byte {
	var text bytes.Buffer
	w := csv.NewWriter(&text) // writing to memory cannot fail
	_ = w.Write(append(names, inputColumn))
	for _, said := range lines {
		cells := make([]string, len(names), len(names)+1)
		for i, name := range names {
			cells[i] = said[name]
		}
		_ = w.Write(append(cells, "x")) // no row may be blank, which the reader would skip
	}
	w.Flush()
	return text.Bytes()
}

// ticket holds what a line says of each field, as written.
type ticket map[string]string

// lineParser takes the words of one line from left to right.
type lineParser struct {
	words []string
	said  ticket
	fault *trade.Reason
}

var (
	numberWord    = regexp.MustCompile(`^[-+−]?[.,]?\d[\d.,'’]*$`)
	quantityWord  = regexp.MustCompile(`(?i)^x?(\d[\d.,'’]*)(?:x|lots?)?$`)
	thousandsWord = regexp.MustCompile(`(?i)^(\d+)(?:[.,](\d{1,2}))?k$`)
	strikeFirst   = regexp.MustCompile(`(?i)^(\d[\d.,'’]*) ?(c|p|call|put)s?$`)
	rightFirst    = regexp.MustCompile(`(?i)^(c|p|call|put)s? ?(\d[\d.,'’]*)$`)
)

// parseLine reads a trade as brokers write it. It passes over no word that it does not know.
func parseLine(line string) (ticket, *trade.Reason) {
	if len(line) > maxLineBytes {
		return nil, &trade.Reason{Message: fmt.Sprintf("the line is longer than %d bytes", maxLineBytes)}
	}
	p := lineParser{said: ticket{}}
	for word := range strings.FieldsSeq(line) {
		if strings.Contains(word, "=") {
			p.words = append(p.words, word)
		} else {
			p.words = append(p.words, strings.Fields(strings.ReplaceAll(strings.TrimRight(word, ",;"), "@", " @ "))...)
		}
	}
	for len(p.words) > 0 {
		p.word()
	}
	for _, name := range []string{"price", "quantity"} {
		if p.said[name] == "" {
			p.fail(name, "", "%s is missing; write a trade as %s", name, lineExample)
		}
	}
	return p.said, p.fault
}

func (p *lineParser) fail(field, actual, format string, args ...any) {
	if p.fault == nil {
		p.fault = &trade.Reason{Field: field, Actual: fmt.Sprintf("%.40s", actual), Message: fmt.Sprintf(format, args...)}
	}
}

func (p *lineParser) set(field, text string) {
	if before, repeated := p.said[field]; repeated {
		p.fail(field, text, "%s is given twice, as %.40q and %.40q; write a trade as %s", field, before, text, lineExample)
	}
	p.said[field] = text
}

// peek returns the next n words as one text, or "" if there are fewer.
func (p *lineParser) peek(n int) string {
	if n > len(p.words) {
		return ""
	}
	return strings.Join(p.words[:n], " ")
}

func (p *lineParser) take(n int) string {
	text := p.peek(n)
	p.words = p.words[min(n, len(p.words)):]
	return text
}

func (p *lineParser) word() {
	word := p.take(1)
	lower := strings.ToLower(word)
	_, notSide := trade.ParseSide(word)
	_, notType := trade.ParseType(word)
	_, notProduct := trade.ParseProductCode(word)
	name, value, named := strings.Cut(word, "=")
	switch {
	case named:
		if c, ok := moreFields(name); ok {
			p.set(c.Name, value)
		} else {
			p.fail("", word, "%.40q is not a field of a trade", name)
		}
	case lower == "@" || lower == "at" && numberWord.MatchString(p.peek(1)):
		p.set("price", p.take(1))
	case slices.Contains([]string{"for", "account", "acct", "a/c"}, lower) && len(p.words) > 0 && p.said["product"] != "":
		p.account(lower)
	case slices.Contains([]string{"x", "lot", "lots", "contracts", "of", "qty"}, lower):
	case lower == "flex":
		p.set("flex", "true")
	case notSide == nil || sideWords[lower] != "":
		p.set("side", word)
	case quantityWord.MatchString(word):
		p.set("quantity", quantityWord.FindStringSubmatch(word)[1])
	case thousandsWord.MatchString(word):
		m := thousandsWord.FindStringSubmatch(word)
		p.set("quantity", m[1]+(m[2] + "000")[:3])
	case notType == nil:
		p.set("type", word)
	case len(word) == 12 && notProduct == nil:
		p.set("isin", word)
	case strings.HasSuffix(word, ":") && len(p.said) == 0:
		p.set("id", strings.TrimSuffix(word, ":"))
	case notProduct == nil && p.said["product"] == "":
		p.set("product", word)
		p.series()
	default:
		p.fail("", word, "%.40q is not understood; write a trade as %s", word, lineExample)
	}
}

// account reads what follows "for", which names an account unless it is a number: "5801.5 for 2000" is a size.
func (p *lineParser) account(keyword string) {
	if keyword != "for" || !quantityWord.MatchString(p.peek(1)) || p.said["quantity"] != "" {
		p.set("account", p.take(1))
	}
}

// series reads what follows a product: its expiry, and an option's strike and right in either order.
func (p *lineParser) series() {
	isMonthName := func(i int) bool {
		return i < len(p.words) && len(p.words[i]) > 2 && !strings.ContainsFunc(p.words[i], unicode.IsDigit)
	}
	switch {
	case table.IsExpiry(p.peek(1)):
		p.set("expiry", p.take(1))
	case isMonthName(0) && table.IsExpiry(p.peek(2)):
		p.set("expiry", p.take(2))
	case isMonthName(1) && table.IsExpiry(p.peek(3)):
		p.set("expiry", p.take(3))
	case isMonthName(0) && table.IsExpiry(p.peek(1)+"27"):
		p.fail("expiry", p.peek(1), "expiry %.40q has no year; write it as Mar27", p.peek(1))
	}
	for n := 1; n <= 2; n++ {
		if m := strikeFirst.FindStringSubmatch(p.peek(n)); m != nil {
			p.option(n, m[1], m[2])
			return
		}
		if m := rightFirst.FindStringSubmatch(p.peek(n)); m != nil {
			p.option(n, m[2], m[1])
			return
		}
	}
}

func (p *lineParser) option(words int, strike, right string) {
	p.take(words)
	p.set("strike", strike)
	p.set("put_call", right)
}
