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
	o.Meter.Start("writing and checking "+dir, 0)
	var snapshot *refdata.Snapshot
	var after []byte
	err = reffile.Replace(dir, before, m.data, func(staged string) (err error) {
		if len(m.data.Contracts) > 0 {
			snapshot, err = refdata.LoadWith(staged, table.Options{Decimal: "point"})
		} else {
			_, err = reffile.Read(staged, table.Options{})
		}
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
	if err != nil && !errors.Is(err, errUnchanged) {
		return err
	}
	report.sayResult(snapshot, daysOf(m.data.Contracts), err != nil)
	if snapshot != nil {
		_ = snapshot.MarkChecked(dir, after) // without the mark, the folder is only read more slowly
	}
	return nil
}
