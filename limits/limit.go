package limits

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// allProducts is the product of a limit that covers every product.
const allProducts trade.ProductCode = "*"

const maxLimits = 5000

// Limit is one row of an account's or the firm's limits. Every row that covers a product applies to it, and a row
// counts all that it covers together, bought and sold apart. A figure that is nil sets no limit; zero allows nothing.
type Limit struct {
	// Either Product or Class says what the row covers.
	Product trade.ProductCode `json:"product,omitzero"`
	Class   trade.Class       `json:"class,omitzero"`
	// Types are the permitted trade types; none permits all.
	Types []trade.Type `json:"types,omitempty"`

	MaxTradeQuantity *trade.Quantity  `json:"max_trade_quantity,omitempty"`
	MaxDailyQuantity *trade.Quantity  `json:"max_daily_quantity,omitempty"`
	MaxTradeNotional *decimal.Decimal `json:"max_trade_notional,omitempty"`
	MaxDailyNotional *decimal.Decimal `json:"max_daily_notional,omitempty"`
	// Currency is that of the notionals, and Rates say what one unit of another is worth in it.
	Currency trade.Currency                 `json:"currency,omitzero"`
	Rates    map[trade.Currency]trade.Price `json:"rates,omitempty"`

	MaxPriceDeviation *Deviation `json:"max_price_deviation,omitempty"`
	// CollarFrom is what MaxPriceDeviation is measured from; empty is the previous settlement price.
	CollarFrom CollarBase `json:"collar_from,omitzero"`

	// Used is the day's use of the row, as Book.Account shows it. It is ignored when limits are set.
	Used *Used `json:"used,omitempty"`

	// tradeNotional and dailyNotional are the notionals as the rules compare them. They are set as the row is read.
	tradeNotional, dailyNotional money
}

// CollarBase is the price from which a collar is measured.
type CollarBase string

// The bases of a collar. A trade without a fair value is measured from the settlement price.
const (
	FromSettlement CollarBase = "SETTLEMENT"
	FromFairValue  CollarBase = "FAIR_VALUE"
)

func parseCollarBase(text string) (CollarBase, error) {
	switch strings.ToUpper(strings.NewReplacer(" ", "_", "-", "_").Replace(strings.TrimSpace(text))) {
	case string(FromSettlement):
		return FromSettlement, nil
	case string(FromFairValue), "FAIR":
		return FromFairValue, nil
	}
	return "", errors.New("is neither SETTLEMENT nor FAIR_VALUE")
}

// Deviation is a distance from a collar's base, in price points or in per cent of it.
type Deviation struct {
	Value   trade.Price
	Percent bool
}

func (d Deviation) String() string {
	if d.Percent {
		return d.Value.String() + "%"
	}
	return d.Value.String()
}

// MarshalText writes 40 or 2%.
func (d Deviation) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

func (l *Limit) covers(product trade.ProductCode, class trade.Class) bool {
	return l.Product == allProducts || l.Product == product || l.Class != "" && l.Class == class
}

func (l *Limit) scope() string {
	if l.Product == allProducts {
		return "all products"
	}
	return string(l.Product) + string(l.Class)
}

// scopeInWords is scope for a message. The names of what an override lifts are stored, so scope must not change.
func (l *Limit) scopeInWords() string {
	if l.Class != "" {
		words := strings.NewReplacer("_", " ", "etf", "ETF", "fx", "FX", "moc", "MOC")
		return words.Replace(strings.ToLower(string(l.Class))) + "s"
	}
	return l.scope()
}

func (l *Limit) hasNotional() bool { return l.MaxTradeNotional != nil || l.MaxDailyNotional != nil }

// UnmarshalJSON refuses an unknown field, and a row that cannot apply. Numbers may be strings, and so may the types
// ("BLOCK EFP_F") and the rates ("CHF=1.07 USD=0.92"), as a spreadsheet holds them.
func (l *Limit) UnmarshalJSON(data []byte) error {
	var fields map[string]json.RawMessage
	if json.Unmarshal(data, &fields) != nil {
		return errors.New("a limit must be an object")
	}
	*l = Limit{}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		value := fields[name]
		if string(value) == "null" {
			continue
		}
		if err := l.set(name, value); err != nil {
			return fmt.Errorf("%.40s %.60s %w", name, value, err)
		}
	}
	if l.MaxTradeNotional != nil {
		l.tradeNotional = moneyOf(*l.MaxTradeNotional)
	}
	if l.MaxDailyNotional != nil {
		l.dailyNotional = moneyOf(*l.MaxDailyNotional)
	}
	return l.check()
}

