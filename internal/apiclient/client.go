// Package apiclient sends authenticated requests to a gateway, and repeats them where that is safe.
package apiclient

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/tesgate/tesgate/internal/httpcall"
	"github.com/tesgate/tesgate/internal/seq"
)

const (
	// defaultAttempts with the pauses between them span about three seconds.
	defaultAttempts = 6
	shortestStep    = 100 * time.Millisecond
	longestStep     = 300 * time.Millisecond
	// longestPause is the longest Retry-After that is waited for.
	longestPause = 30 * time.Second
	maxErrorBody = 1 << 20
)

// Client calls one gateway. It is safe for concurrent use.
type Client struct {
	// URL has no slash at its end.
	URL *url.URL
	Key string
	// HTTP sends each attempt.
	HTTP *http.Client
	// Attempts is how often a request is sent at most.
	Attempts int
}

// New checks the address, for which host:port stands for http://host:port. key and config may be empty.
func New(address, key string, config *tls.Config) (*Client, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	u, ok := httpcall.ParseURL(address)
	if !ok || u.User != nil || u.RawQuery != "" || u.Fragment != "" {
		// The address is not quoted: it may hold a password.
		return nil, errors.New("the gateway's URL must look like https://host:port, without a user, password or query")
	}
	key, ok = httpcall.ParseKey(key)
	if !ok {
		return nil, errors.New("the key holds a space or a character that no key has")
	}
	transport := &http.Transport{
		Proxy:                 http.ProxyFromEnvironment,
		TLSClientConfig:       config,
		MaxIdleConnsPerHost:   64,
		IdleConnTimeout:       time.Minute, // below the gateway's, so that it is the client who closes
		ResponseHeaderTimeout: 2 * time.Minute,
	}
	return &Client{u, key, &http.Client{Transport: transport}, defaultAttempts}, nil
}

// Transport returns the transport that New has set up.
func (c *Client) Transport() *http.Transport {
	transport, _ := c.HTTP.Transport.(*http.Transport)
	return transport
}

// Request is one call.
type Request struct {
	Method string
	// Path starts with a slash; pass its parameters through Segment.
	Path  string
	Query url.Values
	// ContentType defaults to JSON.
	ContentType string
	Body        []byte
	// Repeatable says that sending the request twice does no more than sending it once. A GET always is.
	// Any other request is sent again only after the gateway has turned it away unread.
	Repeatable bool
}

// Segment escapes an id or an account for a path.
func Segment(s string) string {
	if s == "." || s == ".." {
		return strings.Repeat("%2E", len(s))
	}
	return url.PathEscape(s)
}

// Error is an answer with a status other than 2xx.
type Error struct {
	Status int
	// Code and Message come from the gateway's error, or from the first reason of its verdict.
	Code, Message string
	Body          []byte
}

func (e *Error) Error() string {
	text := fmt.Sprintf("the gateway answered %d %s", e.Status, cmp.Or(e.Code, http.StatusText(e.Status)))
	if e.Message != "" {
		text += ": " + e.Message
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// HasStatus reports whether err is an answer with that status.
func HasStatus(err error, status int) bool {
	refusal, ok := errors.AsType[*Error](err)
	return ok && refusal.Status == status
}

// Get reads the JSON at path. query may be nil.
func Get[Answer any](ctx context.Context, c *Client, path string, query url.Values) (Answer, error) {
	return Call[Answer](ctx, c, Request{Method: http.MethodGet, Path: path, Query: query})
}

// Send makes a change, once, with body as JSON.
func Send[Answer, Body any](ctx context.Context, c *Client, method, path string, body Body) (answer Answer, err error) {
	text, err := json.Marshal(body)
	if err != nil {
		return answer, err
	}
	return Call[Answer](ctx, c, Request{Method: method, Path: path, Body: text})
}

// Call is Do for an answer in JSON.
func Call[Answer any](ctx context.Context, c *Client, r Request) (answer Answer, err error) {
	body, err := c.Do(ctx, r)
	if err != nil {
		return answer, err
	}
	if err := json.Unmarshal(body, &answer); err != nil {
		return answer, fmt.Errorf("the answer of %s%s is not what tesgate sends: %w", c.URL, r.Path, err)
	}
	return answer, nil
}

// Do returns the body of a 2xx answer. Any other answer is an *Error.
func (c *Client) Do(ctx context.Context, r Request) (body []byte, err error) {
	request := httpcall.Request{
		Method: r.Method, URL: seq.Join("?", c.URL.String()+r.Path, r.Query.Encode()),
		ContentType: r.ContentType, Body: r.Body,
	}
	if c.Key != "" {
		request.Header = http.Header{"Authorization": {"Bearer " + c.Key}}
	}
	err = httpcall.Send(ctx, c.HTTP, request, func(attempt int, response *http.Response, err error) error {
		body, err = c.read(response, err)
		asked := httpcall.RetryAfter(response)
		if err == nil || attempt >= c.Attempts || !r.worthRepeating(err) || !canWait(ctx, asked) {
			return err
		}
		step := shortestStep + rand.N(longestStep-shortestStep)
		return httpcall.Again{Err: err, Pause: cmp.Or(asked, time.Duration(attempt)*step)}
	})
	return body, err
}

func canWait(ctx context.Context, pause time.Duration) bool {
	deadline, bounded := ctx.Deadline()
	return pause <= longestPause && (!bounded || pause < time.Until(deadline))
}

func (r Request) worthRepeating(err error) bool {
	repeatable := r.Repeatable || r.Method == http.MethodGet
	if refusal, ok := errors.AsType[*Error](err); ok {
		unread := refusal.Status == http.StatusTooManyRequests || refusal.Code == "OVERLOADED"
		away := http.StatusBadGateway <= refusal.Status && refusal.Status <= http.StatusGatewayTimeout
		return unread || repeatable && away
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return repeatable && !untrusted && !errors.Is(err, http.ErrSchemeMismatch)
}

func (c *Client) read(response *http.Response, err error) ([]byte, error) {
	if err != nil {
		return nil, fmt.Errorf("no answer from the gateway at %s: %w", c.URL, err)
	}
	if response.StatusCode/100 == 2 {
		return io.ReadAll(response.Body)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxErrorBody))
	if err != nil {
		return nil, err
	}
	type problem struct{ Code, Message string }
	var answer struct {
		problem
		Reasons []problem
	}
	// A proxy's page is no JSON, and leaves only the status to report.
	if json.Unmarshal(body, &answer) == nil && len(answer.Reasons) > 0 {
		answer.problem = answer.Reasons[0]
	}
	return nil, &Error{response.StatusCode, answer.Code, answer.Message, body}
}
