package line

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// number is a number as it reads with a decimal point and with a decimal comma. The two differ for 1,500.
type number struct {
	withPoint, withComma string
	// proven is the decimal mark that the text proves, or 0.
	proven byte
}

func readNumber(text string) (n number, ok bool) {
	n.withPoint, n.withComma, n.proven, ok = table.NumberReadings(text)
	return n, ok && !strings.HasSuffix(text, "%")
}

func isNumber(text string) bool {
	_, ok := readNumber(text)
	return ok
}

func (n number) isUnsure() bool { return n.withPoint != n.withComma }

// grouped is the reading of an unsure number in which its mark parts thousands.
func (n number) grouped() string {
	pointDigits := strings.IndexByte(n.withPoint+".", '.')
	commaDigits := strings.IndexByte(n.withComma+".", '.')
	if commaDigits > pointDigits {
		return n.withComma
	}
	return n.withPoint
}

// marks are the decimal marks that some numbers prove.
type marks struct{ point, comma bool }

func (m *marks) see(n number) {
	m.point = m.point || n.proven == '.'
	m.comma = m.comma || n.proven == ','
}

// Settle returns the options with what a file's lines prove of its decimal mark and of the order in its dates.
func Settle(lines []string, o table.Options) table.Options {
	var seen marks
	var anyPoint, dayFirst, monthFirst bool
	for _, text := range lines {
		for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(" \t@=", r) }) {
			word = strings.TrimRight(word, ",;")
			if n, ok := readNumber(word); ok {
				seen.see(n)
				anyPoint = anyPoint || strings.Contains(word, ".")
			} else if strings.Count(word, "/") == 2 && isDateInLine(text, word) {
				asDMY, asMDY := table.ExpiryReadings(word)
				dayFirst = dayFirst || asDMY != "" && asMDY == ""
				monthFirst = monthFirst || asDMY == "" && asMDY != ""
			}
		}
	}
	switch {
	case seen.point && !seen.comma:
		o.Decimal = cmp.Or(o.Decimal, "point")
	case seen.comma && !anyPoint:
		// One slip of the hand in a file of points must not turn 97.900 into 97900.
		o.Decimal = cmp.Or(o.Decimal, "comma")
	}
	switch {
	case dayFirst && !monthFirst:
		o.DateOrder = cmp.Or(o.DateOrder, "dmy")
	case monthFirst && !dayFirst:
		o.DateOrder = cmp.Or(o.DateOrder, "mdy")
	}
	return o
}

// isDateInLine tells a date from three strikes, which a month stands before.
func isDateInLine(text, word string) bool {
	before, _, _ := strings.Cut(text, word)
	isExpiry := func(earlier string) bool { return startsExpiry([]string{earlier}) }
	return !slices.ContainsFunc(strings.Fields(before), isExpiry)
}

// price reads a price or a level. The options and the line's other numbers settle what 1,500 is.
func (p *parser) price(field string, t token) trade.Price {
	n, _ := readNumber(t.text)
	point := p.marks.point || p.options.Decimal == "point"
	comma := p.marks.comma || p.options.Decimal == "comma"
	hasPoint := strings.Contains(t.text, ".")
	switch {
	case !n.isUnsure():
	case comma && !point && (!hasPoint || p.options.Decimal == "comma"):
		return p.exact(field, t, n.withComma)
	case !comma && hasPoint && !p.groupsWithPoint, point && !comma, !comma && p.groupsWithComma:
	default:
		p.fail(field, t, "%s %q is ambiguous: it is %s with --decimal point and %s with --decimal comma",
			field, t.text, n.withPoint, n.withComma)
	}
	return p.exact(field, t, n.withPoint)
}

// strike reads a strike. The listed ones tell 5.800 from 1.095.
func (p *parser) strike(t token) Strike {
	const advice = "write the strike without a thousands separator"
	n, _ := readNumber(t.text)
	usual, other := n.withPoint, n.withComma
	if p.options.Decimal == "comma" || p.marks.comma && !strings.Contains(t.text, ".") {
		usual, other = other, usual
	}
	if n.isUnsure() && !p.strikeMarkChosen {
		p.strikeMarkChosen = true
		p.otherStrikeMark = p.fork.Rarely(advice)
	}
	if p.otherStrikeMark {
		usual = other
	}
	strike := Strike{Price: p.exact("strike", t, usual), Right: trade.PutCall(t.meaning)}
	if strike.Price <= 0 {
		p.fail("strike", t, "strike %.40q must be above 0", t.text)
	}
	return strike
}

func (p *parser) exact(field string, t token, text string) trade.Price {
	price, err := trade.ParsePrice(text)
	if err != nil {
		p.fail(field, t, "%s %.40q %v", field, t.text, err)
	}
	return price
}

// amount reads a count or a sum of money, with the k or m that may follow it. Without one, 2.000 is 2000.
func (p *parser) amount(field string, t token, scale string) decimal.Decimal {
	n, _ := readNumber(t.text)
	text := n.withPoint
	switch {
	case n.isUnsure() && scale == "":
		text = n.grouped()
	case n.isUnsure():
		text = p.price(field, t).String()
	}
	amount, err := trade.ParseAmount(text)
	if err != nil {
		p.fail(field, t, "%s %.40q %v", field, t.text, err)
	}
	return amount.Mul(decimal.RequireFromString(cmp.Or(scale, "1")))
}

func (p *parser) count(field string, t token, scale string) trade.Quantity {
	count, err := trade.ParseQuantity(p.amount(field, t, scale).String())
	if err == nil && count <= 0 {
		err = errors.New("must be above 0")
	}
	if err != nil {
		p.fail(field, t, "%s %.40q %v", field, t.word, err)
	}
	return count
}

// cannotBeCount reports whether a number is plainly a price. 111.705 is one, while 2.500 may be a quantity.
func cannotBeCount(t token) bool {
	n, _ := readNumber(t.text)
	if n.isUnsure() {
		return strings.Index(t.text, ".") > 1 && !strings.HasSuffix(t.text, "0")
	}
	showsDecimals := n.proven != 0 && strings.IndexByte(t.text, n.proven) >= 0
	return showsDecimals || strings.Contains(n.withPoint, ".")
}
