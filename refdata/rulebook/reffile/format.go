package reffile

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
)

// format is the version of the folder's layout. Data is written in the oldest format that holds all of it, so that
// an older tesgate opens what it can read in full, and refuses the rest by formatFile.
type format int

const newestFormat format = 3

// since holds the format that brought each column which the first lacks.
var since = map[string]format{
	"expiration_date": 2, "instrument_id": 2, "underlying_symbol": 2, "vendor_codes": 2, "instrument_types": 2,
	"skipped_profiles": 2, "allow_broker": 2,
	"product_id": 3, "partition": 3, "subtype": 3,
}

// formatFile names the format. A folder without it, as a desk writes one, is read for what it holds.
const formatFile = "format.txt"

func (f format) String() string { return fmt.Sprintf("tesgate reference data %d", int(f)) }

func checkFormat(where string, fsys fs.FS) error {
	text, err := fs.ReadFile(fsys, formatFile)
	if err != nil {
		return nil //nolint:nilerr // the file is optional
	}
	line := strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff"))
	for known := format(1); known <= newestFormat; known++ {
		if line == known.String() {
			return nil
		}
	}
	return fmt.Errorf("%s says %.40q, but this tesgate reads up to %q: upgrade tesgate",
		filepath.Join(where, formatFile), line, newestFormat)
}

// oldestFormat returns the first format that holds the data.
func oldestFormat(rules *Rules, sheets []sheet) format {
	needed := format(1)
	isFlexible := func(p Profile) bool { return p.Instrument == Flexible }
	if len(rules.Aliases) > 0 || len(rules.Strategies) > 0 || slices.ContainsFunc(rules.Profiles, isFlexible) {
		needed = 2
	}
	for _, s := range sheets {
		for _, c := range s.columns {
			if since[c.Name] > needed && s.fills(c) {
				needed = since[c.Name]
			}
		}
	}
	return needed
}
