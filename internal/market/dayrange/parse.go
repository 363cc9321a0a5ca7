package dayrange

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// maxUpdates is the most that one request may hold.
const maxUpdates = 10_000

// Parse reads the body of POST /v1/market, which arrives now. Its error names the element and the field.
func Parse(body []byte, now time.Time) ([]Update, error) {
	tokens := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(body, []byte("\ufeff"))))
	tokens.UseNumber()
	if open, err := tokens.Token(); err != nil || open != json.Delim('[') {
		return nil, errors.New(`the body must be a JSON array such as [{"product":"FESX","expiry":"2027-03","day_high":"5900","day_low":"5750"}]`)
	}
	var updates []Update
	for i := 0; tokens.More(); i++ {
		if i == maxUpdates {
			return nil, fmt.Errorf("the array holds more than %d updates; send it in parts", maxUpdates)
		}
		e := element{Update: Update{Report: levels.Report{AsOf: now}}, now: now}
		field, err := e.read(tokens)
		if err == nil {
			field, err = e.check()
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", strings.TrimSuffix(fmt.Sprintf("[%d].%s", i, field), "."), err)
		}
		updates = append(updates, e.Update)
	}
	if _, err := tokens.Token(); err != nil {
		return nil, notJSON(err)
	}
	if _, err := tokens.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("the body goes on after its array")
	}
	return updates, nil
}

func notJSON(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the body ends before its JSON does")
	}
	return fmt.Errorf("the body is not JSON: %w", err)
}

type element struct {
	Update
	now time.Time
}

func (e *element) read(tokens *json.Decoder) (field string, err error) {
	if open, err := tokens.Token(); err != nil {
		return "", notJSON(err)
	} else if open != json.Delim('{') {
		return "", errors.New("must be an object")
	}
	seen := map[string]bool{}
	for tokens.More() {
		key, err := tokens.Token()
		if err != nil {
			return "", notJSON(err)
		}
		name, _ := key.(string)
		set, known := setters[name]
		if !known {
			return "", fmt.Errorf("unknown field %.40q", name)
		} else if seen[name] {
			return name, errors.New("is repeated")
		}
		seen[name] = true
		value, err := tokens.Token()
		if err != nil {
			return name, notJSON(err)
		}
		if _, nested := value.(json.Delim); nested {
			return name, errors.New("cannot be an array or an object")
		}
		if err := set(e, value); err != nil {
			return name, fmt.Errorf("%.40q %w", fmt.Sprint(value), err)
		}
	}
	if _, err := tokens.Token(); err != nil {
		return "", notJSON(err)
	}
	return "", nil
}

type setter func(e *element, value json.Token) error

var setters = map[string]setter{
	"product":  text(trade.ParseProductCode, func(e *element) *trade.ProductCode { return &e.Product }),
	"expiry":   text(trade.ParseExpiry, func(e *element) *trade.Expiry { return &e.Expiry }),
	"put_call": text(trade.ParsePutCall, func(e *element) *trade.PutCall { return &e.PutCall }),
	"strike":   text(trade.ParsePrice, func(e *element) *trade.Price { return &e.Strike }),
	"version":  text(parseVersion, func(e *element) *uint8 { return &e.Version }),
	"isin":     text(trade.ParseISIN, func(e *element) *trade.ISIN { return &e.ISIN }),

	"day_high":         figure(func(e *element) *levels.Figure { return &e.High }),
	"day_low":          figure(func(e *element) *levels.Figure { return &e.Low }),
	"synthetic_high":   figure(func(e *element) *levels.Figure { return &e.SyntheticHigh }),
	"synthetic_low":    figure(func(e *element) *levels.Figure { return &e.SyntheticLow }),
	"underlying_price": figure(func(e *element) *levels.Figure { return &e.Underlying }),
	"underlying_high":  figure(func(e *element) *levels.Figure { return &e.UnderlyingHigh }),
	"underlying_low":   figure(func(e *element) *levels.Figure { return &e.UnderlyingLow }),
	"last":             figure(func(e *element) *levels.Figure { return &e.Last }),

	"as_of": text(trade.ParseTime, func(e *element) *time.Time { return &e.AsOf }),
	"date": func(e *element, value json.Token) error {
		day := trade.DayOf(e.now)
		if err := text(trade.ParseDate, func(*element) *trade.Date { return &day })(e, value); err != nil {
			return err
		}
		return e.today(day)
	},
	"correction": func(e *element, value json.Token) error {
		var ok bool
		if e.Correction, ok = value.(bool); !ok && value != nil {
			return errors.New("must be true or false, without quotes")
		}
		return nil
	},
}

// text sets a field from a string or a number. A null leaves it as it is.
func text[T any](parse func(string) (T, error), at func(*element) *T) setter {
	return func(e *element, value json.Token) (err error) {
		if value != nil {
			*at(e), err = parse(fmt.Sprint(value))
		}
		return err
	}
}

func figure(at func(*element) *levels.Figure) setter {
	set := text(trade.ParsePrice, func(e *element) *trade.Price { return &at(e).Price })
	return func(e *element, value json.Token) error {
		at(e).Given, at(e).Valid = true, value != nil
		return set(e, value)
	}
}

func parseVersion(s string) (uint8, error) {
	n, err := trade.ParseQuantity(s)
	if err != nil || n < 0 || n > 255 {
		return 0, errors.New("must be a whole number from 0 to 255")
	}
	return uint8(n), nil
}

func (e *element) today(day trade.Date) error {
	if today := trade.DayOf(e.now); day != today {
		return fmt.Errorf("is not today, %s: another day's figures are refused", today)
	}
	return nil
}

func (e *element) check() (field string, err error) {
	inverted := func(low, high levels.Figure) bool {
		return low.Traded().Valid && high.Traded().Valid && high.Price < low.Price
	}
	figures := []levels.Figure{
		e.Last, e.High, e.Low, e.SyntheticHigh, e.SyntheticLow, e.Underlying, e.UnderlyingHigh, e.UnderlyingLow,
	}
	says := func(f levels.Figure) bool { return f.Valid || f.Given && e.Correction }
	switch {
	case e.Product == "" && e.ISIN == "":
		return "product", errors.New("is missing; give product and expiry, or isin")
	case e.ISIN == "" && e.PutCall != "" && e.Strike <= 0:
		return "strike", errors.New("an option needs a strike above 0")
	case e.ISIN == "" && e.PutCall == "" && e.Strike != 0:
		return "put_call", errors.New("is missing, and a strike is given")
	case inverted(e.Low, e.High):
		return "day_high", fmt.Errorf("%s is below day_low %s", e.High, e.Low)
	case inverted(e.SyntheticLow, e.SyntheticHigh):
		return "synthetic_high", fmt.Errorf("%s is below synthetic_low %s", e.SyntheticHigh, e.SyntheticLow)
	case e.Underlying.Valid && e.Underlying.Price <= 0:
		return "underlying_price", fmt.Errorf("%s must be above 0", e.Underlying)
	case inverted(e.UnderlyingLow, e.UnderlyingHigh):
		return "underlying_high", fmt.Errorf("%s is below underlying_low %s", e.UnderlyingHigh, e.UnderlyingLow)
	case !slices.ContainsFunc(figures, says):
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
