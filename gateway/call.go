package gateway

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// errorCode names an error that is no verdict.
type errorCode string

const (
	codeBadRequest       errorCode = "BAD_REQUEST"
	codeUnauthorised     errorCode = "UNAUTHORIZED"
	codeForbidden        errorCode = "FORBIDDEN"
	codeNotFound         errorCode = "NOT_FOUND"
	codeMethodNotAllowed errorCode = "METHOD_NOT_ALLOWED"
	codeTimeout          errorCode = "TIMEOUT"
	codeConflict         errorCode = "CONFLICT"
	codeTooLarge         errorCode = "TOO_LARGE"
	codeRateLimited      errorCode = "RATE_LIMITED"
	codeOverloaded       errorCode = "OVERLOADED"
	codeUnavailable      errorCode = "UNAVAILABLE"
	codeInternal         errorCode = "INTERNAL"
)

// problem is the body of an error that is no verdict.
type problem struct {
	Code    errorCode `json:"code"`
	Message string    `json:"message"`
}

// call is one request and its reply. It is pooled: keep neither it nor its body after the handler returns.
type call struct {
	// http is not for use as a context.Context: that one ends when a shutdown begins, before the requests in flight do.
	http *fasthttp.RequestCtx
	// key is the caller, never nil: keys.Local on a gateway without keys.
	key *keys.Key
	// route is nil until it is found, and conn is nil if the request did not come through Serve.
	route *route
	conn  *conn
	// reading is set where a trade to reserve or record came in a broker's words.
	reading *service.Reading
	// unread is set while the client may have more of the body to send.
	unread bool
	// received, scratch and checker keep their memory from one request to the next.
	received []byte
	scratch  checkScratch
	checker  service.Checker
	// reach asks key, whichever that is at the time, which accounts it reaches. Making it anew would allocate.
	reach limits.Call
}

func newCall() *call {
	c := new(call)
	c.reach.Covers = func(account trade.Account) bool { return c.key.Covers(account) }
	c.reach.MayFace = func(account trade.Account) bool { return c.key.MayFace(account) }
	return c
}

func (c *call) body() []byte { return c.received }

// param returns a path parameter, unescaped: valid UTF-8, not empty, without control characters.
func (c *call) param(name string) string {
	value, _ := c.http.UserValue(name).(string)
	return value
}

// query returns a query argument, or "".
func (c *call) query(name string) string { return string(c.http.QueryArgs().Peek(name)) }

// decode reads the body strictly into v. If it cannot, it answers 400 and returns false.
func (c *call) decode(v any) bool {
	if err := strictjson.Unmarshal(c.body(), v); err != nil {
		c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
		return false
	}
	return true
}

// covers reports whether the caller's key covers the account. If not, it answers 403.
func (c *call) covers(account trade.Account) bool {
	if !c.key.Covers(account) {
		c.fail(http.StatusForbidden, codeForbidden, "key %s does not cover account %q", c.key.Name, account)
		return false
	}
	return true
}

// send is sendAs for a body that is JSON already.
func (c *call) send(status int, body []byte) { c.sendAs(status, "application/json", body) }

// sendAs answers with body, which must not change afterwards if it is large.
func (c *call) sendAs(status int, contentType string, body []byte) {
	reply := &c.http.Response
	reply.SetStatusCode(status)
	reply.Header.SetContentType(contentType)
	if len(body) > smallBody {
		// The connection's own buffer would stay this large for as long as it is open.
		reply.SetBodyRaw(body)
		return
	}
	reply.SetBody(body)
}

// reply answers with v as JSON.
func (c *call) reply(status int, v any) {
	body, err := json.Marshal(v)
	c.replyWith(status, body, err)
}

// replyWith answers with what an encoder returned.
func (c *call) replyWith(status int, body []byte, err error) {
	if err != nil {
		c.fail(http.StatusInternalServerError, codeInternal, "the reply cannot be written: %v", err)
		return
	}
	c.http.Response.Header.Set("X-Content-Type-Options", "nosniff")
	c.http.Response.Header.Set("Cache-Control", "no-store")
	c.send(status, append(body, '\n'))
}

// fail answers with an error that is no verdict.
func (c *call) fail(status int, code errorCode, format string, args ...any) {
	c.reply(status, problem{code, fmt.Sprintf(format, args...)})
}
