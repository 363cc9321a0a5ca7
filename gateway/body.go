package gateway

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
)

const (
	chunked = -1
	// prefetched is how much of a body fasthttp has read before the route and the key are known.
	prefetched = 8 << 10
)

var (
	errBodyTooLarge = errors.New("the body is above the route's limit")
	errBuffersFull  = errors.New("too many large requests are under way")
)

// receiveBody reads the body of a request that was admitted. If it cannot, it answers.
func (g *Gateway) receiveBody(c *call) bool {
	err := g.readBody(c)
	switch rt := c.route; {
	case err == nil:
		return true
	case errors.Is(err, errBuffersFull):
		g.shed(c, err.Error())
	case errors.Is(err, os.ErrDeadlineExceeded):
		c.fail(http.StatusRequestTimeout, codeTimeout, "the request did not arrive in time")
	case !errors.Is(err, errBodyTooLarge):
		c.fail(http.StatusBadRequest, codeBadRequest, "the body is cut short, or is not well-formed HTTP/1.1")
	case rt.maxBody == 0:
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, "%s %s takes no body", rt.method, rt.path)
	case rt.tooLarge != nil && g.data.loaded():
		c.received = c.received[:0]
		rt.tooLarge(c, fmt.Sprintf("the body is above the limit of %d bytes", rt.maxBody))
	default:
		c.fail(http.StatusRequestEntityTooLarge, codeTooLarge, "the body is above the limit of %d bytes", rt.maxBody)
	}
	return false
}

// readBody takes memory as the bytes arrive, not as they are announced, and counts all of it against the budget.
func (g *Gateway) readBody(c *call) error {
	request, limit := &c.http.Request, c.route.maxBody
	length := request.Header.ContentLength()
	if !request.IsBodyStream() {
		c.received = append(c.received, request.Body()...)
		return nil
	}
	if length > limit {
		return errBodyTooLarge
	}
	if length != chunked {
		limit = length
	}
	for stream := request.BodyStream(); ; {
		if len(c.received) == cap(c.received) {
			// One byte more than the limit shows whether the body ends there.
			size := min(max(2*cap(c.received), prefetched), limit+1)
			if size > smallBody && c.conn != nil && !c.route.urgent && !c.conn.holdBody(size) {
				return errBuffersFull
			}
			c.received = append(make([]byte, 0, size), c.received...)
		}
		n, err := stream.Read(c.received[len(c.received):cap(c.received)])
		c.received = c.received[:len(c.received)+n]
		switch {
		case len(c.received) > limit:
			return errBodyTooLarge
		case err == nil:
		case err != io.EOF: //nolint:errorlint // a Reader returns io.EOF itself
			return err
		case len(c.received) < length:
			return io.ErrUnexpectedEOF
		default:
			c.unread = false
			return nil
		}
	}
}
