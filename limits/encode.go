package limits

import (
	"cmp"
	"strconv"
	"sync"

	"github.com/tesgate/tesgate/internal/codec/wire"
	"github.com/tesgate/tesgate/trade"
)

// draft is the JSON of a reservation's entry as far as it is known before the store is asked. Each caller writes
// its own, side by side with the others, which leaves little for the one goroutine that commits.
type draft struct {
	// fields are all but the place, the kind and the verdict, each after a comma.
	fields  []byte
	figures []byte
	whole   []byte
}

var drafts = sync.Pool{New: func() any { return new(draft) }}

// draftOf returns nil for a trade that cannot be reserved.
func (b *Book) draftOf(c *Call, q *request) *draft {
	if !q.Verdict.Accepted() || len(q.Verdict.Figures) == 0 || len(q.Verdict.Explanation) > 0 {
		return nil
	}
	e := b.reservedEntry(c, q, nil)
	b.sign(c, &e)
	d := drafts.Get().(*draft)
	var badFields, badFigures error
	d.fields, badFields = appendFields(d.fields[:0], &e)
	d.figures, badFigures = b.figures.AppendList(d.figures[:0], q.Verdict.Figures)
	if badFields != nil || badFigures != nil {
		return nil
	}
	return d
}

// discard may be called once the store's Update has returned, after which no store holds on to a value.
func (d *draft) discard() {
	const kept = 16 << 10
	if d != nil && cap(d.fields)+cap(d.whole) <= kept {
		drafts.Put(d)
	}
}

func appendFields(b []byte, e *Entry) ([]byte, error) {
	b, badTime := wire.AppendTime(b, `,"time":`, e.Time)
	b = wire.AppendString(append(b, `,"by":`...), e.By)
	b = wire.AppendString(append(b, `,"program":`...), e.Program)
	b = wire.AppendField(b, `,"id":`, e.ID)
	b = appendWords(b, `,"accounts":`, e.Accounts)
	b = wire.AppendField(b, `,"reason":`, e.Reason)
	b = wire.AppendField(b, `,"refdata":`, e.Refdata)
	b, badTrade := wire.AppendTrade(append(b, `,"trade":`...), e.Trade)
	if len(e.Fed) > 0 {
		b = append(append(b, `,"fed":`...), e.Fed...)
	}
	b = appendWords(b, `,"reject_on":`, e.RejectOn)
	b = appendList(b, `,"charges":`, e.Charges, appendCharge)
	b, badDue := wire.AppendTime(b, `,"due":`, e.Due)
	return b, cmp.Or(badTime, badTrade, badDue)
}

func appendCharge(b []byte, c *Charge) []byte {
	b = wire.AppendString(append(b, `{"account":`...), c.Account)
	b = wire.AppendContract(append(b, `,"contract":`...), &c.Contract)
	b = wire.AppendString(append(b, `,"class":`...), c.Class)
	b = wire.AppendField(b, `,"side":`, c.Side)
	b = strconv.AppendInt(append(b, `,"quantity":`...), int64(c.Quantity), 10)
	b = wire.AppendField(b, `,"currency":`, c.Currency)
	if c.Notional != nil {
		b = wire.AppendField(b, `,"notional":`, c.Notional.String())
	}
	return append(b, '}')
}

func appendWords[T ~string](b []byte, key string, words []T) []byte {
	return appendList(b, key, words, func(b []byte, word *T) []byte { return wire.AppendString(b, *word) })
}

// appendList leaves an empty list out.
func appendList[T any](b []byte, key string, items []T, appendItem func([]byte, *T) []byte) []byte {
	if len(items) == 0 {
		return b
	}
	b = append(append(b, key...), '[')
	for i := range items {
		b = append(appendItem(b, &items[i]), ',')
	}
	return append(b[:len(b)-1], ']')
}

// finish returns what json.Marshal would make of the whole entry, apart from the order of the fields.
// It overwrites what it returned before.
func (d *draft) finish(place Place, v trade.Verdict) []byte {
	text := place.append(append(d.whole[:0], `{"entry":"`...))
	text = append(append(text, `","kind":"`+Reserved+`"`...), d.fields...)
	v.Figures = nil
	text = wire.AppendVerdict(append(text, `,"verdict":`...), &v)
	text = append(append(text[:len(text)-1], `,"figures":`...), d.figures...)
	d.whole = append(text, "}}"...)
	return d.whole
}

// freshStanding is json.Marshal of the standing of a new reservation.
func freshStanding(place Place) []byte {
	return append(place.append(append(make([]byte, 0, 56), `{"entry":"`...)), `","state":"`+trade.Reserved+`"}`...)
}