func (l *Limit) set(name string, value json.RawMessage) (err error) {
	text := textOf(value)
	switch strings.ToLower(name) {
	case "product":
		l.Product = allProducts
		if text != string(allProducts) {
			l.Product, err = trade.ParseProductCode(text)
		}
	case "class":
		l.Class, err = trade.ParseClass(text)
	case "types":
		l.Types, err = parseTypes(value)
	case "max_trade_quantity":
		l.MaxTradeQuantity, err = notNegative(trade.ParseQuantity(text))
	case "max_daily_quantity":
		l.MaxDailyQuantity, err = notNegative(trade.ParseQuantity(text))
	case "max_trade_notional":
		l.MaxTradeNotional, err = notNegative(trade.ParseAmount(text))
	case "max_daily_notional":
		l.MaxDailyNotional, err = notNegative(trade.ParseAmount(text))
	case "currency":
		l.Currency, err = trade.ParseCurrency(text)
	case "rates":
		l.Rates, err = parseRates(value)
	case "max_price_deviation":
		number, percent := strings.CutSuffix(text, "%")
		distance, unread := trade.ParsePrice(strings.TrimSpace(number))
		l.MaxPriceDeviation, err = notNegative(Deviation{distance, percent}, unread)
	case "collar_from":
		l.CollarFrom, err = parseCollarBase(text)
	case "used":
		err = json.Unmarshal(value, &l.Used)
	default:
		err = errors.New("is not a field of a limit")
	}
	return err
}

// notNegative takes what a parser made of a figure.
func notNegative[T fmt.Stringer](figure T, err error) (*T, error) {
	if err == nil && strings.HasPrefix(figure.String(), "-") {
		err = errors.New("is negative")
	}
	return &figure, err
}

// textOf returns the content of a JSON string, and any other value as it is written.
func textOf(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}

func parseTypes(value json.RawMessage) (types []trade.Type, err error) {
	words := strings.FieldsFunc(textOf(value), func(r rune) bool { return strings.ContainsRune(" ,;|", r) })
	var list []json.RawMessage
	if json.Unmarshal(value, &list) == nil {
		words = seq.Map(list, textOf)
	}
	if len(words) == 0 {
		return nil, errors.New("is empty: leave it out to permit every type, or set a quantity of 0 to permit none")
	}
	for _, word := range words {
		kind, err := trade.ParseType(word)
		if err != nil {
			return nil, fmt.Errorf("holds %.20q, which %w", word, err)
		}
		if !slices.Contains(types, kind) {
			types = append(types, kind)
		}
	}
	return types, nil
}

func parseRates(value json.RawMessage) (map[trade.Currency]trade.Price, error) {
	var pairs []string
	var object map[string]json.RawMessage
	if json.Unmarshal(value, &object) != nil {
		pairs = strings.FieldsFunc(textOf(value), func(r rune) bool { return strings.ContainsRune(" ;|", r) })
	}
	for name, rate := range object {
		pairs = append(pairs, name+"="+textOf(rate))
	}
	rates := map[trade.Currency]trade.Price{}
	for _, pair := range pairs {
		name, number, _ := strings.Cut(strings.TrimSuffix(pair, ","), "=")
		currency, badCurrency := trade.ParseCurrency(name)
		rate, badRate := trade.ParsePrice(number)
		_, repeated := rates[currency]
		if badCurrency != nil || badRate != nil || repeated {
			return nil, errors.New("is not one rate for each currency, with a decimal point, such as CHF=1.07 USD=0.92")
		}
		rates[currency] = rate
	}
	return rates, nil
}

func (l *Limit) check() error {
	_, ownRate := l.Rates[l.Currency]
	switch {
	case (l.Product == "") == (l.Class == ""):
		return errors.New(`a limit needs either a product ("*" for all) or a class`)
	case l.hasNotional() && l.Currency == "":
		return errors.New("a notional limit needs a currency")
	case l.CollarFrom != "" && l.MaxPriceDeviation == nil:
		return errors.New("collar_from needs a max_price_deviation")
	case ownRate:
		return errors.New("rates holds the limit's own currency")
	}
	for currency, rate := range l.Rates {
		if rate <= 0 {
			return fmt.Errorf("the rate of %s is not above 0", currency)
		}
	}
	return nil
}

// cleanSettings has the rows as the store will read them back, so that none is stored that could not be.
func cleanSettings(rows []Limit) (*settings, error) {
	if len(rows) > maxLimits {
		return nil, fmt.Errorf("limits has more than %d rows", maxLimits)
	}
	clean := make([]Limit, len(rows))
	seen := map[string]int{}
	for i, row := range rows {
		row.Used = nil
		if err := clean[i].UnmarshalJSON([]byte(jsonOf(row))); err != nil {
			return nil, fmt.Errorf("limits[%d]: %w", i, err)
		}
		scope := clean[i].scope()
		if first, repeated := seen[scope]; repeated {
			return nil, fmt.Errorf("limits[%d] and limits[%d] are both for %s", first, i, scope)
		}
		seen[scope] = i
	}
	return withRows(clean), nil
}
