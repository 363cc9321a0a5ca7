package feed

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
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
// stands. That may be one which an earlier run sent. It gives no price, which would escape the test of plausibility.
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
	// last is the index of its last update in the request.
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
			changes = append(changes, change{contract, i, s, -1})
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

type listedExpiry struct {
	LastTradingDay trade.Date `json:"last_trading_day"`
	ExpirationDate trade.Date `json:"expiration_date"`
	Adjusted       bool       `json:"adjusted"`
}

// lookUp returns no code for an ISIN that no product claims, or several. The files give a series' original strike and
// no version, so any trade in an expiry with an adjusted series may be one in that series.
func (f *Feeder) lookUp(ctx context.Context, i posttrade.Instrument) (_ trade.ProductCode, adjusted bool, _ error) {
	type product struct {
		Code trade.ProductCode `json:"product"`
		ISIN trade.ISIN        `json:"product_isin"`
	}
	if f.codes == nil {
		list, err := apiclient.Get[struct{ Products []product }](ctx, f.Gateway, "/v1/products", nil)
		if err != nil {
			return "", false, err
		}
		f.codes = map[trade.ISIN]trade.ProductCode{}
		for _, p := range list.Products {
			if _, claimed := f.codes[p.ISIN]; claimed {
				p.Code = ""
			}
			f.codes[p.ISIN] = p.Code
		}
	}
	code := f.codes[i.ProductISIN]
	if _, asked := f.expiries[code]; !asked && code != "" {
		query := url.Values{"product": {string(code)}, "limit": {"1"}}
		list, err := apiclient.Get[struct{ Expiries []listedExpiry }](ctx, f.Gateway, "/v1/contracts", query)
		if err != nil {
			return "", false, err
		}
		f.expiries[code] = list.Expiries
	}
	return code, slices.ContainsFunc(f.expiries[code], func(e listedExpiry) bool {
		return e.Adjusted && (e.LastTradingDay == i.Expiry || e.ExpirationDate == i.Expiry)
	}), nil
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
				u.Contract, u.Date, u.AsOf = c.contract, f.day, asOf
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
	unknown, slips := map[int]bool{}, map[int]string{}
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
