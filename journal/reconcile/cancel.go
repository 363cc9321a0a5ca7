package reconcile

import (
	"slices"

	"github.com/tesgate/tesgate/internal/seq"
)

const cancelledAtEurex = "Eurex has cancelled it"

// sameVersion finds our trade at the very terms that Eurex has since cancelled, or replaced by one of the successors.
func (c *comparison) sameVersion(r *record, successors []*record) {
	if !r.hasTerms() || r.doubt != "" {
		return
	}
	version := *r
	version.terms = r.version()
	found := free(c.byIdentity[r.identity()], r, version.fits)
	if len(found) == 0 || found[0].isReleased() {
		return
	}
	s := found[0]
	successors = seq.Filter(successors, func(next *record) bool { return !next.settled && next.owner.mayBe(s.account) })
	switch {
	case len(successors) == 0:
		c.add(s.release(r))
	case len(successors) == 1 && successors[0].doubt+successors[0].unclear == "" && len(s.sides) == 1:
		r.settled = true
		item := s.take(successors[0], Different, ByTESID)
		item.Message = "Eurex has corrected it"
		item.Action = Correct
		c.add(item)
	}
}

func (s *side) release(r *record) Item {
	item := s.take(r, Different, ByTESID)
	item.Message = cancelledAtEurex
	item.Action = Release
	return item
}

// cancelled takes a cancellation that has no terms, or others than ours.
func (c *comparison) cancelled(r *record) {
	products := c.productsWith[r.trade.TESID]
	if r.terms.product != "" {
		products = []identity{r.identity()}
	}
	for _, id := range products {
		for _, s := range free(c.byIdentity[id], r, func(s *side) bool {
			return !s.isReleased() && !s.whole && r.owner.mayBe(s.account) && s.hedge.product != id.product
		}) {
			item := s.release(r)
			switch {
			case r.doubt != "":
				item.askToRelease(sentences(r.doubt, "Eurex may have cancelled it"))
			case r.hasTerms():
				item.askToRelease("Eurex has cancelled a trade with this TES id, at other terms")
			case len(products) > 1:
				item.askToRelease("Eurex has cancelled this TES id, and does not say in which product")
			}
			c.add(item)
		}
	}
	if !r.settled && r.cancels() {
		c.add(r.item(Skipped, "it is cancelled"))
	}
}

// settleReleases lets a trade be released only where all our sides of it are cancelled.
func (c *comparison) settleReleases() {
	cancelled := map[string]int{}
	for _, item := range c.items {
		if item.Action == Release {
			cancelled[item.ID]++
		}
	}
	for i, item := range c.items {
		sides := c.byID[item.ID]
		asWhole := slices.ContainsFunc(sides, func(s *side) bool { return s.whole && s.paired })
		if item.Action == Release && !asWhole && cancelled[item.ID] < len(sides[0].sides) {
			c.items[i].askToRelease("Eurex has cancelled this side, and not the others")
		}
	}
}
