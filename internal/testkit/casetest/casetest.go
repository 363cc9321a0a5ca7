// Package casetest reads the trades with known verdicts in testdata/cases, for the tests of each way in.
package casetest

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/trade"
)

// Case is a trade and what its verdict must say.
type Case struct {
	Name   string
	Trade  json.RawMessage
	Raw    string
	Codes  []trade.Code
	Warns  []trade.Code
	Quiet  []trade.Code
	Bounds trade.Bounds
}

// Refdata returns the folder that the cases are judged by.
func Refdata(t testing.TB) string {
	return filepath.Join(eurextest.Root(t), "testdata", "cases", "refdata")
}

// All returns the cases of every file.
func All(t testing.TB) []Case {
	t.Helper()
	files, _ := filepath.Glob(filepath.Join(Refdata(t), "..", "*.jsonl"))
	var cases []Case
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(text) {
			var c Case
			if err := json.Unmarshal(line, &c); err != nil {
				t.Fatalf("%s: %v in %s", file, err, line)
			}
			cases = append(cases, c)
		}
	}
	if len(cases) == 0 {
		t.Fatal("no cases found")
	}
	return cases
}

// Body returns the trade as it is sent.
func (c *Case) Body() []byte {
	if c.Raw != "" {
		return []byte(c.Raw)
	}
	return c.Trade
}

// Codes returns the distinct codes of the reasons, in order.
func Codes(reasons []trade.Reason) []trade.Code {
	var codes []trade.Code
	for _, r := range reasons {
		codes = append(codes, r.Code)
	}
	return slices.Compact(codes)
}

// Verify fails the test where the verdict differs from the case.
func (c *Case) Verify(t testing.TB, v *trade.Verdict) {
	t.Helper()
	var faults []string
	// The cases are about Eurex's rules, so our advice may stand beside a breach.
	codes := slices.DeleteFunc(Codes(v.Reasons), func(code trade.Code) bool { return code == trade.LikelySlip })
	if !slices.Equal(codes, c.Codes) || v.Accepted() != (len(c.Codes) == 0) {
		faults = append(faults, "wrong reasons")
	}
	warnings := Codes(v.Warnings)
	for _, code := range slices.Concat(c.Warns, c.Quiet) {
		if slices.Contains(warnings, code) != slices.Contains(c.Warns, code) {
			faults = append(faults, "wrong about "+string(code))
		}
	}
	if got, want := v.Bounds, c.Bounds; want.MinQuantity != 0 && got.MinQuantity != want.MinQuantity ||
		want.MaxQuantity != 0 && got.MaxQuantity != want.MaxQuantity || want.Tick != 0 && got.Tick != want.Tick ||
		want.PriceLow.Valid && got.PriceLow != want.PriceLow || want.PriceHigh.Valid && got.PriceHigh != want.PriceHigh {
		faults = append(faults, "wrong bounds")
	}
	if len(faults) > 0 {
		got, _ := json.Marshal(v)
		t.Errorf("%s: %s; want %v\n%s", c.Name, strings.Join(faults, ", "), c.Codes, got)
	}
}
