package validate_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// withField returns the JSON with the field at a path such as legs[1].price set to the value.
func withField(body json.RawMessage, path, value string) json.RawMessage {
	if path == "" {
		return json.RawMessage(strconv.Quote(value))
	}
	step, rest, _ := strings.Cut(strings.NewReplacer("[", ".", "]", "").Replace(path), ".")
	var list []json.RawMessage
	var object map[string]json.RawMessage
	index, err := strconv.Atoi(step)
	if err == nil && json.Unmarshal(body, &list) == nil {
		list[index] = withField(list[index], rest, value)
		body, _ = json.Marshal(list)
	} else if json.Unmarshal(body, &object) == nil {
		object[step] = withField(object[step], rest, value)
		body, _ = json.Marshal(object)
	}
	return body
}

// mistyped draws a trade of the shape whose figures are anywhere: most of them wrong, several at once.
func mistyped(m *maker, shape trade.Trade) trade.Trade {
	anyQuantity := func() trade.Quantity { return trade.Quantity(1 + m.Int64N(pick[int64](m.Rand, 9, 900, 9000, 9e6))) }
	anyPrice := func() trade.Price {
		thousandths := trade.Price(m.Int64N(pick[int64](m.Rand, 1e3, 1e5, 1e7)))
		return thousandths * pick[trade.Price](m.Rand, 1e5, 1e5, -1e5)
	}
	shape.Price = anyPrice()
	shape.Quantity = anyQuantity()
	if m.IntN(2) == 0 {
		for i := range shape.Legs {
			shape.Legs[i].Price = trade.Some(anyPrice())
		}
	}
	if m.IntN(3) == 0 {
		total := pick(m.Rand, shape.Quantity, anyQuantity())
		shape.Sides = []trade.Party{{Side: trade.Buy, Quantity: total}, {Side: trade.Sell, Quantity: total}}
	}
	if shape.Hedge != nil {
		shape.Hedge.Price = anyPrice()
		shape.Hedge.Quantity = anyQuantity()
	}
	if shape.Option != nil {
		shape.Option.Quantity = anyQuantity()
		shape.Side = pick(m.Rand, trade.Buy, trade.Sell)
	}
	if shape.Reference != nil {
		shape.Reference.Side = pick(m.Rand, trade.Buy, trade.Sell)
		shape.Reference.Nominal = decimal.New(1+m.Int64N(99), m.Int32N(9))
		shape.Reference.Value = shape.Reference.Nominal
	}
	if shape.IndexLevel != 0 {
		shape.IndexLevel = max(anyPrice(), trade.One)
	}
	shape.At = m.at.Add(pick[time.Duration](m.Rand, 0, 0, 0, -10*time.Hour-30*time.Minute))
	return shape
}

// follow takes nearest values until the trade passes or none is left. A slip with none is
// then sent as intended. choose picks those to take at each step.
func follow(v *validate.Validator, body []byte, choose func([]trade.Reason) []trade.Reason) (passed bool, err error) {
	seen := map[string]bool{}
	for !seen[string(body)] && len(seen) < 60 {
		seen[string(body)] = true
		verdict := judge(v, body, nil, validate.Plain)
		if verdict.Accepted() {
			return true, nil
		}
		leads := slices.DeleteFunc(slices.Clone(verdict.Reasons), func(r trade.Reason) bool { return r.Nearest == "" })
		if len(leads) == 0 && verdict.Has(trade.LikelySlip) && !bytes.Contains(body, []byte("intended")) {
			body = append([]byte(`{"intended":true,`), body[1:]...)
			continue
		}
		if len(leads) == 0 {
			return false, saysWhatMustChange(verdict.Reasons, body)
		}
		for _, reason := range choose(leads) {
			body = withField(body, reason.Field, reason.Nearest)
		}
	}
	return false, fmt.Errorf("the nearest values circle at %s: %+v", body, judge(v, body, nil, validate.Plain).Reasons)
}

func saysWhatMustChange(reasons []trade.Reason, body []byte) error {
	for _, reason := range reasons {
		if !strings.Contains(reason.Message, "must") && !strings.Contains(reason.Message, "no net delta") {
			return fmt.Errorf("a dead end at %s: %+v", body, reason)
		}
	}
	return nil
}

func TestNearestValuesLeadSomewhere(t *testing.T) {
	all := maps.Clone(shapes)
	all["EFP-I in shares"] = func(m *maker) trade.Trade {
		return against(trade.EFPI, m.contract("FESX", "FDAX"), trade.Reference{Kind: trade.ETF})
	}
	all["repo"] = func(m *maker) trade.Trade {
		return against(trade.EFPF, m.contract("FEU3", "FGBS"), trade.Reference{Kind: trade.Repo})
	}
	all["pack"] = func(*maker) trade.Trade { return trade.Trade{Legs: euriborLegs(1, 1, 1, 1)} }
	v := validate.New(refdata.Demo())
	types := map[trade.Type]bool{}
	for name, shape := range all {
		m := &maker{Rand: rand.New(rand.NewPCG(12, uint64(len(name)))), v: v, at: morning}
		var passed hitRate
		for range 60 {
			drawn := mistyped(m, shape(m))
			types[cmp.Or(drawn.Type, trade.Block)] = true
			body, _ := json.Marshal(drawn)
			for _, choose := range []func([]trade.Reason) []trade.Reason{
				func(leads []trade.Reason) []trade.Reason { return leads[:1] },
				func(leads []trade.Reason) []trade.Reason { return leads[len(leads)-1:] },
				func(leads []trade.Reason) []trade.Reason { return leads },
			} {
				ok, err := follow(v, body, choose)
				if err != nil {
					t.Fatalf("%s: %v", name, err)
				}
				passed.count(ok)
			}
		}
		if passed.percent() < 40 {
			t.Errorf("%s: only %s reach an acceptance", name, passed)
		}
	}
	if len(types) != len(trade.Types()) {
		t.Errorf("only these types were tried: %v", types)
	}
}
