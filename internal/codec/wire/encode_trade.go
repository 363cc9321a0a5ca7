package wire

import (
	"encoding/json"
	"strconv"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// AppendTrade appends t with the fields that encoding/json would write. It does an outright itself, and hands on the rest.
func AppendTrade(b []byte, t *trade.Trade) ([]byte, error) {
	if len(t.Sides)+len(t.Legs) > 0 || t.Hedge != nil || t.Reference != nil || t.Option != nil || t.AtIndexClose || t.IndexLevel != 0 || !t.At.IsZero() ||
		t.Market != nil || t.SharePrice != 0 || t.TESID != "" {
		text, err := json.Marshal(t)
		return append(b, text...), err
	}
	start := len(b)
	b = AppendField(b, `,"id":`, t.ID)
	b = AppendField(b, `,"type":`, t.Type)
	b = appendContractFields(b, &t.Contract)
	b = append(t.Price.Append(append(b, `,"price":"`...)), '"')
	b = strconv.AppendInt(append(b, `,"quantity":`...), int64(t.Quantity), 10)
	b = AppendField(b, `,"side":`, t.Side)
	b = AppendField(b, `,"account":`, t.Account)
	b, err := AppendTime(b, `,"agreed_at":`, t.AgreedAt)
	if err != nil {
		return nil, err
	}
	b = AppendField(b, `,"replaces":`, t.Replaces)
	if len(t.Tags) > 0 {
		b = appendTags(b, t.Tags)
	}
	return enclose(b, start), nil
}

// AppendContract appends c as an object.
func AppendContract(b []byte, c *trade.Contract) []byte {
	return enclose(appendContractFields(b, c), len(b))
}

func appendContractFields(b []byte, c *trade.Contract) []byte {
	b = AppendField(b, `,"product":`, c.Product)
	if c.Expiry != 0 {
		b = append(c.Expiry.Append(append(b, `,"expiry":"`...)), '"')
	}
	b = AppendField(b, `,"put_call":`, c.PutCall)
	if c.Strike != 0 {
		b = append(c.Strike.Append(append(b, `,"strike":"`...)), '"')
	}
	b = appendQuantity(b, `,"version":`, trade.Quantity(c.Version))
	b = AppendField(b, `,"isin":`, c.ISIN)
	if c.Flex {
		b = append(b, `,"flex":true`...)
	}
	return appendQuantity(b, `,"instrument_id":`, trade.Quantity(c.InstrumentID))
}

func appendTags(b []byte, tags trade.Tags) []byte {
	b = append(b, `,"tags":`...)
	start := len(b)
	for _, tag := range tags {
		b = appendString(append(appendString(append(b, ','), tag.Key), ':'), tag.Value)
	}
	return enclose(b, start)
}

// enclose makes an object of the fields from start on, each of which begins with a comma.
func enclose(b []byte, start int) []byte {
	if len(b) == start {
		return append(b, "{}"...)
	}
	b[start] = '{'
	return append(b, '}')
}

// AppendString appends a JSON string.
func AppendString[T ~string](b []byte, value T) []byte { return appendString(b, string(value)) }

// AppendField appends key, such as `,"id":`, and the value as a string; or nothing, if the value is empty.
func AppendField[T ~string](b []byte, key string, value T) []byte {
	return appendText(b, key, string(value))
}

// AppendTime is AppendField for a time. It fails beyond the year 9999.
func AppendTime(b []byte, key string, t time.Time) ([]byte, error) {
	if t.IsZero() {
		return b, nil
	}
	b, err := t.AppendText(append(append(b, key...), '"'))
	return append(b, '"'), err
}
