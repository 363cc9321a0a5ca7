// Package apiclient sends authenticated requests to a gateway, and repeats them where that is safe.
package apiclient

import (
	"bytes"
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
	"strconv"
	"strings"
	"time"
	"unicode"
)

const (
	// defaultAttempts with the pauses between them span about three seconds.
	defaultAttempts = 6
	firstPause      = 100 * time.Millisecond
	// longestPause is the longest Retry-After that is waited for.
	longestPause = 30 * time.Second
	maxErrorBody = 1 << 20
)

// Client calls one gateway. It is safe for concurrent use.
type Client struct {
	// URL has no slash at its end.
	URL string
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
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || u.RawQuery != "" || u.Fragment != "" {
		// The address is not quoted: it may hold a password.
		return nil, errors.New("the gateway's URL must look like https://host:port, without a user, password or query")
	}
	key = strings.TrimSpace(key)
	if strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("the key holds a space or a character that no key has")
	}
	transport := &http.Transport{
		Proxy:                 http.ProxyFromEnvironment,
		TLSClientConfig:       config,
		MaxIdleConnsPerHost:   64,
		IdleConnTimeout:       time.Minute, // below the gateway's, so that it is the client who closes
		ResponseHeaderTimeout: 2 * time.Minute,
	}
	// A redirect would turn a POST into a GET, or take the key elsewhere.
	noRedirects := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{strings.TrimRight(u.String(), "/"), key, &http.Client{Transport: transport, CheckRedirect: noRedirects}, defaultAttempts}, nil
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
	retryAfter    time.Duration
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

// JSON sends in, unless it is nil, and reads the answer into out, unless that is nil.
func (c *Client) JSON(ctx context.Context, method, path string, in, out any) (err error) {
	request := Request{Method: method, Path: path}
	if in != nil {
		if request.Body, err = json.Marshal(in); err != nil {
			return err
		}
	}
	body, err := c.Do(ctx, request)
	if err != nil || out == nil {
		return err
	}
	if err := json.Unmarshal(body, out); err != nil {
		return fmt.Errorf("the answer of %s is not what tesgate sends: %w", c.URL, err)
	}
	return nil
}

// Do returns the body of a 2xx answer. Any other answer is an *Error.
func (c *Client) Do(ctx context.Context, r Request) ([]byte, error) {
	backoff := firstPause
	for attempt := 1; ; attempt++ {
		body, err := c.send(ctx, r)
		if err == nil || attempt >= c.Attempts || ctx.Err() != nil || !r.worthRepeating(err) {
			return body, err
		}
		pause := backoff/2 + rand.N(backoff)
		if refusal, ok := errors.AsType[*Error](err); ok {
			pause += refusal.retryAfter
		}
		if deadline, ok := ctx.Deadline(); pause > longestPause || ok && time.Until(deadline) < pause {
			return nil, err
		}
		select {
		case <-ctx.Done():
			return nil, errors.Join(ctx.Err(), err)
		case <-time.After(pause):
		}
		backoff = min(2*backoff, 2*time.Second)
	}
}

func (r Request) worthRepeating(err error) bool {
	repeatable := r.Repeatable || r.Method == http.MethodGet
	if refusal, ok := errors.AsType[*Error](err); ok {
		unread := refusal.Status == http.StatusTooManyRequests || refusal.Code == "OVERLOADED"
		return unread || repeatable && http.StatusBadGateway <= refusal.Status && refusal.Status <= http.StatusGatewayTimeout
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return repeatable && !untrusted && !errors.Is(err, http.ErrSchemeMismatch)
}

func (c *Client) send(ctx context.Context, r Request) ([]byte, error) {
	target := c.URL + r.Path
	if len(r.Query) > 0 {
		target += "?" + r.Query.Encode()
	}
	request, err := http.NewRequestWithContext(ctx, r.Method, target, bytes.NewReader(r.Body))
	if err != nil {
		return nil, err
	}
	if len(r.Body) > 0 {
		request.Header.Set("Content-Type", cmp.Or(r.ContentType, "application/json"))
	}
	if c.Key != "" {
		request.Header.Set("Authorization", "Bearer "+c.Key)
	}
	response, err := c.HTTP.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("no answer from the gateway at %s: %w", c.URL, failure.Err)
	} else if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode/100 == 2 {
		return io.ReadAll(response.Body)
	}
	return nil, readError(response)
}

func readError(response *http.Response) error {
	body, err := io.ReadAll(io.LimitReader(response.Body, maxErrorBody))
	if err != nil {
		return err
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
	return &Error{response.StatusCode, answer.Code, answer.Message, body, RetryAfter(response.Header)}
}

// RetryAfter is the pause that an answer asks for, or 0.
func RetryAfter(header http.Header) time.Duration {
	after := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(after, 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if at, err := http.ParseTime(after); err == nil {
		return max(0, time.Until(at))
	}
	return 0
}
