package gateway

import (
	"errors"
	"io"
	"os"

	"github.com/tesgate/tesgate/trade"
)

// readBody takes memory as the bytes arrive, not as they are announced, and counts all of it against the budget.
func (c *call) readBody() error {
	request, limit := &c.http.Request, c.route.maxBody
	length := request.Header.ContentLength()
	if !request.IsBodyStream() {
		c.body = append(c.body, request.Body()...)
		return nil
	}
	if length > limit {
		return c.refuseLarge()
	}
	if length != chunked {
		limit = length
	}
	for stream := request.BodyStream(); ; {
		if len(c.body) == cap(c.body) {
			// One byte more than the limit shows whether the body ends there.
			size := min(max(2*cap(c.body), prefetched), limit+1)
			if size > smallBody && !c.route.is(urgent) && !c.conn.holdBody(size) {
				return errBuffersFull
			}
			c.body = append(make([]byte, 0, size), c.body...)
		}
		n, err := stream.Read(c.body[len(c.body):cap(c.body)])
		c.body = c.body[:len(c.body)+n]
		switch {
		case len(c.body) > limit:
			return c.refuseLarge()
		case err == io.EOF && len(c.body) >= length: //nolint:errorlint // a Reader returns io.EOF itself
			c.unread = false
			return nil
		case errors.Is(err, os.ErrDeadlineExceeded):
			return errTooSlow
		case err != nil:
			return badRequest.with("the body is cut short, or is not well-formed HTTP/1.1")
		}
	}
}

// refuseLarge leaves a trade that is too large to its handler.
func (c *call) refuseLarge() error {
	if c.route.maxBody == 0 {
		return tooLarge.with("%s takes no body", c.route)
	}
	refusal := tooLarge.with("the body is above the limit of %d bytes", c.route.maxBody)
	if !c.route.is(judges) || !c.data.Loaded() {
		return refusal
	}
	c.body = c.body[:0]
	c.oversized = &trade.Reason{Code: trade.Malformed, Message: refusal.Message}
	return nil
}
