package reffile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
)

// file is the layout of one CSV file with rows R.
type file[R any] struct {
	name string
	// subject names the columns that say which thing a row is about. With its days and its source they are its key.
	subject string
	columns func(*R) []cells.Column
	check   func(*R) error
	// otherwise, if set, is how a header is read that does not fit columns.
	otherwise func(*R) []cells.Column
}

var contractsFile = file[Contract]{
	"contracts", "date product expiry put_call strike version", (*Contract).columns, (*Contract).check, nil,
}

var ruleFiles = []ruleFile{
	file[Product]{"products", "product", (*Product).columns, (*Product).check, (*Product).columnsByID}.
		in(func(r *Rules) *[]Product { return &r.Products }),
	file[Product]{"defaults", "class group", (*Product).defaultsColumns, (*Product).check, nil}.
		in(func(r *Rules) *[]Product { return &r.Defaults }),
	file[Profile]{"profiles", profileSubject, (*Profile).columns, (*Profile).check, nil}.
		in(func(r *Rules) *[]Profile { return &r.Profiles }),
	file[AddOn]{"addons", "product group class", (*AddOn).columns, (*AddOn).check, nil}.
		in(func(r *Rules) *[]AddOn { return &r.AddOns }),
	file[Holiday]{"holidays", "date product group", (*Holiday).columns, func(*Holiday) error { return nil }, nil}.
		in(func(r *Rules) *[]Holiday { return &r.Holidays }),
	file[Parameter]{"parameters", "name", (*Parameter).columns, (*Parameter).check, nil}.
		in(func(r *Rules) *[]Parameter { return &r.Parameters }),
	file[VolaPair]{"vola_pairs", "option future", (*VolaPair).columns, (*VolaPair).check, nil}.
		in(func(r *Rules) *[]VolaPair { return &r.VolaPairs }),
	file[Alias]{"aliases", "alias product", (*Alias).columns, (*Alias).check, nil}.
		in(func(r *Rules) *[]Alias { return &r.Aliases }),
	file[strategies.Row]{"strategies", "name", strategyColumns, checkStrategy, nil}.
		in(func(r *Rules) *[]strategies.Row { return &r.Strategies }),
}

const profileSubject = "product trade_type instrument_type from_expiry_index from_price"

// ruleFile is a file of Rules with its row type hidden, so that the files can stand in one list.
type ruleFile struct {
	name, subject string
	read          func(into *Rules, src namedFile, o table.Options) error
	merge         func(into, top *Rules)
	sheet         func(from *Rules) sheet
}

func (f file[R]) in(rows func(*Rules) *[]R) ruleFile {
	return ruleFile{
		name: f.name, subject: f.subject,
		read: func(into *Rules, src namedFile, o table.Options) (err error) {
			*rows(into), err = f.collect(src, o)
			return err
		},
		merge: func(into, top *Rules) { *rows(into) = f.merge(*rows(into), *rows(top), func(_, _, _ *R) {}) },
		sheet: func(from *Rules) sheet { return f.sheet(each(*rows(from))) },
	}
}

// CellError lets the receiver of a row say which of its columns is at fault.
type CellError = table.Error

// scan hands each row to use, which must copy it to keep it.
func (f file[R]) scan(src namedFile, o table.Options, use func(row *R, line int) *CellError) error {
	var read, row R
	columns := f.columns(&read)
	reader, err := cells.Open(src.name, src, o, columns...)
	if err != nil && f.otherwise != nil {
		columns = f.otherwise(&read)
		if other, otherErr := cells.Open(src.name, src, o, columns...); otherErr == nil {
			reader, err = other, nil
		}
	}
	switch {
	case err != nil:
		return err
	case o.Decimal == "comma" && isPlainForm(reader):
		// The setting is meant for another file, and would turn 131.125 into 131125.
		o.Decimal = ""
		return f.scan(src, o, use)
	case len(reader.Extra()) > 0:
		known := strings.Join(headers(columns), ", ")
		return reader.Fault(-1, fmt.Errorf("unknown column %q; the columns are %s", reader.Extra()[0], known))
	}
	return reader.Each(func() error {
		row = read
		if err := f.check(&row); err != nil {
			return err
		}
		if fault := use(&row, reader.Line()); fault != nil {
			return fault
		}
		return nil
	})
}

