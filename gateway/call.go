package gateway

import (
	"encoding/json"
	"net/http"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/limits"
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
