package link

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/trade"
)

// Entry is a side that waits for our approval.
type Entry struct {
	// Name is unique, and serves as the id of the trade that is reserved for it.
	Name    string            `json:"entry"`
	TESID   string            `json:"tes_id"`
	Product trade.ProductCode `json:"product,omitzero"`
	// From entered the trade, and Trader is to approve the side.
	From     trade.Trader   `json:"from"`
	Trader   trade.Trader   `json:"trader"`
	Type     trade.Type     `json:"type"`
	Side     trade.Side     `json:"side"`
	Quantity trade.Quantity `json:"quantity"`
	Price    trade.Price    `json:"price"`
	// InstrumentID is text, since a strategy's is more than a JSON number holds.
	InstrumentID string    `json:"instrument_id"`
	ReceivedAt   time.Time `json:"received_at"`
	// Trade and its Verdict are absent where T7 names a strategy or a flexible contract by its number alone.
	Trade   *trade.Trade   `json:"trade,omitzero"`
	Verdict *trade.Verdict `json:"verdict,omitzero"`
}

// Waiting lists the sides that wait for our approval, each checked by Eurex's rules.
func (l *Link) Waiting(c limits.Call) ([]Entry, error) {
	got, err := l.ask(request{Job: listWaiting}, changeTime)
	for i, entry := range got.Entries {
		if entry.Trade != nil {
			got.Entries[i].Verdict = new(l.options.Service.Check(c, entry.Trade))
		}
	}
	return append([]Entry{}, got.Entries...), err
}

// Approve approves a waiting side, for which the trade was reserved.
func (l *Link) Approve(c limits.Call, id, entry string, d Details) (limits.Reservation, error) {
	return l.change(c, request{Job: approve, ID: id, Entry: entry, Details: d})
}

type waitingSide struct {
	trade *t7.Trade
	side  *t7.Side
}

// nameOf names a trade for people. T7's ids repeat across products and days.
func (o *owner) nameOf(t *t7.Trade) string {
	listing, product := o.productOf(t)
	if product == "" {
		product = trade.ProductCode(fmt.Sprint(t.MarketSegmentID))
	}
	return fmt.Sprintf("T7-%s-%s-%s", strings.ReplaceAll(listing.Day.String(), "-", ""), product, t.TESID())
}

// entryName is the form of nameOfSide.
var entryName = regexp.MustCompile(`^T7-\d{8}-\w+-\d+-\d+$`)

func (o *owner) nameOfSide(t *t7.Trade, side *t7.Side) string {
	return fmt.Sprintf("%s-%d", o.nameOf(t), side.IndividualAllocID)
}

// waiting leaves out the sides that one of the live trades is approving.
func (o *owner) waiting(live []limits.Reservation) (waiting []waitingSide) {
	byReference := map[string]*limits.Reservation{}
	for i := range live {
		byReference[live[i].T7.Reference] = &live[i]
	}
	delete(byReference, "")
	for _, t := range o.session.Book.Unsettled(func(t *t7.Trade) bool { return t.Stage == t7.Pending }) {
		var approving map[uint32]trade.Party
		if r := byReference[t.Reference]; r != nil && !t.Modified {
			approving = o.ownSides(r, t)
		}
		for i := range t.Sides {
			side := &t.Sides[i]
			_, automatic := approving[side.IndividualAllocID]
			if side.Ours && side.Waits() && !automatic && byReference[o.nameOfSide(t, side)] == nil {
				waiting = append(waiting, waitingSide{t, side})
			}
		}
	}
	return waiting
}

func (o *owner) listWaiting() (got answer, err error) {
	live, err := o.book.InT7(o.call(""), nil)
	for _, w := range o.waiting(live) {
		listing, product := o.productOf(w.trade)
		terms := &w.trade.Terms
		entry := Entry{
			Name: o.nameOfSide(w.trade, w.side), TESID: w.trade.TESID(), Product: product,
			From: w.trade.Initiator, Trader: w.side.Trader(), Type: t7.TypeOf(terms.TrdType),
			Side: t7.SideOf(w.side.Side), Quantity: w.side.AllocQty.Contracts(), Price: terms.LastPx,
			InstrumentID: terms.SecurityID.String(), ReceivedAt: w.trade.Time,
		}
		if o.options.Session.Rehearsal {
			entry.ReceivedAt = o.options.Clock().Add(-time.Since(w.trade.Time)).Round(time.Second)
		}
		if t, err := listing.Whole(w.trade); err == nil {
			t.ID = entry.Name
			t.TESID = ""
			t.Side = entry.Side
			t.Quantity = entry.Quantity
			entry.Trade = &t
		}
		got.Entries = append(got.Entries, entry)
	}
	return got, err
}

