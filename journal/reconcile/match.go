package reconcile

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// comparison is one run of a Matcher.
type comparison struct {
	Matcher
	ctx   context.Context
	items []Item

	trades     []*held
	byID       map[string][]*side
	byIdentity map[identity][]*side
	// productsWith lists the identities that have a TES id.
	productsWith map[string][]identity
	// open has the sides that still count and lack a TES id, and confirmed those that have one.
	open, confirmed, released pool

	// owners and spellings go by an account's folded name.
	owners    map[string]*owner
	spellings map[string]trade.Account
	// unread holds the line of a row that could not be read, by its TES id.
	unread map[string]int
	// noted has the names of the cancellations that an item is to journal.
	noted map[string]bool
}

func (m Matcher) comparison(ours []*limits.Reservation) *comparison {
	c := &comparison{
		Matcher: m, byID: map[string][]*side{}, byIdentity: map[identity][]*side{},
		owners: map[string]*owner{}, spellings: map[string]trade.Account{}, unread: map[string]int{},
		noted: map[string]bool{}, productsWith: map[string][]identity{},
	}
	for _, a := range m.Accounts {
		c.owners[folded(a.Account)] = &owner{written: a.Account, accounts: []trade.Account{a.Account}}
	}
	for _, r := range ours {
		c.hold(r)
	}
	return c
}

func (c *comparison) add(item Item) { c.items = append(c.items, item) }

// compare pairs by TES id, else by the firm's id, else by the terms. The items are in the order of their lines.
func (c *comparison) compare(ctx context.Context, rows []blotter.Row) ([]Item, error) {
	c.ctx = ctx
	current, ended := c.readExtract(rows)
	successors := map[identity][]*record{}
	type part struct {
		tradeKey
		*owner
	}
	stands := map[part]bool{}
	for _, r := range current {
		if len(ended) > 0 {
			successors[r.identity()] = append(successors[r.identity()], r)
			stands[part{r.tradeKey(), r.owner}] = r.doubt == ""
		}
	}
	// Each way runs over all records before the next, so that no guess takes a trade from a surer pair.
	for _, step := range []struct {
		records []*record
		pair    func(*record)
	}{
		{current, c.doubtUnlessHeld},
		{current, c.sameTESIDAndTerms},
		{ended, func(r *record) { c.sameVersion(r, successors[r.identity()]) }},
		{current, c.sameTESID},
		{current, c.sameHedge},
		{ended, func(r *record) { c.cancelled(r, stands[part{r.tradeKey(), r.owner}]) }},
		{current, c.sameID},
		{current, c.sameTerms},
		{current, c.onlyAtEurex},
	} {
		for _, r := range step.records {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if !r.settled {
				step.pair(r)
			}
		}
	}
	c.settleReleases()
	slices.SortStableFunc(c.items, func(a, b Item) int { return cmp.Compare(a.Line, b.Line) })
	c.onlyHere()
	return c.items, nil
}

// free lists the sides that no record has taken and that can be this one, those that still count before the released.
func free(sides []*side, r *record, fits func(*side) bool) []*side {
	found := seq.Filter(sides, func(s *side) bool {
		otherTrade := s.tesID != "" && r.trade.TESID != "" && s.tesID != r.trade.TESID
		return !s.paired && !otherTrade && (!s.whole || r.owner.account() == "") && fits(s)
	})
	if live := slices.DeleteFunc(slices.Clone(found), (*side).isReleased); len(live) > 0 {
		return live
	}
	return found
}

func (s *side) isReleased() bool { return s.State == trade.Released }

func (c *comparison) sameTESIDAndTerms(r *record) {
	if found := free(c.byIdentity[r.identity()], r, r.fits); len(found) > 0 && !found[0].isReleased() {
		c.add(c.pair(found[0], r, ByTESID))
	}
}

func (c *comparison) sameTESID(r *record) {
	c.pairClosest(r, ByTESID, free(c.byIdentity[r.identity()], r, func(s *side) bool {
		names := s.differences(r)
		// Another account on the other side is a colleague's half of the same trade. A released trade of other terms
		// is an earlier version.
		colleague := slices.Contains(names, "account") && slices.Contains(names, "side")
		return s.hedge.product != r.terms.product && !colleague && (!s.isReleased() || len(names) == 0)
	}))
}

