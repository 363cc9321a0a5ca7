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
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/trade"
)

// usualReplayRate paces a blotter without times.
const usualReplayRate = 100

func (r *run) planReplay(ctx context.Context, listing mix.Listing) (*plan, error) {
	path := cmp.Or(r.Replay, r.Scenario.spec.Replay.File)
	switch {
	case path == "":
		return nil, errors.New("a replay needs a blotter or a decision log: --replay FILE")
	case r.Account != "":
		return nil, errors.New("a replay makes no reservations")
	}
	file, err := readRecording(path, table.Options{Decimal: r.Decimal, DateOrder: r.DateOrder})
	if err != nil {
		return nil, err
	}
	if len(file.trades) == 0 {
		return nil, fmt.Errorf("%s holds no trade to replay%s", path, strings.TrimSuffix("; "+file.firstSkipped, "; "))
	}
	if file.skipped > 0 {
		r.result.note(fmt.Sprintf("Left out as no trade: %s of the lines, the first being %s.", count(file.skipped), file.firstSkipped))
	}
	dues, length, err := r.replayTimes(file.trades)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	shots, err := r.replayShots(ctx, file.trades, listing)
	if err != nil {
		return nil, err
	}
	return &plan{
		length: length, topRate: float64(len(shots)) / r.Timeout.Seconds(), // the queue can take them all
		phases: []Phase{{Name: filepath.Base(path), DurationS: length.Seconds()}},
		jobs: func(yield func(job) bool) {
			for i, s := range shots {
				if !yield(job{shot: s, due: dues[i]}) {
					return
				}
			}
		},
	}, nil
}

// replayTimes sorts the trades by their times, and returns when each is due.
func (r *run) replayTimes(trades []recorded) (dues []time.Duration, length time.Duration, err error) {
	spec := r.Scenario.spec.Replay
	untimed := slices.ContainsFunc(trades, func(t recorded) bool { return t.when.IsZero() })
	if !untimed {
		slices.SortStableFunc(trades, func(a, b recorded) int { return a.when.Compare(b.when) })
	}
	span := trades[len(trades)-1].when.Sub(trades[0].when).Seconds()
	offset := func(i int) float64 { return trades[i].when.Sub(trades[0].when).Seconds() }
	speed := cmp.Or(r.Speed, spec.Speed, 1)
	if even := untimed || span == 0; even || r.Rate > 0 {
		span, offset = float64(len(trades)), func(i int) float64 { return float64(i) + 0.5 }
		speed = cmp.Or(r.Rate, spec.Rate, usualReplayRate) * cmp.Or(r.Speed, 1)
		if even {
			r.result.note("The file gives no pace, since its trades do not all have times that differ: they were sent evenly.")
		}
	}
	if r.Duration > 0 {
		speed = span / r.Duration.Seconds()
	}
	if span/speed > maxDuration.Seconds() {
		return nil, 0, errors.New("the replay would take more than a week: raise --speed or give --duration")
	}
	for i := range trades {
		dues = append(dues, time.Duration(offset(i)/speed*float64(time.Second)))
	}
	// Rates are counted by the second, so a shorter replay is a burst within one.
	return dues, max(time.Duration(span/speed*float64(time.Second)), time.Second), nil
}

// replayShots holds a trade to its logged verdict where the gateway has the same data, and else to its answer at rest.
func (r *run) replayShots(ctx context.Context, file []recorded, listing mix.Listing) (shots []*shot, err error) {
	unlogged := 0
	// A batch at a time, so that the verdicts of a long file are never all in memory.
	for batch := range slices.Chunk(file, 1000) {
		trades := seq.Map(batch, func(record recorded) trade.Trade { return record.check(listing.Now) })
		atRest, err := mix.Ask(ctx, r.gateway, trades)
		if err != nil {
			return nil, err
		}
		for i, record := range batch {
			codes := mix.Breaches(mix.Codes(atRest[i].Reasons))
			if !record.binds(atRest[i].Refdata) {
				unlogged++
			} else if !slices.Equal(lasting(record.codes), lasting(codes)) {
				codes = mix.Breaches(slices.DeleteFunc(record.codes, trade.Code.IsFirm))
			}
			kind := mix.Kind(strings.ToLower(string(cmp.Or(trades[i].Type, trade.Block))))
			c := mix.Case{Kind: kind, Trade: trades[i], Expect: mix.Expect{Codes: codes}}
			s, err := newShot(r.gateway, c, cmp.Or(trades[i].ID, fmt.Sprintf("LOAD-%d", len(shots)+1)))
			if err != nil {
				return nil, err
			}
			s.once = true
			shots = append(shots, s)
		}
	}
	if unlogged > 0 {
		r.result.note(fmt.Sprintf("%s of the %s trades have no logged verdict under this gateway's reference data. "+
			"They were held to the answer that it gave at rest, which finds only what load makes wrong.", count(unlogged), count(len(file))))
	}
	return shots, nil
}

// binds reports whether the logged verdict holds for the replayed trade under that version of the reference data.
func (r recorded) binds(refdata string) bool {
	// What was malformed may have been the account, which the replay leaves out.
	return r.refdata != "" && r.refdata == refdata && (r.trade.Account == "" || !slices.Contains(r.codes, trade.Malformed))
}

// check returns the trade pinned to its moment and without its accounts, whose limits have moved on.
func (r recorded) check(now time.Time) trade.Trade {
	t := r.trade
	if t.At.IsZero() {
		if t.At = r.when; t.At.IsZero() {
			t.At = now
		}
	}
	t.Side, t.Account, t.Replaces, t.Sides = cmp.Or(t.Side, accountSide(t)), "", "", slices.Clone(t.Sides)
	for i := range t.Sides {
		t.Sides[i].Account = ""
	}
	return t
}

// accountSide is the one side that the trade's account is on. A reference or a Vola hedge is held against it.
func accountSide(t trade.Trade) (side trade.Side) {
	for _, party := range t.Sides {
		if t.Account == "" || party.Account != t.Account {
			continue
		}
		if side != "" && side != party.Side {
			return ""
		}
		side = party.Side
	}
	return side
}

// lasting leaves out the codes that limits and the day's ranges decide, which may rightly differ from the logged ones.
func lasting(codes []trade.Code) []trade.Code {
	return slices.DeleteFunc(mix.Breaches(codes), func(code trade.Code) bool {
		return code.IsFirm() ||
			code == trade.PriceAboveInterval || code == trade.PriceBelowInterval || code == trade.IntervalUndecided
	})
}
