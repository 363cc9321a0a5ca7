package remote

import "context"

// Refdata reads the gateway's report on the reference data in force. The caller names the report's type, which
// belongs to refdata/supply and so cannot be imported here.
func Refdata[Report any](ctx context.Context, g *Gateway) (Report, error) {
	return get[Report](ctx, g, "/v1/refdata", nil)
}
