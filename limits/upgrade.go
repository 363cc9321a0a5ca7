package limits

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/limits/migrate"
	"github.com/tesgate/tesgate/trade"
)

// A store of tables becomes a log in two steps. Its journal is copied into records, entry for entry. Then the state
// that the tables hold is written as the snapshot at the last of them, so that those entries are never applied.

func headerOf(tables migrate.Tables) (migrate.Header, error) {
	h, err := tables.Header()
	if err == nil && h.Format > store.Format {
		err = fmt.Errorf("%w: it has format %d, and this tesgate reads up to %d", errUnfit, h.Format, store.Format)
	}
	return h, err
}

// headerIn refuses a header that its log belies. For one of tables, a migration would put an empty file in its place.
func headerIn(file *store.File) (migrate.Header, error) {
	h, err := headerOf(migrate.File(file))
	head, unread := file.Head()
	if h.Format != 0 && (h.Format != store.Format || h.HasTables()) && head.Seq > 0 {
		// A record of a later format says so itself.
		_, unread = file.Fetch([]int64{head.Seq})
		err = fmt.Errorf("the header of the state file %w: it says format %d over a log", ErrDamaged, h.Format)
	}
	return h, cmp.Or(unread, err)
}

// openFile migrates a file of tables into a new one, which takes its name once it is whole.
func (b *Book) openFile() (*store.File, error) {
	file, err := store.OpenFile(b.options.File)
	if err != nil {
		return nil, err
	}
	h, err := headerIn(file)
	if err == nil && !h.HasTables() {
		return file, nil
	}
	path, unresolved := filepath.EvalSymlinks(b.options.File)
	if err == nil && unresolved == nil {
		err = b.migrateToFile(migrate.File(file), h, path+".migrating")
	}
	if err := errors.Join(cmp.Or(err, unresolved), file.Close()); err != nil {
		return nil, err
	}
	if err := atomicfile.Rename(path+".migrating", path); err != nil {
		return nil, err
	}
	return store.OpenFile(b.options.File)
}

func (b *Book) migrateToFile(tables migrate.Tables, h migrate.Header, path string) error {
	if err := os.Remove(path); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	file, err := store.OpenFile(path)
	if err != nil {
		return err
	}
	return errors.Join(b.migrate(tables, h, file), file.Close())
}

// migrateInPlace does nothing to a store without tables. Each step may be repeated, and several gateways may take
// it at once: whichever starts next finishes a migration that was cut off.
func (b *Book) migrateInPlace() error {
	if file, isFile := b.log.(*store.File); isFile {
		return refuseTables(file)
	}
	old := migrate.Redis{Client: b.options.Redis, Prefix: b.options.Prefix}
	h, err := headerOf(old.Table)
	if err != nil || !h.HasTables() {
		return err
	}
	if err := cmp.Or(b.fitsTables(h), b.redis.Unsafe()); err != nil {
		return err
	}
	if err := old.Lock(); err != nil {
		return err
	}
	migrated := func() bool {
		snapshot, _ := storedSnapshot(b.log)
		return snapshot.Body != nil
	}
	h, err = headerOf(old.Table)
	if err == nil && h.HasTables() && !migrated() {
		err = b.migrate(old.Table, h, b.log)
	}
	if err != nil && !migrated() {
		return err
	}
	return old.Drop()
}

// refuseTables is for an older file that is put in the place of the one that is open.
func refuseTables(file *store.File) error {
	h, err := headerIn(file)
	if err == nil && h.HasTables() {
		return fmt.Errorf("%w: it has format %d, which the gateway migrates when it starts again", errUnfit, h.Format)
	}
	return err
}

func (b *Book) fitsTables(h migrate.Header) error {
	return b.fits(&Chain{Lineage: "any", Demo: h.Demo})
}

// migration builds the state while it copies the journal.
type migration struct {
	*state
	tables migrate.Tables
	log    store.Log
	writer recordWriter
	// trades has, by id, what the tables say has become of each.
	trades  map[string]*oldTrade
	damaged []string
	err     error
}

type oldTrade struct {
	Entry      Place       `json:"entry"`
	State      trade.State `json:"state"`
	TESID      string      `json:"tes_id"`
	ReplacedBy string      `json:"replaced_by"`
	T7Error    string      `json:"t7_error"`
	ChangedAt  time.Time   `json:"changed_at"`
	ChangedBy  string      `json:"changed_by"`
	Reason     string      `json:"reason"`
}

func (b *Book) migrate(tables migrate.Tables, h migrate.Header, log store.Log) error {
	if err := b.fitsTables(h); err != nil {
		return err
	}
	m := &migration{state: newState(), tables: tables, log: log}
	m.Chain = *b.newChain()
	m.Chain.Lineage = cmp.Or(h.Lineage, m.Chain.Lineage)
	// The older formats do not say by which clock they ran, and a rehearsal must not shut real gateways out.
	m.Chain.Rehearsal = false
	m.trades = oldRows[*oldTrade](m, "trades")
	m.copySettings()
	m.copyRefdata()
	days := oldRows[*Day](m, "days")
	for _, name := range slices.Sorted(maps.Keys(days)) {
		m.copyDay(days[name])
	}
	m.add(&Entry{Kind: begun, Time: b.options.Clock(), Program: b.options.Program}, nil)
	m.flush()

	m.Incident = oldRow[*Incident](m, "the incident", h.Incident)
	if len(m.damaged) > 0 {
		named := strings.Join(m.damaged[:min(len(m.damaged), 10)], ", ")
		message := fmt.Sprintf("%d rows of the older store were damaged, and are left out: %s", len(m.damaged), named)
		found := Incident{ID: rand.Text()[:8], NoticedAt: b.options.Clock(), Message: message, StopsUnknown: true}
		m.Incident = (&loss{Incident: found}).with(m.Incident)
	}
	if err := m.finish(); err != nil {
		return fmt.Errorf("cannot migrate the store of the limits to format %d: %w", store.Format, err)
	}
	return nil
}

