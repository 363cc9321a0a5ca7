package daybook

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// Line is a trade in words, with its legs. With a verdict, which may be nil, it names contracts as they are listed.
func Line(t *trade.Trade, v *trade.Verdict) string {
	if t == nil {
		return ""
	}
	what := Listed(t.Contract, v, "").Name()
	if len(t.Legs) > 0 {
		what = "(" + legsLine(t, v) + ")"
	}
	kind := t.Type
	if kind == trade.Block {
		kind = ""
	}
	line := words(string(kind), string(t.Side), t.Quantity.String(), what, "at", t.Price.String())
	if t.Hedge != nil {
		line += ", hedge " + hedgeLine(t, v)
	}
	return line
}

// Listed returns the listed contract at a field of the trade, such as legs[0], or else the one that was named.
func Listed(named trade.Contract, v *trade.Verdict, field string) trade.Contract {
	if v == nil {
		return named
	}
	for i := range v.Figures {
		if v.Figures[i].Field == field {
			return v.Figures[i].Contract
		}
	}
	return named
}

// LegField is the path of a strategy's leg.
func LegField(i int) string { return fmt.Sprintf("legs[%d]", i) }

// legsLine gives each leg as the strategy's buyer trades it, such as "buy 1 OESX 2027-03 CALL 5800, sell 2 …".
func legsLine(t *trade.Trade, v *trade.Verdict) string {
	legs := make([]string, len(t.Legs))
	for i, leg := range t.Legs {
		legs[i] = sideAndSize(leg.Side, cmp.Or(leg.Ratio, 1)) + " " + Listed(leg.Contract, v, LegField(i)).Name()
		if leg.Price.Valid {
			legs[i] += " at " + leg.Price.String()
		}
	}
	return strings.Join(legs, ", ")
}

func hedgeLine(t *trade.Trade, v *trade.Verdict) string {
	h := t.Hedge
	if h == nil {
		return ""
	}
	return words(sideAndSize(h.Side, h.Quantity), Listed(h.Contract, v, "hedge").Name(), "at", h.Price.String())
}

func sideAndSize(side trade.Side, quantity trade.Quantity) string {
	return strings.ToLower(string(side)) + " " + quantity.String()
}

func words(parts ...string) string { return seq.Join(" ", parts...) }

// AccountsLine lists accounts with commas.
func AccountsLine(accounts []trade.Account) string { return seq.Join(", ", accounts...) }

// EntryLine says what an entry records, beyond its kind.
func EntryLine(e *limits.Entry) string {
	parts := []string{Line(e.Trade, e.Verdict)}
	if e.Verdict != nil {
		parts = append(parts, blotter.Codes(e.Verdict.Reasons), blotter.Codes(e.Verdict.Warnings))
	}
	switch {
	case e.Kind == limits.LimitsSet:
		parts = append(parts, fmt.Sprintf("rows: %d, before: %d", len(e.Limits), len(e.LimitsBefore)))
	case e.Kind == limits.TESIDCorrected:
		parts = append(parts, "TES id "+cmp.Or(e.TESID, "none")+", before "+cmp.Or(e.TESIDBefore, "none"))
	case e.ReplacedBy != "":
		parts = append(parts, "replaced by "+e.ReplacedBy)
	case e.T7Error != "":
		parts = append(parts, "T7: "+e.T7Error)
	case e.TESID != "":
		parts = append(parts, "TES id "+e.TESID)
	case e.Archive != nil:
		parts = append(parts, fmt.Sprintf("%s, %d entries", e.Archive.Day, e.Archive.Entries))
	}
	return seq.Join("; ", append(parts, correctionsLine(e.Corrections), e.Reason)...)
}

func correctionsLine(corrections []limits.MarketCorrection) string {
	return strings.Join(seq.Map(corrections, func(c limits.MarketCorrection) string {
		return words(c.Contract.Name(), c.Field, cmp.Or(c.After.String(), "none")+",",
			"before", cmp.Or(c.Before.String(), "none"))
	}), "; ")
}
