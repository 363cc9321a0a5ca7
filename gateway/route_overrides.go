package gateway

import (
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/tesgate/tesgate/internal/codec/wire"
	"github.com/tesgate/tesgate/internal/platform/keys"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (g *Gateway) overrideRoutes() []route {
	f := g.firm
	return []route{
		{method: http.MethodPost, path: "/v1/overrides", roles: deskRoles, maxBody: wire.MaxTradeBytes + maxNoteBytes, handle: f.askOverride},
		{method: http.MethodGet, path: "/v1/overrides", roles: viewerRoles, handle: f.listOverrides},
		{method: http.MethodPost, path: "/v1/overrides/{id}/approve", roles: keys.Risk, maxBody: maxNoteBytes, handle: f.decideOverride},
		{method: http.MethodDelete, path: "/v1/overrides/{id}", roles: deskRoles, maxBody: maxNoteBytes, handle: f.decideOverride},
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
	r, _, ok := f.judge(c, caller, body.Trade)
	if !ok {
		return
	}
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

func (f *firm) decideOverride(c *call) {
	var body because
	approve := c.http.IsPost()
	if approve && f.g.access.local() {
		c.fail(http.StatusForbidden, codeForbidden, "an override takes two keys, and this gateway has none: start it with --keys")
	} else if decodeOptional(c, &body) {
		override, err := f.book.DecideOverride(f.caller(c, body.Reason), c.param("id"), approve)
		f.answer(c, override, err)
	}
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
	f.answer(c, overrideList{slices.DeleteFunc(all, func(o limits.Override) bool { return state != "" && o.State != state })}, err)
}
