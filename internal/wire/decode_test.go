package wire

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/trade"
)

const plain = `"product":"FESX","expiry":"2027-03","price":"5800","quantity":2000`

func TestFaultsNameTheirField(t *testing.T) {
	for _, c := range []struct{ fields, field, message string }{
		{`"acount":"A"`, "acount", "did you mean account?"},
		{`"desk":{"a":[1,2]}`, "desk", "goes in tags"},
		{`"PRICE":1`, "price", "given twice"},
		{`"pr\u0069ce":1`, "price", "given twice"},
		{`"side":null,"side":"BUY"`, "side", "given twice"},
		{`"side":"up"`, "side", "BUY, SELL"},
		{`"strike":[1]`, "strike", "not a string or a number"},
		{`"strike":0`, "strike", "above 0"},
		{`"version":256`, "version", "0 to 255"},
		{`"flex":"yes"`, "flex", "true or false"},
		{`"at":"today"`, "at", "not a time"},
		{`"isin":"DE0001102581"`, "isin", "check digit"},
		{`"account":"a\nb"`, "account", "control characters"},
		{`"account":"` + strings.Repeat("x", 129) + `"`, "account", "longer than"},
		{`"legs":{}`, "legs", "array"},
		{`"legs":[]`, "legs", "empty"},
		{`"legs":[{"side":"B"},7]`, "legs[1]", "object"},
		{`"legs":[{"side":"B"},{"side":"S","ratio":0}]`, "legs[1].ratio", "above 0"},
		{`"legs":[{"side":"B","quantity":1}]`, "legs[0].quantity", "not a field of a leg"},
		{`"legs":[` + strings.Repeat(`{"side":"B"},`, 500) + `1]`, "legs", "more than 100"},
		{`"option":{"side":"B","quantity":1,"legs":[{}]}`, "option.legs[0].side", "missing"},
		{`"hedge":{"side":"B","quantity":1}`, "hedge.price", "missing"},
		{`"reference":{"value":1e999999999}`, "reference.value", "18 digits"},
		{`"tags":{"a":1}`, "tags.a", "not a string"},
		{`"tags":{"a":"1","A":"2"}`, "tags.A", "twice"},
		{`"tags":` + strings.Repeat("[", 100000) + strings.Repeat("]", 100000), "tags", "object"},
		{`"strike":1` + strings.Repeat("0", 100000), "strike", "10 digits"},
	} {
		got, fault := ParseTrade([]byte("{" + plain + "," + c.fields + `,"id":"T-1"}`))
		if fault == nil || fault.Code != trade.Malformed || fault.Field != c.field || !strings.Contains(fault.Message, c.message) || len(fault.Message) > 300 || got.ID != "T-1" {
			t.Errorf("%.60s: id %q, %+v; want %s: %s", c.fields, got.ID, fault, c.field, c.message)
		}
	}
}

func TestTextThatIsNoJSONObject(t *testing.T) {
	for _, body := range []string{"", " ", "null", "[]", "7", "{", "{" + plain, "{" + plain + ",}", "{" + plain + "}x", "{" + plain + "}{}", "{" + plain + "}\x00",
		"{" + plain + `,"strike":01}`, "{" + plain + `,"strike":1.}`, "{" + plain + `,"id":"\x"}`, "{" + plain + ",\"id\":\"a\nb\"}", "{'price':1}"} {
		if _, fault := ParseTrade([]byte(body)); fault == nil || fault.Message == "" {
			t.Errorf("%q is read as a trade", body)
		}
	}
}

func TestLenientForms(t *testing.T) {
	got, fault := ParseTrade([]byte("\ufeff { \"ID\": 17, \"Product\":\"fesx\",\r\n\"price\":-1.5e1,\"quantity\":\"2e3\",\"side\":null,\"account\":\"\",\"tags\":{\"é\":\"\\u00e9\"}}\n"))
	text, _ := json.Marshal(got)
	if want := `{"id":"17","product":"FESX","price":"-15","quantity":2000,"tags":{"é":"é"}}`; fault != nil || string(text) != want {
		t.Errorf("%s, %v", text, fault)
	}
}

func TestABadElementSpoilsNoOther(t *testing.T) {
	good := "{" + plain + "}"
	elements := []string{good, `{"price":5,800}`, "null", good, `{"id":"]}\"","x":[[{}]]}`, `{"price":NaN}`, "[1,2]", good}
	var d Decoder
	var n int
	fault := d.Batch([]byte("["+strings.Join(elements, ", ")+"]"), func(got *trade.Trade, fault *trade.Reason) {
		if (fault == nil) != (elements[n] == good) || string(d.Raw()) != elements[n] || fault == nil && got.Quantity != 2000 {
			t.Errorf("element %d: %s, %+v", n, d.Raw(), fault)
		}
		n++
	})
	if fault != nil || n != len(elements) {
		t.Errorf("%d elements, %v", n, fault)
	}
	for body, ok := range map[string]bool{"[]": true, good: false, "[" + good: false, "[" + good + ",]": false, "[" + good + "]]": false,
		"[" + strings.Repeat("1,", MaxBatch-1) + "1]": true, "[" + strings.Repeat("1,", MaxBatch) + "1]": false} {
		if fault := d.Batch([]byte(body), func(*trade.Trade, *trade.Reason) {}); (fault == nil) != ok {
			t.Errorf("%.80s: %v", body, fault)
		}
	}
}

// FuzzTrade holds the scanner to encoding/json: what it takes is JSON, and reads the same once encoding/json has rewritten it.
func FuzzTrade(f *testing.F) {
	for _, c := range casetest.All(f) {
		f.Add(c.Body())
	}
	f.Add([]byte("{" + plain + `,"tags":{"a":"\ud83d\ude00"},"hedge":{"side":"S","quantity":1,"price":1},"id":-1.5}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		got, fault := ParseTrade(body)
		new(Decoder).Batch(append([]byte("[1,"), body...), func(*trade.Trade, *trade.Reason) {})
		if fault != nil {
			if reply := AppendVerdict(nil, &trade.Verdict{ID: got.ID, Reasons: []trade.Reason{*fault}}); fault.Message == "" || !json.Valid(reply) {
				t.Fatalf("%q: %s", body, reply)
			}
			return
		}
		var generic map[string]any
		decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(body, []byte("\ufeff"))))
		if decoder.UseNumber(); decoder.Decode(&generic) != nil || decoder.More() {
			t.Fatalf("%q is no JSON, but is read as %+v", body, got)
		}
		rewritten, _ := json.Marshal(generic)
		again, fault := ParseTrade(rewritten)
		first, err := json.Marshal(got)
		second, _ := json.Marshal(again)
		if fault != nil || err != nil || !bytes.Equal(first, second) {
			t.Fatalf("%q: %v, %v\n%s\n%s", body, fault, err, first, second)
		}
	})
}
