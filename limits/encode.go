package limits

import (
	"encoding/json"
	"sync"

	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// draft is the JSON of a reservation's entry as far as it is known before the store is asked. Each caller writes
// its own, side by side with the others, which leaves little for the one goroutine that commits.
type draft struct {
	// fields is an object of all but the place, the kind and the verdict.
	fields  []byte
	figures [][]byte
}

// draftOf returns nil for a trade that cannot be reserved.
func (b *Book) draftOf(c *Call, q *request) *draft {
	if !q.Verdict.Accepted() || len(q.Verdict.Figures) == 0 || len(q.Verdict.Explanation) > 0 {
		return nil
	}
	e := b.entryFor(q, nil)
	e.Kind, e.Charges, e.Due = "", q.charges, q.due(c.Now)
	b.sign(c, e)
	var d draft
	var err error
	d.fields, err = json.Marshal(e)
	for i := 0; i < len(q.Verdict.Figures) && err == nil; i++ {
		var text []byte
		text, err = b.figures.encode(&q.Verdict.Figures[i])
		d.figures = append(d.figures, text)
	}
	if err != nil {
		return nil
	}
	return &d
}

// finish returns what json.Marshal would make of the whole entry, apart from the order of the fields.
func (d *draft) finish(place Place, v trade.Verdict) []byte {
	size := len(d.fields) + 400 + 250*len(v.Warnings)
	for _, text := range d.figures {
		size += len(text)
	}
	text := place.append(append(make([]byte, 0, size), `{"entry":"`...))
	text = append(append(text, `","kind":"`+Reserved+`",`...), d.fields[1:len(d.fields)-1]...)
	v.Figures = nil
	text = wire.AppendVerdict(append(text, `,"verdict":`...), &v)
	text = append(text[:len(text)-1], `,"figures":[`...)
	for _, figures := range d.figures {
		text = append(append(text, figures...), ',')
	}
	return append(text[:len(text)-1], "]}}"...)
}

// encodedFigures remembers the JSON of figures, which stay the same from trade to trade until the market moves.
type encodedFigures struct {
	mu    sync.RWMutex
	texts map[trade.Figures][]byte
}

func (e *encodedFigures) encode(f *trade.Figures) (text []byte, err error) {
	e.mu.RLock()
	text = e.texts[*f]
	e.mu.RUnlock()
	if text != nil {
		return text, nil
	}
	if text, err = json.Marshal(f); err != nil {
		return nil, err
	}
	const most = 2048
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.texts == nil || len(e.texts) >= most {
		e.texts = map[trade.Figures][]byte{}
	}
	e.texts[*f] = text
	return text, nil
}

// freshStanding is json.Marshal of the standing of a new reservation.
func freshStanding(place Place) []byte {
	return append(place.append(append(make([]byte, 0, 56), `{"entry":"`...)), `","state":"`+trade.Reserved+`"}`...)
}
