package service

import (
	"cmp"
	"context"
	"fmt"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/journal/reconcile"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// ReconcileOptions say what is done with an extract.
type ReconcileOptions struct {
	Day   trade.Date
	Apply bool
	// Answers are those of the choices that the user has made.
	Answers []string
}

// Reconcile holds a day's trades against a file that was read as an extract.
func (s *Service) Reconcile(
	ctx context.Context, call limits.Call, extract *blotter.Blotter, o ReconcileOptions,
) (*reconcile.Report, error) {
	call.Reason = cmp.Or(call.Reason, "reconciled with Eurex's extract")
	summaries, err := s.Book().Summaries(o.Day)
	if err != nil {
		return nil, err
	}
	accounts, err := s.Book().FindAccounts(call, limits.AccountQuery{})
	if err != nil {
		return nil, err
	}
	ours := reconcile.Ours{
		Summaries: summaries,
		Fetch:     func(ids []string) ([]limits.Reservation, error) { return s.Book().Reservations(call, ids) },
	}
	validator, _ := s.Data()
	matcher := reconcile.Matcher{Day: o.Day, Data: validator.Snapshot(), Accounts: accounts}
	if matcher.Cancelled, err = s.cancelledSince(ctx, min(o.Day, trade.DayOf(call.Now))); err != nil {
		return nil, err
	}
	report, err := matcher.Compare(ctx, ours, extract)
	if err != nil {
		return nil, err
	}
	book := reconciledBook{s, call, matcher}
	if err := report.Prepare(ctx, book, call.Now); err != nil {
		return nil, err
	}
	report.Answer(o.Answers)
	if o.Apply {
		err = report.Apply(ctx, book, call.Now)
	}
	return report, err
}

// eventCancelled names the journal's event for a trade that Eurex has cancelled, and that was not held here.
const eventCancelled = "CANCELLED_AT_EUREX"

func (s *Service) cancelledSince(ctx context.Context, day trade.Date) (map[string]bool, error) {
	names := map[string]bool{}
	for e, err := range s.Book().Entries(ctx, limits.Query{From: day, Kinds: []limits.Kind{limits.Noted}}) {
		if err != nil {
			return nil, err
		}
		if e.Event == eventCancelled {
			names[e.ID] = true
		}
	}
	return names, nil
}

// reconciledBook applies a reconciliation in the caller's name.
type reconciledBook struct {
	service *Service
	call    limits.Call
	matcher reconcile.Matcher
}

func (b reconciledBook) Confirm(id, tesID string) error {
	_, err := b.service.Book().Confirm(b.call, id, tesID)
	return b.explain(err)
}

func (b reconciledBook) Release(id string) error {
	_, err := b.service.Book().ReleaseWith(b.call, id, limits.ReleaseOptions{})
	return b.explain(err)
}

func (b reconciledBook) Note(name string) error {
	event := limits.Event{Name: eventCancelled, ID: name, Text: "Eurex has cancelled this trade, which was not held here"}
	return b.explain(b.service.Book().RecordEvent(b.call, event))
}

func (b reconciledBook) Record(t *trade.Trade) (string, error) {
	done, err := b.service.Record(b.call, t)
	return cmp.Or(done.ID, t.ID), b.explain(err)
}

func (b reconciledBook) Recordable(t *trade.Trade) error {
	// An extract without dates may be an earlier day's.
	carriers, err := b.service.Book().ByTESID(b.call, t.TESID)
	for i := range carriers {
		other := &carriers[i]
		if other.Entry.Day == b.matcher.Day || other.State != trade.Confirmed {
			continue
		}
		if b.matcher.Match([]*limits.Reservation{other}, *t)[0].Result == reconcile.Matched {
			return fmt.Errorf("%s of %s has the same TES id and terms", other.ID, other.Entry.Day)
		}
	}
	return cmp.Or(b.explain(err), b.service.Judge(b.call, t, false).CheckExecution(b.call))
}

func (b reconciledBook) explain(err error) error {
	b.service.Note(err)
	if err != nil && !IsRefusal(err) {
		return fmt.Errorf("the store of the limits is not available; apply the file again (%w)", err)
	}
	return err
}
