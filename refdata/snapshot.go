// Package refdata holds reference data: Eurex's built-in figures, the operator's files on top of them,
// and the contracts of each business day, as one immutable Snapshot. The day's ranges are a Market beside it.
package refdata

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata/rulebook/builtin"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// Snapshot is one version of the reference data. It never changes, so any number of goroutines may read it.
type Snapshot struct {
	version string
	// own are the operator's rows as they were read, to write them out again.
	own reffile.Rules
	// madeUp stays set when the demo market is written out and loaded again.
	madeUp bool
	// generated is set for the demo market, which lists its contracts on demand.
	generated bool

	codes    []trade.ProductCode
	products map[trade.ProductCode]*productRows
	// Rows of rules stand in the order in which they apply, so that the last in force wins.
	defaults   []*reffile.Product
	addOns     []*reffile.AddOn
	parameters map[Parameter][]*reffile.Parameter
	holidays   map[holiday]bool
	catalogue  *strategies.Catalogue

	dates []trade.Date
	count int

	// identifiers goes through all contracts, once.
	identifiers func() (*identifiers, error)
	// productISINs, productIDs and underlyings list the products that have the key on some day.
	productISINs map[trade.ISIN][]trade.ProductCode
	productIDs   map[ProductID][]trade.ProductCode
	underlyings  map[UnderlyingSymbol][]trade.ProductCode
	// optionFutures holds the futures that another product names as its underlying.
	optionFutures map[trade.ProductCode]bool
}

// productRows is all that is held about one product, for all days.
type productRows struct {
	// benchmarks lie beneath the defaults, and do not make the product known.
	benchmarks []*reffile.Product
	terms      []*reffile.Product
	profiles   []profileRow
	addOns     []*reffile.AddOn
	volaPairs  []*reffile.VolaPair
	// listings are sorted by expiry, then date.
	listings []*listing
	// onDemand, if set, reads them instead.
	onDemand func() []*listing
}

type profileRow struct {
	*reffile.Profile
	own bool
}

type holiday struct {
	day     trade.Date
	product trade.ProductCode
	group   string
}

// Version is the last business day and a digest of the content, such as 2026-12-15.3f9a1c07d2b84e65.
func (s *Snapshot) Version() string { return s.version }

// IsDemo reports whether the prices are made up.
func (s *Snapshot) IsDemo() bool { return s.madeUp }

// Dates lists the business days that have contracts, in order. The demo market, which serves any day, lists none.
func (s *Snapshot) Dates() []trade.Date { return slices.Clone(s.dates) }

// Len counts the contracts, once for each day that lists them.
func (s *Snapshot) Len() int { return s.count }

// Codes lists every product that any row names, in order. Product says which of them exist on a given day.
func (s *Snapshot) Codes() []trade.ProductCode { return slices.Clone(s.codes) }

// OwnRules returns the operator's rows as they were read. Treat them as read-only.
func (s *Snapshot) OwnRules() *reffile.Rules { return &s.own }

// Alias is a desk's own word for a product, as aliases.csv writes it. One word may stand for several products.
type Alias = reffile.Alias

// Aliases lists the rows of aliases.csv.
func (s *Snapshot) Aliases() []Alias { return slices.Clone(s.own.Aliases) }

// Strategies returns T7's catalogue: that of strategies.csv, or else the built-in one.
func (s *Snapshot) Strategies() *strategies.Catalogue { return s.catalogue }

// newSnapshot lays the operator's rules over the built-in ones. It has no contracts yet.
func newSnapshot(own reffile.Rules) *Snapshot {
	s := &Snapshot{
		own: own, catalogue: strategies.BuiltIn(), products: map[trade.ProductCode]*productRows{},
		parameters: map[Parameter][]*reffile.Parameter{}, holidays: map[holiday]bool{},
	}
	s.addRules(builtin.Rules(), false)
	s.addRules(&own, true)
	benchmarks := builtin.Benchmarks()
	for i := range benchmarks {
		rows := s.rows(benchmarks[i].Product)
		rows.benchmarks = append(rows.benchmarks, &benchmarks[i])
	}
	return s
}

func (s *Snapshot) addRules(rules *reffile.Rules, own bool) {
	for _, row := range byDate(rules.Products) {
		s.rows(row.Product).terms = append(s.rows(row.Product).terms, row)
		s.madeUp = s.madeUp || row.Mark == trade.MadeUp
	}
	s.defaults = append(s.defaults, byDate(rules.Defaults)...)
	slices.SortStableFunc(s.defaults, func(a, b *reffile.Product) int {
		return cmp.Compare(reach(a.Group, a.Class), reach(b.Group, b.Class))
	})
	for _, row := range byDate(rules.Profiles) {
		s.rows(row.Product).profiles = append(s.rows(row.Product).profiles, profileRow{row, own})
	}
	for _, row := range byDate(rules.AddOns) {
		if row.Product == "" {
			s.addOns = append(s.addOns, row)
		} else {
			s.rows(row.Product).addOns = append(s.rows(row.Product).addOns, row)
		}
	}
	slices.SortStableFunc(s.addOns, func(a, b *reffile.AddOn) int {
		return cmp.Compare(reach(a.Group, a.Class), reach(b.Group, b.Class))
	})
	for _, row := range byDate(rules.Parameters) {
		s.parameters[Parameter(row.Name)] = append(s.parameters[Parameter(row.Name)], row)
	}
	for _, row := range byDate(rules.VolaPairs) {
		s.rows(row.Option).volaPairs = append(s.rows(row.Option).volaPairs, row)
	}
	for _, row := range rules.Holidays {
		if row.Product != "" {
			row.Group = ""
		}
		s.holidays[holiday{row.Date, row.Product, row.Group}] = true
	}
}

// byDate copies rows into the order of their first day, and marks those without a mark as the operator's.
func byDate[R any, P reffile.Dated[R]](rows []R) []P {
	order := seq.Map(rows, func(row R) P { return &row })
	for _, row := range order {
		row.Dating().Mark = cmp.Or(row.Dating().Mark, trade.Operator)
	}
	slices.SortStableFunc(order, func(a, b P) int { return cmp.Compare(a.Dating().ValidFrom, b.Dating().ValidFrom) })
	return order
}

// reach orders rows so that a group beats a class, and a class beats a row for all.
func reach(group string, class trade.Class) int {
	switch {
	case group != "":
		return 2
	case class != "":
		return 1
	}
	return 0
}

func (s *Snapshot) rows(code trade.ProductCode) *productRows {
	rows := s.products[code]
	if rows == nil {
		rows = &productRows{}
		s.products[code] = rows
	}
	return rows
}

// indexProducts runs once all products are there.
func (s *Snapshot) indexProducts() {
	s.codes = slices.Sorted(maps.Keys(s.products))
	s.productISINs = indexBy(s, isinOf)
	s.productIDs = indexBy(s, productIDOf)
	s.indexUnderlyings()
	s.identifiers = sync.OnceValues(s.indexIdentifiers)
}
