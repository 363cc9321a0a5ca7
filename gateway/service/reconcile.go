package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/journal/daybook"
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
	day := o.Day
	validator, _ := s.Data()
	accounts, err := s.Book().FindAccounts(call, limits.AccountQuery{})
	if err != nil {
		return nil, err
	}
	trades, err := daybook.Collect(daybook.Selection{}.Of(daybook.Trades(s.Journal(ctx), day, day)))
	if err != nil {
		return nil, err
	}
	var ours []*limits.Reservation
	for _, t := range trades {
		r := &limits.Reservation{
			Verdict: *t.Verdict, Trade: t.Trade, ReservedAt: t.Time, TESID: t.TESID, ReplacedBy: t.ReplacedBy,
		}
		r.ID = t.ID
		r.State = t.State
		ours = append(ours, r)
	}
	report, err := reconcile.Matcher{Day: day, Data: validator.Snapshot(), Accounts: accounts}.Compare(ctx, ours, extract)
	if err != nil {
		return nil, err
	}
	book := reconciledBook{s, call}
	if err := report.Prepare(ctx, book, call.Now); err != nil {
		return nil, err
	}
	report.Answer(o.Answers)
	if o.Apply {
		err = report.Apply(ctx, book, call.Now)
	}
	return report, err
}

// Journal reads the book's entries for as long as ctx lasts.
func (s *Service) Journal(ctx context.Context) daybook.Journal {
	return func(q limits.Query) iter.Seq2[*limits.Entry, error] {
		return func(yield func(*limits.Entry, error) bool) {
			q.Limit = limits.MaxPage
			for more := true; more; more = q.After != (limits.Place{}) {
				page, err := s.Book().Search(q)
				if err := cmp.Or(err, ctx.Err()); err != nil {
					yield(nil, err)
					return
				}
				for i := range page.Entries {
					if !yield(&page.Entries[i], nil) {
						return
					}
				}
				q.After = page.Next
			}
		}
	}
}

// reconciledBook applies a reconciliation in the caller's name.
type reconciledBook struct {
	service *Service
	call    limits.Call
}

func (b reconciledBook) Confirm(id, tesID string) error {
	_, err := b.service.Book().Confirm(b.call, id, tesID)
	return b.explain(err)
}

func (b reconciledBook) Release(id string) error {
	_, err := b.service.Book().ReleaseWith(b.call, id, limits.ReleaseOptions{})
	return b.explain(err)
}

func (b reconciledBook) Record(t *trade.Trade) (string, error) {
	done, err := b.service.Record(b.call, t)
	return cmp.Or(done.ID, t.ID), b.explain(err)
}

func (b reconciledBook) Recordable(t *trade.Trade) error {
	r := b.service.Judge(b.call, t, false)
	if r.Verdict.Has(trade.Malformed) {
		return errors.New(r.Verdict.Reasons[0].Message)
	}
	return nil
}

func (b reconciledBook) explain(err error) error {
	b.service.Note(err)
	if err != nil && !IsRefusal(err) {
		return fmt.Errorf("the store of the limits is not available; apply the file again (%w)", err)
	}
	return err
}
