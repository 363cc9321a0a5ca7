package wire

import (
	"encoding/json"
	"strconv"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// AppendVerdict appends v as one line of JSON, with the fields that encoding/json would write.
func AppendVerdict(b []byte, v *trade.Verdict) []byte {
	o := Begin(b)
	o.Text(`,"id":`, v.ID)
	o.Always(`,"verdict":`, string(v.Outcome))
	o.Always(`,"refdata":`, v.Refdata)
	o.Take(strconv.AppendBool(o.Key(`,"limits_checked":`), v.LimitsChecked))
	o.Take(appendReasons(o.Key(`,"reasons":`), v.Reasons))
	o.Take(appendReasons(o.Key(`,"warnings":`), v.Warnings))
	if v.Bounds != (trade.Bounds{}) {
		o.Take(appendBounds(o.Key(`,"bounds":`), &v.Bounds))
	}
	o.Text(`,"strategy":`, string(v.Strategy))
	o.Text(`,"publication":`, string(v.Publication))
	o.Text(`,"state":`, string(v.State))
	if len(v.Tags) > 0 {
		o.Take(appendTags(o.text, v.Tags))
	}
	List(&o, `,"figures":`, v.Figures, appendFigures)
	if len(v.Explanation) > 0 {
		o.Take(appendJSON(o.Key(`,"explanation":`), v.Explanation))
	}
	o.Flag(`,"doubtful":`, v.Doubtful)
	if v.T7Strategy.Name != "" {
		strategy := Begin(o.Key(`,"t7_strategy":`))
		strategy.Always(`,"name":`, v.T7Strategy.Name)
		strategy.Always(`,"side":`, string(v.T7Strategy.Side))
		o.Take(strategy.End())
	}
	o.Price(`,"t7_price":`, v.T7Price)
	o.Text(`,"price_form":`, string(v.PriceForm))
	if v.Fair != (trade.Fair{}) {
		o.Take(appendFair(o.text, &v.Fair))
	}
	if v.T7Bounds != (trade.T7Bounds{}) {
		o.Take(appendJSON(o.Key(`,"t7_bounds":`), v.T7Bounds))
	}
	return o.End()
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
	b = append(b, '[')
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
	return append(b, ']')
}

func appendBounds(b []byte, bounds *trade.Bounds) []byte {
	o := Begin(b)
	o.Take(appendQuantity(o.text, `,"min_quantity":`, bounds.MinQuantity))
	o.Take(appendQuantity(o.text, `,"max_quantity":`, bounds.MaxQuantity))
	o.Take(appendQuantity(o.text, `,"min_option_quantity":`, bounds.MinOptionQuantity))
	o.Take(appendQuantity(o.text, `,"non_disclosure_limit":`, bounds.NonDisclosureLimit))
	o.Price(`,"tick":`, nonZero(bounds.Tick))
	o.Price(`,"price_low":`, bounds.PriceLow)
	o.Price(`,"price_high":`, bounds.PriceHigh)
	if !bounds.WindowCloses.IsZero() {
		o.Take(append(appendTime(o.Key(`,"window_closes":"`), bounds.WindowCloses), '"'))
	}
	return o.End()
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
