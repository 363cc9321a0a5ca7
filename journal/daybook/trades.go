// Package daybook reads the journal as compliance does: a day's trades as they ended, one row each.
package daybook

import (
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"slices"
	"time"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// Journal yields the entries that a query selects, oldest first: a gateway's, or those of archives.
type Journal func(limits.Query) iter.Seq2[*limits.Entry, error]

// Of is the journal of a book, for as long as ctx lasts.
func Of(ctx context.Context, book *limits.Book) Journal {
	return func(q limits.Query) iter.Seq2[*limits.Entry, error] { return book.Entries(ctx, q) }
}

// Decode reads entries that are still JSON.
func Decode(texts iter.Seq2[json.RawMessage, error]) iter.Seq2[*limits.Entry, error] {
	return func(yield func(*limits.Entry, error) bool) {
		for text, err := range texts {
			entry := new(limits.Entry)
			if err == nil {
				err = json.Unmarshal(text, entry)
			}
			if !yield(entry, err) || err != nil {
				return
			}
		}
	}
}

// Rejected is the state of a trade that was never reserved or recorded.
const Rejected trade.State = "REJECTED"

// Trade is one trade as it ended.
type Trade struct {
	ID    string      `json:"id"`
	State trade.State `json:"state"`
	// Entry is the one that holds the trade's terms. Its day is the one on which the trade counts.
	Entry    limits.Place     `json:"entry"`
	Time     time.Time        `json:"time"`
	By       string           `json:"by"`
	Accounts []trade.Account  `json:"accounts,omitempty"`
	What     string           `json:"what"`
	Trade    *trade.Trade     `json:"trade"`
	Verdict  *trade.Verdict   `json:"verdict"`
	Override *limits.Override `json:"override,omitzero"`
	// Breach is set where the trade was recorded or confirmed beyond a limit or under a stop.
	Breach     bool   `json:"breach,omitzero"`
	TESID      string `json:"tes_id,omitzero"`
	T7Error    string `json:"t7_error,omitzero"`
	ReplacedBy string `json:"replaced_by,omitzero"`
	// ChangedAt, ChangedBy and Reason are those of the last confirmation or release.
	ChangedAt time.Time `json:"changed_at,omitzero"`
	ChangedBy string    `json:"changed_by,omitzero"`
	Reason    string    `json:"reason,omitzero"`
	// Exceptions say what compliance should look at.
	Exceptions []string `json:"exceptions,omitempty"`

	// Taken is set once T7 has taken the trade, and stays if it is released afterwards.
	Taken bool `json:"-"`
	// reserved is the reservation's terms, where the trade was done at others.
	reserved, tesIDBefore string
	superseded            bool
}

var (
	laterKinds = []limits.Kind{limits.Confirmed, limits.Released, limits.Executed, limits.TESIDCorrected}
	firstKinds = []limits.Kind{limits.Reserved, limits.Rejected, limits.Executed}
	tradeKinds = append([]limits.Kind{limits.Reserved, limits.Rejected}, laterKinds...)
)

// backdatedDays is how far back an execution is looked for that took over a later day's reservation.
const backdatedDays = 7

// mostKept is how many trades keep their terms while the journal is read. A second reading fetches those of the
// others, so that a day of any size takes little memory.
const mostKept = 10_000

// Trades yields those that count on the days from and to and between, in the order of the journal, with what became
// of them on any later day. An id that was only ever rejected has its last rejection.
func Trades(journal Journal, from, to trade.Date) iter.Seq2[*Trade, error] {
	return func(yield func(*Trade, error) bool) {
		f := fold{from: from, to: to, byID: map[string]*Trade{}, byEntry: map[limits.Place]*Trade{}}
		if err := f.read(journal); err != nil {
			yield(nil, err)
			return
		}
		ended := func(t Trade) bool {
			t.Exceptions = exceptions(&t)
			return t.superseded || yield(&t, nil)
		}
		for _, t := range f.kept {
			if !ended(*t) {
				return
			}
		}
		if len(f.byEntry) == len(f.kept) {
			return
		}
		for e, err := range journal(limits.Query{From: from, To: to, Kinds: firstKinds}) {
			if err != nil {
				yield(nil, err)
				return
			}
			if t := f.byEntry[e.Place]; t != nil && t.Trade == nil && !ended(t.withTerms(e)) {
				return
			}
		}
	}
}

func (t Trade) withTerms(e *limits.Entry) Trade {
	t.Trade = e.Trade
	t.Verdict = e.Verdict
	t.Override = e.Override
	return t
}

type fold struct {
	from, to  trade.Date
	kept      []*Trade
	byID      map[string]*Trade
	byEntry   map[limits.Place]*Trade
	takeovers []takeover
}

// takeover is an execution that stands in the place of an earlier entry of its id, perhaps on another day.
type takeover struct{ earlier, execution limits.Place }

func (f *fold) read(journal Journal) error {
	queries := []limits.Query{{From: f.from, To: f.to, Kinds: tradeKinds}, {From: f.to + 1, Kinds: laterKinds}}
	if f.from > backdatedDays {
		before := limits.Query{From: f.from - backdatedDays, To: f.from - 1, Kinds: []limits.Kind{limits.Executed}}
		queries = append(queries, before)
	}
	for _, query := range queries {
		for entry, err := range journal(query) {
			if err != nil {
				return err
			}
			f.add(entry)
		}
	}
	for _, e := range f.takeovers {
		f.takeOver(e)
	}
	return nil
}

func (f *fold) add(e *limits.Entry) {
	switch e.Kind {
	case limits.Rejected:
		held := f.byID[e.ID]
		readable := e.Trade != nil && e.ID != "" && !e.Verdict.Has(trade.IDConflict)
		if readable && (held == nil || held.State == Rejected) {
			f.begin(e, Rejected)
		}
	case limits.Reserved:
		f.begin(e, trade.Reserved)
	case limits.Executed:
		f.takeovers = append(f.takeovers, takeover{e.Of, e.Place})
		if f.from <= e.Place.Day && e.Place.Day <= f.to {
			f.begin(e, trade.Confirmed)
		}
	default:
		if t := f.subjectOf(e); t != nil {
			t.change(e)
		}
	}
}

func (f *fold) begin(e *limits.Entry, state trade.State) {
	if held := f.byID[e.ID]; held != nil && held.State == Rejected {
		held.superseded = true
	}
	t := &Trade{
		ID: e.ID, State: state, Entry: e.Place, Time: e.Time, By: e.By, Accounts: e.Accounts, Reason: e.Reason,
		What: Line(e.Trade, e.Verdict), Breach: e.Breach, TESID: e.TESID, Taken: state == trade.Confirmed,
	}
	f.byID[e.ID] = t
	f.byEntry[e.Place] = t
	if len(f.kept) < mostKept {
		*t = t.withTerms(e)
		f.kept = append(f.kept, t)
	}
}

func (f *fold) takeOver(e takeover) {
	earlier := f.byEntry[e.earlier]
	if earlier == nil {
		return
	}
	earlier.superseded = true
	if done := f.byEntry[e.execution]; done != nil && done.What != earlier.What {
		done.reserved = earlier.What
	}
}

// subjectOf returns nil for a trade of another day. A confirmation of format 1 names only the id.
func (f *fold) subjectOf(e *limits.Entry) *Trade {
	if place := cmp.Or(e.Releases, e.Of); place.Day != 0 {
		return f.byEntry[place]
	}
	if t := f.byID[e.ID]; t != nil && t.State != Rejected {
		return t
	}
	return nil
}

func (t *Trade) change(e *limits.Entry) {
	switch e.Kind {
	case limits.TESIDCorrected:
		t.tesIDBefore = e.TESIDBefore
		t.TESID = e.TESID
		return
	case limits.Confirmed:
		t.State = trade.Confirmed
		t.Taken = true
		t.Breach = t.Breach || e.Breach
		t.TESID = e.TESID
	case limits.Released:
		t.State = trade.Released
		t.T7Error = e.T7Error
		t.ReplacedBy = e.ReplacedBy
	}
	t.ChangedAt = e.Time
	t.ChangedBy = e.By
	t.Reason = e.Reason
}

// Selection says which of a day's trades are wanted.
type Selection struct {
	// Rejected adds those that were only ever rejected. Exceptions keeps only what needs a look, rejected or not.
	Rejected, Exceptions bool
	Account              trade.Account
}

// Of passes the wanted trades on, and any error.
func (s Selection) Of(trades iter.Seq2[*Trade, error]) iter.Seq2[*Trade, error] {
	return func(yield func(*Trade, error) bool) {
		for t, err := range trades {
			if (err != nil || s.wants(t)) && !yield(t, err) {
				return
			}
		}
	}
}

func (s Selection) wants(t *Trade) bool {
	if s.Account != "" && !slices.Contains(t.Accounts, s.Account) {
		return false
	}
	if s.Exceptions {
		return len(t.Exceptions) > 0
	}
	return s.Rejected || t.State != Rejected
}

// Collect lists the trades, up to an error.
func Collect(trades iter.Seq2[*Trade, error]) ([]*Trade, error) {
	list := []*Trade{}
	for t, err := range trades {
		if err != nil {
			return nil, err
		}
		list = append(list, t)
	}
	return list, nil
}

// EurexVerdict returns what Eurex's rules alone said of an entry's trade: without the firm's limits, and with the
// doubtful reasons that an override lifted.
func EurexVerdict(v *trade.Verdict, override *limits.Override) trade.Verdict {
	reasons := v.Reasons
	if override != nil {
		reasons = slices.Concat(reasons, override.Breaches)
	}
	eurex := *v
	eurex.Outcome = trade.Accept
	eurex.Doubtful = false
	eurex.LimitsChecked = false
	eurex.State = ""
	eurex.Reasons = []trade.Reason{}
	for _, r := range reasons {
		same := func(other trade.Reason) bool { return other.Code == r.Code && other.Field == r.Field }
		if !r.Code.IsFirm() && !slices.ContainsFunc(eurex.Reasons, same) {
			eurex.Reject(r)
		}
	}
	eurex.Warnings = slices.DeleteFunc(slices.Clone(v.Warnings), func(r trade.Reason) bool { return r.Code.IsFirm() })
	return eurex
}
