package gateway

import (
	"cmp"
	"slices"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// judging is what all trades of one request are judged by, so that no reply mixes two versions or two moments.
type judging struct {
	g         *Gateway
	c         *call
	validator *validate.Validator
	market    *refdata.Market
	now       time.Time
	detail    validate.Detail

	// expectIDs, if set, lists the ids that the request's trades have or replace, so that they are looked up together.
	expectIDs func() []string
	looked    bool
	// holdLog keeps the decision log's lines back, for a request that may yet be refused as a whole.
	holdLog bool
	held    []decision
}

// beginJudging answers 400 and returns false if the explain argument is faulty, or an argument is not among known.
// With no known ones, the route tests its arguments itself.
func (g *Gateway) beginJudging(c *call, known ...string) (j judging, ok bool) {
	j = judging{g: g, c: c, now: g.clock()}
	j.validator, j.market = g.data.current()
	if len(c.http.URI().QueryString()) == 0 {
		return j, true
	}
	a := &arguments{c: c}
	if len(known) > 0 {
		a = argumentsOf(c, known...)
	}
	if argument(a, "explain", parseSwitch) {
		j.detail = validate.Explained
	}
	return j, !a.failed
}

// judge fills v with the verdict on t, or on its fault, and appends v to reply. sent is the trade's JSON, for the
// decision log. The verdict shares its id and tags with t. Where t names an account, v keeps its figures for the caller
// even if the reply does not show them.
func (j *judging) judge(reply []byte, v *trade.Verdict, t *trade.Trade, fault *trade.Reason, sent []byte) []byte {
	switch {
	case fault != nil:
		j.validator.Malformed(v, t.ID, *fault)
	case namesAccount(t):
		j.validator.CheckInto(v, t, j.market, j.now, cmp.Or(j.detail, validate.ForLimits))
		j.look(t, v)
	default:
		j.validator.CheckInto(v, t, j.market, j.now, j.detail)
	}
	if len(j.g.rejectOn) > 0 && !isMalformed(v) {
		v.RejectOn(j.g.rejectOn)
	}
	figures := v.Figures
	if j.detail == validate.Plain {
		v.Figures = nil
	}
	start := len(reply)
	reply = wire.AppendVerdict(reply, v)
	v.Figures = figures
	j.record(t.Type, v, sent, reply[start:])
	return reply
}

// checker is what a pooled call keeps for checks that name an account, so that they allocate nothing.
type checker struct {
	firm   *firm
	view   *limits.View
	caller limits.Call
}

func newChecker(f *firm, c *call) checker {
	return checker{firm: f, view: f.book.View(), caller: limits.Call{
		Covers:  func(account trade.Account) bool { return c.key.Covers(account) },
		MayFace: func(account trade.Account) bool { return c.key.MayFace(account) },
	}}
}

// look adds the limits to a verdict.
func (j *judging) look(t *trade.Trade, v *trade.Verdict) {
	f := j.g.firm
	own := &j.c.checker
	if !j.looked {
		j.looked = true
		if own.firm != f {
			*own = newChecker(f, j.c)
		}
		own.caller.By = j.c.key.Name
		own.caller.Risk = j.c.key.Is(keys.Risk)
		own.caller.Now = j.now
		own.view.Reset()
		if j.expectIDs != nil {
			own.view.Expect(j.expectIDs)
		}
	}
	f.note(own.view.Look(own.caller, limitsRequest(j.validator, j.market, j.now, t, v)))
}

// record counts a plain check and writes it to the decision log. kind is empty for a block or a malformed trade.
func (j *judging) record(kind trade.Type, v *trade.Verdict, sent, reply []byte) {
	j.g.countVerdict(kind, v)
	if j.g.decisions == nil {
		return
	}
	d := decision{sent: sent, reply: reply, malformed: isMalformed(v)}
	if j.holdLog {
		j.held = append(j.held, d)
	} else {
		j.g.decisions.record(j.now, j.c.key.Name, d)
	}
}

// releaseLog writes the lines that were held back. The texts of their trades and verdicts must be unchanged.
func (j *judging) releaseLog() {
	for _, d := range j.held {
		j.g.decisions.record(j.now, j.c.key.Name, d)
	}
}

func namesAccount(t *trade.Trade) bool {
	return t.Account != "" || slices.ContainsFunc(t.Sides, func(p trade.Party) bool { return p.Account != "" })
}

func isMalformed(v *trade.Verdict) bool {
	return len(v.Reasons) > 0 && v.Reasons[0].Code == trade.Malformed
}
