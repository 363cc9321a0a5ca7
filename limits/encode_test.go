package limits

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// fill sets each exported field of a value, or leaves it zero, at random. Lists are never nil.
func fill(v reflect.Value, random *rand.Rand, share float64) {
	switch target := v.Addr().Interface().(type) {
	case *time.Time:
		*target = time.Unix(1_800_000_000, random.Int64N(2)*1200).In(trade.Frankfurt())
	case *decimal.Decimal:
		*target = decimal.New(random.Int64N(1e6), -3)
	case *notional:
		*target = notional{moneyOf(decimal.New(random.Int64N(1e6), -3)), true}
	case *json.RawMessage:
		*target = []byte(`[{"day_high":"1"}]`)
	case *trade.Expiry:
		*target = trade.Expiry(20270300 + 19*random.Int32N(2))
	case *trade.Date:
		*target = trade.NewDate(2026, 12, 1+random.IntN(30))
	case *trade.NullPrice:
		*target = trade.Some(trade.Price(random.IntN(3)-1) * trade.One / 4)
	case *trade.Tags:
		*target = trade.Tags{{Key: "a", Value: ""}, {Key: "ü", Value: "\n"}}
	case *Place:
		*target = Place{trade.NewDate(2026, 12, 15), 1 + random.Int64N(99)}
	case *trade.Outcome, *trade.Code:
		v.SetString("WORD")
	default:
		fillByKind(v, random, share)
	}
}

func fillByKind(v reflect.Value, random *rand.Rand, share float64) {
	switch {
	case v.Kind() == reflect.String:
		v.SetString([]string{"A", "2026/12/001", "ü \"1\"\\\n"}[random.IntN(3)])
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(1 + random.Int64N(100))
	case v.CanUint():
		v.SetUint(1 + random.Uint64N(100))
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), random, share)
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(0), random, share)
		fill(v.Index(1), random, share)
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			_, options, _ := strings.Cut(field.Tag.Get("json"), ",")
			if field.IsExported() && (options == "" || random.Float64() < share) {
				fill(value, random, share)
			}
		}
	}
}

func sameJSON[T any](t *testing.T, got []byte, value *T) {
	t.Helper()
	want, err := json.Marshal(value)
	if err != nil || string(got) != string(want) {
		t.Fatalf("got\n%s\nwant\n%s\n%v", got, want, err)
	}
}

func TestOwnEncodersWriteWhatEncodingJSONDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	ordinary := 0
	for range 5000 {
		// With few fields set, many values are ordinary but for one. The verdict has no such rule.
		var entry Entry
		var reservation Reservation
		var verdict trade.Verdict
		fill(reflect.ValueOf(&entry).Elem(), random, 0.12)
		fill(reflect.ValueOf(&entry.Trade).Elem(), random, 0.12)
		fill(reflect.ValueOf(&reservation).Elem(), random, 0.12)
		fill(reflect.ValueOf(&verdict).Elem(), random, 0.5)
		verdict.Bounds.WindowCloses = verdict.Bounds.WindowCloses.Truncate(time.Second)
		reservation.Verdict = verdict
		if entry.Verdict != nil {
			entry.Verdict = &verdict
		}
		if entry.isOrdinary() {
			ordinary++
			text, err := entry.append(nil)
			orFatal(t, err)
			sameJSON(t, text, &entry)
		}
		text, err := reservation.AppendJSON([]byte("["))
		orFatal(t, err)
		sameJSON(t, text[1:], &reservation)
	}
	if ordinary < 100 {
		t.Errorf("only %d entries were ordinary", ordinary)
	}
}

// sharesMemory reports whether two equal values hold the same pointer or list anywhere.
func sharesMemory(a, b reflect.Value) (shares bool) {
	switch a.Kind() {
	case reflect.Pointer:
		return a.Pointer() == b.Pointer() || sharesMemory(a.Elem(), b.Elem())
	case reflect.Slice:
		return a.Pointer() == b.Pointer() || sharesMemory(a.Index(0), b.Index(0))
	case reflect.Struct:
		for i := range a.NumField() {
			shares = shares || a.Type().Field(i).IsExported() && sharesMemory(a.Field(i), b.Field(i))
		}
	}
	return shares
}

func TestAReservedTradeSharesNoMemoryWithItsSender(t *testing.T) {
	sent := new(trade.Trade)
	fill(reflect.ValueOf(sent).Elem(), rand.New(rand.NewPCG(1, 2)), 1)
	kept := cloneTrade(*sent)
	if !reflect.DeepEqual(kept, sent) || sharesMemory(reflect.ValueOf(kept), reflect.ValueOf(sent)) {
		t.Errorf("%+v is no copy of %+v", kept, sent)
	}
}
