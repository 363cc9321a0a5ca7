package link

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

const (
	// changeTime bounds the wait for the throttle and for T7's answers.
	changeTime = 12 * time.Second
	// referenceLength is that of T7's TradeReportID. Our own ids can be longer, so each entry gets a random one.
	referenceLength = 20
)

var errOnlyListens = fail(limits.ErrConflict, "the link to T7 has no user, so it only listens")

// Enter sends a reserved trade to T7, once, however often it is called. A refusal of T7's is no error: the
// reservation shows it.
func (l *Link) Enter(c limits.Call, id string, d Details) (limits.Reservation, error) {
	return l.change(c, request{Job: enter, ID: id, Details: d})
}

// Delete takes a pending entry of ours out of T7, and releases the trade.
func (l *Link) Delete(c limits.Call, id string) (limits.Reservation, error) {
	return l.change(c, request{Job: withdraw, ID: id})
}

func (l *Link) change(c limits.Call, asked request) (limits.Reservation, error) {
	r, err := l.book.Reservation(c, asked.ID)
	if err != nil || asked.Job == enter && r.T7 != nil {
		return r, err
	}
	asked.Details, err = asked.Details.checked()
	if err != nil {
		return r, err
	}
	asked.By = c.By
	asked.Reason = c.Reason
	if _, err := l.ask(asked, changeTime); err != nil {
		return r, err
	}
	return l.book.Reservation(c, asked.ID)
}

// callFor is in the name of the key that asked.
func (l *Link) callFor(r request) limits.Call {
	c := l.call(r.Reason)
	c.By = r.By
	return c
}

func (o *owner) enter(ctx context.Context, asked request) error {
	r, err := o.book.Reservation(o.callFor(asked), asked.ID)
	if err != nil || r.T7 != nil {
		return err
	}
	if entryName.MatchString(r.ID) {
		return fail(limits.ErrConflict, "trade %q is in T7 already, so approve it and do not enter it", r.ID)
	}
	if err := cmp.Or(o.mayBeSent(&r), o.amendsNoEntry(&r)); err != nil {
		return err
	}
	order, parties, err := o.prepare(&r, asked.Details)
	if err != nil {
		return err
	}
	if err := o.create(ctx, order); err != nil {
		return err
	}
	sent := limits.T7{Reference: rand.Text()[:referenceLength], Turned: order.Turned, Sides: parties}
	entry := order.Entry(sent.Reference, parties)
	if err := o.repeatsNoEntry(&r, entry); err != nil {
		return err
	}
	err = o.send(ctx, asked, &r, sent, entry)
	if errors.Is(err, limits.ErrMovedOn) {
		return nil
	}
	return err
}

// amendsNoEntry refuses a trade that risk has put in the place of one in T7, since that one is still there.
func (o *owner) amendsNoEntry(r *limits.Reservation) error {
	// An archived day frees its ids, so a later trade may have the id that an earlier one names.
	seen := map[string]bool{}
	for id := r.Trade.Replaces; id != "" && !seen[id]; {
		seen[id] = true
		replaced, err := o.book.Reservation(o.call(""), id)
		switch {
		case errors.Is(err, limits.ErrNotFound):
			return nil
		case err != nil:
			return err
		case replaced.T7 != nil:
			const message = "trade %q amends %q, which went to T7, so entering it would make a second trade there"
			return fail(limits.ErrConflict, message, r.ID, id)
		}
		id = replaced.Trade.Replaces
	}
	return nil
}

// repeatsNoEntry refuses a trade that T7 may have from Eurex's own screen. T7 names a strategy or a flexible contract
// by its number alone, so listening cannot tie such an entry to its reservation.
func (o *owner) repeatsNoEntry(r *limits.Reservation, entry *eti.Message) error {
	// A trade that T7's book has settled is in the limits.
	alike := o.session.Book.Unsettled(func(t *t7.Trade) bool { return t.RepeatedBy(entry) })
	if alike == nil {
		return nil
	}
	unsent := map[string]bool{}
	for _, t := range alike {
		unsent[t.Reference] = true
	}
	// Read before the carriers, since a trade moves from these to those.
	sent, err := o.book.InT7(o.call(""), func(at *limits.T7) bool { return at.Reference != "" && unsent[at.Reference] })
	if err != nil {
		return err
	}
	for i := range sent {
		delete(unsent, sent[i].T7.Reference)
	}
	for _, t := range seq.Filter(alike, func(t *t7.Trade) bool { return unsent[t.Reference] }) {
		carriers, err := o.carriers(t)
		if err != nil {
			return err
		}
		if carriers == nil {
			const message = "T7 already has an entry of ours at the terms of trade %q, with the TES id %s: " +
				"confirm or record the trade that it belongs to with that id, or delete the entry in T7"
			return fail(limits.ErrConflict, message, r.ID, t.TESID())
		}
	}
	return nil
}

