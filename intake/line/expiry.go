package line

import (
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// monthCodes are the futures market's letters for January to December.
const monthCodes = "FGHJKMNQUVXZ"

var (
	monthCodeShape = whole(`[` + monthCodes + `]\d\d?`)
	timesShape     = whole(`x\d+|v\d{4}`)
	// shortDateShape is a month's name without a full year: Dec, 4Dec, 04-Dec, Dec5.
	shortDateShape = whole(`(?:(\d\d?)-?)?(\pL{3,9})(\d?)`)
	// notDateShape is what a table would take for a date, but a line does not: 2000x, and the middle of Dec 15/Mar16.
	notDateShape = whole(`\d+\pL|\d+/\pL+\d*`)
)

const (
	// firstYear keeps the 2000 of "Dec 2000" a quantity.
	firstYear = 2010
	// yearsAhead is how far ahead contracts are listed.
	yearsAhead = 10
)

func monthCode(code string) []Expiry {
	expiry := Expiry{Month: time.Month(strings.Index(monthCodes, strings.ToUpper(code[:1])) + 1)}
	expiry.Year, _ = strconv.Atoi(code[1:])
	expiry.OneDigit = len(code) == 2
	if !expiry.OneDigit {
		expiry.Year += 2000
	}
	return []Expiry{expiry}
}

// startsExpiry reports whether words, if they followed a product, would start with its expiry.
func startsExpiry(words []string) bool {
	if len(words) == 0 {
		return false
	}
	first, _, _ := strings.Cut(words[0], "/")
	start := scanner{tokens: []token{{kind: symbolWord}}}
	isDay := len(first) <= 2 && len(words) > 1 && isNumber(first) && table.MonthNamed(strings.ToLower(words[1])) != 0
	return isDay || start.expiry(words[0]) != nil || start.expiry(first) != nil || strings.EqualFold(first, "SI")
}

// expiry returns the readings of a word as a month or a date, or nil.
func (s *scanner) expiry(word string) []Expiry {
	// 202703 and X27 could as well be quantities.
	afterProduct := s.last() == symbolWord || s.last() == unknownWord || s.last() == t7NameWord
	afterProduct = afterProduct && !s.dated
	if !afterProduct && s.last() != slashWord && timesShape.MatchString(word) {
		return nil
	}
	if monthCodeShape.MatchString(word) {
		return monthCode(word)
	}
	if m := shortDateShape.FindStringSubmatch(word); m != nil {
		return shortDate(m[1], m[2], m[3])
	}
	onlyDigits := strings.Trim(word, "0123456789./-") == ""
	if onlyDigits && s.dated || isNumber(word) && !afterProduct || notDateShape.MatchString(word) {
		return nil
	}
	var readings []Expiry
	dayFirst, monthFirst := table.ExpiryReadings(word)
	for _, text := range []string{dayFirst, monthFirst} {
		parsed, err := trade.ParseExpiry(text)
		if err == nil && (len(readings) == 0 || dayFirst != monthFirst) {
			readings = append(readings, written(parsed))
		}
	}
	return readings
}

func shortDate(day, name, yearDigit string) []Expiry {
	expiry := Expiry{Month: time.Month(table.MonthNamed(strings.ToLower(name))), OneDigit: yearDigit != ""}
	expiry.Day, _ = strconv.Atoi(day)
	expiry.Year, _ = strconv.Atoi(yearDigit)
	if expiry.Month == 0 || expiry.Day > 31 || day != "" && expiry.Day == 0 {
		return nil
	}
	return []Expiry{expiry}
}

func written(parsed trade.Expiry) (expiry Expiry) {
	expiry.Year, expiry.Month = parsed.Month()
	if parsed.IsDate() {
		_, _, expiry.Day = parsed.Date().Parts()
	}
	return expiry
}

// expiry is the rule for a month or a date, with the year or the day that may follow a month's name.
func (p *parser) expiry(t token) {
	expiry := t.expiries[p.dateOrder(t)]
	if !expiry.OneDigit && expiry.Year == 0 && expiry.Nth == 0 {
		p.afterMonth(&expiry)
	}
	if p.day != 0 {
		expiry.Day = p.day
		p.day = 0
	}
	p.series.Expiries = append(p.series.Expiries, expiry)
}

func (p *parser) dateOrder(t token) int {
	switch {
	case len(t.expiries) == 1, p.options.DateOrder == "dmy":
		return 0
	case p.options.DateOrder == "mdy":
		return 1
	}
	return p.fork.Pick(2, "write the month by its name, as in 19Mar27, or choose --date-order dmy or --date-order mdy")
}

// afterMonth takes the number after a month's name, where that is its year or its day.
func (p *parser) afterMonth(expiry *Expiry) {
	const advice = "write the year on to the month, as in Mar27"
	if day, ok := p.accept(ordinalWord); ok {
		p.day = p.dayOfMonth(day)
	}
	next := p.peek(0)
	n, err := strconv.Atoi(next.text)
	inList := p.peek(1).kind == slashWord && p.peek(2).kind != expiryWord
	sized := p.peek(1).place == next.place && p.peek(1).kind != slashWord && p.peek(1).kind != endOfLine
	if next.kind != numberWord || err != nil || next.isSigned() || inList || sized {
		return
	}
	thisYear, _, _ := p.options.Day.Parts()
	year := n
	if len(next.text) == 2 {
		year += 2000
	}
	ahead := year - thisYear
	switch {
	case ahead < 0 && n >= 1 && n <= 31 && expiry.Day == 0 && p.day == 0 && p.fork.Rarely(advice):
		expiry.Day = n
		p.take()
	case year < firstYear || year > 2099:
	case p.fork.Either(advice):
		expiry.Year = year
		p.take()
	case ahead >= 0 && ahead <= yearsAhead && len(next.text) == 2 || ahead >= 0 && ahead <= 3:
		p.likeYear = next.place + 1
	}
}

// ordinal reads the 4th of "4th Dec".
func (p *parser) ordinal(t token) {
	if p.peek(0).kind != expiryWord || p.peek(0).expiries[0].Day != 0 {
		p.misplaced(t)
	}
	p.day = p.dayOfMonth(t)
}

func (p *parser) dayOfMonth(t token) int {
	day, _ := strconv.Atoi(t.text)
	if day < 1 || day > 31 || p.day != 0 {
		p.misplaced(t)
	}
	return day
}

// isDay reports whether a number is the day of the month that follows it.
func (p *parser) isDay(t token) bool {
	next := p.peek(0)
	n, err := strconv.Atoi(t.text)
	if next.kind != expiryWord || err != nil || n < 1 || n > 31 || t.isSigned() || len(next.expiries) > 1 {
		return false
	}
	month := next.expiries[0]
	named := shortDateShape.MatchString(strings.TrimRight(next.text, "0123456789"))
	if !named || month.Day != 0 || !p.fork.Either("write the day on to the month, as in 19Mar27") {
		return false
	}
	p.day = n
	return true
}

var tickerEnd = whole(`(.+?)([` + monthCodes + `]\d\d?)`)

// CutMonthCode parts FESXH27 into FESX and H27. The code is empty if the word ends in none.
func CutMonthCode(word string) (root, code string) {
	m := tickerEnd.FindStringSubmatch(word)
	if m == nil {
		return word, ""
	}
	return m[1], m[2]
}
