// Package reconcile holds a day's trades against what Eurex reports of it: a T7 or clearing extract, or a FIX log.
package reconcile

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// Report is what a day and an extract have in common, and what not. An item is one account's side of a trade.
type Report struct {
	Day         trade.Date `json:"day"`
	Applied     bool       `json:"applied"`
	Matched     []Item     `json:"matched"`
	Different   []Item     `json:"different"`
	OnlyHere    []Item     `json:"only_here"`
	OnlyAtEurex []Item     `json:"only_at_eurex"`
	// Unread rows may be trades. Skipped ones are of another day, or repeat a row.
	Unread  []Item   `json:"unread"`
	Skipped []Item   `json:"skipped"`
	Notes   []string `json:"notes,omitempty"`
	// Columns are the file's headers, Fields the field that each was read as, and KnownFields all that there are.
	Columns     []string `json:"columns,omitempty"`
	Fields      []string `json:"fields,omitempty"`
	KnownFields []string `json:"known_fields,omitempty"`
}

// AllMatch reports whether nothing is left to look at.
func (r *Report) AllMatch() bool {
	failed := slices.ContainsFunc(r.Matched, func(item Item) bool { return item.Error != "" })
	return !failed && len(r.Different)+len(r.OnlyHere)+len(r.OnlyAtEurex)+len(r.Unread) == 0
}

// Item is a trade of ours, a record of Eurex's, or a pair of the two.
type Item struct {
	ID      string        `json:"id,omitzero"`
	TESID   string        `json:"tes_id,omitzero"`
	Line    int           `json:"line,omitzero"`
	Account trade.Account `json:"account,omitzero"`
	// State is our trade's, before anything was applied.
	State     trade.State `json:"state,omitzero"`
	Here      string      `json:"here,omitzero"`
	Eurex     string      `json:"eurex,omitzero"`
	MatchedBy Key         `json:"matched_by,omitzero"`
	Message   string      `json:"message,omitzero"`
	// Action is what applying does; Done or Error says how that went.
	Action Action `json:"action,omitzero"`
	Done   bool   `json:"done,omitzero"`
	Error  string `json:"error,omitzero"`

	record *trade.Trade
}

// Key is what paired two trades.
type Key string

// The keys, from the surest.
const (
	ByTESID Key = "TES_ID"
	ByID    Key = "ID"
	ByTerms Key = "TERMS"
)

// side is one account's side of a trade of ours.
type side struct {
	*daybook.Trade
	position position
	// whole is the trade as one side, for a record that names no account.
	whole position
	// paired is set once a record is this side, and covered once one is the whole trade.
	paired, covered bool
	related         []*side
}

// Compare pairs the day's trades with an extract's rows: by TES id, else by the firm's id, else by their terms.
func Compare(day trade.Date, trades []*daybook.Trade, rows []blotter.Row, resolve Resolve) *Report {
	none := []Item{}
	c := comparison{report: &Report{
		Day: day, Matched: none, Different: none, OnlyHere: none, OnlyAtEurex: none, Unread: none, Skipped: none,
	}}
	c.index(trades, resolve)
	records := readExtract(rows, c.report, resolve)
	// Each way runs over all records before the next, so that no guess takes a trade from a surer pair.
	for _, pair := range []func(*record){c.sameTESIDAndTerms, c.sameTESID, c.sameID, c.sameTerms, c.onlyAtEurex} {
		for _, r := range records {
			if !r.settled {
				pair(r)
			}
		}
	}
	c.onlyHere()
	for _, items := range [][]Item{c.report.Matched, c.report.Different} {
		slices.SortStableFunc(items, func(a, b Item) int { return cmp.Compare(a.Line, b.Line) })
	}
	return c.report
}

type comparison struct {
	report                      *Report
	sides                       []*side
	byTESID, byID, byInstrument map[string][]*side
	// confirming holds the TES id that each trade is about to get, since its sides cannot have two.
	confirming map[*daybook.Trade]string
}

func (c *comparison) index(trades []*daybook.Trade, resolve Resolve) {
	c.byTESID = map[string][]*side{}
	c.byID = map[string][]*side{}
	c.byInstrument = map[string][]*side{}
	c.confirming = map[*daybook.Trade]string{}
	for _, t := range trades {
		if t.State == daybook.Rejected || t.ReplacedBy != "" {
			continue
		}
		var sides []*side
		entire := positionOf(t.Trade, t.Verdict, whole(t.Trade), resolve)
		for _, party := range ownSides(t.Trade) {
			sides = append(sides, &side{Trade: t, position: positionOf(t.Trade, t.Verdict, party, resolve), whole: entire})
		}
		for _, s := range sides {
			s.related = sides
		}
		c.sides = append(c.sides, sides...)
		c.byID[t.ID] = append(c.byID[t.ID], sides...)
		if t.TESID != "" {
			c.byTESID[t.TESID] = append(c.byTESID[t.TESID], sides...)
		} else {
			c.byInstrument[entire.instrument()] = append(c.byInstrument[entire.instrument()], sides...)
		}
		if t.TESID != "" && t.State != trade.Released {
			// A record without a TES id can still be this trade.
			key := withoutTESID + entire.instrument()
			c.byInstrument[key] = append(c.byInstrument[key], sides...)
		}
	}
}

const withoutTESID = "any TES id: "

// differences is empty if the record is this side, or without an account the whole trade.
func (s *side) differences(r *record) []string {
	averaged := 0
	if s.Verdict.PriceForm == trade.AverageOfLegs {
		averaged = len(s.Trade.Trade.Legs)
	}
	terms := differences(s.position, r.position, averaged)
	if len(terms) > 0 && r.trade.Account == "" && len(differences(s.whole, r.position, averaged)) == 0 {
		return nil
	}
	return terms
}

