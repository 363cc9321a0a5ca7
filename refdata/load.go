package refdata

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// Load reads a reference data folder on top of the built-in rulebook.
// Any fault refuses the folder whole, with its file, line and column.
func Load(dir string) (*Snapshot, error) { return LoadWith(dir, table.Options{}) }

// LoadWith is Load for files whose numbers or dates can be read two ways.
func LoadWith(dir string, locale table.Options) (*Snapshot, error) {
	source, err := reffile.Open(dir, locale)
	if err != nil {
		return nil, err
	}
	return read(source)
}

func read(source *reffile.Source) (*Snapshot, error) {
	defer source.Close()
	b, err := newBuilder(source)
	if err != nil {
		return nil, err
	}
	if err := source.Contracts(b.add); err != nil {
		return nil, err
	}
	if b.count == 0 {
		return nil, fmt.Errorf("%s lists no contract", source.ContractsName())
	}
	if err := b.finish(); err != nil {
		return nil, fmt.Errorf("%s, %w", source.ContractsName(), err)
	}
	return b.Snapshot, nil
}

// builder gathers the rows of contracts.csv, in any order, into listings.
type builder struct {
	*Snapshot
	listings map[listingKey]*listing
	last     *listing
}

// newBuilder reads the rules.
func newBuilder(source *reffile.Source) (*builder, error) {
	rules, err := source.Rules()
	if err != nil {
		return nil, err
	}
	b := &builder{Snapshot: newSnapshot(rules), listings: map[listingKey]*listing{}}
	b.catalogue, err = rules.Catalogue()
	if err != nil {
		return nil, fmt.Errorf("strategies.csv: %w", err)
	}
	return b, nil
}

type listingKey struct {
	product trade.ProductCode
	expiry  trade.Expiry
	date    trade.Date
}

const differsInExpiry = "%v differs from %v in an earlier row of the same expiry"

func (b *builder) add(c *reffile.Contract, line int) *reffile.CellError {
	l := b.last
	if l == nil || l.expiry != c.Expiry || l.date != c.Date || l.product != c.Product {
		var fault *reffile.CellError
		l, fault = b.listingOf(c)
		if fault != nil {
			return fault
		}
		b.last = l
	}
	switch {
	case len(l.rows) > 0 && (l.rows[0].right == strategies.Future) != (c.PutCall == ""):
		return cells.Fault("put_call", "%s cannot be both a future and an option; see line %d",
			c.Product, l.rows[0].line)
	case c.LastTradingDay != 0 && c.LastTradingDay != l.lastTradingDay:
		return cells.Fault("last_trading_day",
			"%s differs from %s in line %d, of the same expiry; a weekly contract takes its date as its expiry",
			c.LastTradingDay, l.lastTradingDay, l.rows[0].line)
	case c.ExpirationDate != 0 && c.ExpirationDate < l.lastTradingDay:
		return cells.Fault("expiration_date", "%s is before the last trading day, %s",
			c.ExpirationDate, l.lastTradingDay)
	case c.ExpirationDate != 0 && l.expirationDate != 0 && c.ExpirationDate != l.expirationDate:
		return cells.Fault("expiration_date", differsInExpiry, c.ExpirationDate, l.expirationDate)
	case c.ExpiryIndex != 0 && l.index != 0 && c.ExpiryIndex != l.index:
		return cells.Fault("expiry_index", differsInExpiry, c.ExpiryIndex, l.index)
	}
	l.index = cmp.Or(l.index, c.ExpiryIndex)
	if c.ExpirationDate > l.lastTradingDay {
		l.expirationDate = c.ExpirationDate
	}
	l.add(c, line)
	b.count++
	return nil
}

func (b *builder) listingOf(c *reffile.Contract) (*listing, *reffile.CellError) {
	if l := b.listings[listingKey{c.Product, c.Expiry, c.Date}]; l != nil {
		return l, nil
	}
	// A file in order never comes back to a listing, so its spare room can go at once.
	if b.last != nil && !b.last.trimmed {
		b.last.trimmed = true
		b.last.rows = append(make([]row, 0, len(b.last.rows)), b.last.rows...)
	}
	code := trade.ProductCode(strings.Clone(string(c.Product)))
	l := &listing{product: code, date: c.Date, expiry: c.Expiry, lastTradingDay: c.LastTradingDay}
	rows := b.rows(code)
	t, described := b.terms(rows, c.Date)
	if c.Expiry.IsDate() {
		l.lastTradingDay = cmp.Or(l.lastTradingDay, c.Expiry.Date())
	} else if c.Expiry != 0 && l.lastTradingDay == 0 {
		l.lastTradingDay = lastTradingDay(t.LastDayRule, c.Expiry)
	}
	classed := t.Class != trade.OtherFuture && t.Class != trade.OtherOption
	listed := len(rows.listings) > 0
	switch {
	case described && (classed || listed) && t.Class.IsOption() != (c.PutCall != ""):
		return nil, cells.Fault("put_call",
			"%s is of class %s: put_call and strike are for options, and every option needs them", code, t.Class)
	case c.Expiry == 0 && t.LastDayRule != "", listed && (rows.listings[0].expiry == 0) != (c.Expiry == 0):
		return nil, cells.Fault("expiry", "%s expires, so each of its rows needs an expiry", code)
	case c.Expiry != 0 && l.lastTradingDay == 0:
		return nil, cells.Fault("last_trading_day", "last_trading_day is empty, and no rule gives it for %s", code)
	}
	b.listings[listingKey{l.product, l.expiry, l.date}], rows.listings = l, append(rows.listings, l)
	return l, nil
}

// finish sorts what add gathered, refuses repeated contracts and identifiers, and gives the snapshot its version.
func (b *builder) finish() error {
	b.indexProducts()
	dates := map[trade.Date]bool{}
	for _, code := range b.codes {
		listings := b.products[code].listings
		if err := sortListings(listings); err != nil {
			return err
		}
		for _, l := range listings {
			if !dates[l.date] {
				dates[l.date], b.dates = true, append(b.dates, l.date)
			}
		}
	}
	slices.Sort(b.dates)
	b.version = b.digest()
	_, err := b.identifiers()
	return err
}

// sortListings puts a product's listings and their rows in order, and refuses a repeated contract.
func sortListings(listings []*listing) error {
	slices.SortFunc(listings, func(a, b *listing) int {
		return cmp.Or(cmp.Compare(a.expiry, b.expiry), cmp.Compare(a.date, b.date))
	})
	for _, l := range listings {
		slices.SortFunc(l.rows, func(a, b row) int { return cmp.Or(compareRows(&a, &b), cmp.Compare(a.line, b.line)) })
		for i := 1; i < len(l.rows); i++ {
			if first, again := &l.rows[i-1], &l.rows[i]; compareRows(first, again) == 0 {
				return fmt.Errorf("line %d, column product: %s on %s is in line %d already",
					again.line, l.name(again).Name(), l.date, first.line)
			}
		}
	}
	return nil
}

// contracts yields the place of every row, in the one order that does not depend on the file's.
func (s *Snapshot) contracts(yield func(*listing, int) bool) {
	for _, code := range s.codes {
		for _, l := range s.products[code].listed() {
			for i := range l.rows {
				if !yield(l, i) {
					return
				}
			}
		}
	}
}
