package eurexapi

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/wait"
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
	sleep        func(context.Context, time.Duration) error
}

// NewClient checks the address and the key. The meter may be nil.
func NewClient(address, key string, meter *progress.Meter) (*Client, error) {
	u, err := url.Parse(address)
	switch {
	case err != nil || u.Host == "" || u.Scheme != "https" && u.Scheme != "http":
		return nil, errors.New("the API's address must begin with https://")
	case u.Scheme == "http" && !isLoopback(u.Hostname()):
		return nil, errors.New("the API's address must begin with https://, or the key would travel in the clear")
	}
	if key = strings.TrimSpace(key); key == "" || strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("the API key is empty, or holds a space or a character that no key has")
	}
	return &Client{address: address, key: key, meter: meter, sleep: wait.For, http: &http.Client{
		Timeout: requestTimeout,
		// A redirect would hand the key to whatever host it names.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && ip.IsLoopback()
}

// passing is a fault that another attempt may not meet.
type passing struct {
	error
	// wait is what the service asked for, or 0.
	wait time.Duration
	// quota is set for a 429, which ends with time and not with attempts.
	quota bool
}

func (p passing) Unwrap() error { return p.error }

func (c *Client) post(ctx context.Context, body []byte) (*envelope, error) {
	var overQuota time.Duration
	for attempt := 1; ; attempt++ {
		answer, err := c.attempt(ctx, body)
		var fault passing
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case !errors.As(err, &fault):
			return answer, err
		case fault.wait > longestWait:
			return nil, fmt.Errorf("%w, and asks for a pause of %s; try again then", err, fault.wait)
		case fault.quota && overQuota >= longestWait:
			return nil, fmt.Errorf("gave up after %s over the quota: %w", overQuota, err)
		case fault.quota:
			fault.wait = max(fault.wait, time.Second)
			overQuota += fault.wait
			attempt--
		case attempt == maxAttempts:
			return nil, fmt.Errorf("gave up after %d attempts: %w", attempt, err)
		case fault.wait == 0:
			fault.wait = time.Second << (attempt - 1)
		}
		c.meter.Say(c.hide(fmt.Sprintf("%v; trying again in %s", err, fault.wait)))
		if err := c.sleep(ctx, fault.wait); err != nil {
			return nil, err
		}
	}
}

func (c *Client) attempt(ctx context.Context, body []byte) (*envelope, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.address, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set(keyHeader, c.key)
	response, err := c.http.Do(request)
	if err != nil {
		return nil, passing{error: err}
	}
	defer func() { _ = response.Body.Close() }()
	if err := statusFault(response); err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(response.Body, maxPageBytes+1))
	if err != nil {
		return nil, passing{error: fmt.Errorf("the answer broke off: %w", err)}
	} else if len(text) > maxPageBytes {
		return nil, fmt.Errorf("one answer is larger than %d MB, which is the limit", maxPageBytes>>20)
	}
	var answer envelope
	if err := json.Unmarshal(text, &answer); err != nil || answer.Data == nil && answer.Errors == nil {
		return nil, fmt.Errorf("the service answers %d with something other than GraphQL; check the address", response.StatusCode)
	}
	for i := range answer.Errors {
		answer.Errors[i].Message = c.hide(answer.Errors[i].Message)
	}
	err = answer.refusal()
	if err != nil && response.StatusCode == http.StatusOK && !faultOfQuery.MatchString(err.Error()) {
		// GraphQL reports a timeout of its own sources inside a 200.
		return nil, passing{error: err}
	}
	return &answer, err
}

// faultOfQuery matches the errors that the same query would meet again.
var faultOfQuery = regexp.MustCompile(`(?i)cannot query field|is undefined|syntax error|validation error|unknown (type|argument)`)

// statusFault lets a 400 through, whose body says which part of the query is wrong.
func statusFault(response *http.Response) error {
	status := response.StatusCode
	err := fmt.Errorf("the service answers %d %s", status, http.StatusText(status))
	switch status {
	case http.StatusOK, http.StatusBadRequest:
		return nil
	case http.StatusTooManyRequests:
		return passing{error: err, wait: cmp.Or(apiclient.RetryAfter(response), rateLimitWait), quota: true}
	case http.StatusRequestTimeout, http.StatusInternalServerError, http.StatusBadGateway,
		http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return passing{error: err, wait: apiclient.RetryAfter(response)}
	case http.StatusUnauthorized, http.StatusForbidden:
		return fmt.Errorf("%w: it does not take the API key", err)
	case http.StatusNotFound:
		return fmt.Errorf("%w: check the address; for some users it ends in /graphql", err)
	}
	return err
}

// hide keeps the key out of messages, should the service or the address repeat it.
func (c *Client) hide(s string) string { return strings.ReplaceAll(s, c.key, "[key]") }
