package table

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// date is a day, or a month if day is 0, as written.
type date struct {
	year, month, day int
	// unordered marks a date such as 03/04/2027, which is held as if the day came first.
	unordered bool
	// clock is what follows the date.
	clock string
}

func (d date) swapped() date {
	d.day, d.month = d.month, d.day
	return d
}

// way returns the order of day and month that the date proves as Options has it, or "".
func (d date) way() string {
	switch {
	case d.unordered && d.day > 12:
		return "dmy"
	case d.unordered && d.month > 12:
		return "mdy"
	}
	return ""
}

func (d date) valid() bool {
	days := time.Date(d.year, time.Month(d.month+1), 0, 0, 0, 0, 0, time.UTC).Day()
	return d.year >= 1900 && d.month >= 1 && d.month <= 12 && d.day >= 0 && d.day <= days
}

func (d date) String() string {
	if d.day == 0 {
		return fmt.Sprintf("%04d-%02d", d.year, d.month)
	}
	return fmt.Sprintf("%04d-%02d-%02d", d.year, d.month, d.day)
}

// isISO reports whether s is laid out as 2027-03 or 2027-03-19, which needs no work.
func isISO(s string) bool {
	return (len(s) == 7 || len(s) == 10 && s[7] == '-') && s[4] == '-' &&
		isDigit(s[2]) && isDigit(s[3]) && isDigit(s[5]) && isDigit(s[6])
}

// months holds English and German names and their abbreviations.
var months = func() map[string]int {
	names := map[string]int{}
	for i, spellings := range []string{
		"jan january januar jän", "feb february februar", "mar march märz mär mrz", "apr april",
		"may mai", "jun june juni", "jul july juli", "aug august",
		"sep sept september", "oct october okt oktober", "nov november", "dec december dez dezember",
	} {
		for _, name := range strings.Fields(spellings) {
			names[name] = i + 1
		}
	}
	return names
}()

// monthCodes are the futures market's letters for January to December.
const monthCodes = "fghjkmnquvxz"

// words cuts s into runs of digits and runs of letters. Its shape has the length of each number and M for each name.
func words(s string) (parts []string, shape string, ok bool) {
	for s != "" && len(parts) < 4 {
		n := leadingDigits(s)
		if n > 9 {
			return nil, "", false
		}
		mark := byte('0' + n)
		if n == 0 {
			mark, n = 'M', len(s)-len(strings.TrimLeftFunc(s, unicode.IsLetter))
		}
		if n == 0 {
			return nil, "", false
		}
		parts, shape = append(parts, strings.ToLower(s[:n])), shape+string(rune(mark))
		s = strings.TrimLeft(s[n:], " -/.,'\u00a0")
	}
	return parts, shape, s == ""
}

// compactInstant is a date and a time without colons, such as 20261215;110508 or 20261215T110508Z.
var compactInstant = regexp.MustCompile(`^(\d{8}|\d{4}-\d\d-\d\d)[;,T_ -]{0,2}(\d{6}(?:\D.*)?)$`)

// cutClock parts "15.12.2026 11:00" before the hour.
func cutClock(s string) (day, clock string) {
	if len(s) >= len("20261215110508") && leadingDigits(s) >= len("2026") {
		if m := compactInstant.FindStringSubmatch(s); m != nil {
			return m[1], withColons(m[2])
		}
	}
	colon := strings.IndexByte(s, ':')
	if colon < 0 {
		return s, ""
	}
	hour := len(strings.TrimRight(s[:colon], "0123456789"))
	return strings.TrimRight(s[:hour], " ,;_Tt-"), s[hour:]
}

func scanDate(s string) (d date, ok bool) {
	if len(s) > 64 || !utf8.ValidString(s) {
		return d, false
	}
	s, d.clock = cutClock(s)
	p, shape, ok := words(s)
	if !ok {
		return d, false
	}
	var year, month, day string
	switch strings.ReplaceAll(shape, "1", "2") {
	case "8":
		year, month, day = p[0][:4], p[0][4:6], p[0][6:]
	case "6":
		year, month = p[0][:4], p[0][4:]
	case "422", "4M2":
		year, month, day = p[0], p[1], p[2]
	case "42", "4M":
		year, month = p[0], p[1]
	case "24", "M4", "M2":
		month, year = p[0], p[1]
	case "2M4", "2M2":
		day, month, year = p[0], p[1], p[2]
	case "M24":
		month, day, year = p[0], p[1], p[2]
	case "224", "222":
		// No country puts the month first between points; 27-03-19 may start with its year.
		day, month, year, d.unordered = p[0], p[1], p[2], !strings.Contains(s, ".")
		ok = len(year) == 4 || !strings.Contains(s, "-")
	default:
		return d, false
	}
	d.year, _ = strconv.Atoi(year)
	d.day, _ = strconv.Atoi(day)
	d.month, _ = strconv.Atoi(month)
	d.month = cmp.Or(d.month, months[month])
	if d.month == 0 && len(month) == 1 && day == "" {
		d.month = strings.Index(monthCodes, month) + 1
	}
	if len(year) == 2 {
		d.year += 2000
	}
	return d, ok && (day == "" || d.day > 0) && (d.valid() || d.unordered && d.swapped().valid())
}