func (o *owner) approveEntry(ctx context.Context, asked request) error {
	// One at a time, so that no two trades take the same side.
	o.approving.Lock()
	defer o.approving.Unlock()
	r, err := o.book.Reservation(o.callFor(asked), asked.ID)
	if err != nil || r.T7 != nil && r.T7.Approval && r.T7.Reference == asked.Entry {
		return err
	}
	live, err := o.book.InT7(o.call(""), nil)
	if err != nil {
		return err
	}
	waiting := o.waiting(live)
	at := slices.IndexFunc(waiting, func(w waitingSide) bool { return o.nameOfSide(w.trade, w.side) == asked.Entry })
	if at < 0 {
		return fail(limits.ErrConflict, "no entry %.60q waits for our approval", asked.Entry)
	}
	w := waiting[at]
	if r.T7 != nil && (r.T7.Approval || o.tradeOf(&r) == nil || o.tradeOf(&r).Package != w.trade.Package) {
		return fail(limits.ErrConflict, "trade %q has gone to T7 already", r.ID)
	}
	if err := o.mayBeSent(&r); err != nil {
		return err
	}
	sent, err := o.compare(ctx, &r, w, asked.Details)
	if err != nil {
		return err
	}
	sent.Reference = asked.Entry
	return o.send(ctx, asked, &r, sent, w.trade.Approval(w.side, sent.Sides[0].Clearing))
}

// compare holds a reservation to a waiting side in T7's own terms, so that it works for a strategy too.
func (o *owner) compare(ctx context.Context, r *limits.Reservation, w waitingSide, d Details) (limits.T7, error) {
	sent := limits.T7{TESID: w.trade.TESID(), Approval: true}
	order, err := o.today().Order(r.Trade, &r.Verdict, d.Choices)
	if err == nil {
		err = o.create(ctx, order)
	}
	if err != nil {
		return sent, err
	}
	sent.Turned = order.Turned
	differs := order.Differs(&w.trade.Terms, o.optionsID(r.Trade))
	if differs == "" {
		differs = "side, quantity or trader"
		for _, side := range sidesOf(r.Trade) {
			if side.Account == "" && len(r.Trade.Sides) > 0 {
				continue
			}
			d.Trader = w.side.Trader()
			side, err = o.completed(side, d, d.Trader)
			if err != nil {
				return sent, err
			}
			if t7.Allocation(r.Trade, order.Turned, side) == w.side.Allocation {
				sent.Sides = []trade.Party{side}
				return sent, t7.Lacking(t7.LackingToApprove(side.Clearing)...)
			}
		}
	}
	return sent, fail(limits.ErrConflict, "trade %q differs from the entry in T7 in its %s", r.ID, differs)
}

// ownSides pairs the sides that the link approves with T7's ids of them. Equal sides pair in their order.
func (o *owner) ownSides(r *limits.Reservation, t *t7.Trade) map[uint32]trade.Party {
	own := map[uint32]trade.Party{}
	for _, party := range r.T7.Sides {
		allocation := t7.Allocation(r.Trade, r.T7.Turned, party)
		at := slices.IndexFunc(t.Sides, func(side t7.Side) bool {
			_, paired := own[side.IndividualAllocID]
			return side.Allocation == allocation && !paired
		})
		if at >= 0 && o.approves(party) {
			own[t.Sides[at].IndividualAllocID] = party
		}
	}
	return own
}

// approveOwn approves the next side of a trade that the link entered. T7's broadcast of that brings the one after.
// It returns what keeps the side from being approved, if anything does.
func (o *owner) approveOwn(ctx context.Context, r *limits.Reservation, t *t7.Trade) (problem string) {
	own := o.ownSides(r, t)
	at := slices.IndexFunc(t.Sides, func(side t7.Side) bool {
		_, ours := own[side.IndividualAllocID]
		return ours && side.Waits()
	})
	switch {
	case t.Modified:
		return "the entry was changed in T7, so a person must approve it"
	case at < 0:
		return ""
	}
	approval := t.Approval(&t.Sides[at], own[t.Sides[at].IndividualAllocID].Clearing)
	// Approving twice is harmless, but T7 need not be asked again about the same revision.
	key := fmt.Sprint(t.Reference, "/", approval.AllocID, "/", approval.TESExecID)
	result := o.attempts.of(key)
	if result.outcome != taken && result.outcome != refused {
		_, err := o.session.Call(ctx, approval, func() error { return o.mayBeSent(r) })
		result = attemptOf(err)
		if result.outcome == notSent {
			result.refusal = err.Error()
		}
		o.attempts.set(key, result)
	}
	if result.refusal != "" {
		return "our side is not approved: " + result.refusal
	}
	return ""
}
