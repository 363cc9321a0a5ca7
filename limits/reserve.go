package limits

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Reserve judges a trade and, if it passes, takes its part of the limits of all its accounts and of the firm.
// The verdict becomes the answer, which is journalled either way. The same id and trade again get the first verdict.
// If the store is unavailable, the verdict says so as well as the error.
func (b *Book) Reserve(c Call, r Request) error {
	q := prepare(r, c.day())
	if malformed, found := q.unreservable(); found {
		*r.Verdict = trade.Verdict{ID: r.Verdict.ID, Refdata: r.Verdict.Refdata, Warnings: []trade.Reason{}, Tags: r.Verdict.Tags}
		r.Verdict.Reject(malformed)
		return b.RecordUnread(c, r.Verdict)
	}
	if err := c.mustCover(q.accounts...); err != nil {
		return err
	}
	q.draft = b.draftOf(&c, q)
	defer q.draft.discard()
	var answer trade.Verdict
	keys := append(q.keys(), tradeKey(r.Trade.ID))
	err := b.citing(&c, r, keys, func(x *txn) (err error) {
		answer, err = x.reserve(&c, q)
		return err
	})
	if _, refused := errors.AsType[*refusal](err); err == nil {
		*r.Verdict = answer
	} else if !refused {
		unavailable(r.Verdict)
	}
	return err
}

// RecordUnread journals the rejection of a request for a reservation that held no trade fit to be judged.
func (b *Book) RecordUnread(c Call, v *trade.Verdict) error {
	return b.change(&c, nil, func(x *txn) error {
		x.append(&c, &Entry{Kind: Rejected, ID: v.ID, Verdict: v})
		return nil
	})
}

func (q *request) unreservable() (trade.Reason, bool) {
	r := trade.Reason{Code: trade.Malformed}
	switch t := q.Trade; {
	case t.ID == "":
		r.Field, r.Message = "id", "a reservation needs an id"
	case len(q.accounts) == 0:
		r.Field, r.Message = "account", "a reservation needs an account"
	case !t.At.IsZero():
		r.Field, r.Message = "at", "a reservation is judged now, and takes no at"
	case max(t.AgreedAt.Year(), t.AgreedAt.UTC().Year()) > 9999:
		// JSON cannot hold it, and an entry that cannot be written would fail its whole batch.
		r.Field, r.Message = "agreed_at", "agreed_at is after the year 9999"
	case checkText("id", t.ID, maxName) != nil:
		r.Field, r.Message = "id", checkText("id", t.ID, maxName).Error()
	}
	return r, r.Field != ""
}

func (x *txn) reserve(c *Call, q *request) (trade.Verdict, error) {
	t := q.Trade
	if s, first := x.reservation(t.ID); first != nil {
		return x.again(c, q, s, first), nil
	}
	replaced, conflict, err := x.replaceable(c, t.Replaces)
	if err != nil {
		return trade.Verdict{}, err
	}
	if conflict != "" {
		return x.conflict(c, q, "replaces", t.Replaces, conflict, ""), nil
	}
	j := q.judge(x, replaced, true)
	override := j.applyOverride()
	v := j.verdict(true)
	if !v.Accepted() {
		x.append(c, x.book.entryFor(q, new(v)))
		return v, nil
	}
	if replaced != nil {
		x.release(c, replaced, t.ID)
	}
	v.State = trade.Reserved
	var place Place
	if q.draft != nil && override == nil {
		place = x.nextPlace(q.day, v.Refdata)
		x.put(entryKey(place), q.draft.finish(place, v))
	} else {
		entry := x.book.reservedEntry(c, q, new(v))
		if override != nil {
			entry.Override = x.useOverride(q.day, t.ID)
		}
		place = x.append(c, &entry)
	}
	x.put(tradeKey(t.ID), freshStanding(place))
	x.markOpen(place, true)
	if slices.ContainsFunc(q.charges, isVariance) {
		edit[positions](x, positionsKey).learn(q.day, q.parts)
	}
	x.charge(q.day, q.accounts, q.charges, 1)
	return v, nil
}

