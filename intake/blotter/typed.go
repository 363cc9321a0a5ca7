package blotter

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// ReadTyped reads one trade from its fields as a person types them, or from a broker's line under "input".
// The row's Fields say how each was read, also where the trade is not whole.
func ReadTyped(fields map[string]string, o Options) Row {
	b := newBlotter(o)
	row := b.edited(&Row{}, fields)
	row.Fields = b.written(&row)
	if row.Fault != nil {
		row.Fault.Message = strings.TrimPrefix(row.Fault.Message, row.place())
	}
	return row
}

var (
	amountName = regexp.MustCompile(`(quantity|ratio|nominal|\.value|notional|vega)$`)
	// scaled is a number with its unit, such as 2k or 28d.
	scaled = regexp.MustCompile(`^(.*\d) ?([a-z]+)$`)
	// powers of ten, by unit.
	powers    = map[string]int32{"x": 0, "lot": 0, "lots": 0, "k": 3, "m": 6, "mm": 6, "mn": 6, "mio": 6, "bn": 9}
	bareClock = regexp.MustCompile(`^(\d\d?)[.h]?(\d\d)$`)
)

// TypedNumber returns the canonical form of a number that was typed into the field of that name.
// A quantity or a sum of money may have a unit such as k or m, and has no third decimal: 2.000 is 2000.
func TypedNumber(name, text string) (string, error) {
	var power int32
	isAmount := amountName.MatchString(name)
	if m := scaled.FindStringSubmatch(strings.ToLower(text)); m != nil {
		if tens, known := powers[m[2]]; known && isAmount {
			text, power = m[1], tens
		} else if m[2] == "d" && strings.HasSuffix(name, "delta") {
			text = m[1] + "%"
		}
	}
	withPoint, withComma, _, ok := table.NumberReadings(text)
	switch {
	case !ok || strings.ContainsAny(text, "eE"):
		return "", errors.New("is not a number")
	case withPoint == withComma:
	case isAmount && power == 0:
		withPoint = strings.NewReplacer(".", "", ",", "").Replace(text)
	case strings.Contains(text, ","):
		return "", fmt.Errorf("could be %s or %s: write one of these", withPoint, withComma)
	}
	if power == 0 {
		return withPoint, nil
	}
	amount, err := decimal.NewFromString(withPoint)
	return amount.Shift(power).String(), err
}

// setTyped sets a field, or removes it for an empty text. What cannot be read is kept with the mark of that.
func (d draft) setTyped(path, text string) *trade.Reason {
	c, ok := Field(path)
	if !ok {
		return &trade.Reason{Message: fmt.Sprintf("%.40q is not a field of a trade", path)}
	}
	delete(d, c.Name)
	delete(d, c.Name+clockSuffix)
	text = strings.TrimSpace(text)
	value := text
	var err error
	switch {
	case text == "" || isUnread(text):
	case c.Kind.Numeric() && c.Name != "instrument_id":
		value, err = TypedNumber(c.Name, text)
	case c.Kind == table.Instant:
		value, err = table.Canonical(bareClock.ReplaceAllString(text, "$1:$2"), c.Kind, table.Options{})
	default:
		value, err = table.Canonical(text, c.Kind, table.Options{})
	}
	if err == nil {
		d.set(c, value)
		return nil
	}
	d[c.Name] = table.Unread + " " + text
	return faultIn(c.Name, text, strings.TrimPrefix(err.Error(), fmt.Sprintf("%.40q ", text)))
}
