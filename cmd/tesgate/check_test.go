package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/trade"
)

const (
	checkTime    = "--at=2026-12-15 11:00"
	checkBlotter = "ID;Symbol;Expiry;Qty;Price;Desk\nok;FESX;Mar27;2.000;5.801,5;A\nsmall;FESX;Mar27;500;5800;B\n" +
		"bad;FESX;Mar27;many;5800;C\n"
)

func writeCheckFile(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// checkFolder makes reference data in which FESX Mar27 settled at 5800.
func checkFolder(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	writeCheckFile(t, dir, "products.csv", "product,tick,min_block\nFESX,0.5,2000\n")
	writeCheckFile(t, dir, "contracts.csv",
		"date;product;expiry;last_trading_day;previous_settlement;margin_parameter\n"+
			"2026-12-15;FESX;2027-03;2027-03-19;5800;400\n")
	return "--refdata=" + dir
}

// checkSummary gives each verdict of --format json as its id, its outcome and its reasons.
func checkSummary(t *testing.T, stdout string) (summary []string) {
	t.Helper()
	for line := range strings.Lines(stdout) {
		var v trade.Verdict
		if err := json.Unmarshal([]byte(line), &v); err != nil {
			t.Fatalf("%v: %s", err, line)
		}
		text := v.ID + " " + string(v.Outcome)
		for _, reason := range v.Reasons {
			text += " " + string(reason.Code)
		}
		summary = append(summary, text)
	}
	return summary
}

func TestCheckAtAGatewayInBatches(t *testing.T) {
	data := checkFolder(t)
	gateway := proctest.Serve(t, data, "--clock=2026-12-15T11:00:00+01:00")
	var file strings.Builder
	file.WriteString(checkBlotter)
	for i := range blotter.MaxRouteRows {
		fmt.Fprintf(&file, "%d;FESX;Mar27;%d;5800;\n", i, i)
	}
	here := runCommand(t, file.String(), "check", data, checkTime, "--format=json", "-").want(exitRejected)
	there := runCommand(t, file.String(), "check", "--url", gateway.URL, "--format=json", "-").want(exitRejected)
	if got, want := checkSummary(t, there.stdout), checkSummary(t, here.stdout); len(got) != 3+blotter.MaxRouteRows ||
		!slices.Equal(got, want) {
		t.Errorf("the gateway's %d verdicts differ from the %d made here", len(got), len(want))
	}
	runCommand(t, "", "check", "--url", gateway.URL, "--explain", "FESX Mar27 2000 @ 5801.5").want(exitOK, "passed: ")
}

// The cases go in as JSON Lines, and then again as the sheets that the first check wrote.
func TestCheckGivesTheKnownVerdictsInEveryFormat(t *testing.T) {
	cases, dir := casetest.All(t), t.TempDir()
	var lines bytes.Buffer
	for _, c := range cases {
		if json.Compact(&lines, c.Body()) != nil {
			lines.Write(c.Body())
		}
		lines.WriteByte('\n')
	}
	check := []string{"check", "--refdata", casetest.Refdata(t), checkTime, "--format=json"}
	inputs := []string{writeCheckFile(t, dir, "cases.jsonl", lines.String()), filepath.Join(dir, "cases.csv"),
		filepath.Join(dir, "cases.xlsx")}
	for _, sheet := range inputs[1:] {
		runCommand(t, "", append(check, inputs[0], "--out", sheet)...).want(exitRejected)
	}
	for _, input := range inputs {
		verdicts := slices.Collect(strings.Lines(runCommand(t, "", append(check, input)...).want(exitRejected).stdout))
		if len(verdicts) != len(cases) {
			t.Fatalf("%s: %d verdicts for %d cases", input, len(verdicts), len(cases))
		}
		for i, c := range cases {
			t.Run(filepath.Ext(input)+" "+c.Name, func(t *testing.T) {
				var v trade.Verdict
				if err := json.Unmarshal([]byte(verdicts[i]), &v); err != nil {
					t.Fatal(err)
				}
				c.Verify(t, &v)
			})
		}
	}
}
