// Package httpcall sends an HTTP request, and repeats it for as long as its reader asks.
package httpcall

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/hashicorp/go-retryablehttp"
)

// Request is one call. A body is JSON unless ContentType says otherwise.
type Request struct {
	Method, URL, ContentType string
	Header                   http.Header
	Body                     []byte
	// FollowRedirects is for a GET without a key. A redirect would take a key elsewhere, or turn a POST into a GET.
	FollowRedirects bool
}

// Again is the error of an attempt that is to be repeated after the pause.
type Again struct {
	Err   error
	Pause time.Duration
}

func (a Again) Error() string { return a.Err.Error() }

// Reader gets an attempt's answer, or else why none came, in words that do not quote the URL. Attempts count from 1.
type Reader func(attempt int, response *http.Response, err error) error

// Send returns the first result of read that is no Again. If the context ends first, it returns that error too.
func Send(ctx context.Context, client *http.Client, r Request, read Reader) (failure error) {
	request, err := retryablehttp.NewRequestWithContext(ctx, r.Method, r.URL, r.Body)
	if err != nil {
		return cmp.Or(errors.Unwrap(err), err)
	}
	maps.Copy(request.Header, r.Header)
	if len(r.Body) > 0 {
		request.Header.Set("Content-Type", cmp.Or(r.ContentType, "application/json"))
	}
	own := *client
	if !r.FollowRedirects {
		own.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	}
	var attempt int
	var again Again
	retrier := retryablehttp.Client{
		HTTPClient: &own, RetryMax: math.MaxInt,
		Backoff: func(_, _ time.Duration, _ int, _ *http.Response) time.Duration { return again.Pause },
		// The body is read here, so that an answer that is cut short counts as none.
		CheckRetry: func(_ context.Context, response *http.Response, err error) (bool, error) {
			attempt++
			failure = read(attempt, response, cmp.Or(errors.Unwrap(err), err))
			return errors.As(failure, &again) && ctx.Err() == nil, nil
		},
	}
	response, err := retrier.Do(request)
	if err == nil {
		_ = response.Body.Close() // it has been read
	}
	if errors.As(failure, &again) {
		return errors.Join(ctx.Err(), again.Err)
	}
	return failure
}

// RetryAfter is the pause that an answer of 429 or 503 asks for, or 0.
func RetryAfter(response *http.Response) time.Duration {
	return retryablehttp.DefaultBackoff(0, 0, 0, response)
}

// ParseURL takes an address that begins with http:// or https://, and drops a slash at its end.
func ParseURL(address string) (*url.URL, bool) {
	u, err := url.Parse(strings.TrimRight(address, "/"))
	return u, err == nil && u.Host != "" && (u.Scheme == "http" || u.Scheme == "https")
}

// IsLoopback reports whether the address is one of this machine.
func IsLoopback(u *url.URL) bool {
	return u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback()
}

// ParseKey trims an API key. It is false for one with a space or a character that no key has.
func ParseKey(text string) (string, bool) {
	key := strings.TrimSpace(text)
	return key, !strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' })
}
