package loadtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/trade"
)

const (
	// usualReplayRate paces a blotter without times.
	usualReplayRate  = 100
	maxReplayTrades  = 500_000
	maxBlotterBytes  = 256 << 20
	maxDecisionBytes = 4 << 20
	// decisionVersion is the newest form of the decision log that is known here.
	decisionVersion = 1
)

func (r *run) planReplay(ctx context.Context, now time.Time) error {
	path := cmp.Or(r.Replay, r.Scenario.Replay.File)
	switch {
	case path == "":
		return errors.New("a replay needs a blotter or a decision log: --replay FILE")
	case r.Account != "":
		return errors.New("a replay makes no reservations")
	}
	var file recording
	if err := file.read(path, r.Locale); err != nil {
		return err
	}
	if len(file.trades) == 0 {
		return errors.New(seq.Join("; ", path+" holds no trade to replay", file.firstSkipped))
	}
	r.result.note(when(file.skipped > 0,
		"Left out as no trade: %d of the lines, the first being %s.", file.skipped, file.firstSkipped))
	jobs, err := r.paceReplay(file.trades)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	r.jobs = slices.Values(jobs)
	r.waiting = len(jobs)
	r.result.Phases = []Phase{{Name: filepath.Base(path), DurationS: r.length.Seconds()}}
	return r.loadReplay(ctx, jobs, file.trades, now)
}

// paceReplay sorts the trades by their times, sets the run's length, and returns a job for each with its due time.
func (r *run) paceReplay(trades []recorded) (jobs []job, err error) {
	untimed := slices.ContainsFunc(trades, func(t recorded) bool { return t.when.IsZero() })
	if !untimed {
		slices.SortStableFunc(trades, func(a, b recorded) int { return a.when.Compare(b.when) })
	}
	offset := func(i int) float64 { return trades[i].when.Sub(trades[0].when).Seconds() }
	span := offset(len(trades) - 1)
	speed := cmp.Or(r.Speed, r.Scenario.Replay.Speed, 1)
	if even := untimed || span == 0; even || r.Rate > 0 {
		span = float64(len(trades))
		offset = func(i int) float64 { return float64(i) + 0.5 }
		speed = cmp.Or(r.Rate, r.Scenario.Replay.Rate, usualReplayRate) * cmp.Or(r.Speed, 1)
		r.result.note(when(even,
			"The file gives no pace, since its trades do not all have times that differ: they were sent evenly."))
	}
	if r.Duration > 0 {
		speed = span / r.Duration.Seconds()
	}
	if span/speed > maxDuration.Seconds() {
		return nil, errors.New("the replay would take more than a week: raise --speed or give --duration")
	}
	for i := range trades {
		jobs = append(jobs, job{due: seconds(offset(i) / speed)})
	}
	// Rates are counted by the second, so a shorter replay is a burst within one.
	r.length = seconds(max(span/speed, 1))
	return jobs, nil
}

// loadReplay gives each job its trade. That is held to its logged verdict where the gateway has the same data, and else
// to the gateway's answer at rest.
func (r *run) loadReplay(ctx context.Context, jobs []job, file []recorded, now time.Time) error {
	loaded, unlogged := 0, 0
	// A batch at a time, so that the verdicts of a long file are never all in memory.
	for batch := range slices.Chunk(file, 1000) {
		trades := seq.Map(batch, func(record recorded) trade.Trade { return record.check(now) })
		atRest, err := mix.Ask(ctx, r.gateway, trades)
		if err != nil {
			return err
		}
		for i, record := range batch {
			t := trades[i]
			codes := mix.Breaches(mix.Codes(atRest[i].Reasons))
			if !record.binds(atRest[i].Refdata) {
				unlogged++
			} else if !slices.Equal(lasting(record.codes), lasting(codes)) {
				codes = mix.Breaches(slices.DeleteFunc(record.codes, trade.Code.IsFirm))
			}
			t.ID = cmp.Or(t.ID, fmt.Sprint("LOAD-", loaded+1))
			kind := mix.Kind(strings.ToLower(string(cmp.Or(t.Type, trade.Block))))
			jobs[loaded].shot = newShot(r.gateway, mix.Case{Kind: kind, Trade: t, Expect: mix.Expect{Codes: codes}})
			jobs[loaded].shot.once = true
			loaded++
		}
	}
	r.result.note(when(unlogged > 0, "%d of the %d trades have no logged verdict under this gateway's reference data. "+
		"They were held to the answer that it gave at rest, which finds only what load makes wrong.",
		unlogged, len(file)))
	return nil
}

// binds reports whether the logged verdict holds for the replayed trade under that version of the reference data.
func (r recorded) binds(refdata string) bool {
	// What was malformed may have been the account, which the replay leaves out.
	return r.refdata != "" && r.refdata == refdata &&
		(r.trade.Account == "" || !slices.Contains(r.codes, trade.Malformed))
}

// check returns the trade pinned to its moment and without its accounts, whose limits have moved on.
func (r recorded) check(now time.Time) trade.Trade {
	t := r.trade
	// A reference or a Vola hedge is held against the one side that the trade's account is on.
	var sides []trade.Side
	for i, party := range t.Sides {
		if t.Account != "" && party.Account == t.Account && !slices.Contains(sides, party.Side) {
			sides = append(sides, party.Side)
		}
		t.Sides[i].Account = ""
	}
	if len(sides) == 1 {
		t.Side = cmp.Or(t.Side, sides[0])
	}
	t.At = cmp.Or(t.At, r.when, now)
	t.Account = ""
	t.Replaces = ""
	return t
}

// lasting leaves out the codes that limits and the day's ranges decide, which may rightly differ from the logged ones.
func lasting(codes []trade.Code) []trade.Code {
	return slices.DeleteFunc(mix.Breaches(codes), func(code trade.Code) bool {
		return code.IsFirm() ||
			code == trade.PriceAboveInterval || code == trade.PriceBelowInterval || code == trade.IntervalUndecided
	})
}
