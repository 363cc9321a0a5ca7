package dayrange

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// maxUpdates is the most that one request may hold.
const maxUpdates = 10_000

// Parse reads the body of POST /v1/market, which arrives now. Its error names the element and the field.
func Parse(body []byte, now time.Time) ([]Update, error) {
	texts, err := strictjson.Elements(body)
	switch {
	case errors.Is(err, strictjson.ErrNoArray):
		return nil, fmt.Errorf(`%w such as [{"product":"FESX","expiry":"2027-03","last":"5834"}]`, err)
	case err != nil:
		return nil, err
	case len(texts) > maxUpdates:
		return nil, fmt.Errorf("the array holds more than %d updates; send it in parts", maxUpdates)
	}
	updates := make([]Update, len(texts))
	for i, text := range texts {
		e := element{Update: Update{Report: levels.Report{AsOf: now}}, now: now}
		field, err := e.read(text)
		if err == nil {
			field, err = e.check()
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", strings.TrimSuffix(fmt.Sprintf("[%d].%s", i, field), "."), err)
		}
		updates[i] = e.Update
	}
	return updates, nil
}

type element struct {
	Update
	now time.Time
}

func (e *element) read(text json.RawMessage) (field string, err error) {
	if text[0] != '{' {
		return "", errors.New("must be an object")
	}
	var values map[string]value
	if err := strictjson.Unmarshal(text, &values); err != nil {
		return "", err
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		v := values[name]
		err := e.set(name, v)
		switch {
		case errors.Is(err, errUnknownField):
			return "", fmt.Errorf("%w %.40q", err, name)
		case v.nested:
			return name, errors.New("cannot be an array or an object")
		case err != nil:
			return name, fmt.Errorf("%.40q %w", v.text, err)
		}
	}
	return "", nil
}

// value is a field's JSON as text, so that a number keeps its digits and may come in quotes.
type value struct {
	text                 string
	null, quoted, nested bool
}

// UnmarshalJSON takes any JSON value.
func (v *value) UnmarshalJSON(data []byte) error {
	*v = value{text: string(data), null: data[0] == 'n', quoted: data[0] == '"', nested: data[0] == '[' || data[0] == '{'}
	if v.quoted {
		return json.Unmarshal(data, &v.text)
	}
	return nil
}

var errUnknownField = errors.New("unknown field")

func (e *element) set(name string, v value) error {
	switch name {
	case "product":
		return parseInto(&e.Product, v, trade.ParseProductCode)
	case "expiry":
		return parseInto(&e.Expiry, v, trade.ParseExpiry)
	case "put_call":
		return parseInto(&e.PutCall, v, trade.ParsePutCall)
	case "strike":
		return parseInto(&e.Strike, v, trade.ParsePrice)
	case "version":
		return parseInto(&e.Version, v, parseVersion)
	case "isin":
		return parseInto(&e.ISIN, v, trade.ParseISIN)
	case "instrument_id":
		return parseInto(&e.InstrumentID, v, trade.ParseInstrumentID)
	case "as_of":
		return parseInto(&e.AsOf, v, trade.ParseTime)
	case "date":
		day := trade.DayOf(e.now)
		if err := parseInto(&day, v, trade.ParseDate); err != nil {
			return err
		}
		return e.today(day)
	case "correction":
		e.Correction = v.text == "true"
		if v.quoted || !v.null && !e.Correction && v.text != "false" {
			return errors.New("must be true or false, without quotes")
		}
		return nil
	}
	var field levels.Field
	if field.UnmarshalText([]byte(name)) != nil {
		return errUnknownField
	}
	e.Set(field, trade.NullPrice{Valid: !v.null})
	return parseInto(&e.Prices[field].Price, v, trade.ParsePrice)
}

// parseInto leaves the field as it is for a null.
func parseInto[T any](field *T, v value, parse func(string) (T, error)) (err error) {
	if !v.null {
		*field, err = parse(v.text)
	}
	return err
}

func parseVersion(s string) (uint8, error) {
	n, err := trade.ParseQuantity(s)
	if err != nil || n < 0 || n > 255 {
		return 0, errors.New("must be a whole number from 0 to 255")
	}
	return uint8(n), nil
}

func (e *element) today(day trade.Date) error {
	today := trade.DayOf(e.now)
	if day != today {
		return fmt.Errorf("is not today, %s: another day's figures are refused", today)
	}
	return nil
}

func (e *element) check() (field string, err error) {
	saysSomething := false
	for f := range levels.Fields {
		saysSomething = saysSomething || e.Prices[f].Valid || e.Given[f] && e.Correction
	}
	for _, high := range [...]levels.Field{levels.High, levels.SyntheticHigh, levels.UnderlyingHigh} {
		low := high + 1
		if levels.Traded(e.Prices[high]).Valid && e.Prices[high].Price < e.Prices[low].Price {
			return high.String(), fmt.Errorf("%s is below %s %s", e.Prices[high], low, e.Prices[low])
		}
	}
	underlying := e.Prices[levels.Underlying]
	numbered := e.ISIN != "" || e.InstrumentID != 0
	switch {
	case e.Product == "" && !numbered:
		return "product", errors.New("is missing; give product and expiry, or isin, or instrument_id")
	case !numbered && e.PutCall != "" && e.Strike <= 0:
		return "strike", errors.New("an option needs a strike above 0")
	case !numbered && e.PutCall == "" && e.Strike != 0:
		return "put_call", errors.New("is missing, and a strike is given")
	case underlying.Valid && underlying.Price <= 0:
		return "underlying_price", fmt.Errorf("%s must be above 0", underlying)
	case !saysSomething:
		return "", errors.New("gives none of last, day_high, day_low, synthetic_high, synthetic_low and underlying_price")
	}
	if err := e.today(trade.DayOf(e.AsOf)); err != nil {
		return "as_of", fmt.Errorf("%s %w", e.AsOf.Format(time.RFC3339), err)
	}
	// A feed whose clock runs ahead must not make a range look fresh for longer.
	if e.AsOf.After(e.now) {
		e.AsOf = e.now
	}
	return "", nil
}
