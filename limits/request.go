package limits

import (
	"cmp"
	"encoding/json"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Request is a trade, what Eurex's rules say of it, and what the limits need of the reference data.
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
}

// request adds what can be worked out before the store is asked.
type request struct {
	Request
	day      trade.Date
	parties  []party
	accounts []trade.Account
	// ended is set where Eurex's rules could not tell what is traded.
	ended     bool
	parts     []part
	charges   []Charge
	countable bool
	draft     *draft
}

var endingCodes = func() (codes []trade.Code) {
	for _, entry := range trade.Catalogue() {
		if entry.Code == trade.MarketClosed {
			break
		}
		codes = append(codes, entry.Code)
	}
	return codes
}()

func prepare(r Request, day trade.Date) *request {
	q := &request{Request: r, day: day, parties: partiesOf(r.Trade)}
	q.accounts = accountsOf(q.parties)
	if q.ended = len(r.Verdict.Reasons) > 0 && slices.Contains(endingCodes, r.Verdict.Reasons[0].Code); !q.ended {
		q.parts = partsOf(r.Trade, r.Verdict)
		q.charges, q.countable = chargesOf(r.Trade, q.parties, q.parts)
	}
	return q
}

// keys lists the rows that judging the trade will read.
func (q *request) keys() []store.Key {
	tables := tablesOf(q.day)
	keys := append(make([]store.Key, 0, 8), profileKey(theFirm), tables.useKey(theFirm))
	for _, account := range q.accounts {
		keys = append(keys, profileKey(account), tables.useKey(account))
	}
	if slices.ContainsFunc(q.charges, isVariance) {
		keys = append(keys, positionsKey)
	}
	if q.Trade.ID != "" {
		keys = append(keys, tables.overrideKey(q.Trade.ID))
	}
	if q.Trade.Replaces != "" {
		keys = append(keys, tradeKey(q.Trade.Replaces))
	}
	return keys
}

// judge applies the stops, and with limits set the rest. replaced is the entry of the reservation that is amended, or nil.
func (q *request) judge(x *txn, replaced *Entry, limits bool) *judgement {
	j := &judgement{request: q, x: x}
	if q.ended {
		return j
	}
	var freed []Charge
	if replaced != nil {
		if freed = replaced.Charges; replaced.Place.Day == q.day {
			j.freed = freed
		}
	}
	j.stops()
	j.selfCross()
	if limits {
		j.limits()
		j.vega(freed)
	}
	return j
}

// verdict returns Eurex's verdict with the judgement added, and leaves the request's own as it is.
func (j *judgement) verdict(limitsChecked bool) trade.Verdict {
	v := *j.Verdict
	v.Reasons, v.Warnings = append([]trade.Reason{}, v.Reasons...), append([]trade.Reason{}, v.Warnings...)
	v.LimitsChecked = limitsChecked && !j.ended
	for _, b := range j.breaches {
		v.Reject(b.Reason)
	}
	for _, warning := range j.warnings {
		v.Warn(warning)
	}
	v.RejectOn(j.x.book.options.RejectOn)
	return v
}

// View answers plain checks. It reads each row once, so use one for one request, however many trades that holds.
// It is not safe for concurrent use.
type View struct {
	book *Book
	x    *txn
}

// View reads nothing yet.
func (b *Book) View() *View { return &View{book: b} }

// Look adds to the verdict what Reserve would, and changes nothing. While no account is set up it applies only the stops.
// On any error the verdict is a rejection.
func (w *View) Look(c Call, r Request) error {
	q := prepare(r, trade.DayOf(cmp.Or(r.Trade.At, c.Now)))
	if err := c.mustCover(q.accounts...); err != nil {
		r.Verdict.Reject(trade.Reason{Code: trade.NotPermitted, Field: "account", Message: err.Error()})
		return err
	}
	if len(q.accounts) == 0 || q.ended {
		return nil
	}
	// The view outlives this trade, whose text the caller may overwrite with the next.
	keys := q.keys()
	for i := range keys {
		keys[i].Name = strings.Clone(keys[i].Name)
	}
	if w.x == nil {
		w.x = w.book.read(keys...)
	} else {
		w.x.fetch(keys...)
	}
	x := w.x
	setUp := load[header](x, headerKey).Accounts > 0
	var replaced *Entry
	if s, entry := x.reservation(r.Trade.Replaces); entry != nil && s.State != trade.Released && c.covers(entry.Accounts...) {
		replaced = entry
	}
	j := q.judge(x, replaced, setUp)
	j.applyOverride()
	if x.err != nil {
		unavailable(r.Verdict)
		return x.err
	}
	*r.Verdict = j.verdict(setUp)
	return nil
}

// unavailable keeps the cause from the broker: it may name hosts.
func unavailable(v *trade.Verdict) {
	v.Reject(trade.Reason{Code: trade.LimitsUnavailable, Message: "the store of the limits is not available; send the same trade again"})
}
