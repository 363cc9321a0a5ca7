package gateway

import (
	"encoding/json"
	"net"
	"net/http"
	"slices"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

const (
	// replyPartBytes is where a batch's reply goes on in a new buffer, so that a large one is never copied whole.
	replyPartBytes = 1 << 20
	// usualGrowth is how many times longer than its trade a verdict is.
	usualGrowth = 3
)

// beginCheck readies the call's checker.
func (c *call) beginCheck() { c.service.Begin(&c.checker, c.caller, explainArg.in(c)) }

func (c *call) decodeTrade(text []byte) (*trade.Trade, *trade.Reason) {
	if c.oversized != nil {
		return &trade.Trade{}, c.oversized
	}
	return c.decoder.Trade(text)
}

func check(c *call) error {
	c.beginCheck()
	c.written = c.written[:0]
	t, fault := c.decodeTrade(c.body)
	made := c.writeCheck(t, fault, c.body)
	c.record(made)
	if made.malformed {
		return c.sendWritten(http.StatusBadRequest)
	}
	return c.sendWritten(http.StatusOK)
}

// writeCheck judges what was decoded from sent, counts the verdict and writes it.
func (c *call) writeCheck(t *trade.Trade, fault *trade.Reason, sent []byte) decision {
	v := &c.verdict
	start := len(c.written)
	c.reading = c.checker.CheckSent(v, t, fault, sent)
	if c.reading != nil && c.reading.Trade != nil {
		t = c.reading.Trade
		sent, _ = json.Marshal(t) // it was read from JSON
	}
	c.countVerdict(t.Type, v)
	c.writeVerdict(v)
	return decision{sent, c.written[start:], service.IsMalformed(v)}
}

// writeVerdict adds to the verdict's fields how a broker's words were read, if there were any.
func (c *call) writeVerdict(v *trade.Verdict) {
	c.written = wire.AppendVerdict(c.written, v)
	if c.reading == nil {
		return
	}
	if more, _ := json.Marshal(c.reading); len(more) > len("{}") {
		c.written[len(c.written)-1] = ','
		c.written = append(c.written, more[1:]...)
	}
}

// record writes to the decision log, if there is one.
func (c *call) record(decided ...decision) {
	if c.decisions == nil {
		return
	}
	for _, made := range decided {
		c.decisions.record(c.caller.Now, c.key.Name, made)
	}
}

// checkBatch writes its reply in parts, each of which counts against the gateway's memory for large requests.
func checkBatch(c *call) (err error) {
	c.beginCheck()
	c.written = append(slices.Grow(c.written[:0], min(usualGrowth*len(c.body), replyPartBytes)), '[')
	var parts net.Buffers
	// The decision log's lines wait, since the batch may yet be refused as a whole.
	var decided []decision
	size := 0
	separator := ""
	fault := c.decoder.Batch(c.body, func(t *trade.Trade, fault *trade.Reason) {
		if len(c.written) >= replyPartBytes {
			parts = append(parts, c.written)
			size += len(c.written)
			err = c.holdPart(size)
			c.written = make([]byte, 0, replyPartBytes+replyPartBytes/16)
		}
		if err != nil {
			return
		}
		c.written = append(c.written, separator...)
		separator = ","
		made := c.writeCheck(t, fault, c.decoder.Raw())
		if c.decisions != nil {
			decided = append(decided, made)
		}
	})
	switch {
	case fault != nil && fault.Bound != "":
		return tooLarge.with("%s", fault.Message)
	case fault != nil:
		return malformed.with("%s", fault.Message)
	case err != nil:
		return err
	}
	c.record(decided...)
	c.written = append(c.written, ']')
	if parts == nil {
		return c.sendWritten(http.StatusOK)
	}
	c.http.SetContentType(jsonType)
	c.http.SetBodyStream(new(append(parts, c.written, []byte("\n"))), size+len(c.written)+1)
	return nil
}

// holdPart counts the part that is written, with which the reply has reached the size.
func (c *call) holdPart(size int) error {
	// One reply leaves half of the memory for large requests to the others.
	if most := c.capacity.maxBuffered / 2; int64(size) > most {
		return tooLarge.with("the reply would be above %d MiB: split the batch, or leave out explain", most>>20)
	}
	if c.conn.hold(cap(c.written)) > c.capacity.maxBuffered {
		return errBuffersFull
	}
	return nil
}
