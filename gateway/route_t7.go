package gateway

import (
	"cmp"

	"github.com/tesgate/tesgate/gateway/link"
)

func showLink(c *call) error {
	state := link.State{Status: link.Off}
	if c.link != nil {
		state = c.link.State()
	}
	state.StandIn = c.standIn != nil
	// They name trades of any account.
	if !c.caller.Auditor {
		state.Unbooked = nil
	}
	return c.reply(state)
}

func listWaiting(c *call) error {
	entries, err := c.link.Waiting(c.caller)
	return c.answer(named("entries", entries), err)
}

type entering struct {
	because
	link.Details
}

func enter(c *call, body entering) error {
	return c.answerReservation(c.link.Enter(c.caller, c.param, body.Details))
}

type approvingEntry struct {
	entering
	Entry string `json:"entry"`
}

func approveEntry(c *call, body approvingEntry) error {
	return c.answerReservation(c.link.Approve(c.caller, c.param, cmp.Or(body.Entry, c.param), body.Details))
}
