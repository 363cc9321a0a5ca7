package table

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/shopspring/decimal"
)

// number is a number as written, taken apart.
type number struct {
	negative bool
	// whole is digits alone. For an unsure number, fraction is the three digits after its mark.
	whole, fraction string
	// suffix is an exponent or a percent sign.
	suffix string
	// mark is the decimal mark that the text proves, if it proves one.
	mark byte
	// unsure is the one mark of a number such as 1,500.
	unsure byte
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// leadingDigits returns how many digits s starts with.
func leadingDigits(s string) int {
	i := 0
	for i < len(s) && isDigit(s[i]) {
		i++
	}
	return i
}

func allDigits(s string) bool { return s != "" && leadingDigits(s) == len(s) }

// way returns the decimal mark that the number proves as Options has it, or "".
func (n number) way() string { return markNames[n.mark] }

var markNames = [256]string{'.': "point", ',': "comma"}

// ornaments turns typographic spaces, apostrophes and minus signs into plain ones.
var ornaments = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "−", "-", "–", "-")

func scanNumber(s string) (n number, ok bool) {
	// Nearly every number is digits with at most one mark.
	if n.takePlain(s) {
		return n, true
	}
	s = n.takeAffixes(ornaments.Replace(s))
	ok = n.takePlain(s) || n.takeGrouped(s)
	return n, ok
}

func (n *number) takePlain(s string) bool {
	i := leadingDigits(s)
	switch {
	case i == len(s):
		n.whole = s
	case s[i] != '.' && s[i] != ',' || !allDigits(s[i+1:]):
		return false
	case len(s[i+1:]) == 3 && i > 0 && i <= 3 && s[0] != '0' && n.suffix == "":
		n.whole, n.unsure, n.fraction = s[:i], s[i], s[i+1:]
	default:
		n.whole, n.mark, n.fraction = s[:i], s[i], s[i+1:]
	}
	return s != ""
}

// takeGrouped reads a number whose thousands separators are of one kind, and stand three digits apart.
func (n *number) takeGrouped(s string) bool {
	first := leadingDigits(s)
	if first < 1 || first > 3 || first == len(s) || s[0] == '0' || strings.IndexByte(".,' ", s[first]) < 0 {
		return false
	}
	group, end := s[first], first
	for end+4 <= len(s) && s[end] == group && allDigits(s[end+1:end+4]) {
		end += 4
	}
	switch rest := s[end:]; {
	case rest == "" && group == '.':
		n.mark = ','
	case rest == "" && group == ',':
		n.mark = '.'
	case rest == "":
	case rest[0] != group && markNames[rest[0]] != "" && allDigits(rest[1:]):
		n.mark, n.fraction = rest[0], rest[1:]
	default:
		return false
	}
	n.whole = strings.ReplaceAll(s[:end], s[first:first+1], "")
	return true
}

// takeAffixes notes the sign and the suffix, drops a currency symbol, and returns the rest.
func (n *number) takeAffixes(s string) string {
	const padding = " €$£"
	s = strings.Trim(s, padding)
	switch {
	case strings.HasPrefix(s, "(") && strings.HasSuffix(s, ")"):
		n.negative, s = true, s[1:len(s)-1]
	case strings.HasPrefix(s, "-"):
		n.negative, s = true, s[1:]
	case strings.HasSuffix(s, "-"):
		n.negative, s = true, s[:len(s)-1]
	case strings.HasPrefix(s, "+"):
		s = s[1:]
	}
	if e := strings.IndexAny(s, "eE"); e > 0 && allDigits(strings.TrimLeft(s[e+1:], "+-")) {
		s, n.suffix = s[:e], s[e:]
	} else if strings.HasSuffix(s, "%") {
		s, n.suffix = s[:len(s)-1], "%"
	}
	return strings.Trim(s, padding)
}

// canonical writes the number as it reads with the given decimal mark.
func (n number) canonical(mark byte) string {
	whole, fraction := n.whole, strings.TrimRight(n.fraction, "0")
	if n.unsure != 0 && n.unsure != mark {
		whole, fraction = n.whole+n.fraction, ""
	}
	whole = cmp.Or(whole, "0")
	if n.negative {
		whole = "-" + whole
	}
	if fraction == "" {
		return whole + n.suffix
	}
	return whole + "." + fraction + n.suffix
}

func (r *Reader) number(text string, kind Kind) (string, error) {
	n, ok := scanNumber(text)
	switch stated := r.options.Decimal; {
	case !ok:
		return text, nil
	case n.unsure != 0:
		return r.unsureNumber(text, n, kind)
	case stated != "" && n.mark != 0 && n.way() != stated && r.survey().decimal.proven() != n.way():
		// A file that has just the other habit is left to it: one flag serves a whole folder.
		return "", fmt.Errorf("%.40q is not a number with --decimal %s", text, stated)
	}
	text = n.canonical(n.mark)
	if len(text) < 64 && n.suffix == "" {
		text = withoutNoise(text)
	}
	return text, nil
}

// Prices have eight decimals. What differs from such a number only beyond the tenth is the noise of binary
// arithmetic: 5800.01 less 5812.37 is -12.359999999999673 in a spreadsheet.
const (
	priceDecimals = 8
	noiseDecimals = 10
)

func withoutNoise(canonical string) string {
	if _, fraction, _ := strings.Cut(canonical, "."); len(fraction) <= noiseDecimals {
		return canonical
	}
	d := decimal.RequireFromString(canonical)
	if rounded := d.Round(priceDecimals); rounded.Equal(d.Round(noiseDecimals)) {
		return rounded.String()
	}
	return canonical
}

// Unambiguous writes a canonical number so that no file and no setting can take its decimal mark for one of thousands.
func Unambiguous(canonical string) string {
	if n, ok := scanNumber(canonical); ok && n.unsure != 0 {
		return canonical + "0"
	}
	return canonical
}

// NumberReadings returns a number as it reads with a decimal point and with a decimal comma; they differ for 1,500.
// proven is the decimal mark that the text itself proves, or 0.
func NumberReadings(text string) (withPoint, withComma string, proven byte, ok bool) {
	n, ok := scanNumber(text)
	return n.canonical('.'), n.canonical(','), n.mark, ok
}