// due counts from the agreement, as Eurex does, where the trade says when that was.
func (q *request) due(now time.Time) time.Time {
	if agreed := q.Trade.AgreedAt; !agreed.IsZero() && agreed.Before(now) {
		now = agreed
	}
	return now.Add(q.Allowance).In(trade.Frankfurt())
}

// entryFor returns the entry of a rejection.
func (b *Book) entryFor(q *request, v *trade.Verdict) *Entry {
	return &Entry{Kind: Rejected, ID: q.Trade.ID, Accounts: q.accounts, Refdata: q.Verdict.Refdata, Trade: q.Trade, Verdict: v, Fed: q.Fed, RejectOn: b.options.RejectOn}
}

func (b *Book) reservedEntry(c *Call, q *request, v *trade.Verdict) Entry {
	e := *b.entryFor(q, v)
	e.Kind, e.Charges, e.Due = Reserved, q.charges, q.due(c.Now)
	return e
}

// again answers a trade whose id is taken.
func (x *txn) again(c *Call, q *request, s *standing, first *Entry) trade.Verdict {
	id := q.Trade.ID
	switch {
	case s.State == trade.Released && c.covers(first.Accounts...):
		return x.conflict(c, q, "id", id, "was released, and its limit is gone", trade.Released)
	case !sameTrade(first.Trade, q.Trade):
		return x.conflict(c, q, "id", id, "belongs to another trade", "")
	}
	v := *first.Verdict
	v.State = s.State
	return v
}

func sameTrade(a, b *trade.Trade) bool {
	canonical := func(t trade.Trade) []byte {
		t.Type, t.AgreedAt, t.At = cmp.Or(t.Type, trade.Block), t.AgreedAt.UTC(), time.Time{}
		text, _ := json.Marshal(t)
		return text
	}
	text := canonical(*a)
	return text != nil && bytes.Equal(text, canonical(*b))
}

func (x *txn) conflict(c *Call, q *request, field, id, what string, state trade.State) trade.Verdict {
	v := trade.Verdict{ID: q.Trade.ID, Refdata: q.Verdict.Refdata, Warnings: []trade.Reason{}, Tags: q.Verdict.Tags, State: state}
	v.Reject(trade.Reason{Code: trade.IDConflict, Field: field, Actual: id, Message: fmt.Sprintf("id %s %s", id, what)})
	x.append(c, x.book.entryFor(q, &v))
	return v
}

// replaceable returns the entry of the reservation that a trade amends, or why its id will not do.
func (x *txn) replaceable(c *Call, id string) (entry *Entry, conflict string, err error) {
	s, entry := x.reservation(id)
	switch {
	case id == "":
		return nil, "", nil
	case entry == nil:
		return nil, "names no reservation", nil
	case !c.covers(entry.Accounts...):
		return nil, "", notCovered(c, id)
	case s.State == trade.Released:
		return nil, "was released already", nil
	}
	return entry, "", mayRelease(c, id, s)
}

// charge moves the use of a day by a trade's charges.
func (x *txn) charge(day trade.Date, accounts []trade.Account, charges []Charge, sign trade.Quantity) {
	tables := tablesOf(day)
	edit[usage](x, tables.useKey(theFirm)).add(theFirm, charges, sign)
	for _, account := range accounts {
		edit[usage](x, tables.useKey(account)).add(account, charges, sign)
	}
	if slices.ContainsFunc(charges, isVariance) {
		edit[positions](x, positionsKey).add(charges, sign)
	}
}

var errNotKept = errors.New("the version of the reference data is not in the store")

// citing makes a change whose entry cites the verdict's reference data, which it keeps first if need be.
// Only the calls that cite the missing version wait for that.
func (b *Book) citing(c *Call, r Request, keys []store.Key, apply func(*txn) error) error {
	version := r.Verdict.Refdata
	if version == "" {
		return b.change(c, keys, apply)
	}
	keys = append(keys, versionKey(version))
	guarded := func(x *txn) error {
		if load[keptVersion](x, versionKey(version)).SHA256 == "" {
			return errNotKept
		}
		return apply(x)
	}
	err := b.change(c, keys, guarded)
	if errors.Is(err, errNotKept) {
		if err = b.keep(c, version, r.WriteRefdata); err == nil {
			err = b.change(c, keys, guarded)
		}
	}
	return err
}
