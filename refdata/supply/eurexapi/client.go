package eurexapi

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/httpcall"
	"github.com/tesgate/tesgate/internal/progress"
)

const (
	keyHeader      = "X-DBP-APIKEY"
	maxAttempts    = 6
	requestTimeout = 2 * time.Minute
	maxPageBytes   = 32 << 20
	// rateLimitWait serves a 429 without Retry-After.
	rateLimitWait = 10 * time.Second
	// longestWait bounds one pause, and all pauses for the quota before one page.
	longestWait = 10 * time.Minute
)

// Client asks one service with one key.
type Client struct {
	address, key string
	http         *http.Client
	meter        *progress.Meter
	// pause returns the wait to make for one that is due. Tests shorten it.
	pause func(time.Duration) time.Duration
}

// NewClient checks the address and the key. The meter may be nil.
func NewClient(address, key string, meter *progress.Meter) (*Client, error) {
	u, isURL := httpcall.ParseURL(address)
	key, isKey := httpcall.ParseKey(key)
	switch {
	case !isURL:
		return nil, errors.New("the API's address must begin with https://")
	case u.Scheme == "http" && !httpcall.IsLoopback(u):
		return nil, errors.New("the API's address must begin with https://, or the key would travel in the clear")
	case key == "" || !isKey:
		return nil, errors.New("the API key is empty, or holds a space or a character that no key has")
	}
	inFull := func(wait time.Duration) time.Duration { return wait }
	return &Client{address, key, &http.Client{Timeout: requestTimeout}, meter, inFull}, nil
}

// passing is a fault that another attempt may not meet.
type passing struct{ error }

func (p passing) Unwrap() error { return p.error }

func (c *Client) post(ctx context.Context, body []byte) (answer *envelope, err error) {
	request := httpcall.Request{Method: http.MethodPost, URL: c.address, Header: http.Header{}, Body: body}
	request.Header.Set(keyHeader, c.key)
	var failures int
	var overQuota time.Duration
	err = httpcall.Send(ctx, c.http, request, func(_ int, response *http.Response, err error) error {
		answer, err = c.read(response, err)
		// A 429 ends with time, and not with attempts.
		quota := response != nil && response.StatusCode == http.StatusTooManyRequests
		wait := httpcall.RetryAfter(response)
		switch _, passes := errors.AsType[passing](err); {
		case !passes || ctx.Err() != nil:
			return err
		case wait > longestWait:
			return fmt.Errorf("%w, and asks for a pause of %s; try again then", err, wait)
		case quota && overQuota >= longestWait:
			return fmt.Errorf("gave up after %s over the quota: %w", overQuota, err)
		case quota:
			wait = max(cmp.Or(wait, rateLimitWait), time.Second)
			overQuota += wait
		case failures+1 == maxAttempts:
			return fmt.Errorf("gave up after %d attempts: %w", maxAttempts, err)
		default:
			wait = cmp.Or(wait, time.Second<<failures)
			failures++
		}
		c.meter.Say(c.hide(fmt.Sprintf("%v; trying again in %s", err, wait)))
		return httpcall.Again{Err: err, Pause: c.pause(wait)}
	})
	return answer, err
}

func (c *Client) read(response *http.Response, err error) (*envelope, error) {
	if err != nil {
		return nil, passing{err}
	}
	if err := statusFault(response.StatusCode); err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(response.Body, maxPageBytes+1))
	if err != nil {
		return nil, passing{fmt.Errorf("the answer broke off: %w", err)}
	} else if len(text) > maxPageBytes {
		return nil, fmt.Errorf("one answer is larger than %d MB, which is the limit", maxPageBytes>>20)
	}
	var answer envelope
	if err := json.Unmarshal(text, &answer); err != nil || answer.Data == nil && answer.Errors == nil {
		return nil, fmt.Errorf("the service answers %d with something other than GraphQL; check the address",
			response.StatusCode)
	}
	for i := range answer.Errors {
		answer.Errors[i].Message = c.hide(answer.Errors[i].Message)
	}
	switch {
	case len(answer.Errors) == 0:
		return &answer, nil
	case response.StatusCode == http.StatusOK && !faultOfQuery.MatchString(answer.Errors.Error()):
		// GraphQL reports a timeout of its own sources inside a 200.
		return nil, passing{answer.Errors}
	}
	return nil, answer.Errors
}

// faultOfQuery matches the errors that the same query would meet again.
var faultOfQuery = regexp.MustCompile(
	`(?i)cannot query field|is undefined|syntax error|validation error|unknown (type|argument)`)

// statusFault lets a 400 through, whose body says which part of the query is wrong.
func statusFault(status int) error {
	err := fmt.Errorf("the service answers %d %s", status, http.StatusText(status))
	switch status {
	case http.StatusOK, http.StatusBadRequest:
		return nil
	case http.StatusTooManyRequests, http.StatusRequestTimeout, http.StatusInternalServerError, http.StatusBadGateway,
		http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return passing{err}
	case http.StatusUnauthorized, http.StatusForbidden:
		return fmt.Errorf("%w: it does not take the API key", err)
	case http.StatusNotFound:
		return fmt.Errorf("%w: check the address; for some users it ends in /graphql", err)
	}
	return err
}

// hide keeps the key out of messages, should the service or the address repeat it.
func (c *Client) hide(s string) string { return strings.ReplaceAll(s, c.key, "[key]") }
