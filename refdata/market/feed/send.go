package feed

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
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

// lostHigh reports whether a revised trade has left a high at the gateway that no longer stands. That may be one
// which an earlier run sent.
func (s span) lostHigh(sent span) bool {
	return isAbove(sent.current.High, s.current.High) ||
		s.revised.High != sent.revised.High && isAbove(s.revised.High, s.current.High)
}

// lostLow is lostHigh for the low.
func (s span) lostLow(sent span) bool {
	return isBelow(sent.current.Low, s.current.Low) ||
		s.revised.Low != sent.revised.Low && isBelow(s.revised.Low, s.current.Low)
}

func isAbove(a, b trade.NullPrice) bool { return a.Valid && (!b.Valid || a.Price > b.Price) }
func isBelow(a, b trade.NullPrice) bool { return a.Valid && (!b.Valid || a.Price < b.Price) }

// update is an element of POST /v1/market.
type update struct {
	trade.Contract
	DayHigh    *trade.NullPrice `json:"day_high,omitzero"`
	DayLow     *trade.NullPrice `json:"day_low,omitzero"`
	Date       trade.Date       `json:"date"`
	AsOf       time.Time        `json:"as_of"`
	Correction bool             `json:"correction,omitzero"`
}

// change is a contract whose span is not the one that was sent.
type change struct {
	contract   trade.Contract
	instrument posttrade.Instrument
	now, sent  span
}

// updates first takes back a high or low that is lost, and then sends the range as any other. A correction with
// figures would pass the gateway's test of plausibility by.
func (c *change) updates(day trade.Date, asOf time.Time) []update {
	var updates []update
	correction := update{Contract: c.contract, Date: day, AsOf: asOf, Correction: true}
	if c.now.lostHigh(c.sent) {
		correction.DayHigh = &trade.NullPrice{}
	}
	if c.now.lostLow(c.sent) {
		correction.DayLow = &trade.NullPrice{}
	}
	if correction.DayHigh != nil || correction.DayLow != nil {
		updates = append(updates, correction)
	}
	if c.now.current.High.Valid {
		updates = append(updates, update{
			Contract: c.contract, DayHigh: &c.now.current.High, DayLow: &c.now.current.Low, Date: day, AsOf: asOf,
		})
	}
	return updates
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

func (f *Feeder) send(ctx context.Context, round *Round) error {
	spans, asOf := f.spans()
	changes, err := f.changes(ctx, spans, round)
	if err != nil {
		return err
	}
	for part := range slices.Chunk(changes, contractsPerRequest) {
		if err := f.post(ctx, part, asOf, round); err != nil {
			return err
		}
	}
	return nil
}

// changes leaves out, and notes in the round, the trades that cannot be given to one contract.
func (f *Feeder) changes(ctx context.Context, spans map[posttrade.Instrument]span, round *Round) ([]change, error) {
	var changes []change
	unknown := map[trade.ISIN]bool{}
	for i, s := range spans {
		if f.sent[i] == s {
			continue
		}
		code, err := f.listed.product(ctx, i.ProductISIN)
		if err != nil {
			return nil, err
		}
		if code == "" {
			unknown[i.ProductISIN] = true
			continue
		}
		adjusted, err := f.listed.isAdjusted(ctx, code, i.Expiry)
		if err != nil {
			return nil, err
		}
		contract := trade.Contract{Product: code, Expiry: i.Expiry.Expiry(), PutCall: i.PutCall, Strike: i.Strike}
		if adjusted {
			round.Adjusted = append(round.Adjusted, contract.Name())
			continue
		}
		changes = append(changes, change{contract, i, s, f.sent[i]})
	}
	round.UnknownISINs = append(round.UnknownISINs, slices.Sorted(maps.Keys(unknown))...)
	slices.Sort(round.Adjusted)
	slices.SortFunc(changes, func(a, b change) int { return refdata.CompareContracts(&a.contract, &b.contract) })
	return changes, nil
}

// post counts as sent only what the gateway has stored, so the next round offers the rest again.
func (f *Feeder) post(ctx context.Context, changes []change, asOf time.Time, round *Round) error {
	var updates []update
	var owners []*change
	for i := range changes {
		for _, u := range changes[i].updates(f.day, asOf) {
			updates = append(updates, u)
			owners = append(owners, &changes[i])
		}
	}
	receipt, err := f.feed(ctx, updates)
	if err != nil {
		return err
	}
	unknown := map[*change]bool{}
	for _, skipped := range receipt.Unknown {
		unknown[owners[skipped.Index]] = true
	}
	slips := map[*change]string{}
	for _, heldBack := range receipt.Implausible {
		slips[owners[heldBack.Index]] = heldBack.Message
	}
	round.Pending = round.Pending || receipt.Pending
	for i := range changes {
		c := &changes[i]
		switch {
		case unknown[c]:
			round.UnknownContracts = append(round.UnknownContracts, c.contract.Name())
			continue
		case slips[c] != "":
			round.Implausible = append(round.Implausible, c.contract.Name()+" "+slips[c])
			// The range is offered again, but a correction that went with it has done its work.
			f.sent[c.instrument] = span{revised: c.now.revised}
			continue
		case c.now.lostHigh(c.sent) || c.now.lostLow(c.sent):
			round.Corrections++
		}
		round.Ranges++
		if !receipt.Pending {
			f.sent[c.instrument] = c.now
		}
	}
	return nil
}

// feed returns a receipt whose indexes are those of updates.
func (f *Feeder) feed(ctx context.Context, updates []update) (receipt dayrange.Receipt, err error) {
	body, err := json.Marshal(updates)
	if err != nil {
		return receipt, err
	}
	request := apiclient.Request{Method: http.MethodPost, Path: "/v1/market", Body: body, Repeatable: true}
	if receipt, err = apiclient.Call[dayrange.Receipt](ctx, f.Gateway, request); err != nil {
		return receipt, err
	}
	skipped := slices.Clone(receipt.Unknown)
	for _, heldBack := range receipt.Implausible {
		skipped = append(skipped, heldBack.Skipped)
	}
	for _, s := range skipped {
		if s.Index < 0 || s.Index >= len(updates) {
			return receipt, fmt.Errorf("the answer to POST /v1/market names element %d of %d", s.Index, len(updates))
		}
	}
	return receipt, nil
}