func (m *migration) finish() error {
	last, err := m.log.Fetch([]int64{m.seq})
	if err := cmp.Or(m.err, err); err != nil {
		return err
	}
	m.head = last[0].Head
	if err := m.snapshot().writeTo(m.log); err != nil {
		return err
	}
	// The tables must not go before the replicas have the snapshot.
	err = m.log.Append(store.Record{Before: m.head, Head: m.head}, true)
	if errors.Is(err, store.ErrOvertaken) {
		return nil
	}
	return err
}

// oldRow returns the zero value for a row that is missing or damaged.
func oldRow[T any](m *migration, name string, text []byte) (value T) {
	if text != nil && json.Unmarshal(text, &value) != nil {
		m.damaged = append(m.damaged, name)
		return *new(T)
	}
	return value
}

func oldRows[T comparable](m *migration, table string) map[string]T {
	texts, err := m.tables(table)
	m.err = cmp.Or(m.err, err)
	rows := map[string]T{}
	for name, text := range texts {
		if row := oldRow[T](m, table+" "+name, text); row != *new(T) {
			rows[name] = row
		}
	}
	return rows
}

func (m *migration) copySettings() {
	firm, err := m.tables("firm")
	m.err = cmp.Or(m.err, err)
	m.Positions = oldRow[positions](m, "the variance positions", firm["positions"])
	holders := oldRows[*settings](m, "accounts")
	if own := oldRow[*settings](m, "the firm", firm["profile"]); own != nil {
		holders[string(theFirm)] = own
	}
	for name, own := range holders {
		own.Version = 1
		m.setSettings(trade.Account(name), own)
	}
}

func (m *migration) copyRefdata() {
	for version, kept := range oldRows[*KeptRefdata](m, "versions") {
		kept.Version = version
		kept.Name = "refdata:" + digestOf([]byte(version))
		content, err := m.tables.Refdata(kept.SHA256)
		// Another gateway may have finished meanwhile, and dropped the tables.
		if err == nil && content != nil {
			err = m.log.Put(kept.Name, store.Head{}, content)
		}
		m.err = cmp.Or(m.err, err)
		m.versions.set(version, kept)
	}
}

func (m *migration) copyDay(day *Day) {
	if day.Archived {
		m.days.set(day.Day, day)
		return
	}
	for _, o := range oldRows[*Override](m, "overrides:"+day.Day.String()) {
		m.overrides.set(o.key(), o)
	}
	place := Place{Day: day.Day}
	texts, err := m.tables.Journal(day.Day.String(), day.Entries)
	m.err = cmp.Or(m.err, err)
	for text := range texts {
		if m.err != nil {
			return
		}
		place.Number++
		e, err := decodeEntry(0, text)
		if err != nil || e.Place != place {
			m.damaged = append(m.damaged, "entry "+place.String())
			e = &Entry{Place: place, Time: day.Day.Start(), Kind: Lost, Reason: "damaged before the migration"}
			text = nil
		}
		m.add(e, text)
		if old := m.trades[e.ID]; old != nil && old.Entry == place {
			m.copyTrade(e, old)
		}
	}
}

// copyTrade takes in a trade at the entry that has its terms. The variance positions have it already.
func (m *migration) copyTrade(e *Entry, old *oldTrade) {
	m.hold(e)
	if old.State != trade.Reserved {
		r := *m.state.trades.get(e.ID)
		r.change(&Entry{
			Time: old.ChangedAt, By: old.ChangedBy, Reason: old.Reason,
			TESID: old.TESID, ReplacedBy: old.ReplacedBy, T7Error: old.T7Error,
		}, old.State)
		m.setRecord(r.ID, &r)
	}
	if old.State != trade.Released {
		m.addUse(e.Place.Day, e.Charges, 1)
	}
}

// add keeps an entry's own text, if it has one. Every gateway cuts the records alike.
func (m *migration) add(e *Entry, text []byte) {
	const entriesPerRecord, bytesPerRecord = 128, 1 << 20
	if text == nil {
		text = []byte(jsonOf(e))
	}
	if m.writer.count == entriesPerRecord || len(m.writer.texts) > bytesPerRecord {
		m.flush()
	}
	e.Seq = m.seq + 1
	m.count(e)
	m.writer.addText(text, false)
}

// flush appends the record, unless another gateway or an earlier attempt has.
func (m *migration) flush() {
	m.journal.ends = append(m.journal.ends, m.seq)
	for m.err == nil && m.head.Seq < m.seq {
		record := m.writer.seal(m.head, m.seq)
		m.head = record.Head
		m.err = m.log.Append(record, false)
		if errors.Is(m.err, store.ErrOvertaken) {
			m.head, m.err = m.log.Head()
		}
	}
	m.writer.reset()
}
