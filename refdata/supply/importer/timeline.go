package importer

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// timeline keeps the rows that one source gives of each product, day after day, without overlap.
type timeline[R comparable] struct {
	product func(*R) trade.ProductCode
	origin  func(*R) *reffile.Origin
}

var (
	products = timeline[reffile.Product]{
		func(r *reffile.Product) trade.ProductCode { return r.Product }, func(r *reffile.Product) *reffile.Origin { return &r.Origin }}
	profiles = timeline[reffile.Profile]{
		func(r *reffile.Profile) trade.ProductCode { return r.Product }, func(r *reffile.Profile) *reffile.Origin { return &r.Origin }}
)

type codes = map[trade.ProductCode]bool

func codesOf(rows []reffile.Product) codes {
	set := codes{}
	for i := range rows {
		set[rows[i].Product] = true
	}
	return set
}

// sameFamily returns a test of whether a row's source is the given one, of whatever date.
func sameFamily(source string) func(*reffile.Origin) bool {
	want, known := family(source), map[string]bool{}
	return func(o *reffile.Origin) bool {
		same, ok := known[o.Source]
		if !ok {
			same = family(o.Source) == want
			known[o.Source] = same
		}
		return same
	}
}

// figures is a row without what differs from one day's copy to the next.
func (t timeline[R]) figures(row R) R {
	o := t.origin(&row)
	o.ValidFrom, o.Confirmed, o.Source, o.Comment = 0, 0, "", ""
	return row
}

// revise makes fresh what the source says of the covered products from day on. Earlier days keep their rows,
// and a row that says nothing new only confirms the one that is held.
func (t timeline[R]) revise(held, fresh []R, day trade.Date, source string, covered codes) []R {
	ofFamily := sameFamily(source)
	ours := func(row *R) bool {
		return covered[t.product(row)] && t.origin(row).ValidFrom != 0 && ofFamily(t.origin(row))
	}
	// A file may arrive after its successor.
	next := map[trade.ProductCode]trade.Date{}
	for i := range held {
		if row := &held[i]; ours(row) && t.origin(row).ValidFrom > day {
			next[t.product(row)] = earliest(next[t.product(row)], t.origin(row).ValidFrom-1)
		}
	}
	news := map[R]bool{}
	for i := range fresh {
		o := t.origin(&fresh[i])
		o.ValidTo = earliest(o.ValidTo, next[t.product(&fresh[i])])
		news[t.figures(fresh[i])] = true
	}
	rows := make([]R, 0, len(held)+len(fresh))
	for _, row := range held {
		switch o := t.origin(&row); {
		case !ours(&row) || !o.InForce(day):
		case news[t.figures(row)]:
			news[t.figures(row)], o.Confirmed = false, max(o.Confirmed, day)
		default:
			if o.Confirmed > day {
				later := row
				t.origin(&later).ValidFrom = o.Confirmed
				rows, next[t.product(&row)] = append(rows, later), earliest(next[t.product(&row)], o.Confirmed-1)
			}
			if o.ValidFrom == day {
				continue
			}
			o.ValidTo = day - 1
		}
		rows = append(rows, row)
	}
	for _, row := range fresh {
		if news[t.figures(row)] {
			t.origin(&row).ValidTo = earliest(t.origin(&row).ValidTo, next[t.product(&row)])
			rows = append(rows, row)
		}
	}
	return rows
}

func (t timeline[R]) byProduct(rows []R) map[trade.ProductCode][]*R {
	index := map[trade.ProductCode][]*R{}
	for i := range rows {
		index[t.product(&rows[i])] = append(index[t.product(&rows[i])], &rows[i])
	}
	return index
}

// onTop repeats each of the operator's undated rows from the first day of every imported row that would hide it.
func (t timeline[R]) onTop(own, held []R, hides func(held, own *R) bool) []R {
	index := t.byProduct(held)
	for _, row := range slices.Clone(own) {
		if o := t.origin(&row); o.ValidFrom != 0 || o.Confirmed != 0 {
			continue
		}
		for _, other := range index[t.product(&row)] {
			if theirs, again := t.origin(other), row; theirs.ValidFrom != 0 && theirs.Confirmed != 0 && t.origin(&row).InForce(theirs.ValidFrom) && hides(other, &row) {
				t.origin(&again).ValidFrom = theirs.ValidFrom
				own = append(own, again)
			}
		}
	}
	return own
}

// ended drops the imported rows that ended before day.
func (t timeline[R]) ended(rows []R, day trade.Date) []R {
	return slices.DeleteFunc(rows, func(row R) bool {
		o := t.origin(&row)
		return o.Confirmed != 0 && o.ValidFrom != 0 && o.ValidTo != 0 && o.ValidTo < day
	})
}

// earliest takes 0 for no end.
func earliest(a, b trade.Date) trade.Date { return min(cmp.Or(a, b), cmp.Or(b, a)) }
