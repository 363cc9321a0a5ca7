package limits

import (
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
	LostStops    []trade.Account `json:"lost_stops,omitempty"`
	FirmStopLost bool            `json:"firm_stop_lost,omitzero"`
	// FirmLimitsLost is set where the firm had limits, and has others or none in the store as it was found.
	FirmLimitsLost bool `json:"firm_limits_lost,omitzero"`
	// StopsUnknown is set where no gateway ran while the store went back, so that further stops may be lost.
	StopsUnknown bool `json:"stops_unknown,omitzero"`
}

// Chain tells one log from another, and from what it was before it went back.
type Chain struct {
	// Lineage is random. It is set by the first entry, and anew by each loss.
	Lineage string `json:"lineage"`
	Demo    bool   `json:"demo,omitzero"`
	// Live is set where the log was begun on the true time, and Rehearsal where on a clock that was set.
	Live      bool `json:"live,omitzero"`
	Rehearsal bool `json:"rehearsal,omitzero"`
	// Reported has, for each earlier lineage, the last entry that is either still there or was reported as lost.
	Reported map[string]int64 `json:"reported,omitempty"`
}

func (c *Chain) hasReported(known *storeSummary) bool {
	reported, ended := c.Reported[known.Lineage]
	return ended && reported >= known.Head.Seq
}

// newChain marks no clock of a demo, whose trades are made up at any time.
func (b *Book) newChain() *Chain {
	o := &b.options
	return &Chain{Lineage: rand.Text(), Demo: o.Demo, Live: o.HoldClock && !o.Demo, Rehearsal: o.Rehearsal && !o.Demo}
}

var errIncident = errors.New(
	"the store of the limits has gone back or was replaced, and risk has yet to acknowledge it")

// storeSummary is enough of a store to tell whether another state of it has lost anything.
type storeSummary struct {
	Lineage string `json:"lineage"`
	// Head is the latest that was acknowledged. It is zero in a witness of format 2.
	Head store.Head `json:"log_head"`
	// Entries counts those of each day that is not archived.
	Entries map[trade.Date]int64 `json:"entries"`
	Stopped []trade.Account      `json:"stopped,omitempty"`
	// FirmLimits is the digest of the firm's rows, if it has any.
	FirmLimits string `json:"firm_limits,omitzero"`
}

// summary is called with either lock held.
func (b *Book) summary() storeSummary {
	s := storeSummary{Lineage: b.state.Chain.Lineage, Head: *b.durable.Load(), Entries: map[trade.Date]int64{}}
	for date, day := range b.state.days.rows {
		if !day.Archived && s.Head.Seq > 0 {
			s.Entries[date] = day.Entries
		}
	}
	for holder, own := range b.state.holders.rows {
		if own.Stop != nil {
			s.Stopped = append(s.Stopped, holder)
		}
	}
	slices.Sort(s.Stopped)
	if rows := b.state.settings(theFirm).rowsText; rows != "" {
		s.FirmLimits = digestOf([]byte(rows))
	}
	return s
}

// loss is an incident that this gateway has noticed, and the log does not hold yet.
type loss struct {
	Incident
	// known is the store as it was.
	known storeSummary
}

// lossBetween returns nil if the store has all that was acknowledged, or an incident has told of the rest already.
func (b *Book) lossBetween(known storeSummary, found *state) (*loss, error) {
	if known.Lineage == "" || found.Chain.hasReported(&known) {
		return nil, nil
	}
	held := store.ErrTrimmed
	if known.Head.Seq > 0 {
		held = store.Holds(b.log, known.Head)
	}
	diverged := errors.Is(held, store.ErrDiverged)
	if !diverged && !errors.Is(held, store.ErrTrimmed) {
		return nil, held
	}
	l := &loss{known: known}
	for date, entries := range known.Entries {
		if day := found.day(date); !day.Archived {
			l.LostEntries += max(entries-day.Entries, 0)
		}
	}
	switch {
	case found.seq == 0:
		l.Message = "the store was emptied or deleted"
	case found.Chain.Lineage != known.Lineage:
		l.Message = "the store was replaced by another, or by an older copy"
	case diverged || l.LostEntries > 0:
		l.Message = "the store has gone back to an earlier state"
	default:
		return nil, nil
	}
	l.Message += fmt.Sprintf("; limits, stops and use may be lost, and %d entries of the journal are", l.LostEntries)
	firmLimits := digestOf([]byte(found.settings(theFirm).rowsText))
	l.FirmLimitsLost = known.FirmLimits != "" && known.FirmLimits != firmLimits
	if l.FirmLimitsLost {
		l.Message += "; so are the firm's latest limits"
	}
	for _, holder := range known.Stopped {
		switch {
		case found.settings(holder).Stop != nil:
		case holder == theFirm:
			l.FirmStopLost = true
		default:
			l.LostStops = append(l.LostStops, holder)
		}
	}
	return l, nil
}

