// Package rollback returns a reference data folder to what it held before a command last wrote it.
package rollback

import (
	"fmt"
	"os"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

// Previous returns the folder that holds the version before dir's.
func Previous(dir string) (string, error) {
	if _, err := os.Stat(dir); err != nil {
		return "", err
	}
	if _, err := os.Stat(reffile.Previous(dir)); err != nil {
		return "", fmt.Errorf("%s holds no earlier version: only import, sync and settle keep one", dir)
	}
	return reffile.Previous(dir), nil
}

// Folder swaps dir's files with those before them, and returns the version that it then holds, or would have held.
// Unless forced, that version must keep today's prices.
func Folder(dir string, locale table.Options, today trade.Date, force bool) (version string, err error) {
	previous, err := Previous(dir)
	if err != nil {
		return "", err
	}
	fingerprint, err := reffile.Settle(dir)
	if err != nil {
		return "", err
	}
	rows, err := reffile.Read(previous, locale)
	if err != nil {
		return "", err
	}
	// A folder that does not load is one reason to roll back.
	var held sanity.Census
	current, err := refdata.LoadWith(dir, locale)
	if err == nil {
		held = sanity.Take(current, today)
	}
	err = reffile.Replace(dir, fingerprint, rows, func(staged string) error {
		earlier, err := refdata.Load(staged)
		if err != nil {
			return fmt.Errorf("the version before does not load: %w", err)
		}
		version = earlier.Version()
		if force {
			return nil
		}
		return sanity.KeepsToday(held, sanity.Take(earlier, today), today)
	})
	return version, err
}
