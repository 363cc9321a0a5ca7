package reconcile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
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
	case !successors[0].trade.At.IsZero() && successors[0].trade.At.Before(s.reportedAt):
		// A newer file has corrected it back.
	case len(successors) == 1 && successors[0].doubt+successors[0].unclear == "" && len(s.sides) == 1:
		r.settled = true
		item := s.take(successors[0], ByTESID)
		item.Message = "Eurex has corrected it"
		item.Action = Correct
		c.add(item)
	}
}

func (s *side) release(r *record) Item {
	item := s.take(r, ByTESID)
	item.Message = cancelledAtEurex
	item.Action = Release
	return item
}

// cancelled takes a cancellation that has no terms, or others than ours. replaced says that another version stands.
func (c *comparison) cancelled(r *record, replaced bool) {
	products := c.productsWith[r.trade.TESID]
	if r.terms.product != "" {
		products = []identity{r.identity()}
	}
	held := false
	for _, id := range products {
		sides := c.sidesOf(id, r.owner)
		held = held || sides != nil
		for _, s := range free(sides, r, func(s *side) bool { return !s.isReleased() }) {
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
	if r.settled {
		return
	}
	item := r.item(Skipped, "it is cancelled")
	// A trade of ours with that TES id will tell of the cancellation by being released.
	if !held && !replaced && r.isOver() {
		c.note(&item, r)
	}
	if r.cancels() || item.Action == Note {
		c.add(item)
	}
}

// sidesOf returns the owner's sides under an identity, apart from those that only have their hedge in its product.
func (c *comparison) sidesOf(id identity, o *owner) []*side {
	return seq.Filter(c.byIdentity[id], func(s *side) bool {
		return !s.whole && o.mayBe(s.account) && s.hedge.product != id.product
	})
}

// nameOf is how the journal knows a trade of Eurex's: such as 2026-12-15/FESX/71. The product may be unknown.
func (m Matcher) nameOf(id identity) string {
	return fmt.Sprintf("%s/%s/%s", m.Day, id.product, id.tesID)
}

// byOwnID stands in the place of the product where a cancellation has no TES id, and names the file's own id.
const byOwnID = "id"

// note has a cancellation journalled, once, so that an older file cannot book its trade afterwards.
func (c *comparison) note(item *Item, r *record) {
	id := r.identity()
	if id.tesID == "" {
		id = identity{byOwnID, r.trade.ID}
	}
	// The id may be any text from a row that could not be read, and no trade has such a one.
	const longest = 256
	if id.tesID == "" || len(id.tesID) > longest || strings.ContainsFunc(id.tesID, unicode.IsControl) {
		return
	}
	if name := c.nameOf(id); !c.Cancelled[name] && !c.noted[name] {
		c.noted[name] = true
		item.Action = Note
		item.Name = name
	}
}

// doubtUnlessHeld makes a question of booking a record that may not stand. One that is booked already just matches.
func (c *comparison) doubtUnlessHeld(r *record) {
	isNoted := func(id identity) bool { return c.Cancelled[c.nameOf(id)] }
	names := []identity{r.identity(), {"", r.trade.TESID}, {byOwnID, r.trade.ID}}
	sides := c.sidesOf(r.identity(), r.owner)
	reason := ""
	switch {
	case r.Unstated != "":
		reason = "its " + r.Unstated + " is empty, and the file does not show what that means"
	case len(c.Cancelled) > 0 && slices.ContainsFunc(names, isNoted):
		reason = "an earlier reconciliation found it cancelled"
	case sides != nil && !slices.ContainsFunc(sides, func(s *side) bool { return !s.isReleased() || r.fits(s) }):
		reason = sides[0].ID + " has this TES id, and was released"
	default:
		return
	}
	if !slices.ContainsFunc(sides, func(s *side) bool { return s.State == trade.Confirmed && r.fits(s) }) {
		r.doubt = cmp.Or(r.doubt, reason)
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
