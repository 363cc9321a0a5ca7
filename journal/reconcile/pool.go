package reconcile

import (
	"slices"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// pool finds sides by their terms, at a cost that does not grow with their number.
type pool struct {
	sides []*side
	// indexes has an index under the names of each set of terms that a search has stated.
	indexes map[terms]map[terms][]queue
}

// queue is the sides of one account with the same terms, oldest first.
type queue []*side

func (p *pool) queues(sought terms) []queue {
	stated := terms{values: termNames}.asFarAs(sought)
	if p.indexes[stated] != nil {
		return p.indexes[stated][sought]
	}
	type key struct {
		terms
		account trade.Account
		whole   bool
	}
	slices.SortStableFunc(p.sides, func(a, b *side) int { return a.ReservedAt.Compare(b.ReservedAt) })
	index := map[terms][]queue{}
	places := map[key]int{}
	for _, s := range p.sides {
		for _, reading := range s.readings {
			k := key{reading.asFarAs(sought), s.account, s.whole}
			if _, queued := places[k]; !queued {
				places[k] = len(index[k.terms])
				index[k.terms] = append(index[k.terms], nil)
			}
			index[k.terms][places[k]] = append(index[k.terms][places[k]], s)
		}
	}
	if p.indexes == nil {
		p.indexes = map[terms]map[terms][]queue{}
	}
	p.indexes[stated] = index
	return index[sought]
}

// find returns a side with the terms for each account that the record may be of, or with anyAccount for each at all.
func (p *pool) find(r *record, sought terms, anyAccount bool) (found []*side) {
	queues := p.queues(sought)
	// A few show that there is a choice.
	for i := 0; i < len(queues) && len(found) < mostChoices; i++ {
		if q := &queues[i]; len(*q) > 0 && (anyAccount || r.mayBeOf((*q)[0])) {
			found = append(found, q.nearest(r.trade.At)...)
		}
	}
	return found
}

func (p *pool) has(r *record) bool { return p.find(r, r.terms, false) != nil }

// nearest returns the free side that was made nearest to Eurex's time, and without that the oldest, or none.
func (q *queue) nearest(at time.Time) []*side {
	byTime := func(s *side, at time.Time) int { return s.ReservedAt.Compare(at) }
	for sides := *q; len(sides) > 0; sides = *q {
		i, _ := slices.BinarySearchFunc(sides, at, byTime)
		if i == len(sides) || i > 0 && at.Sub(sides[i-1].ReservedAt) <= sides[i].ReservedAt.Sub(at) {
			i, _ = slices.BinarySearchFunc(sides, sides[i-1].ReservedAt, byTime)
		}
		// Closing the gap from the nearer end costs nothing for an extract in the order of time, or in its reverse.
		switch {
		case !sides[i].paired && !sides[i].claimed:
			return sides[i : i+1]
		case i < len(sides)/2:
			copy(sides[1:], sides[:i])
			*q = sides[1:]
		default:
			*q = slices.Delete(sides, i, i+1)
		}
	}
	return nil
}
