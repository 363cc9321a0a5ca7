package importer

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/builtin"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// term is one cell of a product row, or cells that hold together.
type term struct {
	// name is empty for a term whose spelling may differ without harm.
	name string
	copy func(to, from *reffile.Product)
}

var terms = []term{
	{"", func(to, from *reffile.Product) { to.Name = from.Name }},
	{"", func(to, from *reffile.Product) { to.ProductISIN = from.ProductISIN }},
	{"", func(to, from *reffile.Product) { to.Underlying = from.Underlying }},
	{"", func(to, from *reffile.Product) { to.UnderlyingSymbol = from.UnderlyingSymbol }},
	{"", func(to, from *reffile.Product) { to.VendorCodes = from.VendorCodes }},
	{"", func(to, from *reffile.Product) { to.InstrumentTypes = from.InstrumentTypes }},
	{"", func(to, from *reffile.Product) { to.SkippedProfiles = from.SkippedProfiles }},
	{"", func(to, from *reffile.Product) { to.ProductID = from.ProductID }},
	{"", func(to, from *reffile.Product) { to.Partition = from.Partition }},
	{"class", func(to, from *reffile.Product) { to.Class = from.Class }},
	{"group", func(to, from *reffile.Product) { to.Group = from.Group }},
	{"currency", func(to, from *reffile.Product) { to.Currency = from.Currency }},
	{"point value", func(to, from *reffile.Product) { to.PointValue = from.PointValue }},
	{"tick", func(to, from *reffile.Product) { to.Tick = from.Tick }},
	{"minimum", func(to, from *reffile.Product) { to.MinBlock = from.MinBlock }},
	{"maximum", func(to, from *reffile.Product) { to.MaxQuantity = from.MaxQuantity }},
	{"flexible flag", func(to, from *reffile.Product) { to.Flex = from.Flex }},
	{"window", func(to, from *reffile.Product) { to.Opens, to.Closes = from.Opens, from.Closes }},
	{"last-day close", func(to, from *reffile.Product) { to.LastDayCloses = from.LastDayCloses }},
}

func (t term) of(p *reffile.Product) (only reffile.Product) {
	t.copy(&only, p)
	return only
}

func (t term) isIn(p *reffile.Product) bool { return t.of(p) != reffile.Product{} }

// oldAfter is the age in days from which a file gives way to a built-in figure that has no date.
const oldAfter = 365

// reach is how far one term of a file holds before a built-in figure takes over.
type reach struct {
	// before and after say whether it holds at all before the file's day, and from that day on.
	before, after bool
	// beforeUntil and afterUntil are the last days, or 0.
	beforeUntil, afterUntil trade.Date
	// differs is set if a built-in figure that takes over says something else.
	differs bool
}

// reach lets a file's figure beat only those built-in ones that are known to be older.
// Before the file's day, which for an undated file is always, it only fills gaps.
func (m *merger) reach(b *batch, p *reffile.Product, t term) reach {
	r := reach{before: b.day == 0 || b.rough && b.day < m.Today, after: b.day != 0, afterUntil: b.until}
	if r.after {
		r.beforeUntil = b.day - 1
	}
	rows := seq.Filter(m.builtin[p.Product], func(row *reffile.Product) bool {
		return t.isIn(row) && row.Mark != trade.Assumed
	})
	isDated := func(row *reffile.Product) bool { return row.ValidFrom != 0 && row.InForce(b.day) }
	for _, row := range rows {
		r.before = r.before && row.ValidFrom != 0
		if r.before {
			r.beforeUntil = least(r.beforeUntil, row.ValidFrom-1)
		}
		switch known := max(row.ValidFrom, row.Confirmed); {
		case b.day == 0:
		case known > b.day:
			r.afterUntil = least(r.afterUntil, known-1)
		case known != 0 || slices.ContainsFunc(rows, isDated) || b.day >= m.Today-oldAfter || !row.InForce(b.day):
			continue
		case b.rough:
			r.after = false
		default:
			r.afterUntil = b.day
		}
		r.differs = r.differs || t.of(row) != t.of(p)
	}
	return r
}

// addProducts dates the batch's product rows, and splits each where its terms end on different days.
func (m *merger) addProducts(b *batch) {
	var before, after []reffile.Product
	held := products.byProduct(m.data.Products)
	for i := range b.products {
		p := m.usable(b, b.products[i])
		var early, late []reffile.Product
		for _, t := range terms {
			if !t.isIn(&p) {
				continue
			}
			r := m.reach(b, &p, t)
			origin := b.origin(b.day)
			if b.day == 0 && t.name == "minimum" {
				origin.Mark, origin.Source = trade.Assumed, b.source+undatedSuffix
			}
			if r.after {
				origin.ValidTo = r.afterUntil
				late = withTerm(late, &p, t, origin)
			}
			if r.before {
				origin.ValidFrom, origin.ValidTo = 0, r.beforeUntil
				early = withTerm(early, &p, t, origin)
			}
			if r.differs && t.name != "" {
				b.note("products whose "+t.name+" gives way to a built-in one that is, or may be, later", p.Product)
			}
			b.noteConflict(&p, t, held[p.Product])
		}
		// A product with contracts is known even if nothing is known of it.
		if len(early)+len(late) == 0 && len(b.contracts) > 0 && len(m.builtin[p.Product]) == 0 {
			late = append(late, reffile.Product{Product: p.Product, Origin: b.origin(b.day)})
		}
		before, after = append(before, early...), append(after, late...)
	}
	covered := codesOf(b.products)
	if b.day != 0 {
		m.data.Products = products.revise(m.data.Products, after, b.day, b.source, covered)
	}
	if b.day == 0 || b.rough {
		m.fillGaps(b, before, covered)
	}
}

