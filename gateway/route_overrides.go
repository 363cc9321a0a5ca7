package gateway

import (
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (g *Gateway) overrideRoutes() []route {
	f := g.firm
	return []route{
		{
			method: http.MethodPost, path: "/v1/overrides", roles: deskRoles,
			maxBody: wire.MaxTradeBytes + maxNoteBytes, handle: changing(f.askOverride),
		},
		{method: http.MethodGet, path: "/v1/overrides", roles: viewerRoles, handle: f.listOverrides},
		{method: http.MethodGet, path: "/v1/overrides/{id}", roles: viewerRoles, handle: f.showOverride},
		{
			method: http.MethodPost, path: "/v1/overrides/{id}/approve", roles: keys.Risk, maxBody: maxNoteBytes,
			handle: changing(f.approveOverride),
		},
		{
			method: http.MethodDelete, path: "/v1/overrides/{id}", roles: deskRoles, maxBody: maxNoteBytes,
			handle: changing(f.declineOverride, "if_state"),
		},
	}
}

func (f *firm) askOverride(c *call) {
	var body struct {
		because
		Trade json.RawMessage `json:"trade"`
	}
	if !c.decode(&body) {
		return
	}
	caller := f.caller(c, body.Reason)
	t := f.readTrade(c, caller, body.Trade)
	if t == nil {
		return
	}
	r := f.g.service.Judge(caller, t, true)
	if r.Verdict.Has(trade.Malformed) {
		sendReservationVerdict(c, r.Verdict)
		return
	}
	override, err := f.book.AskOverride(caller, r)
	if errors.Is(err, limits.ErrNotOverridable) {
		sendReservationVerdict(c, r.Verdict)
	} else if !f.failed(c, err) {
		c.reply(http.StatusCreated, override)
	}
}

func (f *firm) approveOverride(c *call) {
	if f.g.access.local() {
		c.fail(http.StatusForbidden, codeForbidden, "an override takes two keys, and this gateway runs without keys")
		return
	}
	var body struct {
		because
		Seen []string `json:"seen"`
	}
	if decodeOptional(c, &body) {
		override, err := f.book.ApproveOverride(f.caller(c, body.Reason), c.param("id"), body.Seen)
		f.answer(c, override, err)
	}
}

func (f *firm) declineOverride(c *call) {
	var body because
	a := &arguments{c: c}
	ifState := argument(a, "if_state", oneOf(limits.Waiting, limits.Approved))
	if !a.failed && decodeOptional(c, &body) {
		override, err := f.book.DeclineOverride(f.caller(c, body.Reason), c.param("id"), ifState)
		f.answer(c, override, err)
	}
}

func (f *firm) showOverride(c *call) {
	override, err := f.book.Override(f.caller(c, ""), c.param("id"))
	f.answer(c, override, err)
}

type overrideList struct {
	Overrides []limits.Override `json:"overrides"`
}

func (f *firm) listOverrides(c *call) {
	a := argumentsOf(c, "state")
	state := argument(a, "state", oneOf(limits.Waiting, limits.Approved, limits.Declined, limits.Spent))
	if a.failed {
		return
	}
	all, err := f.book.Overrides(f.caller(c, ""))
	wanted := slices.DeleteFunc(all, func(o limits.Override) bool { return state != "" && o.State != state })
	f.answer(c, overrideList{wanted}, err)
}
