package closing_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/journal/closing"
	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// firm has reserved T-1 on a Friday, and closes its days into a folder.
type firm struct {
	t *testing.T
	*closing.Closer
	now time.Time
}

func newFirm(t *testing.T, keep int) *firm {
	t.Helper()
	book, err := limits.Open(limits.Options{File: filepath.Join(t.TempDir(), "state.db")})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = book.Close() })
	f := &firm{t: t, now: time.Date(2026, 12, 11, 11, 0, 0, 0, trade.Frankfurt())}
	f.Closer = &closing.Closer{Book: book, Dir: t.TempDir(), Keep: keep, Clock: func() time.Time { return f.now }}
	rows := map[trade.Account][]limits.Limit{"ACME": {{Product: "*"}}}
	if _, err := book.SetLimitsWith(f.call(), rows, limits.SetOptions{}); err != nil {
		t.Fatal(err)
	}
	validator := validate.New(refdata.Demo())
	data := func() (*validate.Validator, *refdata.Market) { return validator, nil }
	block, _ := wire.ParseTrade([]byte(
		`{"id":"T-1","account":"ACME","side":"BUY","product":"FESX","expiry":"2027-03","quantity":2000,"price":5800}`))
	v, err := service.New(service.Options{Data: data, Book: book}).Reserve(f.call(), &block, "")
	if err != nil || !v.Accepted() {
		t.Fatal(err, v.Reasons)
	}
	return f
}

func (f *firm) call() limits.Call { return limits.Call{By: "anna", Now: f.now} }

// after lets days pass, closes what is due, and returns the Friday.
func (f *firm) after(days int) limits.Day {
	f.t.Helper()
	f.now = f.now.AddDate(0, 0, days)
	if err := f.CloseDue(f.t.Context()); err != nil {
		f.t.Fatal(err)
	}
	all, err := f.Book.Days()
	if err != nil {
		f.t.Fatal(err)
	}
	return all[0]
}

func (f *firm) file(name string) string {
	content, _ := os.ReadFile(filepath.Join(f.Dir, name))
	return string(content)
}

func TestADayIsReportedAtOnceAndArchivedAfterTheNextWeekday(t *testing.T) {
	f := newFirm(t, 1)
	if f.after(0); f.file("trades-2026-12-11.csv") != "" {
		t.Error("the day was closed before its end")
	}
	if f.after(1); !strings.Contains(f.file("exceptions-2026-12-11.csv"), "neither confirmed nor released") {
		t.Errorf("the exceptions are %q", f.file("exceptions-2026-12-11.csv"))
	}
	copied, err := limits.Open(limits.Options{File: filepath.Join(f.Dir, "state-backup.db")})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := copied.Reservation(f.call(), "T-1"); err != nil || copied.Close() != nil {
		t.Errorf("the backup lacks the trade: %v", err)
	}
	if f.after(2).Archived {
		t.Fatal("Friday cannot be reconciled on Monday")
	}
	if _, err := f.Book.Confirm(f.call(), "T-1", "71"); err != nil {
		t.Fatal(err)
	}
	friday := f.after(1)
	archive, err := dayarchive.Open(filepath.Join(f.Dir, "journal-2026-12-11.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	if !friday.Archived || archive.HoldTo(friday.SHA256) != nil {
		t.Errorf("%+v is not in %s", friday, archive.SHA256)
	}
	if !strings.Contains(f.file("trades-2026-12-11.csv"), "T-1,71,CONFIRMED") ||
		strings.Contains(f.file("exceptions-2026-12-11.csv"), "T-1") {
		t.Errorf("the sheets do not have Monday's confirmation:\n%s", f.file("trades-2026-12-11.csv"))
	}
}

func TestAFailedCloseKeepsTheDayAndLosesNoFile(t *testing.T) {
	f := newFirm(t, 0)
	f.now = f.now.AddDate(0, 0, 1)
	dir := f.Dir
	f.Dir = filepath.Join(dir, "unmounted")
	for range 2 {
		if f.CloseDue(t.Context()) == nil {
			t.Fatal("no error")
		}
	}
	page, err := f.Book.Search(limits.Query{Kinds: []limits.Kind{limits.Noted, limits.Archived}})
	if err != nil || len(page.Entries) != 1 || page.Entries[0].Event != closing.Failed {
		t.Fatalf("%v: %+v", err, page.Entries)
	}
	if !f.Behind() {
		t.Error("the close does not know that it is behind")
	}

	f.Dir = dir
	const other = "another store's day"
	if err := os.WriteFile(filepath.Join(dir, "journal-2026-12-11.zip"), []byte(other), 0o600); err != nil {
		t.Fatal(err)
	}
	archived := f.after(0).Archived
	aside, _ := filepath.Glob(filepath.Join(dir, "journal-2026-12-11.zip.*"))
	if !archived || len(aside) != 1 || f.file(filepath.Base(aside[0])) != other {
		t.Errorf("archived: %t; set aside: %v", archived, aside)
	}
}
