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
	summaries, err := s.Book.Summaries(o.Day)
	if err != nil {
		return nil, err
	}
	accounts, err := s.Book.FindAccounts(call, limits.AccountQuery{})
	if err != nil {
		return nil, err
	}
	ours := reconcile.Ours{
		Summaries: summaries,
		Fetch:     func(ids []string) ([]limits.Reservation, error) { return s.Book.Reservations(call, ids) },
	}
	validator, _ := s.Data()
	matcher := reconcile.Matcher{Day: o.Day, Data: validator.Snapshot(), Accounts: accounts}
	matcher.Cancelled, err = s.cancelledSince(ctx, min(o.Day, trade.DayOf(call.Now)))
	if err != nil {
		return nil, err
	}
	report, err := matcher.Compare(ctx, ours, extract)
	if err != nil {
		return nil, err
	}
	recordable := func(t *trade.Trade) error { return s.recordable(call, matcher, t) }
	if err := report.Prepare(ctx, call.Now, recordable); err != nil {
		return nil, err
	}
	report.Answer(o.Answers)
	if o.Apply {
		err = report.Apply(ctx, func(item *reconcile.Item) error { return s.applyItem(call, o.Day, item) })
	}
	return report, err
}

// eventCancelled names the journal's event for a trade that Eurex has cancelled, and that was not held here.
const eventCancelled = "CANCELLED_AT_EUREX"

func (s *Service) cancelledSince(ctx context.Context, day trade.Date) (map[string]bool, error) {
	names := map[string]bool{}
	for e, err := range s.Book.Entries(ctx, limits.Query{From: day, Kinds: []limits.Kind{limits.Noted}}) {
		if err != nil {
			return nil, err
		}
		if e.Event == eventCancelled {
			names[e.ID] = true
		}
	}
	return names, nil
}

func (s *Service) applyItem(call limits.Call, day trade.Date, item *reconcile.Item) (err error) {
	switch item.Action {
	case reconcile.Confirm:
		_, err = s.Book.Confirm(call, item.ID, item.TESID)
	case reconcile.Release:
		_, err = s.Book.ReleaseWith(call, item.ID, limits.ReleaseOptions{})
	case reconcile.Note:
		const text = "Eurex has cancelled this trade, which was not held here"
		err = s.Book.RecordEvent(call, limits.Event{Name: eventCancelled, ID: item.Name, Text: text})
	default:
		var done limits.Reservation
		done, err = s.Record(call, item.Execution(day, call.Now))
		item.ID = cmp.Or(done.ID, item.ID)
	}
	return s.explain(err)
}

// recordable says why Record would refuse the trade however often it were tried.
func (s *Service) recordable(call limits.Call, matcher reconcile.Matcher, t *trade.Trade) error {
	// An extract without dates may be an earlier day's.
	carriers, err := s.Book.ByTESID(call, t.TESID)
	for i := range carriers {
		other := &carriers[i]
		if other.Entry.Day == matcher.Day || other.State != trade.Confirmed {
			continue
		}
		if matcher.Match([]*limits.Reservation{other}, *t)[0].Result == reconcile.Matched {
			return fmt.Errorf("%s of %s has the same TES id and terms", other.ID, other.Entry.Day)
		}
	}
	return cmp.Or(s.explain(err), s.Judge(call, t, false).CheckExecution(call))
}

func (s *Service) explain(err error) error {
	s.Note(err)
	if err != nil && !IsRefusal(err) {
		return fmt.Errorf("the store of the limits is not available; apply the file again (%w)", err)
	}
	return err
}
