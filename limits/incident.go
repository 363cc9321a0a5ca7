package limits

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Incident says that the store is not the one that a gateway knew, or has gone back. Until risk acknowledges it,
// every gateway refuses what names an account. Stops and limits can be set meanwhile.
type Incident struct {
	ID        string    `json:"id"`
	NoticedAt time.Time `json:"noticed_at"`
	Message   string    `json:"message"`
	// LostEntries counts those of the journal. On the latest day each leaves an entry of the kind LOST in its place.
	LostEntries int64 `json:"lost_entries"`
	// LostStops and FirmStopLost are the kill switches that were on, and are off in the store as it was found.
	// A gateway knows them only if it ran while the store went back.
	LostStops    []trade.Account `json:"lost_stops,omitempty"`
	FirmStopLost bool            `json:"firm_stop_lost,omitzero"`
}

var errIncident = errors.New(
	"the store of the limits has gone back or was replaced, and risk has yet to acknowledge it")

// storeSummary is enough of a store to tell whether another state of it has lost anything.
type storeSummary struct {
	Lineage string     `json:"lineage"`
	Head    store.Head `json:"head"`
	// Entries counts those of each day that is not archived.
	Entries map[trade.Date]int64 `json:"entries"`

	archived map[trade.Date]bool
	reported map[string]int64
	stopped  map[trade.Account]bool
}

func (c *contents) summary(withStops bool) storeSummary {
	h := c.header()
	s := storeSummary{
		Lineage: h.Lineage, Head: c.head, reported: h.Reported,
		Entries: map[trade.Date]int64{}, archived: map[trade.Date]bool{}, stopped: map[trade.Account]bool{},
	}
	for _, r := range c.tables[daysTable][""] {
		day, _ := decode[Day](r)
		if day.Archived {
			s.archived[day.Day] = true
		} else if day.Entries > 0 {
			s.Entries[day.Day] = day.Entries
		}
	}
	if withStops {
		s.noteStop(theFirm, c.find(profileKey(theFirm)))
		for name, r := range c.tables[accountsTable][""] {
			s.noteStop(trade.Account(name), r)
		}
	}
	return s
}

// noteStop spares the decoding of every account: in a string, JSON would escape the quotes.
func (s *storeSummary) noteStop(holder trade.Account, r *row) {
	if bytes.Contains(r.text, []byte(`"stop":{`)) {
		s.stopped[holder] = true
	}
}

// loss is an incident that this gateway has noticed, and the store does not hold yet.
type loss struct {
	Incident
	// known is the store as it was.
	known storeSummary
}

// lossBetween returns nil if the store has all that it had, or an incident has told of the rest already.
func lossBetween(known, found storeSummary, diverged bool) *loss {
	revision := known.Head.Revision()
	if revision == 0 || found.reported[known.Lineage] >= revision {
		return nil
	}
	l := &loss{known: known}
	for day, entries := range known.Entries {
		if !found.archived[day] {
			l.LostEntries += max(entries-found.Entries[day], 0)
		}
	}
	behind := found.Head != known.Head && found.Head.Revision() <= revision
	switch {
	case found.Head == "" && found.Lineage == "" && len(found.Entries) == 0:
		l.Message = "the store was emptied or deleted"
	case found.Lineage != known.Lineage:
		l.Message = "the store was replaced by another, or by an older copy"
	case diverged || behind || l.LostEntries > 0:
		l.Message = "the store has gone back to an earlier state"
	default:
		return nil
	}
	l.Message += fmt.Sprintf("; limits, stops and use may be lost, and %d entries of the journal are", l.LostEntries)
	for _, holder := range slices.Sorted(maps.Keys(known.stopped)) {
		switch {
		case found.stopped[holder]:
		case holder == theFirm:
			l.FirmStopLost = true
		default:
			l.LostStops = append(l.LostStops, holder)
		}
	}
	return l
}

func (b *Book) noteReplicated(head store.Head) {
	for {
		held := b.replicated.Load()
		if head == "" || held != nil && held.Revision() >= head.Revision() || b.replicated.CompareAndSwap(held, &head) {
			return
		}
	}
}

