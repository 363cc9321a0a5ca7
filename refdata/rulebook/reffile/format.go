package reffile

import (
	"fmt"
	"io/fs"
	"iter"
	"path/filepath"
	"strings"
)

// format is the version of the folder's layout. Data is written in the oldest format that holds all of it, so that
// an older tesgate opens what it can read in full, and refuses the rest by formatFile.
type format int

const (
	format1 format = iota + 1
	format2
	format3

	newestFormat = format3
)

// formatFile names the format. A folder without it, as a desk writes one, is read for what it holds.
const formatFile = "format.txt"

func (f format) String() string { return fmt.Sprintf("tesgate reference data %d", int(f)) }

func checkFormat(where string, fsys fs.FS) error {
	text, err := fs.ReadFile(fsys, formatFile)
	if err != nil {
		return nil //nolint:nilerr // the file is optional
	}
	line := strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff"))
	for known := format1; known <= newestFormat; known++ {
		if line == known.String() {
			return nil
		}
	}
	return fmt.Errorf("%s says %.40q, but this tesgate reads up to %q: upgrade tesgate",
		filepath.Join(where, formatFile), line, newestFormat)
}

// formatOf returns the oldest format that holds the data.
func formatOf(rules *Rules, contracts iter.Seq[*Contract]) format {
	needed := contractsFile.formatOf(contracts)
	for _, f := range ruleFiles {
		needed = max(needed, f.formatOf(rules))
	}
	return needed
}

func (f *file[R]) formatOf(rows iter.Seq[*R]) format {
	needed := format1
	for row := range rows {
		if f.needs != nil {
			needed = max(needed, f.needs(row))
		}
		for i := range f.columns {
			c := &f.columns[i]
			if c.since > needed && c.write(row) != "" {
				needed = c.since
			}
		}
		if needed == newestFormat {
			break
		}
	}
	return needed
}

func (r *Profile) needs() format {
	if r.Instrument == Flexible {
		return format2
	}
	return format1
}
