//go:build unix

package live_test

import (
	"net/http"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
)

func TestAJumpThatIsNotBorneOutLeavesTheRange(t *testing.T) {
	if testing.Short() {
		t.Skip("it loads the real market")
	}
	g := proctest.Serve(t, "--refdata", markettest.Folder(t), "--clock", markettest.Clock)
	verdictAfter := func(field, expiry string, levels ...string) string {
		for _, level := range levels {
			update := `[{"product":"FESX",` + expiry + `"` + field + `":` + level + `}]`
			contains(t, g.Must(http.StatusOK, http.MethodPost, "/v1/market", update), `"applied":1`)
		}
		block := `{"product":"FESX","expiry":"2015-12","price":3840,"quantity":2000}`
		return g.Must(http.StatusOK, http.MethodPost, "/v1/check", block)
	}
	const december = `"expiry":"2015-12",`
	contains(t, verdictAfter("last", december, "3848", "3488"), `"REJECT"`)
	contains(t, verdictAfter("underlying_price", "", "3848", "3488"), `"REJECT"`)
	contains(t, verdictAfter("day_high", december+`"last":3488,`, "3848", "3495"), `"REJECT"`)
	contains(t, verdictAfter("last", december, "3848", "3845", "3800"), `"ACCEPT"`)
}
