package limits

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// format is the version of everything stored: the tables and the form of their rows.
const format = 2

// How much of a table each gateway keeps in memory.
const (
	// A row that is stored costs a trip to the store.
	stored = store.Stored
	// A row that is indexed costs a trip only if it exists.
	indexed = store.Indexed
	// A row that is held is read from memory, and decoded once.
	held = store.Held
)

const (
	firmTable     = "firm"     // the header, and what is set for the firm
	accountsTable = "accounts" // account → what is set for it
	tradesTable   = "trades"   // id → standing
	daysTable     = "days"     // day → Day
	versionsTable = "versions" // version of the reference data → keptVersion
	journalPrefix = "journal:" // and a day: number → Entry, packed in runs
)

// declaration is what a gateway must know of a table to load it. A daily table's name ends in a colon and the day.
type declaration struct {
	residence store.Residence
	daily     bool
}

// declarations has the tables by their names up to the colon. Any other table is stored.
var declarations = map[string]declaration{
	firmTable:     {residence: held},
	accountsTable: {residence: held},
	tradesTable:   {residence: indexed},
	daysTable:     {residence: held},
	versionsTable: {residence: held},
}

var (
	journalTables  = declareDaily("journal", stored)
	overrideTables = declareDaily("overrides", held) // id → Override

	headerKey    = store.Key{Table: firmTable, Name: "header"}
	positionsKey = store.Key{Table: firmTable, Name: "positions"}
)

type table struct{ name string }

// dailyTable is a table for each day, which ends when the day is archived.
type dailyTable struct {
	name string
	// latest spares nearly every call from spelling the name again.
	latest atomic.Pointer[tableOfDay]
}

type tableOfDay struct {
	day trade.Date
	table
}

func declare(name string, residence store.Residence) table {
	declarations[name] = declaration{residence: residence}
	return table{name}
}

func declareDaily(name string, residence store.Residence) *dailyTable {
	declarations[name] = declaration{residence: residence, daily: true}
	return &dailyTable{name: name}
}

func residenceOf(table string) store.Residence {
	name, _, _ := strings.Cut(table, ":")
	return declarations[name].residence
}

func (t table) key(name string) store.Key { return store.Key{Table: t.name, Name: name} }

func (t *dailyTable) on(day trade.Date) table {
	latest := t.latest.Load()
	if latest == nil || latest.day != day {
		latest = &tableOfDay{day, table{t.name + ":" + day.String()}}
		t.latest.Store(latest)
	}
	return latest.table
}

func (tx *txn) dropDay(day trade.Date) {
	for name, declared := range declarations {
		if declared.daily {
			tx.drop(name + ":" + day.String())
		}
	}
}

// theFirm stands in the place of an account for the level above them all.
const theFirm trade.Account = ""

func profileKey(holder trade.Account) store.Key {
	if holder == theFirm {
		return store.Key{Table: firmTable, Name: "profile"}
	}
	return store.Key{Table: accountsTable, Name: string(holder)}
}

func tradeKey(id string) store.Key        { return store.Key{Table: tradesTable, Name: id} }
func versionKey(version string) store.Key { return store.Key{Table: versionsTable, Name: version} }

// dayTables names a day's row, its journal and its overrides.
type dayTables struct {
	date                    trade.Date
	day, journal, overrides string
}

var latestTables atomic.Pointer[dayTables]

func tablesOf(day trade.Date) *dayTables {
	tables := latestTables.Load()
	if tables == nil || tables.date != day {
		tables = &dayTables{day, day.String(), journalTables.on(day).name, overrideTables.on(day).name}
		latestTables.Store(tables)
	}
	return tables
}

func (t *dayTables) dayKey() store.Key               { return store.Key{Table: daysTable, Name: t.day} }
func (t *dayTables) entryKey(number int64) store.Key { return store.Numbered(t.journal, number) }
func (t *dayTables) overrideKey(id string) store.Key { return store.Key{Table: t.overrides, Name: id} }

// header is read before any other row, so that a gateway never works on a store that it should have refused.
type header struct {
	Format int  `json:"format"`
	Demo   bool `json:"demo,omitzero"`
	// Accounts counts those that are set up.
	Accounts int `json:"accounts"`
	// Upgrading is set until all rows are in this format.
	Upgrading bool `json:"upgrading,omitzero"`

	// Lineage is random. It is set by the first commit, and anew by each incident.
	Lineage string `json:"lineage,omitzero"`
	// Incident stands until risk acknowledges it.
	Incident *Incident `json:"incident,omitzero"`
	// Reported has, for each lineage that an incident ended, the last revision whose loss was reported.
	Reported map[string]int64 `json:"reported,omitempty"`
}

var (
	errUnfit     = errors.New("the store of the limits does not suit this gateway")
	errUpgrading = errors.New("the store of the limits is being upgraded to a new format")
)

func (h *header) check(demo bool) error {
	const advice = "another --state file or Redis prefix"
	switch {
	case h.Format > format:
		return fmt.Errorf("%w: it has format %d, and this tesgate reads up to %d", errUnfit, h.Format, format)
	case h.Format == 0:
		return nil
	case demo && !h.Demo:
		return fmt.Errorf("%w: it holds real limits and trades, so give the demo %s", errUnfit, advice)
	case h.Demo && !demo:
		return fmt.Errorf("%w: it holds the made-up trades of a demo, so give real ones %s", errUnfit, advice)
	case h.Format < format || h.Upgrading:
		return errUpgrading
	}
	return nil
}