// sameHedge pairs a future with the options that it hedges, as an extract of futures has it.
func (c *comparison) sameHedge(r *record) {
	isHedge := func(s *side) bool { return s.hedge.without(sideTerm, typeTerm) == r.version() }
	if found := free(c.byIdentity[r.identity()], r, isHedge); len(found) > 0 {
		item := found[0].take(r, ByTESID)
		item.Message = sentences(r.doubt, "the file has the hedge, and not its options")
		c.add(item)
	}
}

func (c *comparison) sameID(r *record) {
	// The column may hold another system's numbers, which meet ours by chance.
	sameContracts := func(s *side) bool { return !slices.Contains(s.differences(r), "contract") }
	c.pairClosest(r, ByID, free(c.byID[r.trade.ID], r, sameContracts))
}

func (c *comparison) pairClosest(r *record, key Key, found []*side) {
	if len(found) > 0 {
		fewer := func(a, b *side) int { return cmp.Compare(len(a.differences(r)), len(b.differences(r))) }
		c.add(c.pair(slices.MinFunc(found, fewer), r, key))
	}
}

func (c *comparison) sameTerms(r *record) {
	// Another side of the trade may have been given the TES id meanwhile.
	c.sameTESIDAndTerms(r)
	if r.settled {
		return
	}
	found := c.open.find(r, r.terms, false)
	if r.trade.TESID == "" {
		found = append(c.confirmed.find(r, r.terms, false), found...)
	}
	if len(found) == 0 {
		return
	}
	other := slices.IndexFunc(found, func(s *side) bool {
		return s.held != found[0].held && s.account != found[0].account
	})
	if other < 0 {
		c.add(c.pair(found[0], r, ByTerms))
		return
	}
	r.settled = true
	item := r.item(Different, "it fits "+found[0].ID+" and "+found[other].ID+", which are for different accounts")
	for _, s := range found {
		item.offerSame(s, Confirm, fmt.Sprintf("It is %s, for %s", s.ID, s.account))
	}
	c.add(item)
}

// take settles the record as this side. The two differ until the caller finds that they match.
func (s *side) take(r *record, key Key) Item {
	s.paired = true
	r.settled = true
	for _, other := range s.sides {
		other.paired = other.paired || s.whole
	}
	item := r.item(Different, r.doubt)
	item.ID = s.ID
	item.TESID = cmp.Or(r.trade.TESID, s.TESID)
	item.Account = s.account
	item.State = s.State
	item.Here = s.words
	item.MatchedBy = key
	return item
}

func (c *comparison) pair(s *side, r *record, key Key) Item {
	item := s.take(r, key)
	names := s.differences(r)
	needsConfirming := s.State == trade.Reserved || r.trade.TESID != "" && s.TESID == ""
	switch {
	case s.isReleased():
		item.Message = sentences(r.doubt, "it was released here, and Eurex reports it as done")
		item.offerCorrection(s, r, "Count it again")
	case len(names) > 0:
		item.Message = sentences(r.doubt, "differs in "+strings.Join(names, " and "))
		item.offerCorrection(s, r, "Take Eurex's terms")
	case r.doubt != "" && needsConfirming:
		item.offerSame(s, Confirm, "It stands: confirm it")
	case r.doubt == "":
		item.Result = Matched
		s.covered = s.covered || r.owner.written == ""
		if needsConfirming {
			item.Action = Confirm
			c.claim(s.held, r)
		}
	}
	return item
}

// claim gives the record's TES id to a trade that lacks one.
func (c *comparison) claim(h *held, r *record) {
	if h.tesID == "" && r.trade.TESID != "" {
		h.tesID = r.trade.TESID
		h.claimed = true
		c.byIdentity[r.identity()] = append(c.byIdentity[r.identity()], h.sides...)
	}
}

func (c *comparison) onlyHere() {
	for _, h := range c.trades {
		for _, s := range h.sides {
			if !s.paired && !h.covered && !s.isReleased() {
				c.add(h.item(s.account))
			}
		}
	}
}

func (h *held) item(account trade.Account) Item {
	return Item{Result: OnlyHere, ID: h.ID, TESID: h.TESID, Account: account, State: h.State, Here: h.words}
}

func sentences(parts ...string) string { return seq.Join("; ", parts...) }
