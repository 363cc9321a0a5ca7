package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/loadtest"
)

// patient keeps a busy machine from failing a run.
var patient = []string{"--format", "json", "--max-p99", "1m", "--timeout", "2m", "--connections", "4"}

func loadtestResult(t *testing.T, output string) (r loadtest.Result) {
	t.Helper()
	if err := json.Unmarshal([]byte(output), &r); err != nil {
		t.Fatalf("%v in %s", err, output)
	}
	return r
}

func runLoadtest(t *testing.T, code int, args ...string) loadtest.Result {
	t.Helper()
	return loadtestResult(t, runCommand(t, "", append(append([]string{"loadtest"}, args...), patient...)...).
		want(code).stdout)
}

func TestLoadtestRehearsesAnExpiryDayOnItsOwnGateway(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	t.Parallel()
	scratch, report := t.TempDir(), filepath.Join(t.TempDir(), "report.html")
	command := proctest.Command(t, append([]string{"loadtest", "--day", "2027-03-19", "--rate", "400", "--duration",
		"18s", "--report", report}, patient...)...)
	command.Env = append(command.Env, "TMPDIR="+scratch, "TESGATE_REDIS=not for the rehearsal")
	var log bytes.Buffer
	command.Stderr = &log
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s%s", err, &log, output)
	}
	r := loadtestResult(t, string(output))
	if len(r.Kinds) != 7 || len(r.Refdata) != 2 || r.Reasons["OUTSIDE_WINDOW"] == 0 || len(r.Reasons) < 9 ||
		r.MarketUpdates == 0 || r.Reserved == 0 || len(r.Memory) < 2 {
		t.Errorf("kinds %v, data %v, reasons %v, %d updates, %d reserved, memory %v", r.Kinds, r.Refdata, r.Reasons,
			r.MarketUpdates, r.Reserved, r.Memory)
	}
	if r.Released != r.Reserved || r.Reasons["TRADE_LIMIT_EXCEEDED"] == 0 || r.Build == "" ||
		!strings.HasSuffix(r.Generators[0].RanBy, "with the key broker") {
		t.Errorf("released %d of %d, reasons %v, build %q, %+v", r.Released, r.Reserved, r.Reasons, r.Build,
			r.Generators)
	}
	if page, _ := os.ReadFile(report); !bytes.Contains(page, []byte("before 13:00")) {
		t.Error("the report lacks the phases")
	}
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestLoadtestAgainstARunningGateway(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	file := func(name string) string { return filepath.Join(dir, name) }
	g := proctest.Serve(t, "--demo", "--clock", "2026-12-26T11:00", "--decision-log", file("decisions.log"))
	load := []string{"--url", g.URL, "--rate", "300", "--duration", "1s"}

	first := runLoadtest(t, exitOK, append(load, "--out", file("a.json"))...)
	if first.Sent != 300 || first.Day.String() != "2026-12-23" || first.Accepted < 240 || first.Rejected == 0 {
		t.Errorf("sent %d on %s, accepted %d", first.Sent, first.Day, first.Accepted)
	}
	g.Must(http.StatusNotFound, http.MethodGet, "/v1/accounts/LOADTEST", "")
	runCommand(t, "", "loadtest", "report", file("a.json"), "--peak", "150").want(exitOK, "This run shows it")
	runCommand(t, "", "loadtest", "report", file("a.json"), "--peak", "151").want(exitRejected, "twice the peak is 302")
	runCommand(t, "", "loadtest", "report", file("a.json"), "--report", file("a.json")).
		want(exitFailed, "would overwrite")
	runCommand(t, "", "loadtest", "compare", file("a.json"), file("a.json")).want(exitOK, "No regression")
	runCommand(t, "", "loadtest", "merge", file("a.json"), file("a.json")).want(exitFailed, "given twice")

	if lax := runLoadtest(t, exitRejected, append(load, "--url", acceptingProxy(t, g.URL), "--out",
		file("lax.json"))...); lax.WrongVerdicts != first.Rejected {
		t.Errorf("%d wrong verdicts of a gateway that accepts everything, want %d", lax.WrongVerdicts, first.Rejected)
	}
	runCommand(t, "", "loadtest", "compare", file("a.json"), file("lax.json")).want(exitRejected, "wrong_verdicts")

	g.Stop()
	log, _ := os.ReadFile(file("decisions.log"))
	for line := range strings.Lines(string(log)) {
		if !strings.Contains(line, `"id":"LOAD-`) {
			t.Fatalf("nothing marks this as a load test's: %s", line)
		}
	}
	g = g.Restart()
	replay := runLoadtest(t, exitOK, "--url", g.URL, "--replay", file("decisions.log"), "--duration", "1s")
	if replay.Sent < first.Sent || replay.Rejected < first.Rejected || len(replay.Notes) > 0 {
		t.Errorf("the replay sent %d, %d rejected; notes %v", replay.Sent, replay.Rejected, replay.Notes)
	}
}

func TestLoadtestExpectsTheFirmsLimitsAndLeavesNoUse(t *testing.T) {
	t.Parallel()
	g := proctest.Serve(t, "--demo", "--clock", "2026-12-15T11:00")
	g.Must(http.StatusOK, http.MethodPut, "/v1/firm", `{"limits":[{"product":"*","max_daily_quantity":50000}]}`)
	r := runLoadtest(t, exitOK, "--url", g.URL, "--reserve", "--rate", "200", "--duration", "1s", "--peak-volume",
		"20000")
	if r.Reasons["DAILY_LIMIT_EXCEEDED"] == 0 || r.Reserved == 0 || r.Released != r.Reserved {
		t.Errorf("reasons %v, released %d of %d", r.Reasons, r.Released, r.Reserved)
	}
	if firm := g.Must(http.StatusOK, http.MethodGet, "/v1/firm", ""); !strings.Contains(firm, `"use":[]`) {
		t.Errorf("the run left use behind: %s", firm)
	}

	g.Must(http.StatusOK, http.MethodPut, "/v1/firm", `{"limits":[{"product":"*","max_trade_quantity":2500}]}`)
	if r := runLoadtest(t, exitOK, "--url", g.URL, "--rate", "200", "--duration",
		"1s"); r.Reasons["TRADE_LIMIT_EXCEEDED"] == 0 {
		t.Errorf("checks with no account met no limit of the firm: %v", r.Reasons)
	}
}

