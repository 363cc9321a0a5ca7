package feed

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/market/posttrade"
	"github.com/tesgate/tesgate/internal/platform/apiclient"
	"github.com/tesgate/tesgate/trade"
)

const requestSize = 5000

// span is the range of the trades that stand in one contract.
type span struct {
	low, high trade.NullPrice
	// revisions counts the trades that were cancelled or amended.
	revisions int
}

// update is an element of POST /v1/market. A correction needs the nulls, for a contract whose every trade is cancelled.
type update struct {
	trade.Contract
	DayHigh    trade.NullPrice `json:"day_high"`
	DayLow     trade.NullPrice `json:"day_low"`
	Date       trade.Date      `json:"date"`
	AsOf       time.Time       `json:"as_of"`
	Correction bool            `json:"correction,omitzero"`

	instrument posttrade.Instrument
}

// spans also returns the time of the last trade, up to which the files speak for every contract.
func (f *Feeder) spans() (spans map[posttrade.Instrument]span, asOf time.Time) {
	spans = map[posttrade.Instrument]span{}
	f.tape.Each(func(t *posttrade.Trade, stands, revised bool) {
		s := spans[t.Instrument]
		if revised {
			s.revisions++
		}
		if stands && (!s.low.Valid || t.Price < s.low.Price) {
			s.low = trade.Some(t.Price)
		}
		if stands && (!s.high.Valid || t.Price > s.high.Price) {
			s.high = trade.Some(t.Price)
		}
		if spans[t.Instrument] = s; t.Time.After(asOf) {
			asOf = t.Time
		}
	})
	return spans, asOf
}

func (f *Feeder) send(ctx context.Context, round *Round) error {
	spans, asOf := f.spans()
	maps.DeleteFunc(spans, func(i posttrade.Instrument, s span) bool { return f.sent[i] == s })
	if len(spans) == 0 {
		return nil
	}
	products, err := f.products(ctx)
	if err != nil {
		return err
	}
	var updates []update
	unknown := map[trade.ISIN]bool{}
	for i, s := range spans {
		code, was := products[i.ProductISIN], f.sent[i]
		if code == "" {
			unknown[i.ProductISIN] = true
			continue
		}
		// The first round corrects too: an earlier run may have sent the price that was cancelled since.
		narrower := was.low.Valid && (!s.low.Valid || s.low.Price > was.low.Price || s.high.Price < was.high.Price)
		updates = append(updates, update{
			Contract: trade.Contract{Product: code, Expiry: i.Expiry.Expiry(), PutCall: i.PutCall, Strike: i.Strike},
			DayHigh:  s.high, DayLow: s.low, Date: f.day, AsOf: asOf, Correction: s.revisions != was.revisions || narrower, instrument: i,
		})
	}
	round.UnknownISINs = append(round.UnknownISINs, slices.Sorted(maps.Keys(unknown))...)
	slices.SortFunc(updates, func(a, b update) int {
		return cmp.Or(cmp.Compare(a.Product, b.Product), cmp.Compare(a.Expiry, b.Expiry), cmp.Compare(a.Strike, b.Strike), cmp.Compare(a.PutCall, b.PutCall))
	})
	for part := range slices.Chunk(updates, requestSize) {
		if err := f.post(ctx, part, spans, round); err != nil {
			return err
		}
	}
	return nil
}

// post counts as sent only what the gateway has stored, so the next round offers the rest again.
func (f *Feeder) post(ctx context.Context, updates []update, spans map[posttrade.Instrument]span, round *Round) error {
	body, err := json.Marshal(updates)
	if err == nil {
		body, err = f.Gateway.Do(ctx, apiclient.Request{Method: http.MethodPost, Path: "/v1/market", Body: body, Repeatable: true})
	}
	if err != nil {
		return err
	}
	var fed struct {
		Unknown []struct{ Index int }
		Pending bool
	}
	if err := json.Unmarshal(body, &fed); err != nil {
		return fmt.Errorf("the answer to POST /v1/market: %w", err)
	}
	unknown := map[int]bool{}
	for _, u := range fed.Unknown {
		unknown[u.Index] = true
	}
	round.Pending = round.Pending || fed.Pending
	for i, u := range updates {
		if unknown[i] {
			round.UnknownContracts = append(round.UnknownContracts, u.Name())
			continue
		}
		if round.Ranges++; u.Correction {
			round.Corrections++
		}
		if !fed.Pending {
			f.sent[u.instrument] = spans[u.instrument]
		}
	}
	return nil
}

// products maps product ISINs to codes. One that several products claim maps to none.
func (f *Feeder) products(ctx context.Context) (map[trade.ISIN]trade.ProductCode, error) {
	var list struct {
		Products []struct {
			Code trade.ProductCode `json:"product"`
			ISIN trade.ISIN        `json:"product_isin"`
		}
	}
	if err := f.Gateway.JSON(ctx, http.MethodGet, "/v1/products", nil, &list); err != nil {
		return nil, err
	}
	codes := map[trade.ISIN]trade.ProductCode{}
	for _, p := range list.Products {
		if _, claimed := codes[p.ISIN]; claimed {
			p.Code = ""
		}
		codes[p.ISIN] = p.Code
	}
	return codes, nil
}
