package limits

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// apply is the only way in which the state changes. It judges nothing: an entry records an outcome,
// so a later release cannot come to another. It keeps neither the entry, nor its trade or its charges.
func (s *state) apply(e *Entry) {
	s.count(e)
	switch e.Kind {
	case Reserved, Executed:
		s.book(e)
	case Confirmed, Released, TESIDCorrected, T7Changed:
		s.move(e)
	case LimitsSet, AccountRemoved, Stopped, Resumed:
		s.set(e)
	case OverrideAsked:
		asked := *e.Override
		asked.Entry = e.Place
		s.overrides.set(asked.key(), &asked)
	case OverrideApproved, OverrideDeclined:
		s.overrides.set(e.Override.key(), e.Override)
		s.Binding = e.Seq
	case ProposalAsked, ProposalApproved, ProposalDeclined:
		s.proposals.set(e.ID, e.Proposal)
	case StoreIncident:
		s.Incident = e.Incident
	case StoreAcknowledged:
		s.Incident = nil
		s.Binding = e.Seq
	case Archived:
		s.archive(e.Archive)
	case refdataKept:
		s.versions.set(e.Kept.Version, e.Kept)
	}
	if e.Chain != nil {
		s.Chain = *e.Chain
	}
	if e.Note != nil {
		s.notes.set(e.Note.Key, e.Note.Value)
	}
}

// count adds an entry to its day.
func (s *state) count(e *Entry) {
	s.seq = e.Seq
	if e.Place.Day == 0 {
		return
	}
	day := s.editDay(e.Place.Day)
	day.Entries = e.Place.Number
	if e.Refdata != "" && !slices.Contains(day.Refdata, e.Refdata) {
		day.Refdata = append(slices.Clip(day.Refdata), e.Refdata)
	}
	if !s.isDraft() {
		s.journal.add(e)
	}
}

// book takes in a reservation or an execution, which may stand in the place of an earlier entry of its id.
func (s *state) book(e *Entry) {
	s.charge(e.Of.Day, e.Returns, -1)
	if slices.ContainsFunc(e.Charges, isVariance) {
		s.Positions = s.Positions.learn(e.Place.Day, withFigures(partsOf(nil, e.Trade), e.Verdict.Figures))
	}
	s.charge(e.Place.Day, e.Charges, 1)
	if e.Override != nil {
		s.overrides.set(e.Override.key(), e.Override)
	}
	s.hold(e)
}

// hold gives the entry's id to its trade.
func (s *state) hold(e *Entry) {
	r := &record{
		ID: e.ID, State: trade.Reserved, Entry: e.Place, Version: e.Seq, Accounts: e.Accounts,
		Product: productOf(e.Charges), Price: e.Trade.Price, Quantity: e.Trade.Quantity, Due: e.Due.UnixMicro(),
	}
	if e.Kind == Executed {
		r.change(e, trade.Confirmed)
	}
	if earlier := s.trades.get(e.ID); earlier != nil && earlier.rare().T7 != nil {
		r.editRare().T7 = earlier.rare().T7
	}
	s.setRecord(r.ID, r)
	if e.Place.Day == trade.DayOf(e.Time) {
		terms := fingerprintOf(e.Trade, e.Charges)
		s.recent.set(slotOf(terms), recentTrade{terms, e.ID, e.Place, e.Time.Unix()})
	}
}

// productOf is that of the outright or the first leg, as it is listed.
func productOf(charges []Charge) trade.ProductCode {
	if len(charges) == 0 {
		return ""
	}
	return charges[0].Contract.Product
}

// move takes in what became of a trade.
func (s *state) move(e *Entry) {
	r := new(*s.trades.get(e.ID))
	r.Version = e.Seq
	switch e.Kind {
	case Confirmed:
		r.change(e, trade.Confirmed)
	case Released:
		r.change(e, trade.Released)
		s.charge(e.Releases.Day, e.Charges, -1)
	case TESIDCorrected:
		r.TESID = e.TESID
	case T7Changed:
		r.editRare().T7 = e.T7
	}
	s.setRecord(r.ID, r)
}

