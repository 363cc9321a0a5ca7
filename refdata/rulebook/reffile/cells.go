package reffile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// Flag is a yes or no that may be unknown.
type Flag uint8

// The values of a Flag.
const (
	Unknown Flag = iota
	Yes
	No
)

// ParseFlag takes the usual spellings, the notices' J and N among them.
func ParseFlag(s string) (Flag, error) {
	switch strings.ToLower(s) {
	case "true", "yes", "y", "ja", "j", "1":
		return Yes, nil
	case "false", "no", "n", "nein", "0":
		return No, nil
	}
	return Unknown, errors.New("is not yes or no")
}

func (f Flag) String() string { return [...]string{"", "yes", "no"}[f] }

// Margin is a margin parameter, in price points or in percent of the settlement price.
type Margin struct {
	Value   trade.Price
	Percent bool
}

// ParseMargin reads "400" or "8%".
func ParseMargin(s string) (Margin, error) {
	number, percent := strings.CutSuffix(s, "%")
	value, err := cells.Positive(trade.ParsePrice)(strings.TrimSpace(number))
	if err == nil && percent && value > 1000*trade.One {
		err = errors.New("is above 1000%")
	}
	return Margin{value, percent}, err
}

func (m Margin) String() string {
	if m.Percent {
		return m.Value.String() + "%"
	}
	return m.Value.String()
}

// List is several texts in one cell, with a bar between them. Unlike a slice it keeps a row comparable.
type List string

// Items returns the texts.
func (l List) Items() []string {
	items := seq.Map(strings.Split(string(l), "|"), strings.TrimSpace)
	return seq.Filter(items, func(item string) bool { return item != "" })
}

// With adds a text that is new, as long as the list fits a cell. The texts stay sorted.
func (l List) With(item string) List {
	items := slices.Concat(l.Items(), List(item).Items())
	slices.Sort(items)
	longer := strings.Join(slices.Compact(items), "|")
	if len(longer) > maxTextBytes {
		return l
	}
	return List(longer)
}

// Clock is a time of day in a zone.
type Clock struct {
	Seconds int
	// Zone is nil for no time.
	Zone *time.Location
}

// ParseClock reads "22:00", "00:15 UTC" or "17:00 America/New_York". No zone is Frankfurt.
func ParseClock(s string) (Clock, error) {
	text, name, _ := strings.Cut(s, " ")
	if strings.Count(text, ":") == 1 {
		text += ":00"
	}
	t, err := time.Parse(time.TimeOnly, text)
	c := Clock{Seconds: t.Hour()*3600 + t.Minute()*60 + t.Second()}
	if text == "24:00:00" {
		c.Seconds = 24 * 60 * 60
	} else if err != nil {
		return Clock{}, errors.New("is not a time of day such as 22:00, 00:15 UTC or 17:00 America/New_York")
	}
	switch name := strings.TrimSpace(name); strings.ToUpper(name) {
	case "", "CET", "MEZ", "EUROPE/BERLIN":
		c.Zone = trade.Frankfurt()
	case "UTC", "Z":
		c.Zone = time.UTC
	case "ET":
		c.Zone = table.Zone("America/New_York")
	default:
		c.Zone = table.Zone(name)
	}
	if c.Zone == nil {
		return Clock{}, errors.New("has an unknown zone; write UTC or a name such as America/New_York")
	}
	return c, nil
}

// On returns the instant on the day, in Frankfurt's zone; that of no time is the zero time.
func (c Clock) On(day trade.Date) time.Time {
	if c.Zone == nil {
		return time.Time{}
	}
	year, month, date := day.Parts()
	return time.Date(year, month, date, 0, 0, c.Seconds, 0, c.Zone).In(trade.Frankfurt())
}

func (c Clock) String() string {
	if c.Zone == nil {
		return ""
	}
	text := fmt.Sprintf("%02d:%02d", c.Seconds/3600, c.Seconds/60%60)
	if c.Seconds%60 != 0 {
		text += fmt.Sprintf(":%02d", c.Seconds%60)
	}
	if c.Zone != trade.Frankfurt() {
		text += " " + c.Zone.String()
	}
	return text
}

// LastDayRule names the way a contract month's last trading day is found.
type LastDayRule string

// The rules for the last trading day.
const (
	ThirdFriday       LastDayRule = "THIRD_FRIDAY"
	BeforeThirdFriday LastDayRule = "BEFORE_THIRD_FRIDAY"
	SecondFriday      LastDayRule = "SECOND_FRIDAY"
	BeforeThirdWed    LastDayRule = "BEFORE_THIRD_WEDNESDAY"
	BondDelivery      LastDayRule = "BOND_FUTURE"
	BondOptionExpiry  LastDayRule = "BOND_OPTION"
	VolatilityExpiry  LastDayRule = "VOLATILITY"
)

