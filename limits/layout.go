package limits

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// format is the version of everything stored: the tables named here and the JSON of their rows.
const format = 1

const (
	accountsTable = "accounts" // account → profile
	tradesTable   = "trades"   // id → standing
	daysTable     = "days"     // day → Day
	versionsTable = "versions" // version of the reference data → keptVersion
	journalPrefix = "journal:" // and a day: number → Entry, packed in runs
)

var (
	headerKey    = store.Key{Table: "firm", Name: "header"}
	positionsKey = store.Key{Table: "firm", Name: "positions"}
)

// theFirm stands in the place of an account for the level above them all.
const theFirm trade.Account = ""

func profileKey(holder trade.Account) store.Key {
	if holder == theFirm {
		return store.Key{Table: "firm", Name: "profile"}
	}
	return store.Key{Table: accountsTable, Name: string(holder)}
}

func tradeKey(id string) store.Key        { return store.Key{Table: tradesTable, Name: id} }
func versionKey(version string) store.Key { return store.Key{Table: versionsTable, Name: version} }

// dayTables names the tables that end when a day is archived.
type dayTables struct {
	date                               trade.Date
	day, use, journal, open, overrides string
}

// lastTables spares nearly every call from spelling the names again.
var lastTables atomic.Pointer[dayTables]

func tablesOf(day trade.Date) *dayTables {
	tables := lastTables.Load()
	if tables == nil || tables.date != day {
		name := day.String()
		tables = &dayTables{day, name, "use:" + name, journalPrefix + name, "open:" + name, "overrides:" + name}
		lastTables.Store(tables)
	}
	return tables
}

func (t *dayTables) dayKey() store.Key { return store.Key{Table: daysTable, Name: t.day} }

func (t *dayTables) useKey(holder trade.Account) store.Key {
	if holder == theFirm {
		return store.Key{Table: t.use, Name: "firm"}
	}
	return store.Key{Table: t.use, Name: "account:" + string(holder)}
}

func (t *dayTables) entryKey(number int64) store.Key { return store.Numbered(t.journal, number) }
func (t *dayTables) overrideKey(id string) store.Key { return store.Key{Table: t.overrides, Name: id} }

// header is read with every other row, so that a gateway never works on a store that it should have refused.
type header struct {
	Format int  `json:"format"`
	Demo   bool `json:"demo,omitzero"`
	// Accounts counts those that are set up.
	Accounts int `json:"accounts"`
}

var errUnfit = errors.New("the store of the limits does not suit this gateway")

func (h *header) check(demo bool) error {
	switch {
	case h.Format > format:
		return fmt.Errorf("%w: it has format %d, and this tesgate reads up to %d", errUnfit, h.Format, format)
	case h.Format == 0 || h.Demo == demo:
		return nil
	case demo:
		return fmt.Errorf("%w: it holds real limits and trades, so give the demo another --state file or Redis prefix", errUnfit)
	}
	return fmt.Errorf("%w: it holds the made-up trades of a demo, so give real ones another --state file or Redis prefix", errUnfit)
}

func (*header) detach() {}