func TestAReplayWithoutAccountsKeepsTheVerdicts(t *testing.T) {
	t.Parallel()
	dir, log := t.TempDir(), filepath.Join(t.TempDir(), "decisions.log")
	contracts := "date,product,expiry,last_trading_day,previous_settlement,margin_parameter\n" +
		"2026-12-15,FESX,2027-03,2027-03-19,5800,400\n"
	if err := os.WriteFile(filepath.Join(dir, "contracts.csv"), []byte(contracts), 0o600); err != nil {
		t.Fatal(err)
	}
	g := proctest.Serve(t, "--refdata", dir, "--clock", "2026-12-15T11:00", "--decision-log", log)
	const efp = `{"type":"EFP_I","product":"FESX","expiry":"2027-03","price":5800,"quantity":2000,%s,
		"sides":[{"side":"BUY","quantity":2000,"account":"ACME"},{"side":"SELL","quantity":2000,"account":"OTHER"}],
		"reference":{"kind":"BASKET","id":"B","side":"BUY","currency":"EUR","value":116000000,
			"index_members":20,"index_weight_percent":60,"members_value_percent":100}}`
	g.Must(http.StatusOK, http.MethodPost, "/v1/check", fmt.Sprintf(efp, `"account":"ACME"`))
	g.Must(http.StatusOK, http.MethodPost, "/v1/check", fmt.Sprintf(efp, `"account":"OTHER"`))
	g.Must(http.StatusBadRequest, http.MethodPost, "/v1/check",
		fmt.Sprintf(efp, `"account":"ON-NO-SIDE","side":"SELL"`))
	g.Stop()
	r := runLoadtest(t, exitOK, "--url", g.Restart().URL, "--replay", log, "--rate", "100")
	if r.Sent != 3 || r.Accepted != 2 || r.Reasons["REFERENCE_NOT_OPPOSITE"] != 1 {
		t.Errorf("sent %d, accepted %d, reasons %v", r.Sent, r.Accepted, r.Reasons)
	}
}

// acceptingProxy is the gateway, except that every check passes.
func acceptingProxy(t *testing.T, gateway string) string {
	target, _ := url.Parse(gateway)
	mux := http.NewServeMux()
	mux.Handle("/", &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(target) }})
	mux.HandleFunc("/v1/check", func(w http.ResponseWriter, r *http.Request) {
		var sent struct{ ID string }
		body, _ := io.ReadAll(r.Body)
		_ = json.Unmarshal(body, &sent)
		fmt.Fprintf(w, `{"id":%q,"verdict":"ACCEPT","reasons":[]}`, sent.ID)
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server.URL
}

func TestLoadtestGeneratorsMerge(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	t.Parallel()
	g := proctest.Serve(t, "--demo", "--clock", "2026-12-15T11:00")
	dir := t.TempDir()
	a, b := filepath.Join(dir, "a.json"), filepath.Join(dir, "b.json")
	start := time.Now().Add(2 * time.Second)
	load := append([]string{"loadtest", "--url", g.URL, "--rate", "20", "--duration", "1s", "--start-at",
		start.Format(time.RFC3339Nano)}, patient...)
	other := proctest.Command(t, append(load, "--seed", "2", "--out", b)...)
	if err := other.Start(); err != nil {
		t.Fatal(err)
	}
	first := loadtestResult(t, runCommand(t, "", append(load, "--out", a)...).want(exitOK).stdout)
	if err := other.Wait(); err != nil {
		t.Fatal(err)
	}
	// On a busy machine one generator may be ready only after the other has finished.
	second, err := loadtest.ReadResult(b)
	if err == nil {
		second.Started = first.Started
		err = saveLoadtestFile(b, second.WriteJSON)
	}
	if err != nil {
		t.Fatal(err)
	}
	both := loadtestResult(t, runCommand(t, "", "loadtest", "merge", a, b, "--format", "json").want(exitOK).stdout)
	if both.Sent != 40 || len(both.Generators) != 2 || first.Started.Before(start.Add(-time.Millisecond)) {
		t.Errorf("sent %d from %d generators, begun at %v", both.Sent, len(both.Generators), first.Started)
	}
}

func TestLoadtestRefusesBadFlagsBeforeItRuns(t *testing.T) {
	for args, text := range map[string]string{
		"--rate 0":                  "--rate must be above 0",
		"--day 19.03.2027":          `--day "19.03.2027" is not a date`,
		"--account ACME":            "need --reserve",
		"--swap-command true":       "needs --url",
		"--report /no/such/r.html":  "--report: open /no/such/r.html",
		"--out same --report same":  "the same file",
		"stedy":                     "nor one of the scenarios",
		"report /no/such/file.json": "no such file",
	} {
		runCommand(t, "", append([]string{"loadtest"}, strings.Fields(args)...)...).want(exitFailed, text)
	}
	runCommand(t, "", "loadtest", "scenarios").want(exitOK, "expiry-day", "soak")
	runCommand(t, "", "loadtest", "scenarios", "ramp").want(exitOK, "stop_when_broken: true")
}
