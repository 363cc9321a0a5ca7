package resolve

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/trade"
)

// slips yields each word that is one slip from the given one. Looking these up costs the same however many words
// are known.
func slips(word, alphabet string) iter.Seq[string] {
	const longest = 20
	return func(yield func(string) bool) {
		more := len(word) > 2 && len(word) <= longest
		for i := 0; i <= len(word) && more; i++ {
			head, rest := word[:i], word[i:]
			more = len(rest) < 2 || yield(head+rest[1:2]+rest[:1]+rest[2:])
			more = more && (rest == "" || yield(head+rest[1:]))
			for j := 0; j < len(alphabet) && more; j++ {
				more = yield(head+alphabet[j:j+1]+rest) && (rest == "" || yield(head+alphabet[j:j+1]+rest[1:]))
			}
		}
	}
}

// suggestWord adds to the fault about an unknown word what it may stand for, and returns the line with that word.
func suggestWord(text string, fault *line.Fault) []string {
	// A shorter word is one slip from too many.
	if !fault.Unknown || len(fault.Actual) < 4 {
		return nil
	}
	for meant := range slips(strings.ToLower(fault.Actual), "abcdefghijklmnopqrstuvwxyz") {
		if line.IsWord(meant) {
			fault.Message = fmt.Sprintf("%q is not understood; did you mean %q?", fault.Actual, meant)
			return []string{replaceWord(text, fault.Actual, meant)}
		}
	}
	return nil
}

// suggestProduct says in the read-back what an unknown product may stand for. The check still rejects the trade.
func (r *reader) suggestProduct(text string, reading *Reading) {
	code := r.firstContract(&reading.Trade).Product
	if code == "" || r.Listed(code) || !strings.Contains(strings.ToUpper(text), string(code)) {
		return
	}
	// A month code stays, so that FSEXH7 gives FESXH7.
	root, month := line.CutMonthCode(string(code))
	meant := r.closestSymbol(root)
	if meant != "" {
		meant += month
	} else if month != "" {
		meant = r.closestSymbol(string(code))
	}
	if meant != "" {
		reading.Notes += fmt.Sprintf(" No product %s is known; did you mean %s?", code, meant)
		reading.Suggestions = []string{replaceWord(text, string(code), meant)}
	}
}

// closestSymbol prefers the products that have a desk's name, which are the ones most traded.
func (r *reader) closestSymbol(word string) string {
	var best *symbol
	for slip := range slips(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789") {
		if s := r.allSymbols().words[slip]; s != nil && s.rank != 0 && (best == nil || s.rank < best.rank) {
			best = s
		}
	}
	return cmp.Or(best, &noSymbol).name
}

// replaceWord replaces the first word that is old in any letter case.
func replaceWord(text, old, replacement string) string {
	words := strings.Fields(text)
	at := slices.IndexFunc(words, func(word string) bool { return strings.EqualFold(strings.Trim(word, ",;.()"), old) })
	if at >= 0 {
		words[at] = replacement
	}
	return strings.Join(words, " ")
}

// example ends a refusal with the nearest line that would pass: what could be read of the text, or else a trade of its
// kind at the money.
func (r *reader) example(text *line.Text, options line.Options) string {
	const mostStrikes = 4
	nearest := ""
	for attempt := range mostStrikes + 2 {
		r.fork = &line.Fork{}
		d, _ := text.Parse(options, r.fork)
		if attempt > 0 {
			r.atTheMoney(d, attempt)
		}
		first := &d.Clauses[0]
		first.Quantity = cmp.Or(first.Quantity, 100)
		if d.Hedge.Price == 0 || attempt > 0 {
			d.Hedge = line.Hedge{}
		}
		d.Hedge.Tied, d.Trade.Sides, d.Trade.Tags = false, nil, nil
		t, fault := r.trade(d)
		if fault != nil {
			continue
		}
		if r.mend(&t) {
			return "; this would pass: " + line.Format(&t)
		}
		if nearest == "" && t.Price != 0 && r.lists(r.firstContract(&t)) {
			nearest = "; write it as in: " + line.Format(&t)
		}
	}
	return nearest
}

// atTheMoney leaves the draft its product and its strategy, in the nearest month and with so many strikes.
func (r *reader) atTheMoney(d *line.Draft, strikes int) {
	old := d.Clauses[0]
	c := line.Clause{Strategy: old.Strategy, Verb: old.Verb}
	option := old.IsOption() || old.Strategy != nil && old.Strategy.Futures == ""
	code, _ := r.product(&old.Series, option)
	p := r.find(code)
	if liveExpirations(p) == nil {
		p = r.find(map[bool]trade.ProductCode{false: "FESX", true: "OESX"}[option])
	}
	live := liveExpirations(p)
	if strikes > 4 {
		c.Strategy, strikes = nil, 1
	}
	for _, e := range live[:min(len(live), max(len(old.Expiries), 1))] {
		year, month := e.Expiry.Month()
		c.Symbol = string(p.Code)
		if len(c.Expiries) == 0 || c.Strategy != nil {
			c.Expiries = append(c.Expiries, line.Expiry{Year: year, Month: month})
		}
	}
	if len(live) > 0 && p.Class.IsOption() {
		if c.Strategy == nil || c.Strategy.Both == "" {
			c.Right = cmp.Or(old.Right, trade.Call)
		}
		for at := 0; at < live[0].Len() && len(c.Strikes) < strikes; at++ {
			series := live[0].Contract(at)
			worth, _ := r.validator.Value(&trade.Trade{Contract: series}, r.market, r.at)
			if series.PutCall == trade.Call && worth.Delta <= trade.One/2 {
				c.Strikes = append(c.Strikes, line.Strike{Price: series.Strike})
			}
		}
	}
	*d = line.Draft{Clauses: []line.Clause{c}}
}

// mend gives a trade the size and the price that pass, where its own do not.
func (r *reader) mend(t *trade.Trade) (passes bool) {
	worth, known := r.validator.Value(t, r.market, r.at)
	for range 4 {
		verdict := r.validator.Check(t, r.market, r.at)
		tick := verdict.Bounds.Tick
		switch {
		case known && tick > 0 && (t.Price < worth.Low || t.Price > worth.High || t.Price%tick != 0 || t.Price == 0):
			t.Price = cmp.Or(worth.Value/tick*tick, tick)
		case verdict.Accepted():
			return true
		case t.Quantity < verdict.Bounds.MinQuantity && t.Hedge == nil && t.Shares == nil:
			t.Quantity = verdict.Bounds.MinQuantity
		}
	}
	return false
}
