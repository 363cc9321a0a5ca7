package gateway

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/tesgate/tesgate/gateway/link"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/trade"
)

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
)

// knownErrors are those of the link and the book that say what is wrong. The first that fits decides.
var knownErrors = []struct {
	err  error
	kind problemKind
}{
	{link.ErrUnavailable, t7Unavailable},
	{limits.ErrInvalid, badRequest},
	{limits.ErrForbidden, forbidden},
	{limits.ErrNotFound, notFound},
	{limits.ErrConflict, conflict},
}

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
	for _, known := range knownErrors {
		if errors.Is(err, known.err) {
			return known.kind.with("%v", err)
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