// IsExpiry reports whether s is written as a contract month or a date.
func IsExpiry(s string) bool {
	d, ok := scanDate(s)
	return ok && d.clock == "" && d.year/100 == 20
}

// ExpiryReadings returns a contract month or a date as it reads with the day first and with the month first.
// A reading that gives no date is empty, and they differ only for a date such as 03/04/2027.
func ExpiryReadings(text string) (dayFirst, monthFirst string) {
	if !IsExpiry(text) {
		return "", ""
	}
	d, _ := scanDate(text)
	if d.valid() {
		dayFirst = d.String()
	}
	switch {
	case !d.unordered:
		monthFirst = dayFirst
	case d.swapped().valid():
		monthFirst = d.swapped().String()
	}
	return dayFirst, monthFirst
}

// MonthNamed returns the month, from 1, of an English or German name in lower case, or 0.
func MonthNamed(name string) int { return months[name] }

func (r *Reader) date(text string, kind Kind, typ cellType) (string, error) {
	switch {
	case kind == Expiry && typ == monthCell:
		return text[:len("2027-03")], nil
	case kind == Expiry && typ == yearlessCell:
		return "", fmt.Errorf("the cell shows no year and holds %s: a spreadsheet makes that of an entry such as "+
			"Mar27, so write the expiry as 202703", text)
	case isISO(text):
		return text, nil
	}
	if moment, ok := fromSerial(text, kind); ok {
		return moment, nil
	}
	if moment, ok := fromEpoch(text); ok && kind == Instant {
		return moment, nil
	}
	d, ok := scanDate(withoutZeroFraction(text))
	if !ok || d.day == 0 && kind != Expiry {
		return text, nil
	}
	d, err := r.ordered(text, d)
	switch c, ok := scanClock(d.clock); {
	case err != nil:
		return "", err
	case ok && kind == Instant:
		return c.on(d.String()), nil
	case d.clock == "" || ok && c.midnight():
		return d.String(), nil
	}
	return text, nil
}

// withoutZeroFraction undoes the 202703.0 that pandas makes of a column with gaps.
func withoutZeroFraction(text string) string {
	digits := leadingDigits(text)
	if (digits == len("202703") || digits == len("20270319")) && len(text) > digits+1 {
		if mark := strings.TrimRight(text[digits:], "0"); mark == "." || mark == "," {
			return text[:digits]
		}
	}
	return text
}

// fromEpoch reads the seconds, milliseconds, microseconds or nanoseconds since 1970, for the years 2001 to 2033.
func fromEpoch(text string) (string, bool) {
	const digitsOfSeconds = 10
	extra := len(text) - digitsOfSeconds
	if extra < 0 || extra > 9 || extra%3 != 0 || text[0] != '1' || !allDigits(text) {
		return "", false
	}
	nanoseconds, _ := strconv.ParseInt(text+strings.Repeat("0", 9-extra), 10, 64)
	return time.Unix(0, nanoseconds).UTC().Format(time.RFC3339Nano), true
}

// ordered puts the day and the month of an unordered date in their places.
func (r *Reader) ordered(text string, d date) (date, error) {
	order := cmp.Or(r.options.DateOrder, d.way())
	switch {
	case !d.unordered || d.day == d.month:
		return d, nil
	case d.way() == "":
		return choose(&r.survey().order, text, [2]date{d, d.swapped()}, "")
	case order != d.way():
		return d, fmt.Errorf("%.40q is not a date with --date-order %s", text, order)
	case order == "mdy":
		return d.swapped(), nil
	}
	return d, nil
}

// fromSerial reads a date that has lost its format, and is a spreadsheet's count of days in the years 2000 to 2099.
// An instant needs five decimals to be good to the second, or four that give a whole minute.
func fromSerial(text string, kind Kind) (string, bool) {
	text = strings.Replace(text, ",", ".", 1)
	days, fraction, _ := strings.Cut(text, ".")
	if len(days) != 5 || !allDigits(days+fraction) || days < "36526" || days > "73050" {
		return "", false
	}
	serial, _ := strconv.ParseFloat(text, 64)
	t := serialEpoch.Add(time.Duration(serial * float64(24*time.Hour))).Round(time.Second)
	if kind == Instant {
		return t.Format("2006-01-02T15:04:05"), len(fraction) >= 5 || len(fraction) == 4 && t.Second() == 0
	}
	return t.Format(time.DateOnly), strings.Trim(fraction, "0") == ""
}