// isPlainForm reports whether the header is one that tesgate writes.
func isPlainForm(reader cells.Reader) bool {
	for i, c := range reader.Columns() {
		if since[c.Name] == 0 && c.Name != comment && !reader.Has(i) {
			return false
		}
	}
	return reader.Separator() == ','
}

func headers(columns []cells.Column) []string {
	return seq.Map(columns, func(c cells.Column) string { return c.Name })
}

// keyOf returns a function that joins the cells of the named columns.
func keyOf(columns []cells.Column, names string) func() string {
	named := seq.Filter(columns, func(c cells.Column) bool { return slices.Contains(strings.Fields(names), c.Name) })
	var key []byte
	return func() string {
		key = key[:0]
		for i := range named {
			key = append(append(key, named[i].Text()...), 0)
		}
		return string(key)
	}
}

// pair holds two rows side by side, each with its columns.
type pair[R any] struct {
	base, top               R
	baseColumns, topColumns []cells.Column
	// topKey is the same for rows about one thing, of the same days and source.
	topKey func() string
}

func (f file[R]) pair() *pair[R] {
	p := &pair[R]{}
	p.baseColumns, p.topColumns = f.columns(&p.base), f.columns(&p.top)
	p.topKey = keyOf(p.topColumns, f.subject+" valid_from valid_to source")
	return p
}

// overlay copies the filled cells of top into base.
func (p *pair[R]) overlay() {
	for i := range p.topColumns {
		if top := &p.topColumns[i]; top.Text() != "" {
			p.baseColumns[i].Take(top)
		}
	}
}

// collect reads all rows, and refuses two that say different things of the same.
func (f file[R]) collect(src namedFile, o table.Options) (rows []R, err error) {
	type place struct{ row, line int }
	p := f.pair()
	seen := map[string]place{}
	err = f.scan(src, o, func(row *R, line int) *CellError {
		p.top = *row
		key := p.topKey()
		first, repeated := seen[key]
		if !repeated {
			if len(rows) == cap(rows) {
				rows = slices.Grow(rows, 3*len(rows)) // rows are large, and append would copy them all five times
			}
			seen[key], rows = place{len(rows), line}, append(rows, *row)
			return nil
		}
		p.base = rows[first.row]
		for i, c := range p.topColumns {
			if was, is := p.baseColumns[i].Text(), c.Text(); was != "" && is != "" && was != is && c.Name != comment {
				err := fmt.Errorf("%q contradicts %q in line %d, which holds for the same days", is, was, first.line)
				return &CellError{Column: c.Name, Err: err}
			}
		}
		p.overlay()
		rows[first.row] = p.base
		return nil
	})
	return rows, err
}

// merge lays top over base: a row about the same thing takes the filled cells, which mend may correct,
// and any other is appended.
func (f file[R]) merge(base, top []R, mend func(merged, base, top *R)) []R {
	if len(top) == 0 {
		return base
	}
	p := f.pair()
	rows := slices.Clone(base)
	index := make(map[string]int, len(base))
	for i := range rows {
		p.top = rows[i]
		index[p.topKey()] = i
	}
	for i := range top {
		p.top = top[i]
		key := p.topKey()
		at, held := index[key]
		if !held {
			index[key], rows = len(rows), append(rows, top[i])
			continue
		}
		p.base = rows[at]
		p.overlay()
		mend(&p.base, &rows[at], &top[i])
		rows[at] = p.base
	}
	return rows
}

// Merge lays top over base. A row with the same key takes top's filled cells; other rows are appended.
// The key of a contract is its date and name; that of a rule is what it is about, its days and its source.
func Merge(base, top Data) Data {
	for _, f := range ruleFiles {
		f.merge(&base.Rules, &top.Rules)
	}
	if len(top.Strategies) > 0 {
		base.Strategies = top.Strategies
	}
	base.Contracts = contractsFile.merge(base.Contracts, top.Contracts, func(merged, price, top *Contract) {
		// An estimate never replaces an official price, and an official price ends the estimate.
		if top.Settlement.Valid && (!top.Estimated || price.Estimated || !price.Settlement.Valid) {
			price = top
		}
		merged.Settlement, merged.Estimated = price.Settlement, price.Estimated
	})
	return base
}
