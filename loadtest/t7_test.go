package loadtest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/tesgate/tesgate/internal/apiclient"
)

func TestALoadTestRefusesAGatewayThatMayBeLinkedToProduction(t *testing.T) {
	for state, refused := range map[string]bool{
		`{"state":"OFF"}`: false, `{"state":"UP","environment":"SIMULATION"}`: false, `{"stand_in":true}`: false,
		`{"state":"UP","environment":"PRODUCTION"}`: true, `{"state":"DOWN"}`: true,
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			_, _ = io.WriteString(w, state)
		}))
		client, err := apiclient.New(server.URL, "", nil)
		if err != nil {
			t.Fatal(err)
		}
		if err := refuseRealT7(t.Context(), client); (err != nil) != refused {
			t.Errorf("%s: %v", state, err)
		}
		server.Close()
	}
}
