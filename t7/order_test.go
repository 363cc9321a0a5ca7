package t7_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/t7/standin"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

var (
	noon    = time.Date(2026, 12, 15, 11, 0, 0, 0, time.UTC)
	listing = t7.Listing{Data: refdata.Demo(), Day: trade.DayOf(noon), Product: refdata.Demo().Product}
)

func orderOf(t *testing.T, text string) (*trade.Trade, *t7.Order, error) {
	t.Helper()
	parsed := new(trade.Trade)
	if err := json.Unmarshal([]byte(text), parsed); err != nil {
		t.Fatal(err)
	}
	verdict := validate.New(listing.Data).Check(parsed, nil, noon)
	order, err := listing.Order(parsed, &verdict, t7.Choices{})
	if err == nil {
		err = order.Describe("17")
	}
	return parsed, order, err
}

const (
	fesx    = `"product": "FESX", "expiry": "2027-03", "price": 5800, "quantity": 2000`
	fgbl    = `"product": "FGBL", "expiry": "2027-03", "price": 130, "quantity": 2000`
	call    = `"product": "OESX", "expiry": "2027-03", "put_call": "CALL", "strike": `
	backing = `"hedge": {"product": "FESX", "expiry": "2027-03", "side": "SELL", "quantity": 900, "price": 5800}`
)

// Whichever way T7 lists a strategy, we end up with the contracts that the trade's buyer meant, at its price.
func TestATradeComesBackFromT7AsItWent(t *testing.T) {
	for _, c := range []struct {
		name, trade, want string
		complex           eti.Complex
	}{
		{"a future", fesx, "BUY 2000 FESX 2027-03 at 5800", 1},
		{
			"a spread that sells T7's", `"price": 12, "quantity": 2000, "legs": [
			{"product": "FESX", "expiry": "2027-03", "side": "SELL", "ratio": 1},
			{"product": "FESX", "expiry": "2027-06", "side": "BUY", "ratio": 1}]`,
			"BUY 2000 at 12: SELL 1 FESX 2027-03, BUY 1 FESX 2027-06", 5,
		},
		{
			"a ratio spread with leg prices", `"price": -20, "quantity": 3000, "legs": [
			{` + call + `5800, "side": "BUY", "ratio": 1, "price": 200},
			{` + call + `6000, "side": "SELL", "ratio": 2, "price": 110}]`,
			"BUY 3000 at -20: BUY 1 OESX 2027-03 CALL 5800, SELL 2 OESX 2027-03 CALL 6000", 2,
		},
		{
			"a call with its hedge", `"price": 200, "quantity": 2000, "legs": [
			{` + call + `5800, "side": "BUY", "ratio": 1}], ` + backing,
			"BUY 2000 at 200: BUY 1 OESX 2027-03 CALL 5800, hedge SELL 900 at 5800", 4,
		},
	} {
		for _, turn := range []bool{false, true} {
			server := start(t, standin.Options{TurnLegs: turn})
			session := dial(t, server.Config())
			parsed, order, err := orderOf(t, "{"+c.trade+"}")
			if err == nil && order.Create != nil {
				err = order.Adopt(must(session.Call(t.Context(), order.Create, nil)))
			}
			if err != nil || order.ProductComplex != c.complex {
				t.Fatalf("%s: type %d, %v", c.name, order.ProductComplex, err)
			}
			key := server.Enter(standin.Trader, order.Entry("A", []trade.Party{
				{Side: trade.Buy, Quantity: parsed.Quantity, Clearing: trade.Clearing{Trader: standin.Trader}},
				{Side: trade.Sell, Quantity: parsed.Quantity, Clearing: trade.Clearing{Trader: other}},
			}))
			server.Approve(key, eti.Clearing{})
			if err := session.CatchUp(t.Context(), []uint16{1}); err != nil {
				t.Fatal(err)
			}
			done := must(listing.Executions(session.Book.Trade(key)))
			if len(done) != 1 || words(done[0]) != c.want {
				t.Errorf("%s, turned %t: %d executions, %s", c.name, turn, len(done), words(done[0]))
			}
		}
	}
}

