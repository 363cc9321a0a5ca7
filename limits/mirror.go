package limits

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// mirror is the store at one head, as far as a gateway keeps it in memory: the held tables, the names in the indexed
// ones, and the sums of the day's use. It changes only by whole commits, and only once they are in the store.
type mirror struct {
	mu sync.RWMutex
	contents
}

type contents struct {
	head store.Head
	// tables is nil until the store was read.
	tables map[string]heldTable
	// firm, accounts and recent are short cuts into the tables that every check reads.
	firm, accounts, recent map[string]*row
	// names has a hash of each key in the indexed tables. A deleted one stays, which costs at most a trip.
	names   map[uint32]struct{}
	sums    useSums
	written writtenRows
}

// heldTable has its rows by group and name.
type heldTable map[string]map[string]*row

// row is shared between goroutines, and its text never changes.
type row struct {
	// text is nil for a row that does not exist.
	text []byte
	// decoded is set by whoever decodes the text first.
	decoded atomic.Value
}

var noRow = new(row)

func newContents(head store.Head) contents {
	c := contents{head: head, names: map[uint32]struct{}{}, sums: useSums{}}
	c.firm = map[string]*row{}
	c.accounts = map[string]*row{}
	c.recent = map[string]*row{}
	c.tables = map[string]heldTable{
		firmTable: {"": c.firm}, accountsTable: {"": c.accounts}, recentTable: {"": c.recent},
	}
	return c
}

var nameSeed = maphash.MakeSeed()

// hashOf tells tables apart by the length of their names, which is enough for a hint.
func hashOf(key store.Key) uint32 {
	return uint32(maphash.String(nameSeed, key.Name)) + uint32(len(key.Table))
}

// find returns nil for a row that has to be read from the store.
func (c *contents) find(key store.Key) *row {
	switch key.Table {
	case firmTable:
		return cmp.Or(c.firm[key.Name], noRow)
	case accountsTable:
		return cmp.Or(c.accounts[key.Name], noRow)
	case recentTable:
		return cmp.Or(c.recent[key.Name], noRow)
	case tradesTable:
		return c.findIndexed(key)
	}
	table, isHeld := c.tables[key.Table]
	if isHeld {
		return cmp.Or(table[key.Group][key.Name], noRow)
	}
	switch residenceOf(key.Table) {
	case held:
		return noRow
	case indexed:
		return c.findIndexed(key)
	}
	return c.written.find(key)
}

func (c *contents) findIndexed(key store.Key) *row {
	if _, exists := c.names[hashOf(key)]; !exists {
		return noRow
	}
	return c.written.find(key)
}

// apply takes in a commit, unless the mirror is elsewhere: then it has the commit already, or will read it.
// rows, for a commit of this gateway, has each write's row. The keys and values of any other are copied.
func (c *contents) apply(record *store.Record, rows []*row) {
	if c.head != record.Before {
		return
	}
	c.head = store.Head(strings.Clone(string(record.After)))
	for i := range record.Writes {
		w := record.Writes[i]
		switch {
		case w.Name == "":
			delete(c.tables, w.Table)
			delete(c.sums, w.Table)
			c.written = writtenRows{}
		case w.Residence != held && rows != nil:
			c.note(&w, rows[i])
		case w.Residence != held:
			c.note(&w, nil)
		case rows != nil:
			c.set(w.Key, rows[i])
		default:
			w.Name = strings.Clone(w.Name)
			c.set(w.Key, &row{text: bytes.Clone(w.Value)})
		}
	}
}

// note follows a write to a table that is not held. Its row is nil if another gateway made it.
func (c *contents) note(w *store.Write, r *row) {
	if w.Residence == indexed {
		c.names[hashOf(w.Key)] = struct{}{}
	}
	switch {
	case r == nil || w.Value == nil:
		c.written.forget(w.Key)
	case w.Residence == indexed || r.decoded.Load() != nil && strings.HasPrefix(w.Table, journalPrefix):
		c.written.keep(w.Key, r)
	}
}

// set keeps the key's name, and the row, of a held table.
func (c *contents) set(key store.Key, r *row) {
	table := c.tables[key.Table]
	if table == nil {
		table = heldTable{}
		c.tables[strings.Clone(key.Table)] = table
	}
	group := table[key.Group]
	if group == nil {
		group = map[string]*row{}
		table[strings.Clone(key.Group)] = group
	}
	if strings.HasPrefix(key.Table, usePrefix) {
		c.sums.replace(key, group[key.Name], r)
	}
	if r.text == nil {
		delete(group, key.Name)
	} else {
		group[key.Name] = r
	}
}

func (m *mirror) currentHead() (head store.Head, loaded bool) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.head, m.tables != nil
}
