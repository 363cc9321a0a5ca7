package gateway

import (
	"net/http"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/foldertest"
)

// The first reservation on a new version would otherwise wait for the journal's copy of it.
func TestTheJournalHasANewVersionBeforeItIsInForce(t *testing.T) {
	dir := t.TempDir()
	const row = "date,product,expiry,previous_settlement,margin_parameter\n2026-12-15,FESX,2027-03,"
	foldertest.Put(t, dir, "contracts.csv", row+"5800,400\n")
	g := startGateway(t, withDataConfig(DataConfig{Dir: dir}))
	g.do("PUT", "/v1/accounts/ACME", `{"limits":[]}`).want(http.StatusOK)
	foldertest.Put(t, dir, "contracts.csv", row+"5801,400\n")
	g.do("POST", "/v1/refdata/reload", "").want(http.StatusOK)
	validator, _ := g.data.Current()
	g.do("GET", "/v1/journal/refdata/"+validator.Snapshot().Version(), "").want(http.StatusOK)
}
