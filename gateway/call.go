package gateway

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway/link"
	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/trade"
)

// call is one request to a gateway, and its reply. It is pooled: keep neither it nor its body after the handler.
type call struct {
	*Gateway
	request
	// The rest keeps its memory from one request to the next.
	body    []byte
	written []byte
	decoder wire.Decoder
	verdict trade.Verdict
	checker service.Checker
}

type request struct {
	// http is not for use as a context.Context: that one ends when a shutdown begins, before the requests in flight do.
	http *fasthttp.RequestCtx
	conn *conn
	// route is nil until it is found. param is its parameter, unescaped: valid UTF-8 without control characters.
	route *route
	param string
	key   *keyholder
	// caller says to the book who holds the key, and when and why she calls.
	caller limits.Call
	// reading is set where a trade to reserve or record came in a broker's words.
	reading *service.Reading
	// unread is set while the client may have more of the body to send.
	unread bool
	// oversized is the fault of a trade whose body was too large to be read.
	oversized *trade.Reason
}

// decode reads the body strictly into v.
func (c *call) decode(v any) error { return invalid(strictjson.Unmarshal(c.body, v)) }

const jsonType = "application/json"

// send answers with body, which must not change afterwards if it is large.
func (c *call) send(status int, contentType string, body []byte) error {
	reply := &c.http.Response
	reply.SetStatusCode(status)
	reply.Header.SetContentType(contentType)
	if len(body) > smallBody {
		// The connection's own buffer would stay this large for as long as it is open.
		reply.SetBodyRaw(body)
	} else {
		reply.SetBody(body)
	}
	return nil
}

// sendWritten answers with the JSON that the call has written into its own memory.
func (c *call) sendWritten(status int) error {
	c.written = append(c.written, '\n')
	return c.send(status, jsonType, c.written)
}

// sendEncoded answers with what an encoder of JSON returned.
func (c *call) sendEncoded(body []byte, err error) error {
	if err != nil {
		return internal.with("the reply cannot be written: %v", err)
	}
	c.http.Response.Header.Set("X-Content-Type-Options", "nosniff")
	c.http.Response.Header.Set("Cache-Control", "no-store")
	return c.send(c.http.Response.StatusCode(), jsonType, append(body, '\n'))
}

// reply answers with v as JSON.
func (c *call) reply(v any) error { return c.sendEncoded(json.Marshal(v)) }

// answer replies with v unless there is an error.
func (c *call) answer(v any, err error) error {
	if err != nil {
		return err
	}
	return c.reply(v)
}

// created is answer under the status 201.
func (c *call) created(v any, err error) error {
	c.http.SetStatusCode(http.StatusCreated)
	return c.answer(v, err)
}

// named is a JSON object with one field.
func named[T any](field string, value T) map[string]T { return map[string]T{field: value} }

// problem is an answer that is no verdict.
type problem struct {
	status  int
	Code    trade.Code `json:"code"`
	Message string     `json:"message"`
	// Fields are those that T7 needs and a trade lacks.
	Fields []string `json:"fields,omitzero"`
	// These are what the caller may choose from to get a blotter read.
	Columns     []string `json:"columns,omitempty"`
	KnownFields []string `json:"known_fields,omitempty"`
	Sheets      []string `json:"sheets,omitempty"`
}

func (p *problem) Error() string { return p.Message }

// problemKind is a status, and the code that goes with it.
type problemKind struct {
	status int
	code   trade.Code
}

var (
	badRequest       = problemKind{http.StatusBadRequest, "BAD_REQUEST"}
	malformed        = problemKind{http.StatusBadRequest, trade.Malformed}
	unauthorised     = problemKind{http.StatusUnauthorized, "UNAUTHORIZED"}
	forbidden        = problemKind{http.StatusForbidden, "FORBIDDEN"}
	notFound         = problemKind{http.StatusNotFound, "NOT_FOUND"}
	methodNotAllowed = problemKind{http.StatusMethodNotAllowed, "METHOD_NOT_ALLOWED"}
	timeout          = problemKind{http.StatusRequestTimeout, "TIMEOUT"}
	conflict         = problemKind{http.StatusConflict, "CONFLICT"}
	tooLarge         = problemKind{http.StatusRequestEntityTooLarge, "TOO_LARGE"}
	rateLimited      = problemKind{http.StatusTooManyRequests, "RATE_LIMITED"}
	headerTooLarge   = problemKind{http.StatusRequestHeaderFieldsTooLarge, "TOO_LARGE"}
	internal         = problemKind{http.StatusInternalServerError, "INTERNAL"}
	overloaded       = problemKind{http.StatusServiceUnavailable, "OVERLOADED"}
	unavailable      = problemKind{http.StatusServiceUnavailable, "UNAVAILABLE"}
	t7Unavailable    = problemKind{http.StatusServiceUnavailable, "T7_UNAVAILABLE"}
	storeUnavailable = problemKind{http.StatusServiceUnavailable, trade.LimitsUnavailable}

	// kindOf has the answers to the errors of the book and the link that say what is wrong.
	kindOf = map[error]problemKind{
		limits.ErrInvalid: badRequest, limits.ErrForbidden: forbidden, limits.ErrNotFound: notFound,
		limits.ErrConflict: conflict, link.ErrUnavailable: t7Unavailable,
	}
)

func (k problemKind) with(format string, args ...any) *problem {
	return &problem{status: k.status, Code: k.code, Message: fmt.Sprintf(format, args...)}
}

// invalid puts an error, if there is one, down to the request.
func invalid(err error) error {
	if err == nil {
		return nil
	}
	return badRequest.with("%v", err)
}

// shed turns a request away before it has had any effect.
func shed(why string) error {
	return overloaded.with("%s; nothing was done, so send the request again", why)
}

// fail answers with what a handler returned. Neither a proposal nor a problem can fail to be written.
func (c *call) fail(err error) {
	if proposed, waits := errors.AsType[*limits.Proposed](err); waits {
		c.http.SetStatusCode(http.StatusAccepted)
		_ = c.reply(proposed.Proposal)
		return
	}
	p := c.problemOf(err)
	switch p.status {
	case http.StatusUnauthorized:
		c.http.Response.Header.Set("WWW-Authenticate", `Bearer realm="tesgate"`)
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		// Rates are whole numbers a second, so a second always frees a request.
		c.http.Response.Header.Set("Retry-After", "1")
	}
	if p.Code == overloaded.code {
		c.counters.shed.Add(1)
	}
	c.http.SetStatusCode(p.status)
	_ = c.reply(p)
}

// problemOf takes an error that it does not know for a failure of the store.
func (c *call) problemOf(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	if unfit, ok := errors.AsType[*t7.Unfit](err); ok {
		const status = http.StatusUnprocessableEntity
		return &problem{status: status, Code: trade.EntryFieldMissing, Message: unfit.Message, Fields: unfit.Fields}
	}
	for known, kind := range kindOf {
		if errors.Is(err, known) {
			return kind.with("%v", err)
		}
	}
	c.service.Note(err)
	p := storeUnavailable.with("the store of the limits is not available, so a change may or may not have been made; " +
		"send the request again")
	if c.caller.Auditor {
		p.Message += " (" + err.Error() + ")"
	}
	return p
}
