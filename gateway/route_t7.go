package gateway

import (
	"errors"
	"net/http"

	"github.com/tesgate/tesgate/gateway/link"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/trade"
)

const codeT7Unavailable errorCode = "T7_UNAVAILABLE"

func (g *Gateway) t7Routes() []route {
	return []route{
		{method: http.MethodGet, path: "/v1/t7", roles: viewerRoles, handle: g.showLink},
		{method: http.MethodGet, path: "/v1/t7/entries", roles: viewerRoles, handle: g.linked(g.listWaiting)},
		{
			method: http.MethodPost, path: "/v1/trades/{id}/enter", roles: deskRoles, maxBody: maxNoteBytes,
			handle: changing(g.linked(g.enter)),
		},
		{
			method: http.MethodPost, path: "/v1/trades/{id}/approve", roles: deskRoles, maxBody: maxNoteBytes,
			handle: changing(g.linked(g.approveEntry)),
		},
	}
}

func (g *Gateway) linked(handle func(*call)) func(*call) {
	return func(c *call) {
		if g.t7.link == nil {
			c.fail(http.StatusConflict, codeConflict, "this gateway has no link to T7")
			return
		}
		handle(c)
	}
}

func (g *Gateway) showLink(c *call) {
	state := link.State{Status: link.Off}
	if g.t7.link != nil {
		state = g.t7.link.State()
	}
	state.StandIn = g.t7.standIn != nil
	// They name trades of any account.
	if !c.key.Is(auditorRoles) {
		state.Unbooked = nil
	}
	c.reply(http.StatusOK, state)
}

type waitingEntries struct {
	Entries []link.Entry `json:"entries"`
}

func (g *Gateway) listWaiting(c *call) {
	entries, err := g.t7.link.Waiting(g.firm.caller(c, ""))
	if !g.linkFailed(c, err) {
		c.reply(http.StatusOK, waitingEntries{entries})
	}
}

type entryDetails struct {
	because
	link.Details
}

func (g *Gateway) enter(c *call) {
	var body entryDetails
	if decodeOptional(c, &body) {
		r, err := g.t7.link.Enter(g.firm.caller(c, body.Reason), c.param("id"), body.Details)
		g.answerFromLink(c, &r, err)
	}
}

func (g *Gateway) approveEntry(c *call) {
	var body struct {
		entryDetails
		Entry string `json:"entry"`
	}
	body.Entry = c.param("id")
	if decodeOptional(c, &body) {
		r, err := g.t7.link.Approve(g.firm.caller(c, body.Reason), c.param("id"), body.Entry, body.Details)
		g.answerFromLink(c, &r, err)
	}
}

// deleteInT7 answers the release of an entry that is pending in T7, by deleting it there. It reports false for any
// other trade. If T7 does not delete it, risk can still release it with a reason.
func (g *Gateway) deleteInT7(c *call, caller limits.Call, ifState trade.State) bool {
	if g.t7.link == nil || !g.t7.link.Enters() {
		return false
	}
	r, err := g.firm.book.Reservation(caller, c.param("id"))
	asShown := ifState != trade.Confirmed && (caller.IfVersion == nil || *caller.IfVersion == r.Version)
	if err != nil || !asShown || r.State != trade.Reserved || r.T7 == nil || r.T7.Approval {
		return false
	}
	r, err = g.t7.link.Delete(caller, r.ID)
	if err != nil && caller.Risk && caller.Reason != "" {
		return false
	}
	g.answerFromLink(c, &r, err)
	return true
}

func (g *Gateway) answerFromLink(c *call, r *limits.Reservation, err error) {
	if !g.linkFailed(c, err) {
		g.firm.answerReservation(c, r, nil)
	}
}

// missingFields is a problem that names the fields which T7 needs.
type missingFields struct {
	problem
	Fields []string `json:"fields"`
}

func (g *Gateway) linkFailed(c *call, err error) bool {
	unfit, isUnfit := errors.AsType[*t7.Unfit](err)
	switch {
	case isUnfit:
		code := errorCode(trade.EntryFieldMissing)
		c.reply(http.StatusUnprocessableEntity, missingFields{problem{code, unfit.Message}, unfit.Fields})
	case errors.Is(err, link.ErrUnavailable):
		c.http.Response.Header.Set("Retry-After", "1")
		c.fail(http.StatusServiceUnavailable, codeT7Unavailable, "%v", err)
	default:
		return g.firm.failed(c, err)
	}
	return true
}
