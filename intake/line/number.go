package line

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// number is a number as it reads with a decimal point and with a decimal comma. The two differ for 1,500.
type number struct {
	withPoint, withComma trade.Price
	// proven is the decimal mark that the text proves, or 0.
	proven    byte
	bracketed bool
	// scale is what a k or an m after it multiplies by.
	scale string
}

// maxCount keeps a quantity times a ratio inside an int64.
const maxCount = 999_999_999

func (t *token) readNumber() bool {
	text := t.text
	isOther := func(r rune) bool { return (r < '0' || r > '9') && r != '.' && r != ',' && r != '\'' }
	if !isDigit(text[len(text)-1]) || strings.ContainsFunc(text[1:], isOther) || isLetter(text[0]) || text[0] > '~' {
		return false
	}
	withPoint, withComma, proven, ok := table.NumberReadings(text)
	point, badPoint := trade.ParsePrice(withPoint)
	comma, badComma := point, badPoint
	if withComma != withPoint {
		comma, badComma = trade.ParsePrice(withComma)
	}
	if !ok || badPoint != nil || badComma != nil || text[0] == ',' || text[0] == '$' {
		return false
	}
	t.number = number{withPoint: point, withComma: comma, proven: proven}
	t.kind = numberWord
	if text[0] == '+' || text[0] == '-' {
		t.kind |= signedWord
	} else if len(text) == 1 {
		t.kind |= digitWord
	}
	return true
}

func (t *token) negate() {
	t.withPoint, t.withComma = -t.withPoint, -t.withComma
	t.kind = numberWord | signedWord
}

// bracket reads brackets after "@" as an accountant's minus. Elsewhere they may be one.
func (t *token) bracket(bracketed, afterAt bool) {
	if bracketed && afterAt && t.is(numberWord) {
		t.negate()
	} else {
		t.bracketed = bracketed
	}
}

func (n number) isUnsure() bool { return n.withPoint != n.withComma }

func (n number) sign() trade.Side {
	if n.withPoint < 0 {
		return trade.Sell
	}
	return trade.Buy
}

func abs(p trade.Price) trade.Price { return max(p, -p) }

// amount is a count or a sum of money, without its sign. Without a k or an m, 2.000 is 2000.
func (n number) amount() decimal.Decimal {
	if n.scale == "" {
		return max(abs(n.withPoint), abs(n.withComma)).Decimal()
	}
	return min(abs(n.withPoint), abs(n.withComma)).Decimal().Mul(decimal.RequireFromString(n.scale))
}

// count is 0 for a number that can be none. 111.705 is plainly a price, while 2.500 may be a quantity.
func (t *token) count() trade.Quantity {
	value := max(abs(t.withPoint), abs(t.withComma))
	switch {
	case t.scale == "1000" && value < maxCount*trade.One/1000:
		value = min(abs(t.withPoint), abs(t.withComma)) * 1000
	case t.scale != "",
		t.isUnsure() && strings.Index(t.text, ".") > 1 && !strings.HasSuffix(t.text, "0"),
		t.proven != 0 && strings.IndexByte(t.text, t.proven) >= 0:
		return 0
	}
	if value%trade.One != 0 || value > maxCount*trade.One {
		return 0
	}
	return trade.Quantity(value / trade.One)
}

func (t *token) isDay() bool {
	return t.is(numberWord) && !t.is(signedWord) && len(t.text) <= 2 && t.scale == "" &&
		t.count() >= 1 && t.count() <= 31
}

func (t *token) isRatio() bool {
	return t.scale == "" && t.withPoint >= trade.One && t.withPoint < 10*trade.One && !t.isUnsure()
}

// price reads a price, a level or a strike. Where the options do not settle what 1,500 is, the market may.
func (p *parser) price(t *token, isStrike bool) trade.Price {
	const advice = "write the number without a thousands separator, or choose --decimal point or --decimal comma"
	usual, other := t.withPoint, t.withComma
	if p.options.Decimal == "comma" {
		usual, other = other, usual
	}
	switch {
	case t.scale != "":
		return trade.Price(t.count()) * trade.One
	case !t.isUnsure(), p.options.Decimal != "" && !isStrike:
	case strings.Contains(t.text, ",") && !isStrike && !p.fork.Either(advice):
		return other
	case (isStrike || !strings.Contains(t.text, ",")) && p.fork.Rarely(advice):
		p.fork.Notef("%s is taken as %s", t.text, other)
		return other
	}
	return usual
}

// Settle returns the options with what a file's lines prove of its decimal mark and of the order in its dates.
func Settle(lines []string, o table.Options) table.Options {
	var point, comma, anyPoint, dayFirst, monthFirst bool
	for _, text := range lines {
		for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r <= ' ' || r == '@' || r == '=' }) {
			t := token{text: strings.TrimRight(word, ",;")}
			if strings.ContainsAny(t.text, ".,") && t.readNumber() {
				point = point || t.proven == '.'
				comma = comma || t.proven == ','
				anyPoint = anyPoint || strings.Contains(word, ".")
			} else if strings.Count(word, "/") == 2 && isDateInLine(text, t.text) {
				asDMY, asMDY := table.ExpiryReadings(t.text)
				dayFirst = dayFirst || asDMY != "" && asMDY == ""
				monthFirst = monthFirst || asDMY == "" && asMDY != ""
			}
		}
	}
	switch {
	case point && !comma:
		o.Decimal = cmp.Or(o.Decimal, "point")
	case comma && !anyPoint:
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

// isDateInLine tells a date from three strikes.
func isDateInLine(text, word string) bool {
	scanned, _ := Scan(text, noNames{})
	return slices.ContainsFunc(scanned.tokens, func(t token) bool { return t.is(expiryWord) && t.text == word })
}
