package remote

import (
	"context"
	"net/http"

	"github.com/tesgate/tesgate/limits"
)

// StoreState is what a gateway finds of the store of the limits.
type StoreState struct {
	Store    string           `json:"store"`
	OK       bool             `json:"ok"`
	Problems []string         `json:"problems"`
	Incident *limits.Incident `json:"incident,omitzero"`
}

// Store asks for the state of the store.
func (g *Gateway) Store(ctx context.Context) (StoreState, error) {
	return get[StoreState](ctx, g, "/v1/store", nil)
}

type acknowledgement struct {
	Incident string `json:"incident"`
	Reason   string `json:"reason"`
}

// Acknowledge ends an incident of the store.
func (g *Gateway) Acknowledge(ctx context.Context, incident, reason string) (StoreState, error) {
	return send[StoreState](ctx, g, http.MethodPost, "/v1/store/acknowledge", acknowledgement{incident, reason})
}
