// Package remote is the commands' typed client of a running gateway, with one file to a subject.
package remote

import (
	"context"
	"net/http"
	"net/url"

	"github.com/tesgate/tesgate/internal/apiclient"
)

// Gateway calls one gateway. It is safe for concurrent use.
type Gateway struct{ api *apiclient.Client }

// New returns a client that sends through api.
func New(api *apiclient.Client) *Gateway { return &Gateway{api} }

// get reads the JSON at path. query may be nil.
func get[Answer any](ctx context.Context, g *Gateway, path string, query url.Values) (answer Answer, err error) {
	if len(query) > 0 {
		path += "?" + query.Encode()
	}
	err = g.api.JSON(ctx, http.MethodGet, path, nil, &answer)
	return answer, err
}

// send makes a change, once.
func send[Answer, Body any](ctx context.Context, g *Gateway, method, path string, body Body) (answer Answer, err error) {
	err = g.api.JSON(ctx, method, path, body, &answer)
	return answer, err
}
