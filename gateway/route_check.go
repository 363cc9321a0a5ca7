package gateway

import (
	"net/http"
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/codec/wire"
	"github.com/tesgate/tesgate/internal/platform/keys"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

const (
	maxBatchBytes = 16 << 20
	// keptReplyBytes is the largest buffer that a pooled call holds on to.
	keptReplyBytes = 256 << 10
)

// checkScratch is the memory that a call reuses from one check to the next.
type checkScratch struct {
	decoder wire.Decoder
	verdict trade.Verdict
	reply   []byte
}

const checkers = keys.Broker | keys.Risk | keys.ReadOnly

func (g *Gateway) checkRoutes() []route {
	return []route{
		{method: http.MethodPost, path: "/v1/check", roles: checkers, maxBody: wire.MaxTradeBytes, tooLarge: g.refuseTrade, handle: g.check},
		{method: http.MethodPost, path: "/v1/check/batch", roles: checkers, maxBody: maxBatchBytes, handle: g.checkBatch},
	}
}

// sitting is what all trades of one request are judged by, so that no reply mixes two versions or two moments.
type sitting struct {
	g         *Gateway
	c         *call
	validator *validate.Validator
	market    *refdata.Market
	now       time.Time
	detail    validate.Detail
}

// sit starts the judging of a request. If its explain argument is faulty, or it has one that is not among known,
// it answers 400 and returns false. With no known ones, the route tests its arguments itself.
func (g *Gateway) sit(c *call, known ...string) (s sitting, ok bool) {
	s = sitting{g: g, c: c, now: g.clock()}
	s.validator, s.market = g.data.current()
	if len(c.http.URI().QueryString()) == 0 {
		return s, true
	}
	a := &arguments{c: c}
	if len(known) > 0 {
		a = argumentsOf(c, known...)
	}
	if argument(a, "explain", parseSwitch) {
		s.detail = validate.Explained
	}
	return s, !a.failed
}

// judge fills v with the verdict on t, or on its fault, and appends v to reply. sent is the trade's JSON, for the decision log.
// The verdict shares its id and tags with t.
func (s *sitting) judge(reply []byte, v *trade.Verdict, t *trade.Trade, fault *trade.Reason, sent []byte) []byte {
	switch {
	case fault != nil:
		s.validator.Malformed(v, t.ID, *fault)
	case namesAccount(t):
		s.validator.CheckInto(v, t, s.market, s.now, max(s.detail, validate.WithFigures))
		if s.g.firm.look(s.c, t, v); s.detail == validate.Plain {
			v.Figures = v.Figures[:0]
		}
	default:
		s.validator.CheckInto(v, t, s.market, s.now, s.detail)
	}
	if len(s.g.rejectOn) > 0 && !isMalformed(v) {
		v.RejectOn(s.g.rejectOn)
	}
	start := len(reply)
	reply = wire.AppendVerdict(reply, v)
	s.g.recordCheck(s.c, s.now, t.Type, v, sent, reply[start:])
	return reply
}

func namesAccount(t *trade.Trade) bool {
	return t.Account != "" || slices.ContainsFunc(t.Sides, func(p trade.Party) bool { return p.Account != "" })
}

func isMalformed(v *trade.Verdict) bool {
	return len(v.Reasons) > 0 && v.Reasons[0].Code == trade.Malformed
}

func (g *Gateway) check(c *call) {
	s, ok := g.sit(c, "explain")
	if !ok {
		return
	}
	scratch, body := &c.scratch, c.body()
	t, fault := scratch.decoder.Trade(body)
	scratch.reply = s.judge(scratch.reply[:0], &scratch.verdict, t, fault, body)
	if isMalformed(&scratch.verdict) {
		c.sendScratch(http.StatusBadRequest)
	} else {
		c.sendScratch(http.StatusOK)
	}
}

// refuseTrade answers a body that is too large for a trade as any other malformed one.
func (g *Gateway) refuseTrade(c *call, message string) {
	if !g.data.loaded() {
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, "%s", message)
	} else if s, ok := g.sit(c); ok {
		c.scratch.reply = s.judge(c.scratch.reply[:0], &c.scratch.verdict, &trade.Trade{}, &trade.Reason{Code: trade.Malformed, Message: message}, nil)
		c.sendScratch(http.StatusBadRequest)
	}
}

func (g *Gateway) checkBatch(c *call) {
	s, ok := g.sit(c, "explain")
	if !ok {
		return
	}
	scratch := &c.scratch
	reply := append(scratch.reply[:0], '[')
	fault := scratch.decoder.Batch(c.body(), func(t *trade.Trade, fault *trade.Reason) {
		if len(reply) > 1 {
			reply = append(reply, ',')
		}
		reply = s.judge(reply, &scratch.verdict, t, fault, scratch.decoder.Raw())
	})
	switch {
	case fault == nil:
		scratch.reply = append(reply, ']')
		c.sendScratch(http.StatusOK)
	case fault.Bound != "":
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, "%s", fault.Message)
	default:
		c.fail(http.StatusBadRequest, errorCode(trade.Malformed), "%s", fault.Message)
	}
}

func (c *call) sendScratch(status int) {
	c.scratch.reply = append(c.scratch.reply, '\n')
	if c.send(status, c.scratch.reply); cap(c.scratch.reply) > keptReplyBytes {
		c.scratch = checkScratch{}
	}
}
