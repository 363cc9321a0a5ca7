package limits

import (
	"encoding/json"
	"io"
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// Request is a trade, what Eurex's rules say of it, and what the limits need of the reference data.
// An entry keeps the trade's strings and the verdict's lists, which must not change afterwards.
type Request struct {
	Trade *trade.Trade
	// Verdict has Figures. The limits' reasons and warnings are added to it.
	Verdict *trade.Verdict
	// VegaLimit is Eurex Clearing's limit for variance futures, in euros.
	VegaLimit trade.Figure
	// Allowance is Eurex's time for entry and approval together, after which an open reservation is overdue.
	Allowance time.Duration
	// Fed is valid JSON for the entry: what the market feed had said of the contracts.
	Fed json.RawMessage
	// WriteRefdata writes the version that the verdict cites. It is called only if the store does not hold that yet.
	WriteRefdata func(io.Writer) error
	// Describe says what is known of a contract where the verdict has no figures, so that the trade can be counted
	// if it is done all the same. It may be nil.
	Describe func(trade.Contract) trade.Figures
	// IfState, if set, refuses to replace a trade that is in another state.
	IfState trade.State
}

// request adds what can be worked out before the store is asked.
type request struct {
	Request
	// done is set for an execution, which counts whatever the verdict.
	done bool
	// doneAt is when, if that is known from more than a broker's word. Only this time can lie before a stop.
	doneAt time.Time

	day      trade.Date
	parties  []trade.Party
	accounts []trade.Account
	// ended is set where Eurex's rules are certain that there is nothing to trade.
	ended   bool
	figures []trade.Figures
	// parts is empty unless there are figures for all of them.
	parts     []part
	charges   []Charge
	countable bool

	judgement judgement
}

// prepare reuses the request's memory.
func (q *request) prepare(r Request, day trade.Date) {
	q.Request = r
	q.day = day
	q.parties = partiesOf(q.parties[:0], r.Trade)
	q.accounts = q.accounts[:0]
	for i := range q.parties {
		if account := q.parties[i].Account; !slices.Contains(q.accounts, account) {
			q.accounts = append(q.accounts, account)
		}
	}
	q.parts = q.parts[:0]
	q.charges = q.charges[:0]
	q.countable = false
	q.figures = r.Verdict.Figures

	stoppedShort := len(r.Verdict.Reasons) > 0 && r.Verdict.Reasons[0].Code.EndsCheck()
	q.ended = stoppedShort && !q.done && (!r.Verdict.Doubtful || r.Describe == nil)
	if q.ended {
		return
	}
	q.parts = partsOf(q.parts, r.Trade)
	if len(q.figures) == 0 && r.Describe != nil {
		// These stand in for the figures of a check that ended early.
		q.figures = seq.Map(q.parts, func(p part) trade.Figures {
			figures := r.Describe(*p.sent)
			figures.Field = p.at
			return figures
		})
	}
	q.parts = withFigures(q.parts, q.figures)
	q.countable = q.count()
}

// cloneTrade lets the caller read her next trade into the same memory.
func cloneTrade(t trade.Trade) *trade.Trade {
	t.Sides, t.Legs, t.Tags = slices.Clone(t.Sides), slices.Clone(t.Legs), slices.Clone(t.Tags)
	t.Hedge, t.Shares, t.Option = copyOf(t.Hedge), copyOf(t.Shares), copyOf(t.Option)
	t.Reference, t.Market = copyOf(t.Reference), copyOf(t.Market)
	if t.Option != nil {
		t.Option.Legs = slices.Clone(t.Option.Legs)
	}
	return &t
}

func copyOf[T any](value *T) *T {
	if value == nil {
		return nil
	}
	return new(*value)
}
