package limits

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// sameTrade reports whether b is a sent again, however its fields are written.
func sameTrade(a, b *trade.Trade) bool {
	text := canonical(*a)
	return text != nil && bytes.Equal(text, canonical(*b))
}

func canonical(t trade.Trade) []byte {
	t.Type = cmp.Or(t.Type, trade.Block)
	t.AgreedAt = t.AgreedAt.UTC()
	t.At = time.Time{}
	t.TESID = ""
	t.Intended = false
	text, _ := json.Marshal(t)
	return text
}

// hasTerms reports whether t is what the entry's trade agreed, however it names the contracts.
func (e *Entry) hasTerms(t *trade.Trade, figures []trade.Figures) bool {
	return sameTrade(termsOf(t, figures), termsOf(e.Trade, e.Verdict.Figures))
}

// termsOf leaves of a trade what its parties agreed, with each contract as it is listed.
func termsOf(t *trade.Trade, figures []trade.Figures) *trade.Trade {
	terms := *t
	terms.ID = ""
	terms.Replaces = ""
	terms.Tags = nil
	terms.Market = nil
	terms.AgreedAt = time.Time{}
	terms.Clearing = trade.Clearing{}
	terms.Sides = slices.Clone(t.Sides)
	for i := range terms.Sides {
		terms.Sides[i].Clearing = trade.Clearing{}
	}

	resolve := func(contract *trade.Contract, field string) {
		listed := figuresAt(figures, field)
		if listed != nil {
			*contract = listed.Contract
		}
	}
	resolve(&terms.Contract, "")
	terms.Legs = slices.Clone(t.Legs)
	for i := range terms.Legs {
		resolve(&terms.Legs[i].Contract, legField(i))
	}
	if t.Hedge != nil {
		terms.Hedge = new(*t.Hedge)
		resolve(&terms.Hedge.Contract, hedgeField)
	}
	return &terms
}
