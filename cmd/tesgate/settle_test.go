package main

import (
	"strings"
	"testing"
)

func TestAnEstimateStandsInUntilTheOfficialPriceComes(t *testing.T) {
	dir := t.TempDir()
	official := func(day, price string) {
		rows := "date,product,expiry,previous_settlement\n" + day + ",FESX,2026-12," + price + "\n"
		runCommand(t, "", "refdata", "import", sourceFile(t, rows), "--out", dir, "--date", "2026-12-15").want(exitOK)
	}
	check := func(price string) commandResult {
		return runCommand(t, "product,expiry,price,quantity\nFESX,2026-12,"+price+",2000\n", "check", "--refdata", dir, "--at", "2026-12-16T11:00", "--format", "json", "-")
	}
	tape := sourceFile(t, "product,expiry,time,price,quantity\n"+strings.Repeat("FESX,Dec26,2026-12-15 17:29:30,5850,10\n", 6))
	official("2026-12-15", "5800")
	check("5850").want(exitRejected, "STALE_SETTLEMENT_PRICE")
	runCommand(t, "", "settle", tape, "--out", dir).want(exitOK, "LAST_MINUTE", "for 2026-12-16: 1 estimated, 0 left")
	check("5850").want(exitOK, "ESTIMATED_SETTLEMENT")
	official("2026-12-16", "5851")
	runCommand(t, "", "settle", tape, "--out", dir).want(exitOK, "0 estimated, 1 left at the official price")
	if r := check("5851").want(exitOK); strings.Contains(r.stdout, "ESTIMATED_SETTLEMENT") {
		t.Error(r.stdout)
	}
}

func TestSettleNeedsNoFolder(t *testing.T) {
	row := "FGBL,2027-03,17:14:30,129.5,10\n"
	tape := sourceFile(t, "product,expiry,time,price,quantity\n"+strings.Repeat(row, 6))
	runCommand(t, "", "settle", tape, "--date", "2026-12-15", "--format", "json").want(exitOK,
		`{"date":"2026-12-15","product":"FGBL","expiry":"2027-03","final":false,"price":"129.5","unrounded":"129.5","step":"LAST_MINUTE",`)
	runCommand(t, "", "settle", tape, "--date", "2026-12-15", "--format", "csv").want(exitOK, "2026-12-15,FGBL,2027-03,false,129.5,129.5,LAST_MINUTE,")
	runCommand(t, "", "settle", sourceFile(t, "product,expiry,time,price,quantity\n"+row), "--date", "2026-12-15").want(exitRejected, "1 of the 5 trades needed")
}

func TestSettleSaysWhatItLeavesOfATape(t *testing.T) {
	tape := sourceFile(t, "product,expiry,put_call,time,price,quantity,kind,Status\n"+
		strings.Repeat("FGBL,2027-03,-,17:14:30,129.5,10,,\n", 6)+"FGBL,2027-03,-,17:14:31,130,10,BLOCK,\n")
	runCommand(t, "", "settle", tape, "--date", "2026-12-15").want(exitOK, "6 trades in the minute", "1 not counted: off-book trades\n", `not read: ["Status"]`)
}
