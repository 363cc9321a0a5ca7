package importer

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
)

var errUnchanged = errors.New("unchanged")

// rewrite replaces the folder only with one that a gateway would load.
func rewrite(ctx context.Context, report *Report, o Options, change func(*merger) error) error {
	dir := report.Dir
	// The fingerprint comes first, so that it shows an edit that is made while the folder is read.
	before, err := reffile.Settle(dir)
	if err != nil {
		return err
	}
	held, err := reffile.Read(dir, o.Table)
	if err != nil {
		return err
	}
	m := newMerger(held, o)
	if err := change(m); err != nil {
		return err
	}
	report.Days = daysOf(m.data.Contracts)
	o.Meter.Start("writing and checking "+dir, 0)
	var snapshot *refdata.Snapshot
	var after []byte
	err = reffile.Replace(dir, before, m.data, func(staged string) (err error) {
		snapshot, err = report.describe(staged)
		if err != nil {
			fault := strings.ReplaceAll(err.Error(), staged+string(filepath.Separator), "")
			return fmt.Errorf("the merged data would not load, so %s stays as it was: %s", dir, fault)
		}
		after, _ = reffile.Fingerprint(staged) // its files have just been read
		if bytes.Equal(before, after) {
			// Writing it again would push the version before out of reach of a rollback.
			return errUnchanged
		}
		return ctx.Err()
	})
	report.Unchanged = errors.Is(err, errUnchanged)
	if err != nil && !report.Unchanged {
		return err
	}
	if snapshot != nil {
		_ = snapshot.MarkChecked(dir, after) // without the mark, the folder is only read more slowly
	}
	return nil
}

// describe loads the folder as a gateway would. A folder of rules alone has no snapshot.
func (r *Report) describe(dir string) (*refdata.Snapshot, error) {
	if len(r.Days) == 0 {
		_, err := reffile.Read(dir, table.Options{})
		return nil, err
	}
	snapshot, err := refdata.LoadWith(dir, table.Options{Decimal: "point"})
	if err != nil {
		return nil, err
	}
	r.Version = snapshot.Version()
	r.OddMargins = sanity.Inspect(snapshot, r.Days[len(r.Days)-1].Date).Gaps.OddMargin
	return snapshot, nil
}
