package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/journal/reconcile"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// Unassigned is the account of an execution that T7 tells too little about. It counts against the firm's limits.
const Unassigned trade.Account = "UNASSIGNED"

const (
	// questionTime is how often an unbooked trade is tried again, since a person may have settled it.
	questionTime = 3 * time.Second
	// untilItChanges outlasts a pending trade.
	untilItChanges = 24 * time.Hour
)

// Unbooked is a trade that T7 has executed, and that might count twice or wrongly if it were booked unasked.
type Unbooked struct {
	TESID   string            `json:"tes_id"`
	Product trade.ProductCode `json:"product,omitzero"`
	Message string            `json:"message"`
}

// look is what became of the last try to settle a trade.
type look struct {
	// at is the trade as it then stood. Unless that changes, it is left alone until next.
	at   *t7.Trade
	next time.Time
	// question is set while it is unbooked.
	question string
}

// settling is the second step of a round: the trades that were not entered here, or have moved on since.
type settling struct {
	*owner
	// tracked are the trades of the reservations that are still SENT or PENDING, and sought the products of those that
	// T7 does not show.
	tracked  map[eti.Package]bool
	sought   map[trade.ProductCode]bool
	accounts func() ([]limits.Account, error)
}

func (o *owner) settleAll(ctx context.Context, unsettled []*t7.Trade, live []limits.Reservation) (err error) {
	s := &settling{owner: o, tracked: map[eti.Package]bool{}, sought: map[trade.ProductCode]bool{}}
	s.accounts = sync.OnceValues(func() ([]limits.Account, error) {
		return o.book.FindAccounts(o.call(""), limits.AccountQuery{})
	})
	for i := range live {
		r := &live[i]
		switch t := o.tradeOf(r); {
		case !inT7(r):
		case t != nil:
			s.tracked[t.Package] = true
		default:
			s.sought[productIn(r)] = true
		}
	}
	looks := map[eti.Package]look{}
	var unbooked []Unbooked
	for _, t := range unsettled {
		last := o.looks[t.Package]
		if (last.at != t || time.Now().After(last.next)) && ctx.Err() == nil {
			pause, failure := s.settle(t, &last)
			last = look{t, time.Now().Add(pause), last.question}
			err = cmp.Or(failure, err)
		}
		looks[t.Package] = last
		if last.question != "" {
			_, product := o.productOf(t)
			unbooked = append(unbooked, Unbooked{t.TESID(), product, last.question})
		}
	}
	o.looks = looks
	o.unbooked.Store(&unbooked)
	return err
}

// settle books a trade, and says after how long to try again if it stays unsettled. Doing so twice changes nothing.
func (s *settling) settle(t *t7.Trade, last *look) (pause time.Duration, err error) {
	switch {
	case s.isTracked(t):
		if t.Stage != t7.Pending {
			return roundTime, nil
		}
	case t.Stage == t7.Pending:
		err = s.adopt(t)
	case t.Stage == t7.Executed && last.at != t && !t.HasAllFills():
		return roundTime, nil
	case t.Stage == t7.Executed:
		err = s.bookExecution(t)
	default:
		err = s.giveBack(t)
	}
	switch {
	case err == nil:
		s.session.Book.Settle(t)
		last.question = ""
		return untilItChanges, nil
	case !service.IsRefusal(err) || errors.Is(err, limits.ErrMovedOn):
		return roundTime, err
	case last.question == "":
		text := fmt.Sprintf("T7's trade %s is not booked: %v", s.nameOf(t), err)
		s.options.Log.Warn().Msg(text)
		if err := s.book.RecordEvent(s.call(""), limits.Event{Name: EventUnbooked, Text: text}); err != nil {
			return questionTime, err
		}
	}
	last.question = err.Error()
	return questionTime, nil
}

// isTracked reports whether a trade is, or may be, that of a reservation which the first step has yet to finish.
// Stream 8 can overtake stream 7, which alone has our reference.
func (s *settling) isTracked(t *t7.Trade) bool {
	_, product := s.productOf(t)
	return s.tracked[t.Package] || s.sought[product] && !t.HasTerms()
}

