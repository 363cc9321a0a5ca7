package gateway

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/tesgate/tesgate/internal/codec/wire"
	"github.com/tesgate/tesgate/internal/office/replay"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func (g *Gateway) tradeRoutes() []route {
	f := g.firm
	return []route{
		{method: http.MethodPost, path: "/v1/trades", roles: deskRoles, maxBody: wire.MaxTradeBytes, tooLarge: f.refuseLarge, handle: f.reserve},
		{method: http.MethodGet, path: "/v1/trades", roles: viewerRoles, heavy: true, handle: f.listOpen},
		{method: http.MethodGet, path: "/v1/trades/{id}", roles: viewerRoles, handle: f.showTrade},
		{method: http.MethodDelete, path: "/v1/trades/{id}", roles: deskRoles, maxBody: maxNoteBytes, handle: f.release},
		{method: http.MethodPost, path: "/v1/trades/{id}/confirm", roles: deskRoles, maxBody: maxNoteBytes, handle: f.confirm},
	}
}

// judge applies Eurex's rules to a trade that is to be reserved. Without reference data it answers 503.
func (f *firm) judge(c *call, caller limits.Call, body []byte) (r limits.Request, malformed, ok bool) {
	validator, market := f.g.data.current()
	if validator == nil {
		c.fail(http.StatusServiceUnavailable, codeUnavailable, "no reference data is loaded yet")
		return r, false, false
	}
	// The book remembers some of a trade's strings, and fasthttp reuses the body.
	t, fault := c.scratch.decoder.Trade(bytes.Clone(body))
	if fault != nil {
		validator.Malformed(&c.scratch.verdict, t.ID, *fault)
	} else {
		validator.CheckInto(&c.scratch.verdict, t, market, caller.Now, validate.WithFigures)
	}
	// The book gets a copy, since it may answer with lists that other calls share.
	v := new(c.scratch.verdict)
	r = request(validator.Snapshot(), caller.Now, t, v)
	r.Fed = replay.Fed(validator, market, trade.DayOf(caller.Now), v.Figures)
	return r, fault != nil, true
}

func (f *firm) reserve(c *call) {
	caller := f.caller(c, "")
	r, malformed, ok := f.judge(c, caller, c.body())
	if !ok {
		return
	}
	var err error
	if malformed {
		err = f.book.RecordUnread(caller, r.Verdict)
	} else {
		err = f.book.Reserve(caller, r)
	}
	if status, _ := refusalOf(err); status != 0 {
		f.failed(c, err)
		return
	}
	f.note(err)
	f.g.countVerdict(r.Trade.Type, r.Verdict)
	sendReservationVerdict(c, r.Verdict)
}

// refuseLarge answers and journals a body that is too large for a trade as any other malformed one.
func (f *firm) refuseLarge(c *call, message string) {
	validator, _ := f.g.data.current()
	if validator == nil {
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, "%s", message)
		return
	}
	var v trade.Verdict
	validator.Malformed(&v, "", trade.Reason{Code: trade.Malformed, Message: message})
	f.note(f.book.RecordUnread(f.caller(c, ""), &v))
	f.g.countVerdict("", &v)
	sendReservationVerdict(c, &v)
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
	c.scratch.reply = wire.AppendVerdict(c.scratch.reply[:0], &answer)
	c.sendScratch(status)
}

func (f *firm) showTrade(c *call) {
	r, err := f.book.Reservation(f.caller(c, ""), c.param("id"))
	f.answer(c, r, err)
}

func (f *firm) release(c *call) {
	var body because
	if decodeOptional(c, &body) {
		r, err := f.book.Release(f.caller(c, body.Reason), c.param("id"))
		f.answer(c, r, err)
	}
}

func (f *firm) confirm(c *call) {
	var body struct {
		because
		TESID tesID `json:"tes_id"`
	}
	if decodeOptional(c, &body) {
		r, err := f.book.Confirm(f.caller(c, body.Reason), c.param("id"), cmp.Or(string(body.TESID), c.query("tes_id")))
		f.answer(c, r, err)
	}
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
		Account: trade.Account(c.query("account")), Overdue: argument(a, "overdue", parseSwitch),
		Limit: argument(a, "limit", parsePageSize), After: argument(a, "after", parsePlace),
	}
	if a.failed || q.Account != "" && !c.covers(q.Account) {
		return
	}
	found, next, err := f.book.OpenReservations(f.caller(c, ""), q)
	f.answer(c, openTrades{found, next}, err)
}
