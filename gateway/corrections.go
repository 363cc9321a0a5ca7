package gateway

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata/market/dayrange"
)

const (
	correctionsPerEntry = 100
	// maxWaitingEntries bounds the memory that an unreachable store costs.
	maxWaitingEntries = 1000
)

// correctionQueue takes corrections of the market to the journal. A correction closes what a wrong price has opened,
// so it never waits for an unreachable store: its entry does.
type correctionQueue struct {
	firm *firm

	// flushing lets one flush run at a time, and is taken before mu.
	flushing sync.Mutex
	mu       sync.Mutex
	waiting  []correctionEntry
}

type correctionEntry struct {
	call        limits.Call
	corrections []limits.MarketCorrection
}

// add also logs them, which is their only trace if the gateway ends before the store is back.
func (q *correctionQueue) add(call limits.Call, corrected []dayrange.Correction) {
	log := q.firm.g.log
	q.mu.Lock()
	defer q.mu.Unlock()
	for part := range slices.Chunk(corrected, correctionsPerEntry) {
		entry := correctionEntry{call: call}
		for _, c := range part {
			entry.corrections = append(entry.corrections, limits.MarketCorrection{
				Contract: c.Contract, Field: c.Field.String(), Before: c.Before, After: c.After,
			})
		}
		log.Info().Str("key", call.By).Interface("corrections", entry.corrections).Msg("the day's range is corrected")
		if len(q.waiting) == maxWaitingEntries {
			log.Error().Msg("too many corrections wait for the journal, so these will not be in it")
			continue
		}
		q.waiting = append(q.waiting, entry)
	}
}

// flush reports whether no entry is left waiting.
func (q *correctionQueue) flush() bool {
	q.flushing.Lock()
	defer q.flushing.Unlock()
	q.mu.Lock()
	entries := q.waiting
	q.mu.Unlock()
	for _, entry := range entries {
		err := q.firm.book.NoteCorrections(entry.call, entry.corrections)
		q.firm.g.service.Note(err)
		status, _ := refusalOf(err)
		if status != 0 {
			q.firm.g.log.Error().Err(err).Msg("the journal refuses a correction of the day's range")
		} else if err != nil {
			return false
		}
		q.mu.Lock()
		q.waiting = q.waiting[1:]
		q.mu.Unlock()
	}
	return true
}

func (q *correctionQueue) keepFlushing(ctx context.Context) {
	every(ctx, time.Second, func() { q.flush() })
	q.flush()
}
