package gateway

import (
	"encoding/json"
	"net"
	"net/http"
	"slices"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

const (
	maxBatchBytes = 16 << 20
	// replyPartBytes is where a batch's reply goes on in a new buffer, so that a large one is never copied whole.
	replyPartBytes = 1 << 20
	// usualGrowth is how many times longer than its trade a verdict is.
	usualGrowth = 3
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
		{
			method: http.MethodPost, path: "/v1/check", roles: checkers,
			maxBody: wire.MaxTradeBytes, tooLarge: g.refuseTrade, handle: g.check,
		},
		{
			method: http.MethodPost, path: "/v1/check/batch", roles: checkers,
			maxBody: maxBatchBytes, handle: g.checkBatch,
		},
	}
}

// beginCheck readies the call's checker, and returns the moment at which it judges.
func (g *Gateway) beginCheck(c *call, explain bool) time.Time {
	now := g.clock()
	g.service.Begin(&c.checker, signed(c.reach, c.key, now), explain)
	return now
}

// explainArgument reads the only argument of a check. If it reports false, it has answered.
func explainArgument(c *call) (explain, ok bool) {
	if len(c.http.URI().QueryString()) == 0 {
		return false, true
	}
	a := argumentsOf(c, "explain")
	explain = argument(a, "explain", parseSwitch)
	return explain, !a.failed
}

func (g *Gateway) check(c *call) {
	if explain, ok := explainArgument(c); ok {
		now := g.beginCheck(c, explain)
		t, fault := c.scratch.decoder.Trade(c.body())
		g.answerCheck(c, now, t, fault)
	}
}

func (g *Gateway) answerCheck(c *call, now time.Time, t *trade.Trade, fault *trade.Reason) {
	scratch := &c.scratch
	var made decision
	scratch.reply, made = g.appendCheck(c, scratch.reply[:0], t, fault, c.body())
	if g.decisions != nil {
		g.decisions.record(now, c.key.Name, made)
	}
	if made.malformed {
		c.sendScratch(http.StatusBadRequest)
	} else {
		c.sendScratch(http.StatusOK)
	}
}

// appendCheck judges what was decoded from sent, counts the verdict and appends it to reply.
func (g *Gateway) appendCheck(
	c *call, reply []byte, t *trade.Trade, fault *trade.Reason, sent []byte,
) ([]byte, decision) {
	v, start := &c.scratch.verdict, len(reply)
	reading := c.checker.CheckSent(v, t, fault, sent)
	if reading != nil && reading.Trade != nil {
		t = reading.Trade
		sent, _ = json.Marshal(t) // it was read from JSON
	}
	g.countVerdict(t.Type, v)
	reply = appendVerdict(reply, v, reading)
	return reply, decision{sent, reply[start:], service.IsMalformed(v)}
}

// appendVerdict adds to the verdict's fields how a broker's words were read, if there were any.
func appendVerdict(reply []byte, v *trade.Verdict, reading *service.Reading) []byte {
	reply = wire.AppendVerdict(reply, v)
	if reading == nil {
		return reply
	}
	if more, _ := json.Marshal(reading); len(more) > len("{}") {
		reply[len(reply)-1] = ','
		reply = append(reply, more[1:]...)
	}
	return reply
}

// refuseTrade answers a body that is too large for a trade as any other malformed one.
func (g *Gateway) refuseTrade(c *call, message string) {
	g.answerCheck(c, g.beginCheck(c, false), &trade.Trade{}, &trade.Reason{Code: trade.Malformed, Message: message})
}

func (g *Gateway) checkBatch(c *call) {
	explain, ok := explainArgument(c)
	if !ok {
		return
	}
	now := g.beginCheck(c, explain)
	scratch := &c.scratch
	room := slices.Grow(scratch.reply[:0], min(usualGrowth*len(c.body()), replyPartBytes))
	reply := batchReply{c: c, capacity: g.capacity, last: append(room, '[')}
	// The decision log's lines wait, since the batch may yet be refused as a whole.
	var decided []decision
	separator := ""
	fault := scratch.decoder.Batch(c.body(), func(t *trade.Trade, fault *trade.Reason) {
		if !reply.makeRoom() {
			return
		}
		var made decision
		reply.last, made = g.appendCheck(c, append(reply.last, separator...), t, fault, scratch.decoder.Raw())
		separator = ","
		if g.decisions != nil {
			decided = append(decided, made)
		}
	})
	switch {
	case fault != nil && fault.Bound != "":
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, "%s", fault.Message)
	case fault != nil:
		c.fail(http.StatusBadRequest, errorCode(trade.Malformed), "%s", fault.Message)
	case reply.tooLarge:
		const message = "the reply would be above %d MiB: split the batch, or leave out explain"
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, message, g.capacity.maxReply()>>20)
	case reply.overloaded:
		g.shed(c, errBuffersFull.Error())
	default:
		for _, d := range decided {
			g.decisions.record(now, c.key.Name, d)
		}
		reply.send()
	}
}

// batchReply grows in parts, each of which counts against the gateway's memory for large requests.
type batchReply struct {
	c        *call
	capacity *capacity
	parts    net.Buffers
	// size is that of the parts, without the last.
	size int
	last []byte

	tooLarge, overloaded bool
}

// makeRoom reports false once the reply cannot be given.
func (r *batchReply) makeRoom() bool {
	if len(r.last) >= replyPartBytes {
		r.parts = append(r.parts, r.last)
		r.size += len(r.last)
		r.tooLarge = int64(r.size) > r.capacity.maxReply()
		r.overloaded = r.c.conn != nil && r.c.conn.hold(cap(r.last)) > r.capacity.maxBuffered
		r.last = make([]byte, 0, replyPartBytes+replyPartBytes/16)
	}
	return !r.tooLarge && !r.overloaded
}

func (r *batchReply) send() {
	c := r.c
	if len(r.parts) == 0 {
		c.scratch.reply = append(r.last, ']')
		c.sendScratch(http.StatusOK)
		return
	}
	// The first part may be the call's own buffer, which the next request must not write to.
	c.scratch = checkScratch{}
	last := append(r.last, "]\n"...)
	parts := append(r.parts, last)
	c.http.SetStatusCode(http.StatusOK)
	c.http.SetContentType("application/json")
	c.http.SetBodyStream(&parts, r.size+len(last))
}

func (c *call) sendScratch(status int) {
	c.scratch.reply = append(c.scratch.reply, '\n')
	c.send(status, c.scratch.reply)
}
