package reconcile

import (
	"cmp"
	"slices"
	"time"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// held is as much of a trade of ours as matching needs, since a large day would not fit in memory whole.
type held struct {
	ID, TESID  string
	State      trade.State
	ReservedAt time.Time
	// reportedAt is the time that Eurex gave these terms, where they were taken from an extract.
	reportedAt time.Time
	// words are its terms for people.
	words string
	sides []*side
	// tesID is the one that it has, or is about to get: its sides cannot have two.
	tesID string
	// hedge is the future alone, as an extract of futures has it.
	hedge terms
	// covered is set once a record without an account is this trade, which it lists once for all our sides.
	covered bool
}

// side is one account's side of a trade of ours.
type side struct {
	*held
	account trade.Account
	// readings are the terms that Eurex may report for it.
	readings []terms
	// whole is set for all the sides as one, which only a record without an account can be.
	whole  bool
	paired bool
}

// hold indexes a trade of ours.
func (c *comparison) hold(r *limits.Reservation) {
	if r.ReplacedBy != "" {
		return
	}
	h := &held{
		ID: r.ID, TESID: r.TESID, State: r.State, ReservedAt: r.ReservedAt,
		words: daybook.Line(r.Trade, &r.Verdict), tesID: plainID(r.TESID),
	}
	t := *r.Trade
	if slices.Contains(t.Tags, trade.Tag{Key: daybook.ReconciledTag, Value: daybook.WithTime}) {
		h.reportedAt = t.At
	}
	t.Type = cmp.Or(t.Type, trade.Block)
	var products []trade.ProductCode
	for i, contract := range contractsOf(&t) {
		field := "hedge"
		switch {
		case i < len(t.Legs):
			field = daybook.LegField(i)
		case i == 0:
			field = ""
		}
		*contract, _ = c.listed(daybook.Listed(*contract, &r.Verdict, field))
		products = append(products, contract.Product)
	}
	if hedge := t.Hedge; hedge != nil {
		h.hedge = termsOf(&trade.Trade{Contract: hedge.Contract, Quantity: hedge.Quantity, Price: hedge.Price})
	}
	for _, party := range ownSides(&t) {
		readings := readingsOf(sideOf(t, party), r.PriceForm)
		h.sides = append(h.sides, &side{held: h, account: party.Account, readings: readings})
		c.spellings[folded(party.Account)] = party.Account
	}
	if h.sides == nil {
		return
	}
	sides := slices.Clip(h.sides)
	if len(t.Sides) > 0 {
		sides = append(sides, &side{held: h, account: sides[0].account, readings: readingsOf(&t, r.PriceForm), whole: true})
	}
	c.trades = append(c.trades, h)
	c.byID[r.ID] = sides
	slices.Sort(products)
	for _, product := range slices.Compact(products) {
		if id := (identity{product, h.tesID}); id.tesID != "" {
			c.byIdentity[id] = append(c.byIdentity[id], sides...)
		}
	}
	id := identity{sides[0].readings[0].product, h.tesID}
	if id.tesID != "" && !slices.Contains(c.productsWith[id.tesID], id) {
		c.productsWith[id.tesID] = append(c.productsWith[id.tesID], id)
	}
	pool := c.confirmed
	switch {
	case r.State == trade.Released:
		pool = c.released
	case h.tesID == "":
		pool = c.open
	}
	pool.sides = append(pool.sides, sides...)
}

func readingsOf(t *trade.Trade, form trade.PriceForm) (readings []terms) {
	prices := []trade.Price{t.Price}
	if form == trade.AverageOfLegs {
		prices = append(prices, t.Price*trade.Price(len(t.Legs)))
	}
	sides := []trade.Side{t.Side}
	if t.Side == "" {
		sides = []trade.Side{trade.Buy, trade.Sell}
	}
	reading := *t
	for _, reading.Price = range prices {
		for _, reading.Side = range sides {
			readings = append(readings, termsOf(&reading))
		}
	}
	return readings
}

// differences is empty if the record is this side.
func (s *side) differences(r *record) []string {
	fewest := differences(s.readings[0], r.terms)
	for _, reading := range s.readings[1:] {
		if names := differences(reading, r.terms); len(names) < len(fewest) {
			fewest = names
		}
	}
	if !r.mayBeOf(s.account, s.whole) {
		return append([]string{"account"}, fewest...)
	}
	return fewest
}

func (r *record) mayBeOf(account trade.Account, whole bool) bool {
	return r.owner.mayBe(account) && (!whole || r.owner.account() == "")
}

func (r *record) fits(s *side) bool { return len(s.differences(r)) == 0 }

// pool finds sides by their terms, at a cost that does not grow with their number.
type pool struct {
	sides []*side
	// taken says which sides have left the pool.
	taken func(*side) bool
	// indexes has an index for each set of terms that a search has left out.
	indexes map[[len(termNames)]bool]map[terms][]*queue
}

// queue is the sides of one account with the same terms, oldest first.
type queue struct {
	account trade.Account
	whole   bool
	sides   []*side
}

func newPool(taken func(*side) bool) *pool {
	return &pool{taken: taken, indexes: map[[len(termNames)]bool]map[terms][]*queue{}}
}

func (p *pool) queues(sought terms) []*queue {
	var blank [len(termNames)]bool
	var ignored []term
	for i, value := range sought.values {
		if value == "" {
			blank[i] = true
			ignored = append(ignored, term(i))
		}
	}
	if p.indexes[blank] == nil {
		p.indexes[blank] = p.index(ignored)
	}
	return p.indexes[blank][sought]
}

func (p *pool) index(ignored []term) map[terms][]*queue {
	type queueKey struct {
		terms
		account trade.Account
		whole   bool
	}
	slices.SortStableFunc(p.sides, func(a, b *side) int { return a.ReservedAt.Compare(b.ReservedAt) })
	index := map[terms][]*queue{}
	queues := map[queueKey]*queue{}
	for _, s := range p.sides {
		for _, reading := range s.readings {
			key := queueKey{reading.without(ignored...), s.account, s.whole}
			if queues[key] == nil {
				queues[key] = &queue{account: s.account, whole: s.whole}
				index[key.terms] = append(index[key.terms], queues[key])
			}
			queues[key].sides = append(queues[key].sides, s)
		}
	}
	return index
}

// find returns a side with the terms for each account that the record may be of, or with anyAccount for each at all.
func (p *pool) find(r *record, sought terms, anyAccount bool) (found []*side) {
	for _, q := range p.queues(sought) {
		if !anyAccount && !r.mayBeOf(q.account, q.whole) {
			continue
		}
		if s := q.nearest(r.trade.At, p.taken); s != nil {
			found = append(found, s)
		}
		// A few show that there is a choice.
		if len(found) == mostChoices {
			break
		}
	}
	return found
}

func (p *pool) has(r *record) bool { return p.find(r, r.terms, false) != nil }

// nearest returns the side that was made nearest to Eurex's time, and without that the oldest.
func (q *queue) nearest(at time.Time, taken func(*side) bool) *side {
	for len(q.sides) > 0 {
		i, _ := slices.BinarySearchFunc(q.sides, at, func(s *side, at time.Time) int { return s.ReservedAt.Compare(at) })
		if i == len(q.sides) || i > 0 && at.Sub(q.sides[i-1].ReservedAt) <= q.sides[i].ReservedAt.Sub(at) {
			i, _ = slices.BinarySearchFunc(q.sides, q.sides[i-1].ReservedAt, func(s *side, at time.Time) int {
				return s.ReservedAt.Compare(at)
			})
		}
		if !taken(q.sides[i]) {
			return q.sides[i]
		}
		// Closing the gap from the nearer end costs nothing for an extract in the order of time, or in its reverse.
		if i < len(q.sides)/2 {
			copy(q.sides[1:], q.sides[:i])
			q.sides = q.sides[1:]
		} else {
			q.sides = slices.Delete(q.sides, i, i+1)
		}
	}
	return nil
}
