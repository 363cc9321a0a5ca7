package limits

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// jsonOf is empty for a value that JSON cannot hold.
func jsonOf[T any](value T) string {
	text, _ := json.Marshal(value)
	return string(text)
}

// sameTrade reports whether b is a sent again, however its fields are written.
func sameTrade(a, b *trade.Trade) bool {
	text := canonical(*a)
	return text != "" && text == canonical(*b)
}

func canonical(t trade.Trade) string {
	t.Type = cmp.Or(t.Type, trade.Block)
	t.AgreedAt = t.AgreedAt.UTC()
	t.At = time.Time{}
	t.TESID = ""
	t.Intended = false
	return jsonOf(t)
}

// hasTerms reports whether t is what the entry's trade agreed, however it names the contracts.
func (e *Entry) hasTerms(t *trade.Trade, figures []trade.Figures) bool {
	return sameTrade(termsOf(t, figures), termsOf(e.Trade, e.Verdict.Figures))
}

// termsOf leaves of a trade what its parties agreed, with each contract as it is listed.
func termsOf(t *trade.Trade, figures []trade.Figures) *trade.Trade {
	terms := cloneTrade(*t)
	terms.ID = ""
	terms.Replaces = ""
	terms.Tags = nil
	terms.Market = nil
	terms.AgreedAt = time.Time{}
	terms.Clearing = trade.Clearing{}
	for i := range terms.Sides {
		terms.Sides[i].Clearing = trade.Clearing{}
	}
	for _, p := range partsOf(nil, terms) {
		if listed := figuresAt(figures, p.at); listed != nil {
			*p.sent = listed.Contract
		}
	}
	return terms
}
