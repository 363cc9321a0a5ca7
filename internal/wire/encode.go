package wire

import (
	"encoding/json"
	"strconv"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// AppendVerdict appends v as one line of JSON, with the fields that encoding/json would write.
func AppendVerdict(b []byte, v *trade.Verdict) []byte {
	if b = append(b, '{'); v.ID != "" {
		b = append(appendString(append(b, `"id":`...), v.ID), ',')
	}
	b = append(append(b, `"verdict":"`...), v.Outcome...)
	b = appendString(append(b, `","refdata":`...), v.Refdata)
	b = strconv.AppendBool(append(b, `,"limits_checked":`...), v.LimitsChecked)
	b = appendReasons(append(b, `,"reasons":[`...), v.Reasons)
	b = appendReasons(append(b, `],"warnings":[`...), v.Warnings)
	b = appendBounds(append(b, ']'), &v.Bounds)
	b = appendText(b, `,"strategy":`, string(v.Strategy))
	b = appendText(b, `,"publication":`, string(v.Publication))
	b = appendText(b, `,"state":`, string(v.State))
	if len(v.Tags) > 0 {
		b = appendTags(b, v.Tags)
	}
	if len(v.Figures) > 0 {
		o := Object{text: b}
		List(&o, `,"figures":`, v.Figures, appendFigures)
		b = o.text
	}
	if len(v.Explanation) > 0 {
		b = appendJSON(append(b, `,"explanation":`...), v.Explanation)
	}
	if v.Doubtful {
		b = append(b, `,"doubtful":true`...)
	}
	if v.T7Strategy.Name != "" {
		b = appendString(append(b, `,"t7_strategy":{"name":`...), v.T7Strategy.Name)
		b = appendString(append(b, `,"side":`...), string(v.T7Strategy.Side))
		b = append(b, '}')
	}
	if v.T7Price.Valid {
		b = append(v.T7Price.Price.Append(append(b, `,"t7_price":"`...)), '"')
	}
	b = appendText(b, `,"price_form":`, string(v.PriceForm))
	if v.Fair != (trade.Fair{}) {
		b = appendFair(b, &v.Fair)
	}
	if v.T7Bounds != (trade.T7Bounds{}) {
		b = appendJSON(append(b, `,"t7_bounds":`...), v.T7Bounds)
	}
	return append(b, '}')
}

func appendTags(b []byte, tags trade.Tags) []byte {
	b = append(b, `,"tags":{`...)
	for i, tag := range tags {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendString(b, tag.Key)
		b = append(b, ':')
		b = appendString(b, tag.Value)
	}
	return append(b, '}')
}

func appendFair(b []byte, fair *trade.Fair) []byte {
	b = fair.Value.Append(append(b, `,"fair":{"value":"`...))
	b = fair.Low.Append(append(b, `","low":"`...))
	b = fair.High.Append(append(b, `","high":"`...))
	b = fair.Delta.Append(append(b, `","delta":"`...))
	b = fair.Level.Append(append(b, `","level":"`...))
	return append(b, `"}`...)
}

// appendJSON is for what is asked for too seldom to need speed.
func appendJSON[T string | []trade.Step | trade.T7Bounds](b []byte, value T) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		return append(b, "null"...)
	}
	return append(b, text...)
}

func appendReasons(b []byte, reasons []trade.Reason) []byte {
	for i := range reasons {
		if i > 0 {
			b = append(b, ',')
		}
		r := &reasons[i]
		b = append(append(append(b, `{"code":"`...), r.Code...), '"')
		b = appendText(b, `,"field":`, r.Field)
		b = appendText(b, `,"actual":`, r.Actual)
		b = appendText(b, `,"bound":`, r.Bound)
		b = appendText(b, `,"nearest":`, r.Nearest)
		b = appendText(b, `,"clause":`, r.Clause)
		b = appendString(append(b, `,"message":`...), r.Message)
		if r.Doubtful {
			b = append(b, `,"doubtful":true`...)
		}
		b = appendText(b, `,"passes_if":`, r.PassesIf)
		b = appendText(b, `,"account":`, string(r.Account))
		b = appendText(b, `,"assumption":`, string(r.Assumption))
		b = append(b, '}')
	}
	return b
}

func appendBounds(b []byte, bounds *trade.Bounds) []byte {
	start := len(b)
	b = append(b, `,"bounds":`...)
	first := len(b)
	b = appendQuantity(b, `,"min_quantity":`, bounds.MinQuantity)
	b = appendQuantity(b, `,"max_quantity":`, bounds.MaxQuantity)
	b = appendQuantity(b, `,"min_option_quantity":`, bounds.MinOptionQuantity)
	b = appendQuantity(b, `,"non_disclosure_limit":`, bounds.NonDisclosureLimit)
	if bounds.Tick != 0 {
		b = append(bounds.Tick.Append(append(b, `,"tick":"`...)), '"')
	}
	if bounds.PriceLow.Valid {
		b = append(bounds.PriceLow.Price.Append(append(b, `,"price_low":"`...)), '"')
	}
	if bounds.PriceHigh.Valid {
		b = append(bounds.PriceHigh.Price.Append(append(b, `,"price_high":"`...)), '"')
	}
	if !bounds.WindowCloses.IsZero() {
		b = append(appendTime(append(b, `,"window_closes":"`...), bounds.WindowCloses), '"')
	}
	if len(b) == first {
		return b[:start]
	}
	b[first] = '{'
	return append(b, '}')
}

// appendTime is RFC 3339 to the second at a third of AppendFormat's cost, for zones whole hours east of Greenwich.
func appendTime(b []byte, t time.Time) []byte {
	const hour, day = 60 * 60, 24 * 60 * 60
	_, offset := t.Zone()
	local := t.Unix() + int64(offset)
	date := trade.Date(local / day).Expiry()
	if offset <= 0 || offset%hour != 0 || local < 0 || date >= 1e8 {
		return t.AppendFormat(b, time.RFC3339)
	}
	pair := func(before byte, n int) { b = append(b, before, byte('0'+n/10), byte('0'+n%10)) }
	second := int(local % day)
	b = date.Append(b)
	pair('T', second/hour)
	pair(':', second/60%60)
	pair(':', second%60)
	pair('+', offset/hour)
	return append(b, ":00"...)
}

func appendQuantity(b []byte, key string, q trade.Quantity) []byte {
	if q == 0 {
		return b
	}
	return strconv.AppendInt(append(b, key...), int64(q), 10)
}

func appendText(b []byte, key, value string) []byte {
	if value == "" {
		return b
	}
	return appendString(append(b, key...), value)
}

func appendString(b []byte, s string) []byte {
	if !isPlain(s) {
		return appendJSON(b, s)
	}
	return append(append(append(b, '"'), s...), '"')
}

// isPlain reports whether s is ASCII that needs no escape. It tests eight bytes at a time, since messages are long.
func isPlain(s string) bool {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for ; len(s) >= 8; s = s[8:] {
		w := uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
			uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
		if (w|(w-ones*' ')|((w^ones*'"')-ones)|((w^ones*'\\')-ones))&tops != 0 {
			return false
		}
	}
	for i := range len(s) {
		if special[s[i]] || s[i] > 0x7f {
			return false
		}
	}
	return true
}