func (r *record) change(e *Entry, to trade.State) {
	r.State = to
	r.TESID = e.TESID
	r.ChangedAt = e.Time.UnixNano()
	r.ChangedBy = e.By
	if r.Rare == nil && e.Reason == "" && e.ReplacedBy == "" && e.T7Error == "" && !e.Breach {
		return
	}
	rare := r.editRare()
	rare.Reason = e.Reason
	rare.ReplacedBy = e.ReplacedBy
	rare.T7Error = e.T7Error
	if e.Breach {
		rare.BreachOn = trade.DayOf(e.Time)
	}
	if e.Breach && e.Kind == Confirmed {
		rare.Stops = e.Verdict.Reasons
	}
}

// setRecord keeps the indexes of the trades in step. A nil record frees the id.
func (s *state) setRecord(id string, r *record) {
	before := cmp.Or(s.trades.get(id), noRecord)
	after := cmp.Or(r, noRecord)
	s.trades.set(id, r)
	if before.State == trade.Reserved {
		s.editDay(before.Entry.Day).Open--
	}
	if after.State == trade.Reserved {
		s.editDay(after.Entry.Day).Open++
	}
	for i, subset := range s.subsets {
		if isInSubset[i](after) {
			subset[id] = r
		} else if isInSubset[i](before) {
			delete(subset, id)
		}
	}
	if tesID := before.carriedTESID(); tesID != "" {
		others := slices.DeleteFunc(s.carriersOf(tesID), func(other string) bool { return other == id })
		s.tesIDs.set(tesKey(tesID), strings.Join(others, "\n"))
	}
	if tesID := after.carriedTESID(); tesID != "" {
		ids := append(s.carriersOf(tesID), id)
		slices.Sort(ids)
		s.tesIDs.set(tesKey(tesID), strings.Join(ids, "\n"))
	}
}

// set takes in what risk has set for an account or the firm.
func (s *state) set(e *Entry) {
	holder := theFirm
	if len(e.Accounts) > 0 {
		holder = e.Accounts[0]
	}
	before := s.settings(holder)
	next := *before
	switch e.Kind {
	case LimitsSet:
		next = *withRows(e.Limits)
		next.Details = *cmp.Or(e.Details, &before.Details)
		next.Stop = before.Stop
	case AccountRemoved:
		next = settings{Stop: before.Stop}
	case Stopped:
		next.Stop = before.Stop.renewed(e)
	case Resumed:
		next.Stop = nil
	}
	next.Version = e.Seq
	s.setSettings(holder, &next)
	s.Binding = e.Seq
}

func (s *state) setSettings(holder trade.Account, next *settings) {
	if holder != theFirm && s.settings(holder).SetUp {
		s.Accounts--
	}
	if holder != theFirm && next.SetUp {
		s.Accounts++
	}
	if !next.SetUp && next.Stop == nil {
		next = nil
	}
	s.holders.set(holder, next)
}

// archive forgets a day, and the versions of the reference data that it was the last to need.
func (s *state) archive(a *Archive) {
	day := s.editDay(a.Day)
	day.Archived = true
	day.SHA256 = a.SHA256
	if s.isDraft() {
		// An archive shares its commit only with stops, so a draft need not forget anything.
		return
	}
	s.journal.forget(a.Day)
	for id, r := range s.trades.rows {
		if r.Entry.Day == a.Day {
			s.setRecord(id, nil)
		}
	}
	// The day goes on saying how many were left open.
	day.Open = a.Open
	maps.DeleteFunc(s.use.rows, func(key useKey, _ *useSums) bool { return key.day == a.Day })
	maps.DeleteFunc(s.overrides.rows, func(key overrideKey, _ *Override) bool { return key.day == a.Day })
	maps.DeleteFunc(s.proposals.rows, func(id string, p *Proposal) bool {
		return s.proposal(id).State != Waiting && trade.DayOf(cmp.Or(p.DecidedAt, p.AskedAt)) <= a.Day
	})
	maps.DeleteFunc(s.versions.rows, func(version string, kept *KeptRefdata) bool {
		return (kept.On <= a.Day || slices.Contains(day.Refdata, version)) && !s.cites(version)
	})
}

func (s *state) cites(version string) bool {
	for _, day := range s.days.rows {
		if !day.Archived && slices.Contains(day.Refdata, version) {
			return true
		}
	}
	return false
}
