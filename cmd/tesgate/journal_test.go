//go:build unix

package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
)

const (
	openAccount = `{"limits":[{"product":"*"}]}`
	rangeFed    = `[{"product":"FESX","expiry":"2027-03","day_low":5790,"day_high":5900}]`
)

func executed(tesID, price, quantity string, more ...string) string {
	fields := append(more, `"tes_id":"`+tesID+`","price":"`+price+`","quantity":`+quantity)
	return `{"account":"ACME","side":"BUY","product":"FESX","expiry":"2027-03",` + strings.Join(fields, ",") + `}`
}

func TestReconcileTwice(t *testing.T) {
	g := serveLimits(t)
	g.Must(200, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*","max_daily_quantity":5000}]}`)
	g.Must(201, "POST", "/v1/trades", limitsTrade("T-1", 2000))
	g.Must(201, "POST", "/v1/trades", limitsTrade("T-2", 2500))
	extract := limitsFile(t, "t7.csv", "TES ID;Product;Expiry;Buy/Sell;Qty;Price;Client\n"+
		"4711;FESX;202703;B;2000;5801,5;ACME\n4712;FESX;202703;B;4000;5803;ACME\n")
	run := against(t, g)
	reconcile := func(more ...string) commandResult {
		return run(append([]string{"reconcile", extract, "--column", "account=Client"}, more...)...)
	}

	reconcile().want(1, "1 matched, 0 different, 1 only here, 1 only at Eurex", "--apply books 2")
	run("limits", "open").want(0, "T-1", "T-2")
	reconcile("--apply").want(1, "now confirmed", "TES-4712", "now recorded")
	reconcile("--apply").want(1, "2 matched, 0 different, 1 only here, 0 only at Eurex")
	run("limits", "release", "T-2").want(0)
	reconcile("--format", "json").want(0, `"only_here": []`)

	if use := g.Must(200, "GET", "/v1/accounts/ACME", ""); !strings.Contains(use, `"bought":6000`) {
		t.Errorf("4000 and 2000 are not counted once each: %s", use)
	}
	run("journal", "search", "--tes-id", "4712").want(0, "EXECUTED")
	run("journal", "exceptions").want(0, "a breach of the firm's limits", "found only by reconciling")
	if sheet := run("journal", "trades", "--format", "csv").want(0).stdout; strings.Count(sheet, "\n") != 4 {
		t.Errorf("three trades are not a row each:\n%s", sheet)
	}
}

func TestImpliedRowsPassWhatT7Took(t *testing.T) {
	dir := limitsMarket(t, "5800")
	g := proctest.Serve(t, "--refdata", dir, "--clock", limitsClock)
	g.Must(200, "PUT", "/v1/accounts/ACME", openAccount)
	g.Must(200, "POST", "/v1/market", rangeFed)
	for _, body := range []string{
		executed("1", "5800", "2000"),
		executed("2", "5915", "2000"),
		executed("3", "5918.29", "2000"), // 0.31 % above the high
		executed("4", "5800", "1500"),
		executed("5", "5800.005", "2000"),
		executed("6", "5800", "2000", `"at":"2026-12-15T01:00:00+01:00"`),
	} {
		g.Must(201, "POST", "/v1/executions", body)
	}
	g.Must(201, "POST", "/v1/trades", limitsTrade("refused", 2000))
	g.Must(200, "DELETE", "/v1/trades/refused", `{"t7_error":"Price is not valid"}`)
	g.Must(201, "POST", "/v1/trades", limitsTrade("open", 2001))

	run := against(t, g)
	learnt := filepath.Join(t.TempDir(), "learnt")
	run("journal", "agreement", "--out", learnt).want(0,
		"agreed on 1 of 7 trades (14.2 %)", "without an answer of T7: 1", `"Price is not valid"`,
		"T7 took FESX 0.31 % beyond the range; the assumed add-on is 0.2 %",
		"T7 took 1500 FESX; the minimum is 2000", "its tick is at most 0.005", "T7 took FESX at 01:00")
	run("journal", "agreement", "--out", learnt).want(2, "exists")

	corrected := limitsMarket(t, "5800")
	runCommand(t, "", "refdata", "import", learnt, "--out", corrected).want(0)
	run("journal", "replay", "2026-12-15", "--refdata", corrected).
		want(1, "would now be rejected: 0; would now pass Eurex's rules: 5")
}

func TestNoAddOnIsImpliedWithoutADayRange(t *testing.T) {
	g := serveLimits(t)
	g.Must(201, "POST", "/v1/executions", executed("1", "5950", "2000"))
	against(t, g)("journal", "agreement", "--out", t.TempDir()).
		want(0, "the market may have moved instead", "nothing was written")
}

func TestAReplayKnowsTheFedUnderlyingOfAFlexibleOption(t *testing.T) {
	dir := t.TempDir()
	foldertest.Put(t, dir, "contracts.csv",
		"date,product,expiry,last_trading_day,put_call,strike,previous_settlement,underlying_price\n"+
			"2026-12-15,OESX,2027-03,2027-03-19,CALL,5800,200,5800\n"+
			"2026-12-15,OESX,2027-03,2027-03-19,CALL,6000,110,5800\n")
	g := proctest.Serve(t, "--refdata", dir, "--clock", limitsClock)
	g.Must(200, "PUT", "/v1/accounts/ACME", openAccount)
	const flexible = `{"id":"F","account":"ACME","product":"OESX","flex":true,"expiry":"2027-03-10","put_call":"CALL",
		"strike":5810,"price":"520","quantity":2000}`
	g.Must(422, "POST", "/v1/trades", flexible)
	g.Must(200, "POST", "/v1/market", `[{"product":"OESX","underlying_price":6250}]`)
	g.Must(201, "POST", "/v1/trades", flexible)
	against(t, g)("journal", "replay", "2026-12-15").want(0, "judged again: 2")
}

// rezip writes the archive again with each member changed.
func rezip(t *testing.T, path string, change func([]byte) []byte) string {
	t.Helper()
	original, err := zip.OpenReader(path)
	if err != nil {
		t.Fatal(err)
	}
	defer original.Close()
	members := fstest.MapFS{}
	for _, member := range original.File {
		content, err := fs.ReadFile(original, member.Name)
		if err != nil {
			t.Fatal(err)
		}
		if !strings.HasSuffix(member.Name, ".zip") {
			content = change(content)
		}
		members[member.Name] = &fstest.MapFile{Data: content}
	}
	var edited bytes.Buffer
	w := zip.NewWriter(&edited)
	path = filepath.Join(t.TempDir(), filepath.Base(path))
	if w.AddFS(members) != nil || w.Close() != nil || os.WriteFile(path, edited.Bytes(), 0o600) != nil {
		t.Fatal("cannot write the edited archive")
	}
	return path
}

func TestAnEditedArchiveIsFoundOut(t *testing.T) {
	state := filepath.Join(t.TempDir(), "state.db")
	g := serveLimits(t, "--state", state)
	g.Must(201, "POST", "/v1/executions", executed("4711", "5801.5", "2000"))
	g.Stop()
	g = serveLimits(t, "--state", state, "--clock", "2026-12-16T09:00:00+01:00")
	run := against(t, g)
	dir := t.TempDir()
	run("journal", "archive", "2026-12-15", "--out", dir).want(0)
	archive := filepath.Join(dir, "journal-2026-12-15.zip")

	run("journal", "verify", archive).want(0, "as they were archived")
	run("journal", "trades", "--day", "2026-12-15").want(2, "is archived")
	runCommand(t, "", "journal", "search", archive, "--tes-id", "4711").want(0, "EXECUTED", "not held to the digest")
	runCommand(t, "", "journal", "trades", archive).want(0, "BUY 2000 FESX 2027-03 at 5801.5")
	runCommand(t, "", "journal", "agreement", archive).want(0, "agreed on 1 of 1")
	runCommand(t, "", "journal", "trades", archive, archive).want(2, "both hold 2026-12-15")

	repriced := func(text []byte) []byte { return bytes.ReplaceAll(text, []byte("5801.5"), []byte("5802.5")) }
	edited := rezip(t, archive, repriced)
	runCommand(t, "", "journal", "replay", edited).want(2, "journal.jsonl was changed after it was archived")
	run("journal", "verify", edited).want(1, "was changed")

	// Without the members' digests it looks like an archive of the first release, and only the record tells.
	forged := rezip(t, archive, func(text []byte) []byte {
		return regexp.MustCompile(`,"members":\{.*?\}`).ReplaceAll(repriced(text), nil)
	})
	run("journal", "verify", archive, forged).want(1, "as they were archived", "and the recorded one")
	run("journal", "replay", forged).want(2, "was changed")
	runCommand(t, "", "journal", "verify", forged, "--sha256", strings.Repeat("0", 64)).want(1, "was changed")
}
