//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

const limitsClock = "2026-12-15T11:00:00+01:00"

func limitsFile(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// limitsMarket is a folder with one made-up future and an option on it.
func limitsMarket(t *testing.T, settlement string) string {
	return filepath.Dir(limitsFile(t, "contracts.csv",
		"date,product,expiry,last_trading_day,put_call,strike,previous_settlement,margin_parameter\n"+
			"2026-12-15,FESX,2027-03,2027-03-19,,,"+settlement+",400\n"+
			"2026-12-15,OESX,2027-03,2027-03-19,CALL,5800,200,\n"))
}

func limitsTrade(id string, quantity int) string {
	body := fmt.Sprintf(`{"id":%q,"account":"ACME","side":"BUY","product":"FESX","expiry":"2027-03",`+
		`"price":"5801.5","quantity":%d}`, id, quantity)
	return strings.Replace(body, `"id":"",`, "", 1)
}

func against(t *testing.T, g *proctest.Gateway) func(args ...string) commandResult {
	return func(args ...string) commandResult {
		return runCommand(t, "", append(args, "--url", g.URL, "--key", g.Key)...)
	}
}

func TestLimitsCommands(t *testing.T) {
	g := serveLimits(t)
	run := against(t, g)
	file := limitsFile(t, "limits.csv",
		"\ufeffAccount;Product;Max daily quantity;Max daily notional;Currency;Max price deviation\r\n"+
			"ACME;fesx;10.000;1.000.000.000,50;eur;1,5%\r\n=cmd;*;5;;;\r\n(Firm);*;20.000;;;\r\n")
	run("limits", "set", file, "--dry-run").want(0, "ACME,FESX,,,,10000,,1000000000.5,EUR,,1.5%", "'=cmd")
	g.Must(404, "GET", "/v1/accounts/ACME", "")
	run("limits", "set", file, "--reason", "review").want(0, "3 changed")
	for _, name := range []string{"all.csv", "all.xlsx"} {
		out := filepath.Join(t.TempDir(), name)
		run("limits", "export", "--out", out).want(0)
		run("limits", "set", out).want(0, "0 changed, 3 as before")
	}

	g.Must(201, "POST", "/v1/trades", limitsTrade("a/1", 2500))
	run("limits", "show").want(0, "(firm)", "25%", "145037500")
	run("limits", "open").want(0, "a/1", "BUY 2500 FESX 2027-03 at 5801.5", "2026-12-15 11:3")
	run("limits", "confirm", "a/1", "--tes-id", "77").want(0, "CONFIRMED")
	run("limits", "release", "a/1").want(2, "needs a reason")
	run("limits", "release", "a/1", "--reason", "busted").want(0, "RELEASED")

	run("limits", "stop").want(2, "name an account, or give --firm")
	run("limits", "stop", "ACEM").want(2, "no limits set up")
	run("limits", "stop", "--firm", "--reason", "drill").want(0, "the firm is STOPPED")
	run("limits", "show").want(0, "by local: drill")
	g.Must(422, "POST", "/v1/trades", limitsTrade("b", 2500))
	run("limits", "resume", "--firm").want(0, "not stopped")
	run("limits", "remove", "=cmd").want(0)

	run("journal", "search", "--kind", "rejected,released").want(0, "ACCOUNT_STOPPED", "busted")
	run("journal", "search", "--last", "1").want(0, "more than 1 entries match", "ACCOUNT_REMOVED")
	run("journal", "search", "--day", "15.12.2026").want(2, "is not a date")
	run("journal", "export", "--format", "csv").want(0, "5800 [O],400 [O]", ",'=cmd,")
	run("journal", "export", "--out", filepath.Join(t.TempDir(), "day.xlsx")).want(0)
	if lines := run("journal", "export", "--id", "a/1").want(0).stdout; strings.Count(lines, "\n") != 3 {
		t.Fatal(lines)
	}
}

func TestExecutionCommands(t *testing.T) {
	g := serveLimits(t)
	run := against(t, g)
	typo := limitsFile(t, "limits.csv", "account,product,max_daily_quantity\nACME,FESX,3000\nACME,FEXS,1\n")
	run("limits", "set", typo).want(2, "no product FEXS (did you mean FESX?)")
	run("limits", "set", typo, "--allow-unknown").want(0, "1 changed")
	run("limits", "set", typo).want(0, "0 changed")

	done := limitsFile(t, "done.json", strings.Replace(limitsTrade("", 4000), "{", `{"tes_id":"77",`, 1))
	for range 2 {
		run("limits", "record", done).want(0, "TES-77 is CONFIRMED", "DAILY_LIMIT_EXCEEDED")
	}
	run("limits", "record", typo).want(2, "not one trade in JSON")
	run("limits", "show", "ACME").want(0, "133%")
	run("limits", "show", "ACME", "--day", "2026-12-14").want(0, " 0%")
	run("limits", "correct", "TES-77", "--tes-id", "78").want(2, "needs a reason")
	run("limits", "correct", "TES-77", "--tes-id", "78", "--reason", "typo").want(0)
	run("limits", "breaches").want(0, "78", "has bought 4000 contracts")

	g.Must(201, "POST", "/v1/trades", strings.Replace(limitsTrade("a", 2000), "BUY", "SELL", 1))
	run("limits", "release", "a", "--t7-error", "Price not reasonable").want(0, "RELEASED")
	if reply := g.Must(200, "GET", "/v1/trades/a", ""); !strings.Contains(reply, `"t7_error":"Price not reasonable"`) {
		t.Fatal(reply)
	}
	run("limits", "stop", "acme").want(2, "nothing is stopped", `"ACME"`)
	run("limits", "stop", "ACME", "--reason", "margin\ncall").want(0, "by local: margin call")
}

func TestOverrideCommands(t *testing.T) {
	file, secrets := filepath.Join(t.TempDir(), "keys.json"), map[string]string{}
	for _, key := range []keys.Key{{Name: "rita", Role: keys.Risk},
		{Name: "bob", Role: keys.Broker, Accounts: []trade.Account{"ACME"}}} {
		secret, err := keys.Add(file, key)
		secrets[key.Name] = secret
		if err != nil {
			t.Fatal(err)
		}
	}
	g := serveLimits(t, "--keys", file)
	run := against(t, g)
	g.Key = secrets["rita"]
	g.Must(200, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*","max_trade_quantity":2000}]}`)
	g.Key = secrets["bob"]
	run("limits", "show").want(0, "ACME")
	for _, id := range []string{"a", "b"} {
		g.Must(201, "POST", "/v1/overrides", `{"reason":"roll","trade":`+limitsTrade(id, 3000)+`}`)
	}
	g.Key = secrets["rita"]
	run("limits", "overrides").want(0, "WAITING", "3000 contracts is above the limit of 2000")
	run("limits", "approve", "a", "--reason", "covered").want(0, "APPROVED")
	run("limits", "decline", "b").want(0, "DECLINED")
	g.Must(201, "POST", "/v1/trades", limitsTrade("a", 3000))
	g.Must(422, "POST", "/v1/trades", limitsTrade("b", 3000))
}

func TestReplayAndArchive(t *testing.T) {
	state := filepath.Join(t.TempDir(), "new", "state.db")
	g := serveLimits(t, "--state", state)
	g.Must(200, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*","max_trade_quantity":5000}]}`)
	priced := func(id, price string) string { return strings.Replace(limitsTrade(id, 2000), "5801.5", price, 1) }
	option := func(id string) string {
		return strings.Replace(priced(id, "450"), `"FESX"`, `"OESX","put_call":"CALL","strike":5800`, 1)
	}
	g.Must(201, "POST", "/v1/trades", priced("low", "5730"))
	g.Must(422, "POST", "/v1/trades", priced("high", "5950"))
	g.Must(422, "POST", "/v1/trades", limitsTrade("large", 6000))
	g.Must(422, "POST", "/v1/trades", option("option"))
	g.Must(400, "POST", "/v1/trades", `{"id":"bad"`)
	// These two pass only by the future's day range, which a replay must therefore bring along.
	g.Must(200, "POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","day_low":5800,"day_high":6300}]`)
	g.Must(201, "POST", "/v1/trades", priced("fed", "6250"))
	g.Must(201, "POST", "/v1/trades", option("option"))

	run, corrected := against(t, g), limitsMarket(t, "5880")
	run("journal", "replay", "2026-12-15").want(0,
		"judged again: 6; would now be rejected: 0; would now pass Eurex's rules: 0")
	run("journal", "replay", "2026-12-15", "--refdata", corrected).
		want(1, "ACCEPT", "REJECT PRICE_BELOW_INTERVAL", "would now be rejected: 1; would now pass Eurex's rules: 1")
	dir := t.TempDir()
	run("journal", "archive", "2026-12-15", "--out", dir).want(2, "is not over yet")
	g.Stop()

	g = serveLimits(t, "--state", state, "--clock", "2026-12-16T09:00:00+01:00", "--refdata", corrected)
	run = against(t, g)
	run("limits", "open", "--overdue").want(0, "fed", "OVERDUE")
	var day limits.Day
	if err := json.Unmarshal([]byte(run("journal", "days", "--format", "json").want(0).stdout), &day); err != nil {
		t.Fatal(err)
	}
	run("journal", "refdata", day.Refdata[0], "--out", filepath.Join(dir, "data.zip")).want(0)
	run("journal", "archive", "2026-12-15", "--out", dir).want(2, "3 open reservations")
	run("journal", "archive", "2026-12-15", "--out", dir, "--include-open").want(0, "8 entries of 2026-12-15")
	run("journal", "search").want(0, "archived, and so not searched: 2026-12-15", "ARCHIVED")
	g.Must(404, "GET", "/v1/trades/low", "")
	g.Stop()

	archive := filepath.Join(dir, "journal-2026-12-15.zip")
	runCommand(t, "", "journal", "replay", archive).want(0, "judged again: 6")
	runCommand(t, "", "journal", "replay", archive, "--refdata", corrected, "--format", "json").
		want(1, `"id":"low"`, `"id":"high"`)
	runCommand(t, "", "journal", "replay", filepath.Join(dir, "data.zip")).want(2, "no archive of the journal")
}