func inT7(r *limits.Reservation) bool {
	return r.State == trade.Reserved && isUnderWay(r)
}

func isUnderWay(r *limits.Reservation) bool {
	return r.T7 != nil && (r.T7.Status == limits.T7Sent || r.T7.Status == limits.T7Pending)
}

// carriers are the day's trades that have T7's id of this one.
func (o *owner) carriers(t *t7.Trade) ([]*limits.Reservation, error) {
	listing, product := o.productOf(t)
	all, err := o.book.ByTESID(o.call(""), t.TESID())
	var found []*limits.Reservation
	for i := range all {
		if r := &all[i]; r.Entry.Day == listing.Day && productIn(r) == product {
			found = append(found, r)
		}
	}
	return found, err
}

// match pairs executions with our trades as reconciling does. It looks beyond the carriers only where it must.
func (s *settling) match(t *t7.Trade, ours []*limits.Reservation, executions []trade.Trade) ([]reconcile.Item, error) {
	listing, product := s.productOf(t)
	accounts, err := s.accounts()
	if err != nil {
		return nil, err
	}
	matcher := reconcile.Matcher{Day: listing.Day, Data: listing.Data, Accounts: accounts}
	items := matcher.Match(ours, executions...)
	if !slices.ContainsFunc(items, func(item reconcile.Item) bool { return item.Result == reconcile.OnlyAtEurex }) {
		return items, nil
	}
	others, err := s.book.Unmatched(s.call(""), func(own limits.Summary) bool {
		// A near match differs in one term only.
		near := func(e trade.Trade) bool {
			return own.Price == e.Price || own.Price == -e.Price || own.Quantity == e.Quantity || len(e.Legs) > 0
		}
		return own.Entry.Day == listing.Day && own.Product == product && slices.ContainsFunc(executions, near)
	})
	for i := range others {
		ours = append(ours, &others[i])
	}
	return matcher.Match(ours, executions...), err
}

// fromTerms returns our sides as stream 7 shows them, or the whole trade where we only entered it for others.
func (s *settling) fromTerms(t *t7.Trade) (sides []trade.Trade, err error) {
	listing, _ := s.productOf(t)
	whole, err := listing.Whole(t)
	for _, side := range t.Sides {
		if side.Ours {
			own := whole
			own.Side = t7.SideOf(side.Side)
			own.Quantity = side.AllocQty.Contracts()
			own.Trader = side.Trader()
			sides = append(sides, own)
		}
	}
	if sides == nil {
		sides = append(sides, whole)
	}
	return sides, err
}

// adopt ties an entry from Eurex's own screen to its reservation, which can then not be entered a second time.
func (s *settling) adopt(t *t7.Trade) error {
	sides, err := s.fromTerms(t)
	if err != nil || !t.Initiated {
		return nil // it is matched once it has executed
	}
	items, err := s.match(t, nil, sides)
	for _, item := range items {
		if err != nil || item.Result != reconcile.Matched {
			continue
		}
		var r limits.Reservation
		r, err = s.book.Reservation(s.call(""), item.ID)
		// Another of its sides may have tied it.
		if err == nil && r.State == trade.Reserved && r.T7 == nil {
			pending := limits.T7{Status: limits.T7Pending, TESID: t.TESID()}
			err = s.moveOn(s.call("entered in T7 outside tesgate"), &r, pending)
		}
	}
	return err
}

// giveBack releases the trades that a deletion or a reversal ends.
func (s *settling) giveBack(t *t7.Trade) error {
	var ids []string
	for i := range t.Sides {
		ids = append(ids, s.nameOfSide(t, &t.Sides[i]))
	}
	reserved, err := s.book.Reservations(s.call(""), ids)
	if err != nil {
		return err
	}
	ended, err := s.carriers(t)
	for i := range reserved {
		if reserved[i].State == trade.Reserved && reserved[i].T7 == nil {
			ended = append(ended, &reserved[i])
		}
	}
	for _, r := range ended {
		if err == nil && r.State != trade.Released {
			err = s.moveOn(s.call(t.Ending()), r, endedAs(limits.T7Deleted, r, t))
		}
	}
	return err
}

