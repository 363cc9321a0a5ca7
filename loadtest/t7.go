package loadtest

import (
	"context"
	"fmt"
	"net/http"

	"github.com/tesgate/tesgate/internal/apiclient"
)

// refuseRealT7 keeps made-up trades from a gateway that would ask a production T7 about them. A link that has not
// yet said what it is may be one.
func refuseRealT7(ctx context.Context, gateway *apiclient.Client) error {
	link, err := apiclient.Get[struct {
		State       string `json:"state"`
		Environment string `json:"environment"`
		StandIn     bool   `json:"stand_in"`
	}](ctx, gateway, "/v1/t7", nil)
	switch {
	case apiclient.HasStatus(err, http.StatusNotFound):
		return nil
	case err != nil || link.State == "OFF" || link.StandIn:
		return err
	case link.Environment == "SIMULATION" || link.Environment == "TESTING" || link.Environment == "ACCEPTANCE":
		return nil
	}
	return fmt.Errorf("the gateway is linked to a T7 that is, or may be, production (%s %s), so it takes no load test",
		link.State, link.Environment)
}
