package line

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

const (
	// monthCodes are the futures market's letters for January to December.
	monthCodes = "fghjkmnquvxz"
	// yearsAhead is how far ahead contracts are listed.
	yearsAhead = 10
)

var ordinals = []string{"st", "nd", "rd", "th"}

// monthAndYear is 03/16 or 0316. Without its slash, 1215 could be a quantity.
var monthAndYear = regexp.MustCompile(`^((0?[1-9]|1[0-2])/|0[1-9])[1-3]\d$`)

// date reads a token as a month, a date or the 4th of one.
func (s *scanner) date(t *token, inLower string) bool {
	// 202703 and X27 could as well be quantities.
	afterProduct := s.last().is(symbolWord|unknownWord|t7NameWord) && !s.dated
	var ok bool
	day, middle, _ := cutDigits(inLower)
	switch root, code := CutMonthCode(inLower); {
	case root == "" && code != "":
		ok = code[0] != 'x' && code[0] != 'v' || afterProduct || s.last().is(slashWord) && s.dated
		t.expiry.Month = time.Month(strings.IndexByte(monthCodes, code[0]) + 1)
		t.expiry.setYear(code[1:])
	case len(day) == len(inLower)-2 && len(day) <= 2 && day != "" && slices.Contains(ordinals, middle):
		t.expiry.Day, _ = strconv.Atoi(day)
		t.kind = ordinalWord
		return true
	case len(middle) > 2 && (isLetter(middle[0]) || isLetter(middle[1])):
		t.expiry, ok = namedDate(inLower)
	case s.dated || day == "":
	case afterProduct && (middle == "/" || day[0] == '0') && monthAndYear.MatchString(inLower):
		month, _ := strconv.Atoi(strings.TrimSuffix(inLower[:len(inLower)-2], "/"))
		t.expiry.Month, ok = time.Month(month), true
		t.expiry.setYear(inLower[len(inLower)-2:])
	case len(inLower) >= 6 && (afterProduct || len(middle) > 1 || middle == "/" || middle == "-"):
		dayFirst, monthFirst := table.ExpiryReadings(inLower)
		for _, text := range []string{monthFirst, dayFirst} {
			if parsed, err := trade.ParseExpiry(text); err == nil && text < "2100" && text > "2000" {
				t.expiry, t.swapped, ok = written(parsed), t.expiry, true
			}
		}
	}
	if ok {
		t.kind = expiryWord
	}
	return ok
}

// namedDate reads a month's name, with the day before it and the year after it: Dec, 4Dec, 04-Dec-15, Mar'27.
func namedDate(inLower string) (expiry Expiry, ok bool) {
	day, name, year := cutDigits(inLower)
	if day != "" {
		name = strings.TrimPrefix(name, "-")
		expiry.Day, _ = strconv.Atoi(day)
	}
	if year != "" {
		name = strings.TrimRight(name, "-'.")
		expiry.setYear(year)
	}
	expiry.Month = time.Month(table.MonthNamed(name))
	isYear := len(year) <= 2 || len(year) == 4 && year[:2] == "20"
	return expiry, expiry.Month != 0 && isYear && len(day) <= 2 && (day == "" || expiry.Day >= 1 && expiry.Day <= 31)
}

func (e *Expiry) setYear(year string) {
	e.Year, _ = strconv.Atoi(year)
	e.OneDigit = len(year) == 1
	if len(year) == 2 {
		e.Year += 2000
	}
}

func written(parsed trade.Expiry) (expiry Expiry) {
	expiry.Year, expiry.Month = parsed.Month()
	if parsed.IsDate() {
		_, _, expiry.Day = parsed.Date().Parts()
	}
	return expiry
}

// CutMonthCode parts FESXH27 into FESX and H27. The code is empty if the word ends in none.
func CutMonthCode(word string) (root, code string) {
	_, _, year := cutDigits(word)
	at := len(word) - len(year) - 1
	if year == "" || len(year) > 2 || strings.IndexByte(monthCodes, word[at]|0x20) < 0 {
		return word, ""
	}
	return word[:at], word[at:]
}

// joinDates gives each month the day and the year that stand beside it, in one of the ways that they can be read.
func (p *parser) joinDates(tokens []token) []token {
	thisYear, _, _ := p.options.Day.Parts()
	for i := 0; i < len(tokens); i++ {
		if !tokens[i].is(expiryWord) || tokens[i].expiry.Nth != 0 {
			continue
		}
		expiry := p.inDateOrder(&tokens[i])
		from, to := i, i+1
		if i > 0 && expiry.Day == 0 && p.isDayBefore(tokens[:i+1]) {
			from--
			expiry.Day = max(tokens[from].expiry.Day, int(tokens[from].count()))
		}
		to += p.afterMonth(&expiry, tokens[to:], thisYear)
		day := expiry.Year - 2000
		if expiry.Year < thisYear && day >= 1 && expiry.Day == 0 && p.fork.Rarely(yearAdvice) {
			expiry.Year, expiry.Day = 0, day // Dec11
		}
		if expiry != tokens[i].expiry || expiry.Day != 0 {
			month := tokens[i]
			month.expiry = expiry
			if expiry.Day != 0 {
				month.kind |= dayWord
			}
			// The other readings start from the text's own tokens.
			tokens = slices.Concat(tokens[:from], []token{month}, tokens[to:])
			i = from
		}
	}
	return tokens
}

