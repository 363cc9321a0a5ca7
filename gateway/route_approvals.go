package gateway

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

type askingOverride struct {
	because
	Trade json.RawMessage `json:"trade"`
}

func askOverride(c *call, body askingOverride) error {
	return c.withTrade(body.Trade, func(t *trade.Trade) error {
		r := c.service.Judge(c.caller, t, true)
		if r.Verdict.Has(trade.Malformed) {
			return c.sendVerdict(*r.Verdict)
		}
		override, err := c.book.AskOverride(c.caller, r)
		if errors.Is(err, limits.ErrNotOverridable) {
			return c.sendVerdict(*r.Verdict)
		}
		return c.created(override, err)
	})
}

type approvingOverride struct {
	because
	Seen []string `json:"seen"`
}

func approveOverride(c *call, body approvingOverride) error {
	if c.access.local() {
		return forbidden.with("an override takes two keys, and this gateway runs without keys")
	}
	return c.answer(c.book.ApproveOverride(c.caller, c.param, body.Seen))
}

func declineOverride(c *call, _ because) error {
	return c.answer(c.book.DeclineOverride(c.caller, c.param, ifOverrideArg.in(c)))
}

func showOverride(c *call) error { return c.answer(c.book.Override(c.caller, c.param)) }

func listOverrides(c *call) error {
	all, err := c.book.Overrides(c.caller)
	return c.answer(named("overrides", overridesIn(overrideStateArg.in(c), all)), err)
}

func listProposals(c *call) error {
	all, err := c.book.Proposals()
	return c.answer(named("proposals", proposalsIn(proposalStateArg.in(c), all)), err)
}

// overridesIn keeps those in the state, or all without one.
func overridesIn(state limits.ApprovalState, all []limits.Override) []limits.Override {
	return slices.DeleteFunc(all, func(o limits.Override) bool { return state != "" && o.State != state })
}

func proposalsIn(state limits.ApprovalState, all []limits.Proposal) []limits.Proposal {
	return slices.DeleteFunc(all, func(p limits.Proposal) bool { return state != "" && p.State != state })
}

func decideProposal(to limits.ApprovalState) func(*call, because) error {
	return func(c *call, _ because) error { return c.answer(c.book.DecideProposal(c.caller, c.param, to)) }
}