var (
	parseLastDayRule = oneOf(ThirdFriday, BeforeThirdFriday, SecondFriday, BeforeThirdWed, BondDelivery,
		BondOptionExpiry, VolatilityExpiry)
	parseMark     = oneOf(trade.Notice, trade.Published, trade.Assumed, trade.Operator, trade.Estimated, trade.MadeUp)
	parseQuantity = cells.Whole[trade.Quantity](1, 999_999_999)
)

// ParseInstrument reads an instrument type in any letter case.
var ParseInstrument = oneOf(Outright, Strategy, Strip, Flexible)

func oneOf[T ~string](all ...T) func(string) (T, error) {
	return func(s string) (T, error) {
		if i := slices.IndexFunc(all, func(name T) bool { return strings.EqualFold(string(name), s) }); i >= 0 {
			return all[i], nil
		}
		return "", fmt.Errorf("is not one of %v", all)
	}
}

// within reads a price from low to high, which may be written with a percent sign if unit is "%".
func within(low, high trade.Price, unit string) func(string) (trade.NullPrice, error) {
	return func(s string) (trade.NullPrice, error) {
		p, err := trade.ParsePrice(strings.TrimSpace(strings.TrimSuffix(s, unit)))
		if err == nil && (p < low || p > high) {
			err = fmt.Errorf("must be from %s to %s", low, high)
		}
		return trade.Some(p), err
	}
}

// parseVolatility takes a number below 1 for a fraction, unless it has a percent sign.
func parseVolatility(s string) (trade.Price, error) {
	v, err := ParseMargin(strings.TrimSuffix(s, "%") + "%")
	switch {
	case err != nil || strings.HasSuffix(s, "%") || v.Value >= 5*trade.One:
		return v.Value, err
	case v.Value >= trade.One:
		return 0, fmt.Errorf("is ambiguous: write %s or %s%%", v, v.Value*100)
	}
	return v.Value * 100, nil
}

func inPercent(p trade.Price) string { return p.String() + "%" }

func initial(p trade.PutCall) string { return string(p[:1]) }

// These read the version of a series, and T7's numbers.
var (
	ParseVersion   = cells.Whole[uint8](0, math.MaxUint8)
	ParseProductID = cells.Whole[ProductID](1, math.MaxInt32)
	ParsePartition = cells.Whole[Partition](1, math.MaxUint16-1)
)

func parseMinimum(s string) (trade.Quantity, error) {
	if s == "-" || s == "–" || strings.EqualFold(strings.ReplaceAll(s, " ", ""), "N/A") {
		return NotAdmitted, nil
	}
	return parseQuantity(s)
}

func formatMinimum(q trade.Quantity) string {
	if q == NotAdmitted {
		return "-"
	}
	return q.String()
}

// formulaStarts make a spreadsheet run a cell, so text that begins with one is written behind an apostrophe.
const formulaStarts = "=+-@'"

const maxTextBytes = 500

// textOf returns a type of text that stands on one line.
func textOf[T ~string](kind table.Kind, maxBytes int) cells.Type[T] {
	return cells.Written(kind, func(s string) (T, error) {
		if len(s) > 1 && s[0] == '\'' && strings.ContainsRune(formulaStarts, rune(s[1])) {
			s = s[1:]
		}
		s = strings.Join(strings.Fields(s), " ")
		if len(s) > maxBytes {
			return "", fmt.Errorf("is longer than %d bytes", maxBytes)
		}
		return T(strings.Clone(s)), nil
	}, func(text T) string {
		s := strings.Join(strings.Fields(string(text)), " ")
		if s != "" && strings.ContainsRune(formulaStarts, rune(s[0])) {
			return "'" + s
		}
		return s
	})
}

func parseGroup(s string) (string, error) {
	code, err := trade.ParseProductCode(s)
	if err != nil {
		return "", errors.New("is not a group such as US01")
	}
	return string(code), nil
}

// parseInstrumentID takes 4711.0, as pandas writes it, but not 9.87654E+09, in which a spreadsheet has lost digits.
func parseInstrumentID(s string) (trade.InstrumentID, error) {
	return trade.ParseInstrumentID(strings.TrimSuffix(s, ".0"))
}

var symbolForm = regexp.MustCompile(`^[A-Z0-9][A-Z0-9._-]{0,19}$`)

// ParseSymbol reads the symbol of a share or an index.
func ParseSymbol(s string) (string, error) {
	symbol := strings.ToUpper(s)
	if !symbolForm.MatchString(symbol) {
		return "", errors.New("is not a symbol such as SX5E or DAI")
	}
	return strings.Clone(symbol), nil
}
