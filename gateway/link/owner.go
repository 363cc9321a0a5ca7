package link

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

const (
	// roundTime is how often the owner looks at its trades when T7 says nothing.
	roundTime = 250 * time.Millisecond
	// fetchTime is the least time between two requests for missed broadcasts, and retryTime follows one that failed.
	// A lost last broadcast leaves no gap, so the streams are also asked for in every auditTime.
	fetchTime = time.Second
	retryTime = 5 * time.Second
	auditTime = 30 * time.Second
	// restPerTrade spaces the rounds, each of which reads every trade that is in T7, so that a burst shares them.
	restPerTrade = 500 * time.Microsecond
	// together is how many trades are moved at once, so that they share commits.
	together = 64
)

// owner is the link for as long as one session lasts.
type owner struct {
	*Link
	session *t7.Session
	// instruments holds T7's answer to each request for one.
	instruments sync.Map

	// fetched is when the latest catch-up began, and gaps is why it failed.
	fetched time.Time
	gaps    error
	// rest is the pause after a round.
	rest time.Duration
	// missing holds, by reference, since when a sent trade has not been in T7's streams.
	missing map[string]time.Time
	// looks holds what the last round made of each unsettled trade, and unbooked the questions among them.
	looks    map[eti.Package]look
	unbooked atomic.Pointer[[]Unbooked]
}

func (o *owner) catchUp(ctx context.Context) {
	listing := o.today()
	var partitions []uint16
	for _, partition := range listing.Data.Partitions(listing.Day) {
		partitions = append(partitions, uint16(partition))
	}
	o.fetched = time.Now()
	o.gaps = o.session.CatchUp(ctx, partitions)
	if len(partitions) == 0 {
		o.gaps = errors.New("the reference data names no partition of T7, so missed trades cannot be fetched")
	}
}

// follow moves the limits after T7's book until the session ends.
func (o *owner) follow(ctx context.Context) {
	tick := time.NewTicker(roundTime)
	defer tick.Stop()
	for o.session.Err() == nil && ctx.Err() == nil {
		o.setState(Up, o.gaps)
		heard := o.session.Book.Heard()
		o.options.Service.Note(o.round(ctx))
		time.Sleep(o.rest)
		select {
		case <-heard:
		case <-tick.C:
		case <-o.session.Done():
		case <-ctx.Done():
		}
		if time.Since(o.fetched) > o.fetchInterval() {
			o.catchUp(ctx)
		}
	}
}

// fetchInterval is short only while there is something to find, since fetching takes from the throttle.
func (o *owner) fetchInterval() time.Duration {
	seeks := o.session.Book.HasGap()
	for _, since := range o.missing {
		seeks = seeks || time.Since(since) > fetchTime && o.fetched.Sub(since) <= o.options.Grace
	}
	switch {
	case seeks:
		return fetchTime
	case o.gaps != nil:
		return retryTime
	}
	return auditTime
}

// round first moves the trades that are known to be in T7, and then books what else has changed there.
func (o *owner) round(ctx context.Context) error {
	// Taken before the first step, so that the second acts on no news that the first has not seen.
	unsettled := o.session.Book.Unsettled(nil)
	live, err := o.book.InT7(o.call(""), nil)
	if err != nil {
		return err
	}
	o.rest = min(time.Duration(len(live))*restPerTrade, roundTime)
	var moves errgroup.Group
	moves.SetLimit(together)
	missing := map[string]time.Time{}
	for i := range live {
		r := &live[i]
		if t := o.tradeOf(r); t != nil {
			moves.Go(func() error { return o.track(ctx, r, t) })
		} else if r.T7.Status == limits.T7Sent {
			since := cmp.Or(o.missing[r.T7.Reference], time.Now())
			missing[r.T7.Reference] = since
			moves.Go(func() error { return o.seek(r, since) })
		}
	}
	o.missing = missing
	err = moves.Wait()
	return cmp.Or(o.settleAll(ctx, unsettled, live), err)
}

// productOf returns a trade's product, which may be unknown, and the reference data of its day.
func (o *owner) productOf(t *t7.Trade) (t7.Listing, trade.ProductCode) {
	listing := o.listing(trade.DayOf(o.timeOf(t)))
	product, _ := listing.Data.ByProductID(refdata.ProductID(t.MarketSegmentID), listing.Day)
	return listing, product
}

// timeOf is T7's time of a trade. A rehearsal has a clock of its own.
func (o *owner) timeOf(t *t7.Trade) time.Time {
	now := o.options.Clock()
	if o.options.Session.Rehearsal || t.Time.IsZero() || t.Time.After(now) {
		return now
	}
	return t.Time
}

// productIn returns the product under which T7 numbers a trade of ours.
func productIn(r *limits.Reservation) trade.ProductCode {
	if len(r.Figures) > 0 {
		return r.Figures[0].Contract.Product
	}
	if len(r.Trade.Legs) > 0 {
		return r.Trade.Legs[0].Product
	}
	return r.Trade.Product
}

// tradeOf finds a reservation's trade in T7's book.
func (o *owner) tradeOf(r *limits.Reservation) *t7.Trade {
	if r.T7 == nil {
		return nil
	}
	if r.T7.TESID == "" {
		return o.session.Book.ByReference(r.T7.Reference)
	}
	product, known := o.today().Product(productIn(r), r.Entry.Day)
	id, err := strconv.ParseUint(r.T7.TESID, 10, 32)
	if !known || err != nil {
		return nil
	}
	t := o.session.Book.Trade(eti.Package{MarketSegmentID: int32(product.ProductID), PackageID: uint32(id)})
	if t == nil || trade.DayOf(o.timeOf(t)) != r.Entry.Day {
		return nil
	}
	return t
}