// prepare names at once all that T7 would miss.
func (o *owner) prepare(r *limits.Reservation, d Details) (*t7.Order, []trade.Party, error) {
	parties, lacking, err := o.parties(r.Trade, d)
	if err != nil {
		return nil, nil, err
	}
	order, err := o.today().Order(r.Trade, &r.Verdict, d.Choices)
	if err == nil {
		err = order.Describe(o.optionsID(r.Trade))
	}
	if unfit, is := errors.AsType[*t7.Unfit](err); is && len(lacking) > 0 {
		unfit.Fields = append(unfit.Fields, lacking...)
		unfit.Message += "; " + t7.Lacking(lacking...).Error()
	} else if err == nil {
		err = t7.Lacking(lacking...)
	}
	return order, parties, err
}

// optionsID is the TES id of a Vola trade's options, which the trade names by our id or by T7's.
func (o *owner) optionsID(t *trade.Trade) string {
	if t.Option == nil {
		return ""
	}
	options, err := o.book.Reservation(o.call(""), t.Option.TradeID)
	if errors.Is(err, limits.ErrNotFound) {
		return t.Option.TradeID
	}
	return options.TESID
}

// create leaves the reservation as it is if T7 does not give the instrument, since no trade was sent.
func (o *owner) create(ctx context.Context, order *t7.Order) error {
	err := o.identify(order, func() (*eti.Message, error) { return o.session.Call(ctx, order.Create, nil) })
	refusal, refused := errors.AsType[*eti.Refusal](err)
	switch {
	case err == nil:
		return nil
	case refused && !refusal.Passing() || errors.Is(err, t7.ErrOtherInstrument):
		return fail(limits.ErrConflict, "the trade was not sent, since T7 does not list its instrument: %v", err)
	}
	return fail(ErrUnavailable, "the trade was not sent, since its instrument could not be created: %v", err)
}

// mayBeSent tests again what time can change: the trade's state, its window and the stops.
func (l *Link) mayBeSent(r *limits.Reservation) error {
	now := l.options.Clock()
	switch {
	case r.State != trade.Reserved:
		return fail(limits.ErrConflict, "trade %q is %s, and only a reserved one goes to T7", r.ID, r.State)
	case r.Entry.Day != trade.DayOf(now):
		return fail(limits.ErrConflict, "trade %q was reserved on %s: reserve it anew", r.ID, r.Entry.Day)
	}
	t := *r.Trade
	t.At = time.Time{}
	var v trade.Verdict
	validator, market := l.options.Service.Data()
	validator.CheckInto(&v, &t, market, now, validate.Plain)
	for _, reason := range v.Reasons {
		closed := reason.Code == trade.OutsideWindow || reason.Code == trade.MarketClosed
		// Risk may have overridden hours that are only assumed.
		if closed && (!reason.Doubtful || r.Override == nil) {
			return fail(limits.ErrConflict, "%s", reason.Message)
		}
	}
	return l.book.StopOn(l.call(""), r.ID)
}

// send journals "sent", and only then writes the request. The session is this owner's alone, so a gateway that has
// lost the lease meanwhile writes to a dead connection.
func (o *owner) send(ctx context.Context, asked request, r *limits.Reservation, sent limits.T7, m *eti.Message) error {
	sent.Status = limits.T7Sent
	journalled := false
	o.attempts.set(sent.Reference, attempt{outcome: underWay})
	var held error
	_, err := o.session.Call(ctx, m, func() error {
		held = o.mayBeSent(r)
		if held == nil && !journalled {
			sent.SentAt = o.options.Clock()
			held = o.moveOn(o.callFor(asked), r, sent)
			journalled = held == nil
		}
		return held
	})
	result := attemptOf(err)
	o.attempts.set(sent.Reference, result)
	if journalled && result.outcome != taken {
		// If the store fails now, the owner's next round stores it.
		o.options.Service.Note(o.storeOutcome(r, result))
	}
	switch {
	case held != nil:
		return held
	case result.outcome == notSent:
		return fail(ErrUnavailable, "nothing was sent to T7: %v", err)
	case result.outcome == refused && sent.Approval:
		return fail(limits.ErrConflict, "T7 refused the approval: %v", err)
	}
	return nil
}

