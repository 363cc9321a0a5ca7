package gateway

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// withTrade reads a trade for the book, and goes on with it. One that cannot be read is journalled and answered.
func (c *call) withTrade(text []byte, proceed func(*trade.Trade) error) error {
	// The book remembers some of a trade's strings, and the body is reused.
	t, fault := c.decodeTrade(bytes.Clone(text))
	c.beginCheck()
	c.reading = c.checker.Read(t, fault, text)
	if c.reading != nil {
		t, fault = cmp.Or(c.reading.Trade, &trade.Trade{ID: c.reading.ID}), c.reading.Fault
	}
	if fault == nil {
		return proceed(t)
	}
	v, err := c.service.Refuse(c.caller, t.ID, *fault, append(accountsIn(text), t.Account))
	return c.answerVerdict("", v, err)
}

// accountsIn makes out what accounts it can in a trade that was refused.
func accountsIn(text []byte) (accounts []trade.Account) {
	const most = 100
	type side struct{ Account string }
	var loose struct {
		side
		Sides []side
	}
	_ = json.Unmarshal(text, &loose) // a field of the wrong type leaves the others read
	for _, side := range append(loose.Sides, loose.side) {
		accounts = append(accounts, trade.Account(strings.TrimSpace(side.Account)))
	}
	return accounts[:min(len(accounts), most)]
}

func reserve(c *call) error {
	return c.withTrade(c.body, func(t *trade.Trade) error {
		v, err := c.service.Reserve(c.caller, t, ifStateArg.in(c))
		return c.answerVerdict(t.Type, v, err)
	})
}

func recordExecution(c *call) error {
	return c.withTrade(c.body, func(t *trade.Trade) error { return c.created(c.service.Record(c.caller, t)) })
}

// answerVerdict answers with the verdict, unless the book refused the request itself.
func (c *call) answerVerdict(kind trade.Type, v trade.Verdict, err error) error {
	if service.IsRefusal(err) {
		return err
	}
	c.countVerdict(kind, &v)
	return c.sendVerdict(v)
}

func (c *call) sendVerdict(v trade.Verdict) error {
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
	v.Figures = nil
	c.written = c.written[:0]
	c.writeVerdict(&v)
	return c.sendWritten(status)
}

func (c *call) answerReservation(r limits.Reservation, err error) error {
	if err != nil {
		return err
	}
	c.written, err = r.AppendJSON(c.written[:0])
	return c.sendEncoded(c.written, err)
}

func showTrade(c *call) error { return c.answerReservation(c.book.Reservation(c.caller, c.param)) }

type releasing struct {
	because
	T7Error string `json:"t7_error"`
	IfState string `json:"if_state"`
}

func release(c *call, body releasing) error {
	o := limits.ReleaseOptions{T7Error: cmp.Or(body.T7Error, t7ErrorArg.in(c)), IfState: ifStateArg.in(c)}
	if body.IfState != "" {
		state, err := ifStateArg.read(body.IfState)
		if err != nil {
			return err
		}
		o.IfState = state
	}
	// If T7 does not delete a pending entry, risk can still release it with a reason.
	if c.isPendingInT7(o.IfState) {
		if r, err := c.link.Delete(c.caller, c.param); err == nil || !c.caller.Risk || c.caller.Reason == "" {
			return c.answerReservation(r, err)
		}
	}
	return c.answerReservation(c.book.ReleaseWith(c.caller, c.param, o))
}

// isPendingInT7 reports whether the trade is as the caller was shown it, and is released by deleting it in T7.
func (c *call) isPendingInT7(ifState trade.State) bool {
	if c.link == nil || !c.link.Enters() {
		return false
	}
	r, err := c.book.Reservation(c.caller, c.param)
	asShown := ifState != trade.Confirmed && (c.caller.IfVersion == nil || *c.caller.IfVersion == r.Version)
	return err == nil && asShown && r.State == trade.Reserved && r.T7 != nil && !r.T7.Approval
}

type confirming struct {
	because
	TESID *tesID `json:"tes_id"`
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

func confirm(c *call, body confirming) error {
	id := tesIDArg.in(c)
	if body.TESID != nil {
		id = cmp.Or(string(*body.TESID), id)
	}
	return c.answerReservation(c.book.Confirm(c.caller, c.param, id))
}

func correctTESID(c *call, body confirming) error {
	if body.TESID == nil {
		return badRequest.with("tes_id is missing: send the right one, or an empty one for none")
	}
	return c.answerReservation(c.book.CorrectTESID(c.caller, c.param, string(*body.TESID)))
}

func listOpen(c *call) error {
	q := limits.OpenQuery{
		Account: accountArg.in(c), Overdue: overdueArg.in(c), Limit: limitArg.in(c), After: afterArg.in(c),
	}
	if q.Account != "" && !c.key.Covers(q.Account) {
		return forbidden.with("key %s does not cover account %q", c.key.Name, q.Account)
	}
	found, next, err := c.book.OpenReservations(c.caller, q)
	return c.answer(struct {
		Trades []limits.Reservation `json:"trades"`
		Next   limits.Place         `json:"next,omitzero"`
	}{found, next}, err)
}

func listBreaches(c *call) error {
	found, err := c.book.Breaches(c.caller, c.day())
	return c.answer(struct {
		Day      trade.Date           `json:"day"`
		Breaches []limits.Reservation `json:"breaches"`
	}{c.day(), found}, err)
}
