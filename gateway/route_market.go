package gateway

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/tesgate/tesgate/gateway/live"
	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/dayrange"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

func showRefdata(c *call) error {
	wall := func(t time.Time) time.Time { return t.In(trade.Frankfurt()).Truncate(time.Second) }
	today, status := trade.DayOf(c.caller.Now), c.data.Status()
	var loadError string
	if status.LoadErr != nil {
		loadError = status.LoadErr.Error()
	}
	return c.reply(struct {
		sanity.Report
		Source   live.Source `json:"source"`
		LoadedAt time.Time   `json:"loaded_at"`
		// Now is the gateway's clock, and ExchangeDay whether Eurex trades on its day.
		Now         time.Time `json:"now"`
		ExchangeDay bool      `json:"exchange_day"`
		Stale       bool      `json:"stale"`
		MarketAsOf  time.Time `json:"market_as_of,omitzero"`
		LoadError   string    `json:"load_error,omitzero"`
	}{
		c.data.Report(refdata.BusinessDay(today)), c.data.Source, wall(status.LoadedAt),
		wall(c.clock()), refdata.IsExchangeDay(today), status.Stale, wall(status.FedAt), loadError,
	})
}

func reloadRefdata(c *call) error {
	force := forceArg.in(c)
	err := c.data.Reload(context.Background(), force)
	c.log.Info().Str("key", c.key.Name).Bool("force", force).Err(err).Msg("reload of the reference data on request")
	if err != nil {
		return conflict.with("%v", err)
	}
	return showRefdata(c)
}

// showMarket answers with what was fed today, in the form that feedMarket takes.
func showMarket(c *call) error {
	_, market := c.data.Current()
	product, today := productArg.in(c), trade.DayOf(c.caller.Now)
	updates := slices.DeleteFunc(market.Updates(), func(u refdata.Update) bool {
		return u.Date != today || product != "" && u.Product != product
	})
	return c.reply(append([]refdata.Update{}, updates...))
}

// feedMarket takes a symbol such as VGZ5 for a product and its expiry.
func feedMarket(c *call) error {
	now, resolver := c.caller.Now, resolve.New(c.data.Current())
	updates, err := dayrange.Parse(c.body, now)
	if err != nil {
		return invalid(err)
	}
	for i := range updates {
		if err := resolver.Ticker(&updates[i].Contract, now); err != nil {
			return badRequest.with("[%d].product: %v", i, err)
		}
	}
	receipt, corrected, err := c.data.Feed(context.Background(), c.key.Name, trade.DayOf(now), updates)
	if len(corrected) > 0 {
		c.queueCorrections(limits.Call{By: c.key.Name, Now: now}, corrected)
		// A store that is known to be out of reach is not waited for.
		receipt.Pending = receipt.Pending || !c.flushCorrections()
	}
	return c.answer(receipt, invalid(err))
}

const (
	correctionsPerEntry = 100
	// maxWaitingEntries bounds the memory that an unreachable store costs.
	maxWaitingEntries = 1000
)

// correctionQueue takes corrections of the market to the journal. A correction closes what a wrong price has opened,
// so it never waits for an unreachable store: its entry does.
type correctionQueue struct {
	// waiting has a function for each entry, which journals it.
	waiting chan func() error
	// flushing guards first, which is older than those that wait, or nil.
	flushing sync.Mutex
	first    func() error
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
		case g.corrections.waiting <- func() error { return g.book.NoteCorrections(caller, entry) }:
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
	for ; q.first != nil || len(q.waiting) > 0; q.first = nil {
		if q.first == nil {
			q.first = <-q.waiting
		}
		if err := q.first(); service.IsRefusal(err) {
			g.log.Error().Err(err).Msg("the journal refuses a correction of the day's range")
		} else if err != nil {
			g.service.Note(err)
			return false
		}
	}
	return true
}