// keepsAllAcknowledged reports whether the store still has the last commit that reached its replicas. A gateway sees
// later ones too, but nobody was told that they were made, so a failover may drop them.
func (b *Book) keepsAllAcknowledged() bool {
	head := b.replicated.Load()
	if b.options.WaitReplicas == 0 || head == nil {
		return false
	}
	_, err := b.store.Changes(*head)
	return err == nil
}

// suspect refuses trading at once. The next commit tells the other gateways.
func (b *Book) suspect(l *loss) {
	if l == nil {
		return
	}
	b.replicated.Store(nil)
	l.ID = rand.Text()[:8]
	l.NoticedAt = b.now().In(trade.Frankfurt())
	// An earlier loss that is not written yet knows more of the store than this one.
	b.suspected.CompareAndSwap(nil, l)
}

// reportLoss begins a batch by writing a suspected loss to the store.
func (tx *txn) reportLoss() {
	l := tx.book.suspected.Load()
	if l == nil || load[header](tx, headerKey).check(tx.book.options.Demo) != nil {
		return
	}
	tx.batch.reported = l
	revision := l.known.Head.Revision()
	if revision > 0 && load[header](tx, headerKey).Reported[l.known.Lineage] >= revision {
		return
	}
	h := edit[header](tx, headerKey)
	h.Incident = l.with(h.Incident)
	// Revisions that the store had before must not be taken for those that it makes from here on.
	h.Lineage = rand.Text()
	reported := map[string]int64{}
	maps.Copy(reported, h.Reported)
	reported[l.known.Lineage] = revision
	h.Reported = reported
	tx.keepNumbers(l)
}

// with adds an incident that stands already. The result has a new id, since risk has not seen all of it.
func (l *loss) with(earlier *Incident) *Incident {
	incident := l.Incident
	if earlier != nil {
		incident.LostEntries = max(incident.LostEntries, earlier.LostEntries)
		incident.FirmStopLost = incident.FirmStopLost || earlier.FirmStopLost
		stops := slices.Concat(incident.LostStops, earlier.LostStops)
		slices.Sort(stops)
		incident.LostStops = slices.Compact(stops)
	}
	return &incident
}

// keepNumbers fills the places of the latest day's lost entries, so that no number is given twice.
func (tx *txn) keepNumbers(l *loss) {
	if len(l.known.Entries) == 0 {
		return
	}
	latest := slices.Max(slices.Collect(maps.Keys(l.known.Entries)))
	day := load[Day](tx, tablesOf(latest).dayKey())
	if day.Archived {
		return
	}
	entry := Entry{Kind: Lost, Time: l.NoticedAt, Program: tx.book.options.Program, Reason: "incident " + l.ID}
	for range l.known.Entries[latest] - day.Entries {
		entry.Place = tx.nextPlace(latest, "")
		tx.putEntry(&entry)
	}
}

// Acknowledge ends the incident with this id, and journals that. It takes the risk role and a reason.
// Where no incident stands, it changes nothing.
func (b *Book) Acknowledge(c Call, id string) error {
	if !c.Risk {
		return refuse(ErrForbidden, "only the risk role may acknowledge an incident of the store")
	}
	if err := needReason(&c, "acknowledging an incident"); err != nil {
		return err
	}
	if err := b.current(); err != nil {
		return err
	}
	return b.update(&c, control, func(tx *txn) error {
		incident := load[header](tx, headerKey).Incident
		switch {
		case incident == nil:
			return nil
		case !strings.EqualFold(incident.ID, id):
			return refuse(ErrConflict, "the incident that stands is %s, not %.40q: %s",
				incident.ID, id, incident.Message)
		}
		edit[header](tx, headerKey).Incident = nil
		noted := c
		noted.Reason = fmt.Sprintf("%s (incident %s: %s)", c.Reason, incident.ID, incident.Message)
		tx.append(&noted, &Entry{Kind: StoreAcknowledged})
		return nil
	})
}

// incident is the one that stands, or nil.
func (tx *txn) incident() *Incident {
	var suspected *Incident
	if l := tx.book.suspected.Load(); l != nil {
		suspected = &l.Incident
	}
	return cmp.Or(load[header](tx, headerKey).Incident, suspected)
}