// noteConflict reports where the rule that the later date wins may not be what the operator expects.
func (b *batch) noteConflict(p *reffile.Product, t term, held []*reffile.Product) {
	for _, row := range held {
		switch {
		case t.name == "" || row.ValidTo != 0 || !t.isIn(row) || t.of(row) == t.of(p):
		case b.day == 0 && row.ValidFrom != 0:
			b.note("products whose "+t.name+" gives way to a dated one in the folder", p.Product)
			return
		case row.Confirmed == 0 && row.ValidFrom < b.day:
			b.note("products whose "+t.name+" replaces one that was written by hand or has no date", p.Product)
			return
		}
	}
}

const undatedSuffix = " (undated, assumed to hold)"

func withTerm(rows []reffile.Product, p *reffile.Product, t term, origin reffile.Origin) []reffile.Product {
	i := slices.IndexFunc(rows, func(row reffile.Product) bool { return row.Origin == origin })
	if i < 0 {
		i, rows = len(rows), append(rows, reffile.Product{Product: p.Product, Origin: origin})
	}
	t.copy(&rows[i], p)
	return rows
}

// fillGaps adds rows without a first day. They replace those of the same source, unless these are of an earlier file.
func (m *merger) fillGaps(b *batch, fresh []reffile.Product, covered codes) {
	plain, assumed := sameFamily(b.source), sameFamily(b.source+undatedSuffix)
	earlier := codes{}
	m.data.Products = slices.DeleteFunc(m.data.Products, func(row reffile.Product) bool {
		ours := covered[row.Product] && row.ValidFrom == 0 && (plain(&row.Origin) || assumed(&row.Origin))
		if ours && row.Confirmed != 0 && row.Confirmed < b.day {
			earlier[row.Product], ours = true, false
		}
		return ours
	})
	fresh = slices.DeleteFunc(fresh, func(row reffile.Product) bool { return earlier[row.Product] })
	m.data.Products = append(m.data.Products, fresh...)
}

// orderProducts groups the rows by product. Of rows without a first day the later one wins, so those that reach back
// from a list go first, and among them the list that is nearest in time goes last.
func orderProducts(rows []reffile.Product) {
	reachesBackFrom := func(p *reffile.Product) trade.Date {
		if p.ValidFrom == 0 && p.ValidTo != 0 && p.Confirmed > p.ValidTo {
			return p.Confirmed
		}
		return 0
	}
	slices.SortStableFunc(rows, func(a, b reffile.Product) int {
		return cmp.Or(cmp.Compare(a.Product, b.Product), cmp.Compare(a.ValidFrom, b.ValidFrom),
			cmp.Compare(reachesBackFrom(&b), reachesBackFrom(&a)))
	})
}

// usable takes out of a row what Eurex's files mean in another sense than the rules do.
func (m *merger) usable(b *batch, p reffile.Product) reffile.Product {
	if p.ProductISIN != "" && len(m.holders[p.Product]) > 1 {
		b.note("codes that have another ISIN in a list of another day: each list holds for its own product", p.Product)
	}
	class := m.classOn(p.Product, b.day)
	if b.guessed[p.Product] && class.IsOption() == p.Class.IsOption() {
		p.Class = class
	}
	switch {
	case p.Tick == 0:
	case class == trade.TotalReturnFuture:
		p.Tick = 0
		b.note("ticks of total return futures left out: they are in clearing notation, not spreads", p.Product)
	case class == trade.MoneyMarketFuture && isBuiltIn(refdata.MoneyMarketStripTick, p.Tick, 0):
		p.Tick = 0
		b.note("ticks of money-market futures left out: they equal the strip's, so the built-in ones hold", p.Product)
	}
	// A product's row would outlast the market's maximum that it only repeats.
	if isBuiltIn(refdata.MaxQuantity, trade.Price(p.MaxQuantity)*trade.One, b.day) {
		p.MaxQuantity = 0
	}
	return p
}

// isBuiltIn reports whether the built-in parameter has the value on the day, or on any if that is 0.
func isBuiltIn(name refdata.Parameter, value trade.Price, day trade.Date) bool {
	var last reffile.Parameter
	for _, row := range builtin.Rules().Parameters {
		holds := row.InForce(day) && row.ValidFrom >= last.ValidFrom
		if row.Name == string(name) && (day == 0 && row.Value.Price == value || day != 0 && holds) {
			last = row
		}
	}
	return last.Value == trade.Some(value)
}