const yearAdvice = "write the day and the year on to the month, as in Mar27 or 19Mar27"

func (p *parser) inDateOrder(t *token) Expiry {
	const advice = "write the month by its name, as in 19Mar27, or choose --date-order dmy or --date-order mdy"
	if t.swapped.Month == 0 || t.swapped == t.expiry || p.options.DateOrder == "dmy" ||
		p.options.DateOrder == "" && p.fork.Either(advice) {
		return t.expiry
	}
	return t.swapped
}

// isDayBefore reports whether the token before the last one, a month, is its day.
func (p *parser) isDayBefore(tokens []token) bool {
	month, day := &tokens[len(tokens)-1], &tokens[len(tokens)-2]
	before := &tokens[max(len(tokens)-3, 0)]
	_, isName := namedDate(lower(month.text))
	return day.is(ordinalWord) ||
		day.isDay() && isName && !before.is(figureLabel|atWord) && (before.is(symbolWord) || p.fork.Either(yearAdvice))
}

// afterMonth takes the day and the year that follow a month's name, and returns how many tokens that is.
func (p *parser) afterMonth(expiry *Expiry, rest []token, thisYear int) (used int) {
	for ; expiry.Year == 0 && !expiry.OneDigit; used++ {
		t := &rest[used]
		year := Expiry{}
		if t.is(numberWord) && !t.is(signedWord) && t.scale == "" && !rest[used+1].is(lotsWord) &&
			(!rest[used+1].glued || rest[used+1].is(slashWord)) {
			year.setYear(t.text)
		}
		ahead := year.Year - thisYear
		isYear := ahead >= 0 && ahead <= yearsAhead
		switch {
		case t.is(ordinalWord) && expiry.Day == 0:
			expiry.Day = t.expiry.Day
		case year.Year != 0 && t.isDay() && expiry.Day == 0 && p.fork.Rarely(yearAdvice):
			expiry.Day = int(t.count())
		case isYear && (!rest[used+1].is(optionWords) || p.fork.Either(yearAdvice)):
			expiry.Year = year.Year
		default:
			return used
		}
	}
	return used
}

// readClock reads 10:44, 10:44:12 or 10h44 as the time since midnight.
func readClock(inLower string) (time.Duration, bool) {
	hour, middle, _ := cutDigits(inLower)
	if hour == "" || !strings.HasPrefix(middle, ":") && middle != "h" && !strings.HasSuffix(middle, "m") {
		return 0, false
	}
	for _, layout := range []string{"15:04", "15:04:05", "15h04", "15:04pm", "15:04:05pm", "3.04pm"} {
		if clock, err := time.Parse(layout, inLower); err == nil {
			return clock.Sub(time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)), true
		}
	}
	return 0, false
}

// halfDay finds "10:44 am", which is one word.
var halfDay = regexp.MustCompile(`(?i)\b(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?)\s+([ap]m)\b`)

// moment is when a line says that the trade was agreed.
type moment struct {
	day     trade.Date
	clock   time.Duration
	zone    *time.Location
	isTimed bool
}

// agreedAt falls back on a chat's time stamp, unless that lies after the entry and so in another zone.
func (p *parser) agreedAt() time.Time {
	m := p.agreed
	stamped := !m.isTimed && p.text.stamp != nil
	if stamped {
		m.clock, m.isTimed = readClock(trimmed(p.text.stamp[len(p.text.stamp)-1]).lower)
		dayFirst, monthFirst := table.ExpiryReadings(trimmed(p.text.stamp[0]).text)
		if monthFirst != p.options.Day.String() {
			m.day, _ = trade.ParseDate(cmp.Or(dayFirst, monthFirst))
		}
	}
	if !m.isTimed && (m.day == 0 || m.day == p.options.Day) {
		return time.Time{}
	}
	year, month, day := cmp.Or(m.day, p.options.Day).Parts()
	at := time.Date(year, month, day, 0, 0, int(m.clock.Seconds()), 0, cmp.Or(m.zone, trade.Frankfurt()))
	if stamped && at.After(p.options.At) {
		return time.Time{}
	}
	return at.In(trade.Frankfurt())
}
