package gateway

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (g *Gateway) tradeRoutes() []route {
	f := g.firm
	return []route{
		{
			method: http.MethodPost, path: "/v1/trades", roles: deskRoles, maxBody: wire.MaxTradeBytes,
			tooLarge: f.refuseLarge, handle: changing(f.reserve, "if_state", ifVersion),
		},
		{method: http.MethodGet, path: "/v1/trades", roles: viewerRoles, heavy: true, handle: f.listOpen},
		{method: http.MethodGet, path: "/v1/trades/{id}", roles: viewerRoles, handle: f.showTrade},
		{
			method: http.MethodDelete, path: "/v1/trades/{id}", roles: deskRoles, maxBody: maxNoteBytes,
			handle: changing(f.release, "t7_error", "if_state", ifVersion),
		},
		{
			method: http.MethodPost, path: "/v1/trades/{id}/confirm", roles: deskRoles, maxBody: maxNoteBytes,
			handle: changing(f.confirm, "tes_id"),
		},
		{
			method: http.MethodPut, path: "/v1/trades/{id}/tes_id", roles: keys.Risk, maxBody: maxNoteBytes,
			handle: changing(f.correctTESID, ifVersion),
		},
		{
			method: http.MethodPost, path: "/v1/executions", roles: deskRoles, maxBody: wire.MaxTradeBytes,
			tooLarge: f.refuseLarge, handle: changing(f.recordExecution),
		},
		{method: http.MethodGet, path: "/v1/breaches", roles: auditorRoles, heavy: true, handle: f.listBreaches},
	}
}

// readTrade reads a trade for the book. If it cannot be read, it answers and journals that, and returns nil.
func (f *firm) readTrade(c *call, caller limits.Call, body []byte) *trade.Trade {
	// The book remembers some of a trade's strings, and fasthttp reuses the body.
	t, fault := c.scratch.decoder.Trade(bytes.Clone(body))
	f.g.beginCheck(c, false)
	c.reading = c.checker.Read(t, fault, body)
	if c.reading != nil {
		t, fault = cmp.Or(c.reading.Trade, &trade.Trade{ID: c.reading.ID}), c.reading.Fault
	}
	if fault != nil {
		f.refuseUnread(c, caller, t.ID, *fault, append(accountsIn(body), t.Account))
		return nil
	}
	return t
}

// accountsIn makes out what accounts it can in a trade that was refused.
func accountsIn(body []byte) []trade.Account {
	type named struct{ Account trade.Account }
	var loose struct {
		named
		Sides []named
	}
	_ = json.Unmarshal(body, &loose) // a field of the wrong type leaves the others read
	var accounts []trade.Account
	for _, side := range append(loose.Sides, loose.named) {
		accounts = append(accounts, trade.Account(strings.TrimSpace(string(side.Account))))
	}
	return accounts[:min(len(accounts), maxUnreadAccounts)]
}

const maxUnreadAccounts = 100

func (f *firm) refuseUnread(c *call, caller limits.Call, id string, fault trade.Reason, accounts []trade.Account) {
	v, err := f.g.service.Refuse(caller, id, fault, accounts)
	f.answerVerdict(c, "", &v, err)
}

// refuseLarge answers and journals a body that is too large for a trade as any other malformed one.
func (f *firm) refuseLarge(c *call, message string) {
	f.refuseUnread(c, f.caller(c, ""), "", trade.Reason{Code: trade.Malformed, Message: message}, nil)
}

var parseState = oneOf(trade.Reserved, trade.Confirmed)

func (f *firm) reserve(c *call) {
	a := &arguments{c: c}
	ifState := argument(a, "if_state", parseState)
	if a.failed {
		return
	}
	caller := f.caller(c, "")
	t := f.readTrade(c, caller, c.body())
	if t == nil {
		return
	}
	v, err := f.g.service.Reserve(caller, t, service.Terms{IfState: ifState})
	f.answerVerdict(c, t.Type, &v, err)
}

// answerVerdict answers with the verdict, unless the book refused the request itself.
func (f *firm) answerVerdict(c *call, kind trade.Type, v *trade.Verdict, err error) {
	if service.IsRefusal(err) {
		f.failed(c, err)
		return
	}
	f.g.countVerdict(kind, v)
	sendReservationVerdict(c, v)
}