// bookExecution confirms or records each of our sides.
func (s *settling) bookExecution(t *t7.Trade) error {
	carriers, err := s.carriers(t)
	if err != nil {
		return err
	}
	listing, _ := s.productOf(t)
	executions, unread := listing.Executions(t)
	if executions == nil && unread == nil {
		executions, unread = s.fromTerms(t)
	}
	switch {
	case unread != nil && carriers != nil:
		return nil
	case unread != nil:
		return fail(limits.ErrConflict, "%v; record it with its TES id", unread)
	}
	// What was sent from here was compared in T7's own terms, and needs no matching.
	for _, r := range carriers {
		// A person may have confirmed it before T7 did.
		if isUnderWay(r) {
			if err := s.executed(r, t); err != nil {
				return err
			}
		}
		if r.T7 != nil && (!r.T7.Approval || len(executions) == 1) {
			executions = slices.DeleteFunc(executions, func(e trade.Trade) bool { return s.wasSent(r, &e) })
		}
	}
	carriers = slices.DeleteFunc(carriers, func(r *limits.Reservation) bool {
		return r.T7 != nil && r.T7.Reference != "" && !r.T7.Approval
	})
	if len(executions) == 0 {
		return nil
	}
	for i := range executions {
		executions[i].At = s.timeOf(t)
	}
	items, err := s.match(t, carriers, executions)
	for _, item := range items {
		err = errors.Join(err, s.apply(t, item))
	}
	return err
}

func (s *settling) wasSent(r *limits.Reservation, execution *trade.Trade) bool {
	return slices.ContainsFunc(r.T7.Sides, func(side trade.Party) bool {
		return execution.Trader == "" || side.Trader == execution.Trader && (side.Account != "" || s.approves(side))
	})
}

const executedInT7 = "executed in T7"

func (s *settling) executed(r *limits.Reservation, t *t7.Trade) error {
	return s.moveOn(s.call(executedInT7), r, endedAs(limits.T7Executed, r, t))
}

func (s *settling) apply(t *t7.Trade, item reconcile.Item) error {
	switch {
	case item.Action == reconcile.Confirm:
		r, err := s.book.Reservation(s.call(""), item.ID)
		if err != nil {
			return err
		}
		if inT7(&r) {
			return errors.New("trade " + r.ID + " has just been sent to T7, so the match is made again")
		}
		return s.executed(&r, t)
	case item.Result == reconcile.Matched || item.State == trade.Released:
		// A trade that risk has taken out stays out.
		return nil
	case item.Result != reconcile.OnlyAtEurex || item.Near != "":
		return fail(limits.ErrConflict, "%s", strings.TrimPrefix(item.ID+" "+item.Message, " "))
	}
	done := *item.Trade
	done.ID = fmt.Sprintf("%s/%d", s.nameOf(t), item.Line)
	done.Account = cmp.Or(done.Account, s.accountOf(done.Clearing))
	_, err := s.options.Service.Record(s.call(executedInT7), &done)
	return err
}

// accountOf finds the one account whose defaults name the execution's client, or else its trader.
func (s *settling) accountOf(c trade.Clearing) trade.Account {
	accounts, _ := s.accounts() // match has read them
	accounts = slices.DeleteFunc(slices.Clone(accounts), func(a limits.Account) bool {
		if c.ClientID != "" {
			return a.Entry.ClientID != c.ClientID
		}
		return c.Trader == "" || a.Entry.Trader != c.Trader || a.Entry.ClientID != ""
	})
	if len(accounts) != 1 {
		return Unassigned
	}
	return accounts[0].Account
}