func words(t trade.Trade) string {
	if len(t.Legs) == 0 {
		return fmt.Sprint(t.Side, " ", t.Quantity, " ", t.Name(), " at ", t.Price)
	}
	var legs []string
	for _, leg := range t.Legs {
		legs = append(legs, fmt.Sprint(leg.Side, " ", leg.Ratio, " ", leg.Name()))
	}
	if len(legs) == 2 && t.Legs[0].Name() > t.Legs[1].Name() {
		legs[0], legs[1] = legs[1], legs[0]
	}
	if t.Hedge != nil {
		legs = append(legs, fmt.Sprint("hedge ", t.Hedge.Side, " ", t.Hedge.Quantity, " at ", t.Hedge.Price))
	}
	return fmt.Sprint(t.Side, " ", t.Quantity, " at ", t.Price, ": ", strings.Join(legs, ", "))
}

func TestAStrategyIsAskedForFromTheSideOfT7sBuyer(t *testing.T) {
	for _, side := range []string{"", `"side": "BUY",`, `"side": "SELL",`} {
		for lower, turned := range map[trade.Side]bool{trade.Buy: false, trade.Sell: true} {
			// The higher strike comes first, so the first leg's side does not tell.
			_, order, err := orderOf(t, fmt.Sprintf(`{%s "price": 90, "quantity": 3000, "legs": [
				{%s 6000, "side": %q, "ratio": 1}, {%[2]s 5800, "side": %[4]q, "ratio": 1}]}`,
				side, call, lower.Opposite(), lower))
			if err != nil || order.Turned != turned || order.Create.InstrmtLegGrp[1].LegSide != eti.Buy {
				t.Errorf("%s with the lower strike on the side %s: %v, %+v", side, lower, err, order)
			}
		}
	}
}

func TestOtherLegsAreNotAdopted(t *testing.T) {
	for name, change := range map[string]func(legs []eti.Leg){
		"one side":      func(legs []eti.Leg) { legs[0].LegSide = legs[0].LegSide.Opposite() },
		"a ratio":       func(legs []eti.Leg) { legs[0].LegRatioQty++ },
		"a contract":    func(legs []eti.Leg) { legs[0].LegSecurityID++ },
		"hedge's price": func(legs []eti.Leg) { legs[1].LegPrice++ },
	} {
		_, order, _ := orderOf(t, `{"price": 200, "quantity": 2000, "legs": [{`+call+`5800, "side": "BUY", "ratio": 1}], `+
			backing+`}`)
		answer := new(*order.Create)
		answer.InstrmtLegGrp = t7.Turned(answer.InstrmtLegGrp)
		if err := order.Adopt(answer); err != nil {
			t.Fatal(err)
		}
		change(answer.InstrmtLegGrp)
		if err := order.Adopt(answer); !errors.Is(err, t7.ErrOtherInstrument) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestEachTypeHasWhatT7Requires(t *testing.T) {
	session := dial(t, start(t, standin.Options{}).Config())
	for text, holds := range map[string]func(o *t7.Order) bool{
		`"type": "EFP_F", ` + fgbl + `, "reference": {"isin": "DE0001102580", "maturity": "2032-02-15",
			"hedge_type": "duration"}`: func(o *t7.Order) bool {
			return o.TrdType == 1001 && *o.HedgeType == 0 && o.UnderlyingMaturityDate == 20320215
		},
		`"type": "EFP_I", ` + fesx + `, "reference": {"id": "B-1", "value": 116000500,
			"hedge_type": "Nominal hedge"}`: func(o *t7.Order) bool {
			return o.TrdType == 1002 && *o.HedgeType == 1 && o.UnderlyingQty == 116000_5000
		},
		`"type": "EFS", ` + fgbl + `, "reference": {"start": "2026-12-17", "end": "2036-12-17",
			"hedge_type": "price-factor"}`: func(o *t7.Order) bool {
			return o.TrdType == 12 && o.InstrumentEventGrp[1] == eti.Event{EventType: 9, EventDate: 20361217}
		},
		`"type": "VOLA", ` + fesx + `, "option": {` + call + `5800, "quantity": 4000}`: func(o *t7.Order) bool {
			return o.RelatedTradeID == 17 && o.RelatedTradeQuantity == eti.Lots(4000) &&
				o.RelatedMarketSegmentID != o.MarketSegmentID
		},
		`"type": "TAM", "index_level": 5801.25, ` + fesx: func(o *t7.Order) bool { return o.RelatedClosePrice == 5801_250000 },
		`"product": "OESX", "expiry": "2027-02-03", "put_call": "PUT", "strike": 5777, "flex": true, "price": 9,
			"quantity": 2000`: func(o *t7.Order) bool {
			contract := o.Create
			return o.ProductComplex == eti.Flexible && contract.SettlMethod == "C" && *contract.PutOrCall == 0
		},
	} {
		_, order, err := orderOf(t, "{"+text+"}")
		if err == nil && order.Create != nil {
			err = order.Adopt(must(session.Call(t.Context(), order.Create, nil)))
		}
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		entry := order.Entry("A", []trade.Party{{Side: trade.Buy, Quantity: 1}, {Side: trade.Sell, Quantity: 1}})
		if _, err := session.Call(t.Context(), entry, nil); err != nil || !holds(order) {
			t.Errorf("%s: %v, %+v", text, err, order.Terms)
		}
	}
}

func TestWhatT7CannotTakeIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		`"type": "EFP_F", ` + fgbl + `, "reference": {"isin": "DE0001102580"}`:              "reference.maturity reference.hedge_type",
		`"type": "EFP_I", ` + fesx + `, "reference": {"id": "B", "hedge_type": "X"}`:        "reference.hedge_type",
		`"type": "EFP_I", ` + fesx + `, "reference": {"id": "Kö", "hedge_type": "NOMINAL"}`: "reference.id",
		`"type": "EFP_I", "at_index_close": true, ` + fesx:                                  "at_index_close",
		`"type": "ENLIGHT", ` + fesx:                                                        "type",
		`"product": "FESX", "expiry": "2039-03"`:                                            "expiry",
	} {
		_, _, err := orderOf(t, "{"+text+"}")
		if unfit, is := errors.AsType[*t7.Unfit](err); !is || strings.Join(unfit.Fields, " ") != want {
			t.Errorf("%s: want %s, got %v", text, want, err)
		}
	}
}

