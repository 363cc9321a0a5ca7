package table

import (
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

func otherMark(mark byte) byte { return '.' + ',' - mark }

// ornaments turns typographic spaces, apostrophes and minus signs into plain ones.
var ornaments = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "−", "-", "–", "-")

func scanNumber(s string) (n number, ok bool) {
	// Nearly every number is digits with at most one point.
	if i := leadingDigits(s); i == len(s) || s[i] == '.' && allDigits(s[i+1:]) {
		n.whole = s[:i]
		if i < len(s) {
			n.setFraction('.', s[i+1:])
		}
		return n, s != ""
	}
	s = n.takeAffixes(ornaments.Replace(s))
	var mark byte
	var fraction string
	last := strings.LastIndexAny(s, ".,")
	if last >= 0 && strings.IndexByte(s, s[last]) == last {
		if s, mark, fraction = s[:last], s[last], s[last+1:]; !allDigits(fraction) {
			return n, false
		}
	}
	var group byte
	if n.whole, group, ok = ungroup(s); !ok || s == "" && mark == 0 {
		return n, false
	}
	switch {
	case mark != 0 && group == 0:
		n.setFraction(mark, fraction)
	case mark != 0:
		n.mark, n.fraction = mark, fraction
	case group == '.' || group == ',':
		n.mark = otherMark(group)
	}
	return n, true
}

// setFraction takes what follows the only mark of a number.
func (n *number) setFraction(mark byte, fraction string) {
	n.fraction = fraction
	if len(fraction) == 3 && n.whole != "" && len(n.whole) <= 3 && n.whole[0] != '0' && n.suffix == "" {
		n.unsure = mark
	} else {
		n.mark = mark
	}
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

// ungroup removes thousands separators, which must be of one kind and stand three digits apart.
func ungroup(s string) (digits string, group byte, ok bool) {
	first := leadingDigits(s)
	if first == len(s) {
		return s, 0, true
	}
	group = s[first]
	if first < 1 || first > 3 || s[0] == '0' || strings.IndexByte(".,' ", group) < 0 || (len(s)-first)%4 != 0 {
		return "", 0, false
	}
	for i := first; i < len(s); i += 4 {
		if s[i] != group || !allDigits(s[i+1:i+4]) {
			return "", 0, false
		}
	}
	return strings.ReplaceAll(s, string(rune(group)), ""), group, true
}

// canonical writes the number as it reads with the given decimal mark.
func (n number) canonical(mark byte) string {
	whole, fraction := n.whole, strings.TrimRight(n.fraction, "0")
	if n.unsure != 0 && n.unsure != mark {
		whole, fraction = n.whole+n.fraction, ""
	}
	if whole == "" {
		whole = "0"
	}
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
	if !ok {
		return text, nil
	}
	mark := r.statedMark
	// A file that has just the other habit is left to it: one flag serves a whole folder.
	if mark != 0 && n.mark == otherMark(mark) && r.survey().only() != n.mark {
		return "", fmt.Errorf("%.40q is not a number with --decimal %s", text, r.options.Decimal)
	}
	if n.unsure != 0 {
		var err error
		if mark, err = r.decimalMark(text, n, kind); err != nil {
			return "", err
		}
	}
	text = n.canonical(mark)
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
