package limits

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/klauspost/compress/s2"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// snapshot is the state at one head, without what can be worked out from the rest. It bounds the time of a start,
// and lets the log drop its beginning. It is stored as compressed gob: this value, then the trades in chunks.
type snapshot struct {
	// Small is a smallTables as JSON, since gob would take a limit of zero for none.
	Small  []byte
	Recent map[uint16]recentTrade
	Ends   []int64
	Index  map[trade.Date]dayIndex

	head   store.Head
	small  smallTables
	trades []*record
}

type smallTables struct {
	header
	Holders   map[trade.Account]*settings `json:"holders"`
	Days      []*Day                      `json:"days"`
	Use       []holderUse                 `json:"use"`
	Overrides []*Override                 `json:"overrides"`
	Proposals map[string]*Proposal        `json:"proposals,omitempty"`
	Versions  map[string]*KeptRefdata     `json:"versions"`
	Notes     map[string]string           `json:"notes"`
}

type holderUse struct {
	Day    trade.Date    `json:"day"`
	Holder trade.Account `json:"holder"`
	Use    []Use         `json:"use"`
}

// snapshot shares with the state what never changes, so it is quick, and can be written without a lock.
func (s *state) snapshot() *snapshot {
	small := smallTables{
		header: s.header, Holders: maps.Clone(s.holders.rows),
		Overrides: slices.Collect(maps.Values(s.overrides.rows)), Proposals: maps.Clone(s.proposals.rows),
		Versions: maps.Clone(s.versions.rows), Notes: maps.Clone(s.notes.rows),
	}
	for key := range s.use.rows {
		small.Use = append(small.Use, holderUse{key.day, key.holder, s.useOf(key.day, key.holder)})
	}
	for _, day := range s.days.rows {
		small.Days = append(small.Days, new(*day))
	}
	index := map[trade.Date]dayIndex{}
	for date, day := range s.journal.days {
		index[date] = *day
	}
	return &snapshot{
		Recent: maps.Clone(s.recent.rows), Ends: s.journal.ends, Index: index, head: s.head, small: small,
		trades: slices.AppendSeq(make([]*record, 0, len(s.trades.rows)), maps.Values(s.trades.rows)),
	}
}

func (p *snapshot) writeTo(log store.Log) (err error) {
	const tradesPerChunk = 4096
	p.Small, err = json.Marshal(p.small)
	if err != nil {
		return err
	}
	var content bytes.Buffer
	packer := s2.NewWriter(&content, s2.WriterConcurrency(1))
	out := gob.NewEncoder(packer)
	err = out.Encode(p)
	for chunk := range slices.Chunk(p.trades, tradesPerChunk) {
		err = errors.Join(err, out.Encode(chunk))
	}
	if err := errors.Join(err, packer.Close()); err != nil {
		return err
	}
	return log.Put(store.SnapshotName, p.head, store.Seal(p.head, p.head.Seq, content.Bytes()).Stored)
}

// storedSnapshot returns a record without a head if there is none.
func storedSnapshot(log store.Log) (store.Record, error) {
	stored, err := log.Get(store.SnapshotName)
	if err != nil || stored == nil {
		return store.Record{}, err
	}
	return store.Parse("the snapshot of the limits", stored)
}

// readSnapshot returns an empty state if there is none.
func readSnapshot(log store.Log) (*state, error) {
	stored, err := storedSnapshot(log)
	if err != nil || stored.Body == nil {
		return newState(), err
	}
	p := snapshot{head: stored.Before}
	in := gob.NewDecoder(s2.NewReader(bytes.NewReader(stored.Body)))
	err = in.Decode(&p)
	if err == nil {
		err = json.Unmarshal(p.Small, &p.small)
	}
	for err == nil {
		var chunk []*record
		err = in.Decode(&chunk)
		p.trades = append(p.trades, chunk...)
	}
	if !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("the snapshot of the limits cannot be read: %w", err)
	}
	return p.restore(), nil
}

func (p *snapshot) restore() *state {
	s := newState()
	s.head = p.head
	s.seq = p.head.Seq
	s.header = p.small.header
	s.holders.rows = p.small.Holders
	s.proposals.rows = p.small.Proposals
	s.versions.rows = p.small.Versions
	s.notes.rows = p.small.Notes
	s.recent.rows = p.Recent
	s.trades.rows = make(map[string]*record, len(p.trades))
	for _, r := range p.trades {
		s.setRecord(r.ID, r)
	}
	for _, day := range p.small.Days {
		s.days.set(day.Day, day)
	}
	for _, o := range p.small.Overrides {
		s.overrides.set(o.key(), o)
	}
	for _, own := range p.small.Use {
		for i := range own.Use {
			s.addLine(own.Day, own.Holder, own.Use[i].Product, own.Use[i].line(), 1)
		}
	}
	s.journal.ends = p.Ends
	for date, day := range p.Index {
		s.journal.days[date] = &day
	}
	return s
}

// snapshotDue keeps the records that a start replays to a share of the trades that the state holds, so that the work
// of all snapshots grows no faster than the log. Entries that share a record replay about as fast as a snapshot loads.
func (s *state) snapshotDue(last int64) bool {
	const fewest = 100_000
	covered, _ := slices.BinarySearch(s.journal.ends, last)
	return len(s.journal.ends)-covered > max(fewest, len(s.trades.rows))
}

// compact writes a snapshot, and drops the records that only archived days need.
func (b *Book) compact() error {
	b.mu.RLock()
	p := b.state.snapshot()
	needed := b.state.journal.firstSeq(p.head.Seq)
	b.mu.RUnlock()
	if err := p.writeTo(b.log); err != nil {
		return err
	}
	return b.log.Trim(needed)
}
