package reffile

import (
	"encoding/csv"
	"fmt"
	"hash"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
)

// file is the layout of one CSV file with rows R.
type file[R any] struct {
	name    string
	columns []column[R]
	// otherwise, if set, is how a header is read that does not fit columns.
	otherwise []column[R]
	check     func(*R) (column string, err error)
	// needs returns the format that a row needs by its values. It is nil where the columns alone decide.
	needs func(*R) format
	// whole is set where new rows replace all that are held.
	whole bool
}

// CellError lets the receiver of a row say which of its columns is at fault.
type CellError struct {
	Column string
	Err    error
}

func (e *CellError) Error() string { return e.Err.Error() }

// open also returns the layout that fits the header.
func (f *file[R]) open(name string, src io.ReadSeeker, o table.Options) (*file[R], *table.Reader, error) {
	headers := seq.Map(f.columns, func(c column[R]) table.Column { return c.Column })
	reader, err := table.Open(name, src, headers, o)
	switch {
	case err == nil && o.Decimal == "comma" && f.isPlainForm(reader):
		// The setting is meant for another file, and would turn 131.125 into 131125.
		o.Decimal = ""
		return f.open(name, src, o)
	case err == nil || f.otherwise == nil:
		return f, reader, err
	}
	other, reader, otherErr := (&file[R]{name: f.name, columns: f.otherwise, check: f.check}).open(name, src, o)
	if otherErr != nil {
		return nil, nil, err
	}
	return other, reader, nil
}

// isPlainForm reports whether the header is one that tesgate writes.
func (f *file[R]) isPlainForm(reader *table.Reader) bool {
	for i, c := range f.columns {
		if c.since == 0 && !c.isComment && !reader.Has(i) {
			return false
		}
	}
	return reader.Separator() == ','
}

// scan hands each row to use, which must copy it to keep it.
func (f *file[R]) scan(name string, src io.ReadSeeker, o table.Options, use func(row *R, line int) *CellError) error {
	f, reader, err := f.open(name, src, o)
	if err != nil {
		return err
	}
	if extra := reader.Extra(); len(extra) > 0 {
		known := strings.Join(f.headers(), ", ")
		return reader.Fault(-1, fmt.Errorf("unknown column %q; the columns are %s", extra[0], known))
	}
	var present []cellAbove
	for i := range f.columns {
		if reader.Has(i) {
			present = append(present, cellAbove{column: i})
		}
	}
	var above, row R
	for reader.Next() {
		if err := f.readRow(reader, present, &above); err != nil {
			return err
		}
		row = above
		if column, err := f.check(&row); err != nil {
			return reader.Fault(slices.Index(f.headers(), column), err)
		}
		if fault := use(&row, reader.Line()); fault != nil {
			return reader.Fault(slices.Index(f.headers(), fault.Column), fault.Err)
		}
	}
	return reader.Err()
}

// cellAbove is what a column held in the row before.
type cellAbove struct {
	column int
	text   string
}

// readRow turns the row above into this one. Most cells are the same, and are not parsed again.
func (f *file[R]) readRow(reader *table.Reader, present []cellAbove, row *R) error {
	for i := range present {
		above := &present[i]
		c := &f.columns[above.column]
		text, err := reader.Cell(above.column)
		switch {
		case err != nil && !c.isComment:
			return err
		case text == "" && c.Required:
			return reader.Fault(above.column, errEmpty)
		case text == above.text:
			continue
		}
		if err := c.read(row, text); err != nil {
			return reader.Fault(above.column, fmt.Errorf("%.60q %w", text, err))
		}
		above.text = text
	}
	return nil
}

// collect reads all rows, and refuses two that say different things of the same.
func (f *file[R]) collect(name string, src io.ReadSeeker, o table.Options) ([]R, error) {
	type place struct{ row, line int }
	var rows []R
	seen := map[string]place{}
	err := f.scan(name, src, o, func(row *R, line int) *CellError {
		key := f.key(row)
		first, repeated := seen[key]
		if !repeated {
			if len(rows) == cap(rows) {
				rows = slices.Grow(rows, 3*len(rows)) // rows are large, and append would copy them all five times
			}
			seen[key], rows = place{len(rows), line}, append(rows, *row)
			return nil
		}
		for _, c := range f.columns {
			was, is := c.write(&rows[first.row]), c.write(row)
			if was != "" && is != "" && was != is && !c.isComment {
				err := fmt.Errorf("%q contradicts %q in line %d, which holds for the same days", is, was, first.line)
				return &CellError{c.Name, err}
			}
		}
		f.overlay(&rows[first.row], row)
		return nil
	})
	return rows, err
}

func (f *file[R]) headers() []string {
	return seq.Map(f.columns, func(c column[R]) string { return c.Name })
}

// key is the same for rows about one thing, which may differ in the columns that are ignored.
func (f *file[R]) key(row *R, ignored ...string) string {
	var key strings.Builder
	for _, c := range f.columns {
		if c.key && !slices.Contains(ignored, c.Name) {
			key.WriteString(c.write(row))
			key.WriteByte(0)
		}
	}
	return key.String()
}

// subjects counts the keys that differ in more than their days and source.
func (f *file[R]) subjects(rows []R) int {
	seen := map[string]bool{}
	for row := range each(rows) {
		seen[f.key(row, "valid_from", "valid_to", "source")] = true
	}
	return len(seen)
}

