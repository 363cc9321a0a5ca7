// Package sanity looks over whole versions of the reference data: how large one is, what it lacks,
// how it differs from another, and whether it may follow that one.
package sanity

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Census is the size of a version: all that Check needs to know of it.
type Census struct {
	Demo bool  `json:"demo,omitzero"`
	Days []Day `json:"days"`
	// Rules counts what each rule file has rules for. Versions published in format 1 lack it.
	Rules map[string]int `json:"rules,omitempty"`
}

// Day counts what can be traded on one business day.
type Day struct {
	Date      trade.Date `json:"date"`
	Products  int        `json:"products"`
	Contracts int        `json:"contracts"`
	// Priced counts the contracts with the previous day's settlement price.
	Priced int `json:"priced"`
	// Minimums counts the products whose minimum block is neither missing nor assumed.
	Minimums int `json:"minimums"`
}

// days returns all of a version's days or, in a large one that has gathered many, today and the next ones, or else
// the last ones. Each day takes time in proportion to the whole version.
func days(s *refdata.Snapshot, today trade.Date) []trade.Date {
	dates, most := s.Dates(), max(5, 2_000_000/max(s.Len(), 1))
	from, _ := slices.BinarySearch(dates, today)
	from = max(0, min(from, len(dates)-most))
	return dates[from:min(len(dates), from+most)]
}

// product is nil unless the product has a contract on the day.
func product(s *refdata.Snapshot, code trade.ProductCode, day trade.Date) *refdata.Product {
	if p, ok := s.Product(code, day); ok && len(live(p)) > 0 {
		return p
	}
	return nil
}

func live(p *refdata.Product) (expirations []*refdata.Expiration) {
	for i := range p.Expirations {
		if e := &p.Expirations[i]; !e.Expired() {
			expirations = append(expirations, e)
		}
	}
	return expirations
}

// Take counts a version as it bears on today.
func Take(s *refdata.Snapshot, today trade.Date) Census {
	c := Census{Demo: s.IsDemo(), Rules: s.OwnRules().Subjects()}
	for _, day := range days(s, today) {
		c.Days = append(c.Days, Inspect(s, day).Day)
	}
	return c
}

// On returns the counts of a day, all zero where the census has no such day.
func (c Census) On(date trade.Date) Day {
	if i := slices.IndexFunc(c.Days, func(d Day) bool { return d.Date == date }); i >= 0 {
		return c.Days[i]
	}
	return Day{Date: date}
}

// Largest returns the greatest of each count over the days.
func (c Census) Largest() (most Day) {
	for _, d := range c.Days {
		most.Products, most.Contracts = max(most.Products, d.Products), max(most.Contracts, d.Contracts)
		most.Priced, most.Minimums = max(most.Priced, d.Priced), max(most.Minimums, d.Minimums)
	}
	return most
}

// ErrRefused marks a version that is sound in itself, and that may be forced in.
var ErrRefused = errors.New("refused unless forced")

// Check says why next should not follow last: it is far smaller, loses rules, is made up, or takes away today's prices.
func Check(last, next Census, today trade.Date) error {
	if last.Demo {
		return nil
	}
	if next.Demo && len(last.Days) > 0 {
		return fmt.Errorf("%w: its prices are made up, and those before it are not", ErrRefused)
	}
	if err := KeepsToday(last, next, today); err != nil {
		return err
	}
	was, is := last.Largest(), next.Largest()
	for _, count := range []struct {
		what    string
		was, is int
	}{
		{"contracts", was.Contracts, is.Contracts}, {"products", was.Products, is.Products},
		{"settlement prices", was.Priced, is.Priced}, {"products with a known minimum", was.Minimums, is.Minimums},
	} {
		// A quarterly expiry takes away far less than a third.
		if count.is*3 < count.was*2 {
			return fmt.Errorf("%w: it has %d %s and the version before it %d, so a file may be cut short or missing",
				ErrRefused, count.is, count.what, count.was)
		}
	}
	return keepsRules(last, next)
}

// keepsRules objects to a rule file that is lost or cut short, since trades that it refused would then pass.
func keepsRules(last, next Census) error {
	for _, file := range slices.Sorted(maps.Keys(last.Rules)) {
		switch was, is := last.Rules[file], next.Rules[file]; {
		case is == 0:
			return fmt.Errorf("%w: its %s is missing or empty, and that of the version before it has rules (%d)",
				ErrRefused, file, was)
		case is*3 <= was*2:
			return fmt.Errorf("%w: its %s has %d rules and that of the version before it %d, so it may be cut short",
				ErrRefused, file, is, was)
		}
	}
	return nil
}

// KeepsToday objects to a version that takes away more than a tenth of today's settlement prices.
func KeepsToday(last, next Census, today trade.Date) error {
	if was, is := last.On(today).Priced, next.On(today).Priced; is*10 < was*9 {
		return fmt.Errorf("%w: it takes away today's prices (it has %d for %s, and the version in force %d); "+
			"keep today's rows beside the new ones", ErrRefused, is, today, was)
	}
	return nil
}
