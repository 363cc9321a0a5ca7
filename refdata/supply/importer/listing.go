package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/calendar"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/eurexapi"
	"github.com/tesgate/tesgate/trade"
)

var positivePrice = cells.Positive(trade.ParsePrice)

// pointValue is the money for a price move of 1, or 0 if a figure is missing.
// Eurex gives the tick value of one share, so that of a stock product only repeats the tick.
func pointValue(tick, tickValue, units trade.Price) trade.Price {
	switch {
	case tick <= 0 || tickValue <= 0 || units <= 0:
		return 0
	case tick == tickValue:
		return units
	case tick == trade.One && units == trade.One:
		return tickValue
	}
	exact := tickValue.Decimal().Mul(units.Decimal()).DivRound(tick.Decimal(), 8)
	value, _ := trade.ParsePrice(exact.String()) // too large is unknown
	return value
}

// parseAmerican reads an exercise style.
func parseAmerican(style string) (reffile.Flag, error) {
	switch strings.ToUpper(style) {
	case "A", "AMERICAN":
		return reffile.Yes, nil
	case "E", "EUROPEAN":
		return reffile.No, nil
	}
	return reffile.Unknown, errors.New("is no exercise style")
}

// known parses a word that a row can do without. One that it cannot read is left out, and noted.
func known[T any](b *batch, product trade.ProductCode, what, word string, parse func(string) (T, error)) T {
	value, err := parse(word)
	if err != nil && word != "" {
		b.note(unknown(what, word), product)
	}
	return value
}

func unknown(what, spelling string) string {
	return fmt.Sprintf("with the unknown %s %.40q, which is left out", what, spelling)
}

// unexplained words the note on rows that a word of the API made unusable.
func unexplained(rows, what string, word eurexapi.Word) string {
	return fmt.Sprintf("%s skipped for the unknown %s %.40q; --spelling says what it means", rows, what, word)
}

// series is a product's contracts of one expiry.
type series struct {
	product trade.ProductCode
	expiry  trade.Expiry
}

// lastDay is a product's contracts that stop trading on one day.
type lastDay struct {
	product trade.ProductCode
	day     trade.Date
}

// list makes the names of the batch's contracts unique.
func (b *batch) list() {
	b.nameByDate()
	// One product at a time keeps the index small.
	byProduct := func(x, y reffile.Contract) int { return cmp.Compare(x.Product, y.Product) }
	if !slices.IsSortedFunc(b.contracts, byProduct) {
		byName := func(x, y reffile.Contract) int { return refdata.CompareContracts(&x.Contract, &y.Contract) }
		slices.SortFunc(b.contracts, byName)
	}
	first := map[trade.Contract]int{}
	kept := b.contracts[:0]
	for _, c := range b.contracts {
		if len(kept) > 0 && kept[len(kept)-1].Product != c.Product {
			first = map[trade.Contract]int{}
		}
		name := c.WithoutIdentifiers()
		at, repeated := first[name]
		switch {
		case !repeated:
			first[name], kept = len(kept), append(kept, c)
		case kept[at].Settlement == c.Settlement:
			b.noteText("contracts given twice", name.Name())
		default:
			kept[at].Settlement = trade.NullPrice{}
			b.noteText("contracts given twice with different prices: neither price is taken", name.Name())
		}
	}
	b.contracts = slices.Clip(kept)
}

// nameByDate names expiries that share a contract month by their last trading days. The third Friday's keeps the month.
func (b *batch) nameByDate() {
	lastDays, shared := map[series]trade.Date{}, map[series]bool{}
	for i := range b.contracts {
		c := &b.contracts[i]
		key := series{c.Product, c.Expiry}
		if day, ok := lastDays[key]; ok && day != c.LastTradingDay {
			shared[key] = true
		}
		lastDays[key] = c.LastTradingDay
	}
	for i := range b.contracts {
		c := &b.contracts[i]
		if shared[series{c.Product, c.Expiry}] && c.LastTradingDay != thirdFriday(c.Expiry) {
			c.Expiry = c.LastTradingDay.Expiry()
		}
	}
}

// thirdFriday is the exchange day before it if that is a holiday.
func thirdFriday(e trade.Expiry) trade.Date {
	year, month := e.Month()
	return refdata.PreviousExchangeDay(calendar.NthWeekday(year, month, time.Friday, 3) + 1)
}
