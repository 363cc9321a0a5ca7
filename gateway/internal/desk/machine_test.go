//go:build unix

package desk_test

import (
	"flag"
	"net/http"
	"os/exec"
	"testing"
)

var seeds = flag.String("seeds", "100", "`number` of random sequences for the ticket's machine")

func TestWhatIsBookedIsWhatWasOnScreen(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes seconds")
	}
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip(err)
	}
	g := serveCases(t)
	for _, account := range []string{"ACME", "BOREAS"} {
		g.Must(http.StatusOK, "PUT", "/v1/accounts/"+account, `{"limits":[{"product":"*","max_trade_quantity":5000}]}`)
	}
	output, err := exec.CommandContext(t.Context(), "node", "machine_test.js", g.URL, *seeds).CombinedOutput()
	t.Logf("%s", output)
	if err != nil {
		t.Fatal(err)
	}
}
