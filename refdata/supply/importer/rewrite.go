package importer

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unique"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/vet"
	"github.com/tesgate/tesgate/trade"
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
	held, err := readHeld(dir, table.Options{Decimal: o.Table.Decimal, DateOrder: o.Table.DateOrder})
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
		if snapshot, err = report.describe(staged); err != nil {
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

// readHeld is reffile.Read in far less memory: a slice that grows to a whole market's rows would be there twice.
func readHeld(dir string, o table.Options) (data reffile.Data, err error) {
	opened, err := reffile.Open(dir, o)
	if err != nil {
		return reffile.Read(dir, o) // to which a missing folder is an empty one
	}
	defer opened.Close()
	if data.Rules, err = opened.Rules(); err != nil {
		return data, err
	}
	data.Contracts = make([]reffile.Contract, 0, min(linesIn(opened.ContractsName()), reffile.MaxContracts))
	err = opened.Contracts(func(row *reffile.Contract, _ int) *reffile.CellError {
		// The row's strings would keep its whole line alive.
		row.Product, row.ISIN = unique.Make(row.Product).Value(), trade.ISIN(strings.Clone(string(row.ISIN)))
		data.Contracts = append(data.Contracts, *row)
		return nil
	})
	if errors.Is(err, reffile.ErrNoContracts) {
		err = nil
	}
	return data, err
}

// linesIn is only a hint, so a fault ends the count.
func linesIn(name string) (lines int) {
	f, err := os.Open(name)
	if err != nil {
		return 0
	}
	defer func() { _ = f.Close() }()
	for scanner := bufio.NewScanner(f); scanner.Scan(); {
		lines++
	}
	return lines
}

// describe loads the folder as a gateway would. A folder of rules alone has no snapshot.
func (r *Report) describe(dir string) (*refdata.Snapshot, error) {
	if len(r.Days) == 0 {
		_, err := reffile.Read(dir, table.Options{})
		return nil, err
	}
	snapshot, err := refdata.LoadWith(dir, refdata.Locale{Decimal: "point"})
	if err != nil {
		return nil, err
	}
	r.Version = snapshot.Version()
	r.OddMargins = vet.OddMargins(snapshot, r.Days[len(r.Days)-1].Date)
	return snapshot, nil
}
