package gateway

import (
	"slices"
	"sync"

	"github.com/tesgate/tesgate/gateway/service"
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
	waiting chan *correctionEntry
	// flushing guards first, which is older than those that wait, or nil.
	flushing sync.Mutex
	first    *correctionEntry
}

type correctionEntry struct {
	caller      limits.Call
	corrections []limits.MarketCorrection
}

// queueCorrections also logs them, which is their only trace if the gateway ends before the store is back.
func (g *Gateway) queueCorrections(caller limits.Call, corrected []dayrange.Correction) {
	for part := range slices.Chunk(corrected, correctionsPerEntry) {
		var entry []limits.MarketCorrection
		for _, c := range part {
			entry = append(entry, limits.MarketCorrection(c))
		}
		g.log.Info().Str("key", caller.By).Interface("corrections", entry).Msg("the day's range is corrected")
		select {
		case g.corrections.waiting <- &correctionEntry{caller, entry}:
		default:
			g.log.Error().Msg("too many corrections wait for the journal, so these will not be in it")
		}
	}
}

// flushCorrections reports whether no entry is left waiting.
func (g *Gateway) flushCorrections() bool {
	q := &g.corrections
	q.flushing.Lock()
	defer q.flushing.Unlock()
	for q.first != nil || len(q.waiting) > 0 {
		if q.first == nil {
			q.first = <-q.waiting
		}
		err := g.book.NoteCorrections(q.first.caller, q.first.corrections)
		if service.IsRefusal(err) {
			g.log.Error().Err(err).Msg("the journal refuses a correction of the day's range")
		} else if err != nil {
			g.service.Note(err)
			return false
		}
		q.first = nil
	}
	return true
}
