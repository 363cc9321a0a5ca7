package reffile

import (
	"encoding/csv"
	"fmt"
	"hash"
	"io"
	"iter"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/seq"
)

// sheet is the rows of one file. Ranging over rows puts each in turn into the variables of the columns.
type sheet struct {
	name    string
	columns []cells.Column
	rows    func(yield func() bool)
}

func (f file[R]) sheet(rows iter.Seq[*R]) sheet {
	var row R
	return sheet{f.name, f.columns(&row), func(yield func() bool) {
		rows(func(next *R) bool {
			row = *next
			return yield()
		})
	}}
}

func each[R any](rows []R) iter.Seq[*R] {
	return func(yield func(*R) bool) {
		for i := range rows {
			if !yield(&rows[i]) {
				return
			}
		}
	}
}

// fills reports whether any row fills the column.
func (s sheet) fills(c cells.Column) bool {
	for range s.rows {
		if c.Text() != "" {
			return true
		}
	}
	return false
}

func (s sheet) write(w io.Writer, written format) error {
	columns := seq.Filter(s.columns, func(c cells.Column) bool {
		return since[c.Name] <= written && (c.Name != comment || s.fills(c))
	})
	out := csv.NewWriter(w)
	record := headers(columns)
	_ = out.Write(record) // the first fault stays in out.Error
	for range s.rows {
		for i := range columns {
			record[i] = columns[i].Text()
		}
		_ = out.Write(record)
	}
	out.Flush()
	return out.Error()
}

// Create returns the writer of one file. It is called for the next file only when the last is complete.
type Create func(name string) (io.Writer, error)

// WriteFiles writes every file of a folder in its plain form. Even an empty file is written, so that it replaces
// one that had rows.
func WriteFiles(create Create, rules *Rules, contracts iter.Seq[*Contract]) error {
	sheets := seq.Map(ruleFiles, func(f ruleFile) sheet { return f.sheet(rules) })
	sheets = append(sheets, contractsFile.sheet(contracts))
	written := oldestFormat(rules, sheets)
	w, err := create(formatFile)
	if err == nil {
		_, err = fmt.Fprintln(w, written)
	}
	for _, s := range sheets {
		if err == nil {
			w, err = create(s.name + ".csv")
		}
		if err == nil {
			err = s.write(w, written)
		}
	}
	return err
}

// Digest feeds the filled cells of every row to h.
func (r *Rules) Digest(h hash.Hash) {
	var line []byte
	for _, f := range ruleFiles {
		s := f.sheet(r)
		for range s.rows {
			line = append(line[:0], f.name...)
			for i := range s.columns {
				if name, cell := s.columns[i].Name, s.columns[i].Text(); cell != "" && name != comment {
					line = append(line, "\x00"+name+"="+cell...)
				}
			}
			h.Write(append(line, '\n'))
		}
	}
}

// Subjects counts, by file name, the things that the rows are about: products in products.csv, closing days in
// holidays.csv. It leaves out empty files, and aliases.csv, which decides no verdict.
func (r *Rules) Subjects() map[string]int {
	counts := map[string]int{}
	for _, f := range ruleFiles {
		s := f.sheet(r)
		seen := map[string]bool{}
		subject := keyOf(s.columns, f.subject)
		for range s.rows {
			seen[subject()] = true
			counts[f.name+".csv"] = len(seen)
		}
	}
	delete(counts, "aliases.csv")
	return counts
}