func TestAnEntryIsHeldToWhatBothStateOfItsReference(t *testing.T) {
	bond := `"type": "EFP_F", ` + fgbl + `, "reference": {"isin": "DE0001102580", "maturity": "2032-02-15",
		"hedge_type": "duration"}`
	basket := `"type": "EFP_I", ` + fesx + `, "reference": {"id": "B-1", "value": 116000000, "hedge_type": "nominal"}`
	swap := `"type": "EFS", ` + fgbl + `, "reference": {"start": "2026-12-17", "end": "2036-12-17"}`
	vola := `"type": "VOLA", ` + fesx + `, "option": {` + call + `5800, "quantity": 4000}`
	for _, c := range []struct{ entered, old, reserved, optionsID, want string }{
		{bond, "", "", "", ""},
		{bond, `"maturity": "2032-02-15",`, "", "", ""},
		{bond, "DE0001102580", "DE0001102606", "", "reference"},
		{bond, "2032", "2033", "", "reference"},
		{bond, "duration", "nominal", "", "reference"},
		{basket, `"id": "B-1",`, "", "", ""},
		{basket, "B-1", "B-2", "", "reference"},
		{basket, "116", "117", "", "reference"},
		{swap, `"start": "2026-12-17",`, "", "", ""},
		{swap, "2036", "2037", "", "reference"},
		{vola, "", "", "17", ""},
		{vola, "", "", "", ""},
		{vola, "", "", "18", "options"},
		{vola, "4000", "5000", "", "options"},
	} {
		_, entry, _ := orderOf(t, "{"+c.entered+"}")
		reserved := new(trade.Trade)
		if err := json.Unmarshal([]byte("{"+strings.Replace(c.entered, c.old, c.reserved, 1)+"}"), reserved); err != nil {
			t.Fatal(err)
		}
		order := must(listing.Order(reserved, &trade.Verdict{}, t7.Choices{}))
		if got := order.Differs(&entry.Terms, c.optionsID); got != c.want {
			t.Errorf("%s with %s for %s: differs in %q, want %q", c.entered, c.reserved, c.old, got, c.want)
		}
	}
}
