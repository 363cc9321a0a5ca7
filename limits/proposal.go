package limits

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// maxWaitingProposals bounds what one key can put before its colleagues.
const maxWaitingProposals = 100

// Proposal is a change that loosens a limit, and that Options.FourEyes has made wait for a second risk key.
type Proposal struct {
	// ID is the place of the entry that asked for it.
	ID string `json:"id"`
	Approval
	// Changes are made all together, or not at all.
	Changes []Change `json:"changes"`
}

// Change is what risk changes of one account, or without an account of the firm.
type Change struct {
	Account trade.Account `json:"account,omitzero"`
	// Kind is LimitsSet, AccountRemoved or Resumed.
	Kind         Kind     `json:"kind"`
	LimitsBefore []Limit  `json:"limits_before,omitempty"`
	Limits       []Limit  `json:"limits,omitempty"`
	Details      *Details `json:"details,omitzero"`
	// Stop is the one that is lifted, and Version that of its account.
	Stop    *Stop `json:"stop,omitzero"`
	Version int64 `json:"version,omitzero"`
	// Loosens says in words what the change lets pass.
	Loosens []string `json:"loosens,omitempty"`
}

// Loosenings says what all its changes let pass, each with whose limit it is.
func (p *Proposal) Loosenings() (lines []string) {
	for _, one := range p.Changes {
		for _, how := range one.Loosens {
			lines = append(lines, holderName(one.Account)+": "+how)
		}
	}
	return lines
}

// Proposed is the error of a change that has not been made, but proposed.
type Proposed struct{ Proposal }

func (p *Proposed) Error() string {
	return "the change waits for a second risk key as proposal " + p.ID
}

// change makes the changes, or proposes them if one loosens a limit that four eyes must look at.
func (tx *txn) change(c *Call, changes ...Change) error {
	loosens := slices.ContainsFunc(changes, func(one Change) bool { return len(one.Loosens) > 0 })
	if !loosens || !tx.book.options.FourEyes {
		tx.make(c, "", changes)
		return nil
	}
	waiting := slices.DeleteFunc(tx.allProposals(), func(p Proposal) bool { return p.State != Waiting })
	asked := jsonOf(changes)
	again := slices.IndexFunc(waiting, func(p Proposal) bool { return jsonOf(p.Changes) == asked })
	switch {
	case again >= 0:
		// The first asker stays, and asking for the same is no approval of it.
		return &Proposed{waiting[again]}
	case len(waiting) >= maxWaitingProposals:
		return refuse(ErrConflict, "%d proposals wait already: approve or decline some", len(waiting))
	}
	place := Place{c.day(), tx.day(c.day()).Entries + 1}
	p := Proposal{ID: place.String(), Approval: askApproval(c), Changes: changes}
	tx.append(c, p.entry(ProposalAsked))
	return &Proposed{p}
}

// make appends the changes, each with the id of the proposal behind it, if there is one.
func (tx *txn) make(c *Call, proposal string, changes []Change) {
	for _, one := range changes {
		tx.append(c, &Entry{
			Kind: one.Kind, ID: proposal, Accounts: named(one.Account),
			Limits: one.Limits, LimitsBefore: one.LimitsBefore, Details: one.Details,
		})
	}
}

func (p Proposal) entry(kind Kind) *Entry {
	e := &Entry{Kind: kind, ID: p.ID, Proposal: &p}
	for _, one := range p.Changes {
		e.Accounts = append(e.Accounts, named(one.Account)...)
	}
	return e
}

// proposal returns one without a state for an unknown id. One that waits is Outdated once its "before" is untrue,
// so that nobody approves a way back over a newer limit or stop.
func (s *state) proposal(id string) Proposal {
	p := *cmp.Or(s.proposals.get(id), new(Proposal))
	overtaken := func(one Change) bool {
		own := s.settings(one.Account)
		if one.Kind == Resumed {
			return own.Version != one.Version
		}
		return own.rowsText != rowsText(one.LimitsBefore)
	}
	if p.State == Waiting && slices.ContainsFunc(p.Changes, overtaken) {
		p.State = Outdated
	}
	return p
}

// allProposals lists them oldest first.
func (tx *txn) allProposals() []Proposal {
	all := seq.Map(slices.Collect(maps.Keys(tx.proposals.all())), tx.proposal)
	slices.SortFunc(all, func(a, b Proposal) int {
		return cmp.Or(a.AskedAt.Compare(b.AskedAt), cmp.Compare(len(a.ID), len(b.ID)), cmp.Compare(a.ID, b.ID))
	})
	return all
}

// Proposals lists those that wait, and the others until their day is archived.
func (b *Book) Proposals() ([]Proposal, error) {
	return read(b, func(tx *txn) ([]Proposal, error) { return tx.allProposals(), nil })
}

// DecideProposal declines a proposal, or approves it and makes its changes in the same commit.
func (b *Book) DecideProposal(c Call, id string, to ApprovalState) (p Proposal, err error) {
	err = b.updateEverywhere(&c, control, func(tx *txn) error {
		p = tx.proposal(id)
		switch {
		case p.State == "":
			return refuse(ErrNotFound, "there is no proposal %.130q", id)
		case p.State == Approved && to == Declined:
			return refuse(ErrConflict, "proposal %s is approved and in force: set the limits again", id)
		}
		decided, err := p.decide(&c, "proposal "+id, to)
		if !decided {
			return err
		}
		if to == Declined {
			tx.append(&c, p.entry(ProposalDeclined))
			return nil
		}
		approved := p.entry(ProposalApproved)
		if err := tx.checkNewNames(approved.Accounts); err != nil {
			return err
		}
		tx.append(&c, approved)
		tx.make(&c, id, p.Changes)
		return nil
	})
	return p, err
}