// free lists the sides that no record has taken, those that still count before the released.
func (c *comparison) free(sides []*side, r *record, fits func(*side) bool) (found []*side) {
	for _, s := range sides {
		tesID := cmp.Or(s.TESID, c.confirming[s.Trade])
		otherTrade := tesID != "" && r.trade.TESID != "" && tesID != r.trade.TESID
		if !s.paired && !otherTrade && fits(s) {
			found = append(found, s)
		}
	}
	live := slices.DeleteFunc(slices.Clone(found), func(s *side) bool { return s.State == trade.Released })
	if len(live) > 0 {
		return live
	}
	return found
}

func (c *comparison) sameTESIDAndTerms(r *record) {
	found := c.free(c.byTESID[r.trade.TESID], r, func(s *side) bool { return len(s.differences(r)) == 0 })
	if len(found) > 0 && found[0].State != trade.Released {
		c.pair(found[0], r, ByTESID)
	}
}

func (c *comparison) sameTESID(r *record) {
	found := c.free(c.byTESID[r.trade.TESID], r, func(s *side) bool {
		// Another account on the other side is a colleague's half of the same trade.
		terms := s.differences(r)
		return !slices.Contains(terms, "account") || !slices.Contains(terms, "side")
	})
	c.pairClosest(found, r, ByTESID)
}

func (c *comparison) sameID(r *record) {
	found := c.free(c.byID[r.trade.ID], r, func(s *side) bool {
		// The column may hold another system's numbers, which meet ours by chance.
		return !slices.Contains(s.differences(r), "contract")
	})
	c.pairClosest(found, r, ByID)
}

func (c *comparison) pairClosest(found []*side, r *record, key Key) {
	if len(found) > 0 {
		fewer := func(a, b *side) int { return cmp.Compare(len(a.differences(r)), len(b.differences(r))) }
		c.pair(slices.MinFunc(found, fewer), r, key)
	}
}

func (c *comparison) alike(r *record) []*side {
	sides := c.byInstrument[r.position.instrument()]
	if r.trade.TESID == "" {
		return slices.Concat(sides, c.byInstrument[withoutTESID+r.position.instrument()])
	}
	return sides
}

func (c *comparison) sameTerms(r *record) {
	found := c.free(c.alike(r), r, func(s *side) bool { return s.State != trade.Released && len(s.differences(r)) == 0 })
	if len(found) == 0 {
		return
	}
	other := slices.IndexFunc(found, func(s *side) bool {
		return s.Trade != found[0].Trade && s.position.account != found[0].position.account
	})
	if other >= 0 {
		r.settled = true
		c.report.Different = append(c.report.Different, r.item("it fits "+found[0].ID+" and "+found[other].ID+
			", which are for different accounts: give the extract's account column, or confirm one with its TES id"))
		return
	}
	// Of equal trades, the one made nearest to Eurex's time; without that, the oldest.
	distance := func(s *side) time.Duration {
		if r.trade.At.IsZero() {
			return 0
		}
		return r.trade.At.Sub(s.Time).Abs()
	}
	c.pair(slices.MinFunc(found, func(a, b *side) int { return cmp.Compare(distance(a), distance(b)) }), r, ByTerms)
}

func (c *comparison) pair(s *side, r *record, key Key) {
	s.paired = true
	r.settled = true
	item := r.item("")
	item.ID = s.ID
	item.TESID = cmp.Or(r.trade.TESID, s.TESID)
	item.Account = s.position.account
	item.State = s.State
	item.Here = s.What
	item.MatchedBy = key
	terms := s.differences(r)
	switch {
	case s.State == trade.Released:
		item.Message = "it was released here, and Eurex reports it as done"
	case len(terms) > 0:
		item.Message = "differs in " + strings.Join(terms, " and ")
	}
	if item.Message != "" {
		c.report.Different = append(c.report.Different, item)
		return
	}
	if s.State == trade.Reserved || s.TESID != item.TESID {
		item.Action = Confirm
		c.confirming[s.Trade] = item.TESID
	}
	if r.trade.Account == "" {
		// An extract without accounts lists a trade once, however many of its sides are ours.
		for _, other := range s.related {
			other.covered = true
		}
	}
	c.report.Matched = append(c.report.Matched, item)
}

func (c *comparison) onlyAtEurex(r *record) {
	item := r.item("")
	item.record = r.trade
	switch {
	case r.trade.TESID == "":
		item.Message = "it cannot be recorded without a TES id"
	case r.trade.Account == "":
		item.Message = "it cannot be recorded without an account"
	default:
		item.Action = Record
	}
	similar := c.free(c.alike(r), r, func(s *side) bool { return len(s.differences(r)) <= 1 })
	if len(similar) > 0 {
		how := "was released"
		if terms := similar[0].differences(r); len(terms) > 0 {
			how = "differs in " + terms[0]
		}
		item.Message = strings.TrimPrefix(item.Message+"; it may be "+similar[0].ID+", which "+how, "; ")
	}
	c.report.OnlyAtEurex = append(c.report.OnlyAtEurex, item)
}

func (c *comparison) onlyHere() {
	for _, s := range c.sides {
		if !s.paired && !s.covered && s.State != trade.Released {
			item := Item{ID: s.ID, TESID: s.TESID, Account: s.position.account, State: s.State, Here: s.What}
			c.report.OnlyHere = append(c.report.OnlyHere, item)
		}
	}
}