// overlay copies the filled cells of top into row.
func (f *file[R]) overlay(row, top *R) {
	for _, c := range f.columns {
		if c.write(top) != "" {
			c.copy(row, top)
		}
	}
}

// merge lays top over base: a row about the same thing takes the filled cells, any other is appended.
func (f *file[R]) merge(base, top []R, overlay func(row, top *R)) []R {
	if len(top) == 0 {
		return base
	}
	if f.whole {
		return top
	}
	rows := slices.Clone(base)
	index := make(map[string]int, len(rows))
	for i := range rows {
		index[f.key(&rows[i])] = i
	}
	for i := range top {
		key := f.key(&top[i])
		if at, ok := index[key]; ok {
			overlay(&rows[at], &top[i])
		} else {
			index[key], rows = len(rows), append(rows, top[i])
		}
	}
	return rows
}

func (f *file[R]) write(w io.Writer, written format, rows iter.Seq[*R]) error {
	out := csv.NewWriter(w)
	columns := seq.Filter(f.columns, func(c column[R]) bool {
		return c.since <= written && (!c.isComment || c.isFilledIn(rows))
	})
	record := seq.Map(columns, func(c column[R]) string { return c.Name })
	err := out.Write(record)
	for row := range rows {
		if err != nil {
			return err
		}
		for i := range columns {
			record[i] = columns[i].write(row)
		}
		err = out.Write(record)
	}
	out.Flush()
	return out.Error()
}

func each[R any](rows []R) func(func(*R) bool) {
	return func(yield func(*R) bool) {
		for i := range rows {
			if !yield(&rows[i]) {
				return
			}
		}
	}
}

// ruleFile is a file of Rules with its row type hidden, so that the files can stand in one list.
type ruleFile struct {
	name     string
	read     func(into *Rules, name string, src io.ReadSeeker, o table.Options) error
	formatOf func(from *Rules) format
	write    func(w io.Writer, written format, from *Rules) error
	merge    func(into, top *Rules)
	digest   func(h hash.Hash, from *Rules)
	subjects func(*Rules) int
}

func (f *file[R]) in(at func(*Rules) *[]R) ruleFile {
	return ruleFile{
		name: f.name,
		read: func(into *Rules, name string, src io.ReadSeeker, o table.Options) (err error) {
			*at(into), err = f.collect(name, src, o)
			return err
		},
		formatOf: func(from *Rules) format { return f.formatOf(each(*at(from))) },
		write:    func(w io.Writer, written format, from *Rules) error { return f.write(w, written, each(*at(from))) },
		merge:    func(into, top *Rules) { *at(into) = f.merge(*at(into), *at(top), f.overlay) },
		subjects: func(r *Rules) int { return f.subjects(*at(r)) },
		digest: func(h hash.Hash, from *Rules) {
			var line []byte
			for row := range each(*at(from)) {
				line = append(line[:0], f.name...)
				for i := range f.columns {
					if cell := f.columns[i].write(row); cell != "" && !f.columns[i].isComment {
						line = append(append(append(append(line, 0), f.columns[i].Name...), '='), cell...)
					}
				}
				h.Write(append(line, '\n'))
			}
		},
	}
}

var ruleFiles = []ruleFile{
	productsFile.in(func(r *Rules) *[]Product { return &r.Products }),
	defaultsFile.in(func(r *Rules) *[]Product { return &r.Defaults }),
	profilesFile.in(func(r *Rules) *[]Profile { return &r.Profiles }),
	addOnsFile.in(func(r *Rules) *[]AddOn { return &r.AddOns }),
	holidaysFile.in(func(r *Rules) *[]Holiday { return &r.Holidays }),
	parametersFile.in(func(r *Rules) *[]Parameter { return &r.Parameters }),
	volaPairsFile.in(func(r *Rules) *[]VolaPair { return &r.VolaPairs }),
	aliasesFile.in(func(r *Rules) *[]Alias { return &r.Aliases }),
	strategiesFile.in(func(r *Rules) *[]strategies.Row { return &r.Strategies }),
}

// Digest feeds the filled cells of every row to h.
func (r *Rules) Digest(h hash.Hash) {
	for _, f := range ruleFiles {
		f.digest(h, r)
	}
}

// Subjects counts, by file name, the things that the rows are about: products in products.csv, closing days in
// holidays.csv. It leaves out empty files, and aliases.csv, which decides no verdict.
func (r *Rules) Subjects() map[string]int {
	counts := map[string]int{}
	for _, f := range ruleFiles {
		subjects := f.subjects(r)
		if subjects > 0 && f.name != aliasesFile.name {
			counts[f.name+".csv"] = subjects
		}
	}
	return counts
}

// Merge lays top over base. A row with the same key takes top's filled cells; other rows are appended.
// The key of a contract is its date and name; that of a rule is what it is about, its days and its source.
func Merge(base, top Data) Data {
	for _, f := range ruleFiles {
		f.merge(&base.Rules, &top.Rules)
	}
	base.Contracts = contractsFile.merge(base.Contracts, top.Contracts, func(row, top *Contract) {
		settlement, estimated := row.Settlement, row.Estimated
		// An estimate never replaces an official price, and an official price ends the estimate.
		if top.Settlement.Valid && (!top.Estimated || estimated || !settlement.Valid) {
			settlement, estimated = top.Settlement, top.Estimated
		}
		contractsFile.overlay(row, top)
		row.Settlement, row.Estimated = settlement, estimated
	})
	return base
}
