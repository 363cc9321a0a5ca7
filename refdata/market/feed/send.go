package feed

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/dayrange"
	"github.com/tesgate/tesgate/refdata/market/posttrade"
	"github.com/tesgate/tesgate/trade"
)

// contractsPerRequest leaves room for a correction beside each range.
const contractsPerRequest = 4000

// span is what the files say of one contract.
type span struct {
	// current spans the trades that stand, and revised the prices of those that were cancelled or amended.
	current, revised posttrade.Span
}

// takenBack returns a correction of the high or low that a revised trade has left at the gateway, and that no longer
// stands. That may be one which an earlier run sent. The figure is 0, which takes the old one back: a price in a
// correction would escape the test of plausibility.
func (s span) takenBack(sent span) (u refdata.Update) {
	lost := func(isBeyond func(a, b trade.NullPrice) bool, now, before, revised, revisedBefore trade.NullPrice) bool {
		return isBeyond(before, now) || revised != revisedBefore && isBeyond(revised, now)
	}
	u.DayHigh.Valid = lost(isAbove, s.current.High, sent.current.High, s.revised.High, sent.revised.High)
	u.DayLow.Valid = lost(isBelow, s.current.Low, sent.current.Low, s.revised.Low, sent.revised.Low)
	u.Correction = u.HasRange()
	return u
}

func isAbove(a, b trade.NullPrice) bool { return a.Valid && (!b.Valid || a.Price > b.Price) }
func isBelow(a, b trade.NullPrice) bool { return a.Valid && (!b.Valid || a.Price < b.Price) }

// change is a contract whose span is not the one that was sent.
type change struct {
	contract   trade.Contract
	instrument posttrade.Instrument
	span
	// last is the index of its last update in the request, or -1 without one.
	last int
}

// spans also returns the time of the last trade, up to which the files speak for every contract.
func (f *Feeder) spans() (spans map[posttrade.Instrument]span, asOf time.Time) {
	spans = map[posttrade.Instrument]span{}
	f.tape.Each(func(t *posttrade.Trade, stands bool, revised posttrade.Span) {
		s := spans[t.Instrument]
		if stands {
			s.current.Include(t.Price)
		}
		if revised.High.Valid {
			s.revised.Include(revised.Low.Price)
			s.revised.Include(revised.High.Price)
		}
		spans[t.Instrument] = s
		if t.Time.After(asOf) {
			asOf = t.Time
		}
	})
	return spans, asOf
}

// send leaves out, and notes in the round, the trades that cannot be given to one contract.
func (f *Feeder) send(ctx context.Context, round *Round) error {
	spans, asOf := f.spans()
	var changes []change
	for i, s := range spans {
		if f.sent[i] == s {
			continue
		}
		code, adjusted, err := f.lookUp(ctx, i)
		contract := trade.Contract{Product: code, Expiry: i.Expiry.Expiry(), PutCall: i.PutCall, Strike: i.Strike}
		switch {
		case err != nil:
			return err
		case code == "":
			round.UnknownISINs = append(round.UnknownISINs, i.ProductISIN)
		case adjusted:
			round.Adjusted = append(round.Adjusted, contract.Name())
		default:
			changes = append(changes, change{contract: contract, instrument: i, span: s, last: -1})
		}
	}
	slices.Sort(round.Adjusted)
	slices.Sort(round.UnknownISINs)
	round.UnknownISINs = slices.Compact(round.UnknownISINs)
	slices.SortFunc(changes, func(a, b change) int { return refdata.CompareContracts(&a.contract, &b.contract) })
	for part := range slices.Chunk(changes, contractsPerRequest) {
		if err := f.post(ctx, part, asOf, round); err != nil {
			return err
		}
	}
	return nil
}

// post first takes back a high or low that is lost, and then sends the range as any other.
// It counts as sent only what the gateway has stored, so the next round offers the rest again.
func (f *Feeder) post(ctx context.Context, changes []change, asOf time.Time, round *Round) error {
	updates := []refdata.Update{}
	for i, c := range changes {
		for _, u := range []refdata.Update{
			c.takenBack(f.sent[c.instrument]), {DayHigh: c.current.High, DayLow: c.current.Low},
		} {
			if u.HasRange() {
				u.Contract = c.contract
				u.Date = f.day
				u.AsOf = asOf
				changes[i].last = len(updates)
				updates = append(updates, u)
			}
		}
	}
	body, _ := json.Marshal(updates) // prices, and times that have been read
	request := apiclient.Request{Method: http.MethodPost, Path: "/v1/market", Body: body, Repeatable: true}
	receipt, err := apiclient.Call[dayrange.Receipt](ctx, f.Gateway, request)
	if err != nil {
		return err
	}
	unknown := map[int]bool{}
	slips := map[int]string{}
	for _, skipped := range receipt.Unknown {
		unknown[skipped.Index] = true
	}
	for _, heldBack := range receipt.Implausible {
		slips[heldBack.Index] = heldBack.Message
	}
	round.Pending = round.Pending || receipt.Pending
	for _, c := range changes {
		switch {
		case unknown[c.last]:
			round.UnknownContracts = append(round.UnknownContracts, c.contract.Name())
			continue
		case slips[c.last] != "":
			round.Implausible = append(round.Implausible, c.contract.Name()+" "+slips[c.last])
			// The range is offered again, but a correction that went with it has done its work.
			f.sent[c.instrument] = span{revised: c.revised}
			continue
		case c.takenBack(f.sent[c.instrument]).Correction:
			round.Corrections++
		}
		round.Ranges++
		if !receipt.Pending {
			f.sent[c.instrument] = c.span
		}
	}
	return nil
}