// suspect refuses trading at once. The next commit tells the other gateways.
func (b *Book) suspect(l *loss) {
	l.ID = rand.Text()[:8]
	l.NoticedAt = b.options.Clock().In(trade.Frankfurt())
	if l.StopsUnknown {
		l.Message += "; no gateway saw it happen, so it is not known which stops are lost"
	}
	// An earlier loss that is not written yet knows more of the store than this one.
	b.suspected.CompareAndSwap(nil, l)
}

// report begins a commit with the entries of a suspected loss, if there is one.
func (tx *txn) report(l *loss) {
	if l == nil || tx.Chain.hasReported(&l.known) {
		return
	}
	known := &l.known
	entry := Entry{Kind: StoreIncident, Incident: l.with(tx.Incident)}
	if known.Lineage != "" {
		// Entries that the log had before must not be taken for those that it makes from here on.
		entry.Chain = tx.book.newChain()
		entry.Chain.Reported = map[string]int64{}
		maps.Copy(entry.Chain.Reported, tx.Chain.Reported)
		if tx.Chain.Lineage != "" {
			entry.Chain.Reported[tx.Chain.Lineage] = tx.seq
		}
		entry.Chain.Reported[known.Lineage] = known.Head.Seq
		tx.seq = max(tx.seq, known.Head.Seq)
	}
	c := Call{Now: l.NoticedAt, Reason: "incident " + l.ID}
	if len(known.Entries) > 0 {
		// No number of the latest day is given twice.
		latest := slices.Max(slices.Collect(maps.Keys(known.Entries)))
		for tx.day(latest).Entries < known.Entries[latest] && !tx.day(latest).Archived && tx.err == nil {
			tx.appendOn(latest, &c, &Entry{Kind: Lost})
		}
	}
	c.Reason += ": " + l.Message
	tx.append(&c, &entry)
}

// with adds an incident that stands already. The result has a new id, since risk has not seen all of it.
func (l *loss) with(earlier *Incident) *Incident {
	incident := l.Incident
	if earlier != nil {
		incident.LostEntries = max(incident.LostEntries, earlier.LostEntries)
		incident.FirmStopLost = incident.FirmStopLost || earlier.FirmStopLost
		incident.FirmLimitsLost = incident.FirmLimitsLost || earlier.FirmLimitsLost
		incident.StopsUnknown = incident.StopsUnknown || earlier.StopsUnknown
		stops := slices.Concat(incident.LostStops, earlier.LostStops)
		slices.Sort(stops)
		incident.LostStops = slices.Compact(stops)
	}
	return &incident
}

// Acknowledge ends the incident with this id, and journals that. It takes the risk role and a reason.
// Where no incident stands, it changes nothing.
func (b *Book) Acknowledge(c Call, id string) error {
	if err := needRisk(&c, "acknowledge an incident of the store", "acknowledging an incident"); err != nil {
		return err
	}
	return b.updateEverywhere(&c, control, func(tx *txn) error {
		incident := tx.Incident
		switch {
		case incident == nil:
			return nil
		case !strings.EqualFold(incident.ID, id):
			return refuse(ErrConflict, "the incident that stands is %s, not %.40q: %s",
				incident.ID, id, incident.Message)
		}
		noted := c
		noted.Reason = fmt.Sprintf("%s (incident %s: %s)", c.Reason, incident.ID, incident.Message)
		tx.append(&noted, &Entry{Kind: StoreAcknowledged})
		return nil
	})
}

// incident is the one that stands, or nil.
func (tx *txn) incident() *Incident {
	if l := tx.book.suspected.Load(); l != nil && tx.Incident == nil {
		return &l.Incident
	}
	return tx.Incident
}
