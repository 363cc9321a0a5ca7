// Package remote makes the calls around a load test: listings, set-up and metrics. The load itself goes another way.
package remote

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"unicode"

	"github.com/tesgate/tesgate/internal/apiclient"
)

// Client talks to one gateway.
type Client struct {
	*apiclient.Client
	Base *url.URL
	TLS  *tls.Config
}

// New checks the address and the key.
func New(address, key string, config *tls.Config) (*Client, error) {
	client, err := apiclient.New(address, key, config.Clone())
	if err != nil {
		return nil, err
	}
	// These calls must reach the very server that gets the load, and the load knows no proxy.
	if transport, ok := client.HTTP.Transport.(*http.Transport); ok {
		transport.Proxy = nil
	}
	client.Attempts = 3
	base, err := url.Parse(client.URL)
	return &Client{client, base, config}, err
}

// Close drops idle connections.
func (c *Client) Close() { c.HTTP.CloseIdleConnections() }

// HasStatus reports whether err is an answer with that status.
func HasStatus(err error, status int) bool {
	refusal, ok := errors.AsType[*apiclient.Error](err)
	return ok && refusal.Status == status
}

// Call returns the body of a 2xx answer.
func (c *Client) Call(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	answer, err := c.Do(ctx, apiclient.Request{Method: method, Path: path, Body: body})
	return answer, about(method, path, err)
}

// Get reads a JSON answer.
func Get[T any](ctx context.Context, c *Client, path string, query url.Values) (out T, err error) {
	err = c.JSON(ctx, http.MethodGet, path+"?"+query.Encode(), nil, &out)
	return out, about(http.MethodGet, path, err)
}

// Post sends JSON and reads a JSON answer.
func Post[Out, In any](ctx context.Context, c *Client, path string, in In) (out Out, err error) {
	err = c.JSON(ctx, http.MethodPost, path, in, &out)
	return out, about(http.MethodPost, path, err)
}

func about(method, path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s %s: %w", method, path, err)
}

// Plain makes foreign text safe for a terminal, and cuts it to limit characters.
func Plain(text string, limit int) string {
	var plain []rune
	for _, r := range strings.TrimSpace(text) {
		if len(plain) == limit {
			return string(plain) + "…"
		}
		if !unicode.IsPrint(r) {
			r = ' '
		}
		plain = append(plain, r)
	}
	return string(plain)
}
