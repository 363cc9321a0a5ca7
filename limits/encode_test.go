package limits

import (
	"bytes"
	"encoding/json"
	"reflect"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/codec/wire"
	"github.com/tesgate/tesgate/trade"
)

func TestDraftIsWhatEncodingJSONWrites(t *testing.T) {
	for typ, fields := range map[reflect.Type]int{reflect.TypeFor[trade.Trade](): 18, reflect.TypeFor[trade.Contract](): 7, reflect.TypeFor[Charge](): 7, reflect.TypeFor[Entry](): 22} {
		if typ.NumField() != fields {
			t.Errorf("%s has %d fields, not %d: write the new one in the draft, and add it to this test", typ, typ.NumField(), fields)
		}
	}
	const future = `"id":"a","account":"A","product":"FESX","expiry":"2027-03","price":5800,"quantity":10`
	for i, body := range []string{
		future,
		`"id":"<\"ü\\ &>","account":"Ä \"1\"","type":"QTPIP","side":"SELL","product":"OESX","expiry":"2027-03-05","put_call":"P","strike":5800.5,"version":2,"flex":true,` +
			`"price":-0.00000001,"quantity":1,"agreed_at":"2026-12-15T09:58:00.25Z","replaces":"b","tags":{"z":"\n","a":""}`,
		`"id":"a","account":"A","isin":"DE0009652388","price":0,"quantity":10`,
		future + `,"sides":[{"side":"BUY","quantity":10,"account":"A"},{"side":"SELL","quantity":10,"account":"B"}]`,
		future + `,"at_index_close":true`, future + `,"index_level":5800`, future + `,"at":"2026-12-15T11:00"`, future + `,"reference":{"kind":"BOND"}`,
		future + `,"option":{"product":"OESX","expiry":"2027-03","put_call":"C","strike":1,"side":"BUY","quantity":5,"delta":0.5}`,
		future + `,"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":35,"price":5800}`,
		`"id":"a","account":"A","price":1,"quantity":10,"legs":[{"product":"FESX","expiry":"2027-03","side":"BUY"},{"product":"FESX","expiry":"2027-06","side":"SELL"}]`,
	} {
		parsed, fault := wire.ParseTrade([]byte("{" + body + "}"))
		if fault != nil {
			t.Fatalf("%s: %s", body, fault.Message)
		}
		b, c := &Book{options: Options{Program: "v1"}}, &Call{By: "rita", Now: time.Date(2026, 12, 15, 10, 0, 0, 1200, time.UTC)}
		v := trade.Verdict{ID: parsed.ID, Outcome: trade.Accept, Refdata: "r", Reasons: []trade.Reason{}, Warnings: []trade.Reason{}, Tags: parsed.Tags}
		for _, field := range []string{"", "hedge", "legs[0]", "legs[1]"} {
			v.Figures = append(v.Figures, trade.Figures{Field: field, Contract: parsed.Contract, Class: trade.IndexFuture})
		}
		r := Request{Trade: &parsed, Verdict: &v, Allowance: time.Hour}
		if i > 0 {
			b.options.RejectOn, c.Reason, r.Fed = []trade.Code{trade.SelfCross, trade.LateEntry}, `"why"`, []byte(`[{"day_high":"1"}]`)
			v.Figures[0].Currency, v.Figures[0].PointValue = "EUR", 10*trade.One
		}
		q := prepare(r, c.day())
		want := b.reservedEntry(c, q, &v)
		b.sign(c, &want)
		want.Place = Place{c.day(), 17}
		d := b.draftOf(c, q)
		d.finish(Place{c.day(), 99999}, v) // an attempt that another gateway overtook
		sameJSON(t, d.finish(want.Place, v), &want)
		sameJSON(t, freshStanding(want.Place), &standing{Entry: want.Place, State: trade.Reserved})
		d.discard()
	}
}

func sameJSON[T any](t *testing.T, got []byte, value *T) {
	t.Helper()
	want, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	var trees [2]any
	for i, text := range [][]byte{got, want} {
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		if err := decoder.Decode(&trees[i]); err != nil {
			t.Fatalf("%s: %v", text, err)
		}
	}
	if !reflect.DeepEqual(trees[0], trees[1]) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