func sendReservationVerdict(c *call, v *trade.Verdict) {
	status := http.StatusUnprocessableEntity
	switch {
	case v.Accepted():
		status = http.StatusCreated
	case v.Has(trade.LimitsUnavailable):
		status = http.StatusServiceUnavailable
		c.http.Response.Header.Set("Retry-After", "1")
	case v.Has(trade.Malformed):
		status = http.StatusBadRequest
	case v.Has(trade.IDConflict):
		status = http.StatusConflict
	}
	// The figures are for the journal and for GET /v1/trades/{id}.
	answer := *v
	answer.Figures = nil
	c.scratch.reply = appendVerdict(c.scratch.reply[:0], &answer, c.reading)
	c.sendScratch(status)
}

func (f *firm) answerReservation(c *call, r *limits.Reservation, err error) {
	if f.failed(c, err) {
		return
	}
	c.scratch.reply, err = r.AppendJSON(c.scratch.reply[:0])
	c.replyWith(http.StatusOK, c.scratch.reply, err)
}

func (f *firm) showTrade(c *call) {
	r, err := f.book.Reservation(f.caller(c, ""), c.param("id"))
	f.answerReservation(c, &r, err)
}

func (f *firm) release(c *call) {
	var body struct {
		because
		T7Error string `json:"t7_error"`
		IfState string `json:"if_state"`
	}
	if !decodeOptional(c, &body) {
		return
	}
	o := limits.ReleaseOptions{T7Error: cmp.Or(body.T7Error, c.query("t7_error"))}
	ifState := cmp.Or(body.IfState, c.query("if_state"))
	if ifState != "" {
		var err error
		o.IfState, err = parseState(ifState)
		if err != nil {
			c.fail(http.StatusBadRequest, codeBadRequest, "if_state %.40q %v", ifState, err)
			return
		}
	}
	caller := f.caller(c, body.Reason)
	if f.g.deleteInT7(c, caller, o.IfState) {
		return
	}
	r, err := f.book.ReleaseWith(caller, c.param("id"), o)
	f.answerReservation(c, &r, err)
}

func (f *firm) confirm(c *call) {
	var body struct {
		because
		TESID tesID `json:"tes_id"`
	}
	if decodeOptional(c, &body) {
		r, err := f.book.Confirm(f.caller(c, body.Reason), c.param("id"), cmp.Or(string(body.TESID), c.query("tes_id")))
		f.answerReservation(c, &r, err)
	}
}

func (f *firm) correctTESID(c *call) {
	var body struct {
		because
		TESID *tesID `json:"tes_id"`
	}
	if !c.decode(&body) {
		return
	}
	if body.TESID == nil {
		c.fail(http.StatusBadRequest, codeBadRequest, "tes_id is missing: send the right one, or an empty one for none")
		return
	}
	r, err := f.book.CorrectTESID(f.caller(c, body.Reason), c.param("id"), string(*body.TESID))
	f.answerReservation(c, &r, err)
}

// tesID is text, but T7's is a number and may come as one.
type tesID string

func (id *tesID) UnmarshalJSON(data []byte) error {
	if len(bytes.Trim(data, "0123456789")) == 0 {
		*id = tesID(data)
	} else if json.Unmarshal(data, (*string)(id)) != nil {
		return errors.New("tes_id must be a string or a whole number")
	}
	return nil
}

type openTrades struct {
	Trades []limits.Reservation `json:"trades"`
	Next   limits.Place         `json:"next,omitzero"`
}

func (f *firm) listOpen(c *call) {
	a := argumentsOf(c, "account", "overdue", "limit", "after")
	q := limits.OpenQuery{
		Account: trade.Account(c.query("account")),
		Overdue: argument(a, "overdue", parseSwitch),
		Limit:   argument(a, "limit", parsePageSize),
		After:   argument(a, "after", parsePlace),
	}
	if a.failed || q.Account != "" && !c.covers(q.Account) {
		return
	}
	found, next, err := f.book.OpenReservations(f.caller(c, ""), q)
	f.answer(c, openTrades{found, next}, err)
}
