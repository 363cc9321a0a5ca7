package importer

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// timeline keeps the rows that one source gives of each product, day after day, without overlap.
// It is the function that gives a row's product and origin.
type timeline[R comparable] func(*R) (trade.ProductCode, *reffile.Origin)

var (
	products timeline[reffile.Product] = func(r *reffile.Product) (trade.ProductCode, *reffile.Origin) {
		return r.Product, &r.Origin
	}
	profiles timeline[reffile.Profile] = func(r *reffile.Profile) (trade.ProductCode, *reffile.Origin) {
		return r.Product, &r.Origin
	}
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
	_, o := t(&row)
	o.ValidFrom, o.Confirmed, o.Source, o.Comment = 0, 0, "", ""
	return row
}

// revise makes fresh what the source says of the covered products from day on. Earlier days keep their rows,
// and a row that says nothing new only confirms the one that is held.
func (t timeline[R]) revise(held, fresh []R, day trade.Date, source string, covered codes) []R {
	ofFamily := sameFamily(source)
	ours := func(code trade.ProductCode, o *reffile.Origin) bool {
		return covered[code] && o.ValidFrom != 0 && ofFamily(o)
	}
	// A file may arrive after its successor.
	next := map[trade.ProductCode]trade.Date{}
	for i := range held {
		if code, o := t(&held[i]); ours(code, o) && o.ValidFrom > day {
			next[code] = least(next[code], o.ValidFrom-1)
		}
	}
	news := map[R]bool{}
	for i := range fresh {
		code, o := t(&fresh[i])
		o.ValidTo = least(o.ValidTo, next[code])
		news[t.figures(fresh[i])] = true
	}
	rows := make([]R, 0, len(held)+len(fresh))
	for _, row := range held {
		switch code, o := t(&row); {
		case !ours(code, o) || !o.InForce(day):
		case news[t.figures(row)]:
			news[t.figures(row)], o.Confirmed = false, max(o.Confirmed, day)
		default:
			if o.Confirmed > day {
				rows = append(rows, t.from(row, o.Confirmed))
				next[code] = least(next[code], o.Confirmed-1)
			}
			if o.ValidFrom == day {
				continue
			}
			o.ValidTo = day - 1
		}
		rows = append(rows, row)
	}
	for _, row := range fresh {
		if code, o := t(&row); news[t.figures(row)] {
			o.ValidTo = least(o.ValidTo, next[code])
			rows = append(rows, row)
		}
	}
	return rows
}

// from returns a copy of the row that starts on the day.
func (t timeline[R]) from(row R, day trade.Date) R {
	_, o := t(&row)
	o.ValidFrom = day
	return row
}

func (t timeline[R]) byProduct(rows []R) map[trade.ProductCode][]*R {
	index := map[trade.ProductCode][]*R{}
	for i := range rows {
		code, _ := t(&rows[i])
		index[code] = append(index[code], &rows[i])
	}
	return index
}

// onTop repeats each of the operator's undated rows from the first day of every imported row that would hide it.
func (t timeline[R]) onTop(own, held []R, hides func(held, own *R) bool) []R {
	index := t.byProduct(held)
	for _, row := range own {
		code, o := t(&row)
		for _, other := range index[code] {
			_, theirs := t(other)
			undated := o.ValidFrom == 0 && o.Confirmed == 0
			if undated && isImported(theirs) && o.InForce(theirs.ValidFrom) && hides(other, &row) {
				own = append(own, t.from(row, theirs.ValidFrom))
			}
		}
	}
	return own
}

// isImported reports whether a row has the dates that an import gives it.
func isImported(o *reffile.Origin) bool { return o.ValidFrom != 0 && o.Confirmed != 0 }

// ended drops the imported rows that ended before day.
func (t timeline[R]) ended(rows []R, day trade.Date) []R {
	return slices.DeleteFunc(rows, func(row R) bool {
		_, o := t(&row)
		return isImported(o) && o.ValidTo != 0 && o.ValidTo < day
	})
}

// least takes 0 for no bound.
func least[T trade.Date | int](a, b T) T { return min(cmp.Or(a, b), cmp.Or(b, a)) }
