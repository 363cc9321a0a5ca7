// Package agreement compares tesgate's verdicts with what T7 then did, and works out the figures that T7's answers
// imply. It changes nothing.
package agreement

import (
	"cmp"
	"iter"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// Report is how often Eurex's rules, as tesgate applied them, gave T7's answer. The firm's limits play no part.
type Report struct {
	From trade.Date `json:"from"`
	To   trade.Date `json:"to"`
	// Trades are those that T7 is known to have taken or refused. Unanswered are the other reservations.
	Trades     int `json:"trades"`
	Unanswered int `json:"unanswered"`
	Agreed     int `json:"agreed"`
	// Percent is rounded down, so that 100 means all. It is nil without trades.
	Percent *decimal.Decimal `json:"percent,omitempty"`
	// Took counts what tesgate rejected and T7 took, TookDoubtful those of them where tesgate could not tell,
	// and Refused what tesgate accepted and T7 refused.
	Took         int `json:"t7_took"`
	TookDoubtful int `json:"t7_took_doubtful"`
	Refused      int `json:"t7_refused"`
	// Disagreements come by rule and product, the most frequent first.
	Disagreements []*Disagreement `json:"disagreements"`
	// Bounds sets our price intervals beside T7's, where the link asked for those.
	Bounds []*Bounds `json:"bounds,omitempty"`
	// Archived lists the days that were left out.
	Archived []trade.Date `json:"archived,omitempty"`
}

// Answer is what T7 did with a trade.
type Answer string

// T7's answers.
const (
	Took    Answer = "TOOK"
	Refused Answer = "REFUSED"
)

// Disagreement is the trades of one product on which one rule and T7 differed.
type Disagreement struct {
	T7 Answer `json:"t7"`
	// Code is the reason that T7 did not share. For a refusal it is the warning of an assumption, if there was one.
	Code     trade.Code        `json:"code,omitzero"`
	Product  trade.ProductCode `json:"product,omitzero"`
	Trades   int               `json:"trades"`
	Doubtful int               `json:"doubtful"`
	// IDs are the first few.
	IDs []string `json:"ids"`
	// Implies is what the furthest of the trades shows.
	Implies string `json:"implies"`
	// Row is the least change of the reference data that would have passed them all, where one figure would.
	Row *Row `json:"row,omitzero"`

	// excess ranks the trades of a rule: the greatest one's row passes the others too.
	excess decimal.Decimal
}

const shownIDs = 10

// Of compares the trades of the days from and to and between. With an error, it has those that came before it.
func Of(trades iter.Seq2[*daybook.Trade, error], from, to trade.Date) (*Report, error) {
	r := &Report{From: from, To: to, Disagreements: []*Disagreement{}}
	groups := map[group]*Disagreement{}
	for t, err := range trades {
		if err != nil {
			return r, err
		}
		r.compareBounds(t)
		for _, e := range r.count(t) {
			r.file(groups, e)
		}
	}
	if r.Trades > 0 {
		r.Percent = new(decimal.New(int64(r.Agreed*1000/r.Trades), -1))
	}
	slices.SortStableFunc(r.Disagreements, func(a, b *Disagreement) int { return cmp.Compare(b.Trades, a.Trades) })
	return r, nil
}

// count returns what the trade shows, if T7 disagreed.
func (r *Report) count(t *daybook.Trade) []*evidence {
	if t.State == daybook.Rejected || t.ReplacedBy != "" && t.T7Error == "" {
		return nil
	}
	if !t.Taken && t.T7Error == "" {
		r.Unanswered++
		return nil
	}
	r.Trades++
	reasons := predictions(t)
	switch {
	case t.Taken == (len(reasons) == 0):
		r.Agreed++
		return nil
	case !t.Taken:
		r.Refused++
		return []*evidence{refusal(t)}
	}
	r.Took++
	if !slices.ContainsFunc(reasons, func(reason trade.Reason) bool { return !reason.Doubtful }) {
		r.TookDoubtful++
	}
	return seq.Map(reasons, func(reason trade.Reason) *evidence { return implied(t, reason) })
}

// predictions are the reasons by which tesgate said that T7 would refuse. A warning that the firm rejects on is none,
// nor is what only shows that an extract has no column for it.
func predictions(t *daybook.Trade) []trade.Reason {
	return slices.DeleteFunc(daybook.EurexVerdict(t.Verdict, t.Override).Reasons, func(r trade.Reason) bool {
		_, notWarning := trade.ParseWarning(string(r.Code))
		notInExtract := r.Code == trade.ReferenceMissing && t.Reconciled() != "" ||
			r.Code == trade.OutsideWindow && t.Reconciled() == daybook.WithoutTime
		return notWarning == nil || notInExtract
	})
}

// group keeps apart the trades that would change different figures.
type group struct {
	t7      Answer
	code    trade.Code
	product trade.ProductCode
	figure  figure
}

func (r *Report) file(groups map[group]*Disagreement, e *evidence) {
	key := group{e.T7, e.Code, e.Product, cmp.Or(e.Row, &Row{}).figure}
	if key.figure.Column == "percent" {
		key.code = "" // one add-on serves above and below
	}
	if groups[key] == nil {
		groups[key] = new(e.Disagreement)
		r.Disagreements = append(r.Disagreements, groups[key])
	}
	d := groups[key]
	if slices.Contains(d.IDs, e.ID) {
		return // by another leg
	}
	d.Trades++
	if e.reason.Doubtful {
		d.Doubtful++
	}
	if len(d.IDs) < shownIDs {
		d.IDs = append(d.IDs, e.ID)
	}
	if e.excess.GreaterThan(d.excess) {
		if e.Row != nil {
			e.Row.ValidFrom = d.Row.ValidFrom
		}
		d.excess = e.excess
		d.Implies = e.Implies
		d.Row = e.Row
	}
}
