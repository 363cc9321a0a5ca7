package dayrange

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// maxUpdates is the most that one request may hold.
const maxUpdates = 10_000

// Parse reads the body of POST /v1/market, which arrives now. Its error names the element and the field.
func Parse(body []byte, now time.Time) ([]levels.Update, error) {
	texts, err := strictjson.Elements(body)
	switch {
	case errors.Is(err, strictjson.ErrNoArray):
		return nil, fmt.Errorf(`%w such as [{"product":"FESX","expiry":"2027-03","last":"5834"}]`, err)
	case err != nil:
		return nil, err
	case len(texts) > maxUpdates:
		return nil, fmt.Errorf("the array holds more than %d updates; send it in parts", maxUpdates)
	}
	updates := make([]levels.Update, len(texts))
	for i, text := range texts {
		field, err := read(&updates[i], text, now)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", seq.Join(".", fmt.Sprintf("[%d]", i), field), err)
		}
	}
	return updates, nil
}

// read returns the field at fault, if one is.
func read(r *levels.Update, element json.RawMessage, now time.Time) (field string, err error) {
	if element[0] != '{' {
		return "", errors.New("must be an object")
	}
	var values map[string]json.RawMessage
	if err := strictjson.Unmarshal(element, &values); err != nil {
		return "", err
	}
	r.AsOf = now
	// In this order, correction comes before the figures.
	for _, name := range slices.Sorted(maps.Keys(values)) {
		err := set(r, name, values[name], trade.DayOf(now))
		if errors.Is(err, errUnknownField) {
			return "", fmt.Errorf("%w %.40q", err, name)
		}
		if err != nil {
			return name, err
		}
	}
	return check(r, now)
}

var errUnknownField = errors.New("unknown field")

func set(r *levels.Update, name string, value json.RawMessage, today trade.Date) error {
	switch name {
	case "product":
		return parseInto(&r.Product, value, trade.ParseProductCode)
	case "expiry":
		return parseInto(&r.Expiry, value, trade.ParseExpiry)
	case "put_call":
		return parseInto(&r.PutCall, value, trade.ParsePutCall)
	case "strike":
		return parseInto(&r.Strike, value, trade.ParsePrice)
	case "version":
		return parseInto(&r.Version, value, reffile.ParseVersion)
	case "isin":
		return parseInto(&r.ISIN, value, trade.ParseISIN)
	case "instrument_id":
		return parseInto(&r.InstrumentID, value, trade.ParseInstrumentID)
	case "as_of":
		return parseInto(&r.AsOf, value, trade.ParseTime)
	case "date":
		return parseInto(new(trade.Date), value, func(text string) (trade.Date, error) {
			day, err := trade.ParseDate(text)
			return day, cmp.Or(err, mustBe(today, day))
		})
	case "correction":
		if json.Unmarshal(value, &r.Correction) != nil {
			return fmt.Errorf("%.40s must be true or false, without quotes", value)
		}
		return nil
	}
	var f levels.Field
	if f.UnmarshalText([]byte(name)) != nil {
		return errUnknownField
	}
	price := r.Figure(f)
	err := parseInto(price, value, cells.Price)
	if f == levels.Underlying && price.Valid && price.Price <= 0 {
		return fmt.Errorf("%s must be above 0", price)
	}
	// In a correction, a null takes the figure back as a 0 does.
	price.Valid = price.Valid || r.Correction
	return err
}

// parseInto reads a value as text, so that a number keeps its digits and may come in quotes.
// A null leaves the field as it is.
func parseInto[T any](field *T, value json.RawMessage, parse func(string) (T, error)) (err error) {
	text := string(value)
	switch value[0] {
	case 'n':
		return nil
	case '[', '{':
		return errors.New("cannot be an array or an object")
	case '"':
		_ = json.Unmarshal(value, &text) // it has been read as JSON already
	}
	*field, err = parse(text)
	if err != nil {
		return fmt.Errorf("%.40q %w", text, err)
	}
	return nil
}

func mustBe(today, day trade.Date) error {
	if day != today {
		return fmt.Errorf("is not today, %s: another day's figures are refused", today)
	}
	return nil
}

func check(r *levels.Update, now time.Time) (field string, err error) {
	for _, f := range [...]levels.Field{levels.High, levels.SyntheticHigh, levels.UnderlyingHigh} {
		if high, low := levels.Traded(*r.Figure(f)), r.Figure(f+1); high.Valid && high.Price < low.Price {
			return f.String(), fmt.Errorf("%s is below %s %s", high, f+1, low)
		}
	}
	numbered := r.ISIN != "" || r.InstrumentID != 0
	switch {
	case r.Product == "" && !numbered:
		return "product", errors.New("is missing; give product and expiry, or isin, or instrument_id")
	case !numbered && r.PutCall != "" && r.Strike <= 0:
		return "strike", errors.New("an option needs a strike above 0")
	case !numbered && r.PutCall == "" && r.Strike != 0:
		return "put_call", errors.New("is missing, and a strike is given")
	case !r.HasRange() && !r.HasUnderlying():
		return "", errors.New(
			"gives none of last, day_high, day_low, synthetic_high, synthetic_low and underlying_price")
	}
	if err := mustBe(trade.DayOf(now), trade.DayOf(r.AsOf)); err != nil {
		return "as_of", fmt.Errorf("%s %w", r.AsOf.Format(time.RFC3339), err)
	}
	// A feed whose clock runs ahead must not make a range look fresh for longer.
	if r.AsOf.After(now) {
		r.AsOf = now
	}
	return "", nil
}