// outcome is what this process knows of a request that it began.
type outcome uint8

const (
	// lost is also the outcome of what another process sent.
	lost outcome = iota
	underWay
	notSent
	refused
	taken
)

type attempt struct {
	outcome outcome
	refusal string
}

func attemptOf(err error) attempt {
	refusal, isRefusal := errors.AsType[*eti.Refusal](err)
	switch {
	case err == nil:
		return attempt{outcome: taken}
	case errors.Is(err, t7.ErrNotSent) || isRefusal && refusal.Passing():
		return attempt{outcome: notSent}
	case isRefusal && refusal.Certain():
		return attempt{refused, refusal.Error()}
	}
	return attempt{outcome: lost}
}

// attempts are kept by reference. They outlive a session, but not by more than a trade can stay pending.
type attempts struct{ byReference sync.Map }

func (a *attempts) set(reference string, to attempt) {
	a.byReference.Store(reference, &to)
	if to.outcome != underWay {
		time.AfterFunc(time.Hour, func() { a.byReference.CompareAndDelete(reference, &to) })
	}
}

func (a *attempts) of(reference string) attempt {
	if held, found := a.byReference.Load(reference); found {
		return *held.(*attempt)
	}
	return attempt{}
}

// storeOutcome moves a SENT trade that T7's streams do not show.
func (l *Link) storeOutcome(r *limits.Reservation, result attempt) error {
	to := *r.T7
	reason := ""
	switch {
	case result.outcome == notSent || result.outcome == refused && to.Approval:
		to = limits.T7{}
		reason = "T7 did not take the request, which can be sent again"
	case result.outcome == refused:
		to.Status = limits.T7Refused
		to.Error = result.refusal
	default:
		to.Unknown = true
		reason = "T7's answer was lost; the trade keeps its limit while it is looked for"
	}
	return l.moveOn(l.call(reason), r, to)
}

// endedAs gives a trade its last status, with T7's id of it.
func endedAs(status limits.T7Status, r *limits.Reservation, t *t7.Trade) limits.T7 {
	to := *cmp.Or(r.T7, &limits.T7{})
	to.Status = status
	to.TESID = t.TESID()
	return to
}

// moveOn gives a trade its next status, unless something else has changed it since r was read.
func (l *Link) moveOn(c limits.Call, r *limits.Reservation, to limits.T7) error {
	c.IfVersion = new(r.Version)
	moved, err := l.book.SetT7(c, r.ID, to)
	if err == nil {
		*r = moved
	}
	return err
}

func (o *owner) delete(ctx context.Context, asked request) error {
	r, err := o.book.Reservation(o.callFor(asked), asked.ID)
	if err != nil || r.State == trade.Released {
		return err
	}
	if r.T7 != nil && r.T7.Status == limits.T7Sent && !r.T7.Unknown {
		// The broadcast follows T7's answer to an entry.
		o.session.Await(ctx, changeTime, func() bool { return o.tradeOf(&r) != nil })
	}
	t := o.tradeOf(&r)
	if t == nil || t.Stage != t7.Pending || !t.Initiated {
		return fail(limits.ErrConflict, "trade %q is no pending entry of ours in T7, so it cannot be deleted", r.ID)
	}
	_, err = o.session.Call(ctx, t.Deletion(), nil)
	switch attemptOf(err).outcome {
	case taken:
		_, err = o.book.SetT7(o.callFor(asked), r.ID, endedAs(limits.T7Deleted, &r, t))
		return err
	case refused:
		return fail(limits.ErrConflict, "T7 did not delete the entry: %v", err)
	}
	return fail(ErrUnavailable, "the entry may still be pending in T7, so it keeps its limit: %v", err)
}
