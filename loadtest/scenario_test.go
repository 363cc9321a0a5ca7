package loadtest

import (
	"reflect"
	"strings"
	"testing"
	"time"
)

func TestAPrintedScenarioLoadsAgain(t *testing.T) {
	if len(Scenarios()) != 5 {
		t.Fatal(Scenarios())
	}
	for _, name := range Scenarios() {
		built := must(LoadScenario(name))
		fromNotepad := "\uFEFF" + strings.NewReplacer("\n", "\r\n", ": ", ":\u00a0").Replace(string(built.Text))
		again := must(LoadScenario(writeFile(t, "copy.yaml", fromNotepad)))
		again.Text = built.Text
		if !reflect.DeepEqual(built, again) || built.Name != name {
			t.Errorf("%s: %+v became %+v", name, built, again)
		}
	}
}

func TestScenarioVersion1(t *testing.T) {
	s := must(LoadScenario("testdata/scenario-v1.yaml"))
	clock := clockSpan{11*time.Hour + 45*time.Minute, 12 * time.Hour}
	want := phaseSpec{"rush", clock, 90 * time.Second, 100, new(300.0), true}
	if !reflect.DeepEqual(s.Phases[0], want) || s.Products["FESX"] != 3 || s.Products["*"] != 1 || s.Mix["vola"] != 2 ||
		s.Seed != 9 || s.Thresholds != (Thresholds{20, 0.5, 200, 10, 150, 0}) {
		t.Errorf("%+v", s)
	}
}

func TestBadScenariosNameTheirFault(t *testing.T) {
	const phases = "\nphases: [{duration: 1s, rate: 1}]"
	for text, want := range map[string]string{
		"":                                  "the file is empty",
		"name: x":                           "needs 1 to 100 phases",
		"version: 2\nnew_key: 1":            "version 2, and this tesgate reads up to 1",
		"rejct_percent: 5" + phases:         `line 1: unknown key "rejct_percent"`,
		"seed: 1\nseed: 2" + phases:         `line 2: mapping key "seed" already defined`,
		"reject_percent: 10%" + phases:      "line 1: `10%` is not a plain number",
		"reject_percent: .nan" + phases:     "reject_percent is NaN",
		"mix: {rolls: 1}" + phases:          `mix: "rolls" is not one of [future roll`,
		"mix: {roll: 0}" + phases:           "mix: no weight is above 0",
		"mix: [roll]" + phases:              "line 1: this is not a set of keys with values",
		"products: {FE SX: 1}" + phases:     `products: "FE SX" is not a product code`,
		"replay: {speed: 2}" + phases:       "phases or a replay, not both",
		phases + "\n---" + phases:           "a file holds one scenario",
		"phases: [{duration: 30, rate: 1}]": "line 1: `30` is not a duration such as 30s",
		"phases: {rate: 1}":                 "line 1: this is not a list",
		"thresholds: {p99: 20}":             "line 1: `20` is not a duration",
		"phases: [{rate: 1}]":               "phase 1 needs a duration",
		"phases: [{duration: 1s}]":          "no phase has a rate",
		"phases: [{rate: -1}]":              "phase 1: rate is -1, but must be from 0 to 1,000,000",
		"phases: [{rate: 1,000}]":           `unknown key "000"`,
		"phases:\n- clock: 12:00-11:00":     `line 2: clock "12:00-11:00" is not a span`,
		"phases:\n\t- rate: 1":              "line 2: it has a tab",
		strings.Repeat("# padding\n", 7000): "larger than 64 KiB",
	} {
		if _, err := LoadScenario(writeFile(t, "bad.yaml", text)); err == nil {
			t.Errorf("no error for %q", text)
		} else {
			says(t, err.Error(), "bad.yaml", want)
		}
	}
	_, err := LoadScenario("stedy")
	says(t, err.Error(), "nor one of the scenarios expiry-day, ramp")
}

func TestScalingKeepsTheShape(t *testing.T) {
	phases := must(LoadScenario("expiry-day")).Phases.scaled(400, 7*time.Second)
	first := phases[0]
	if phases.topRate() != 400 || phases.length() != 7*time.Second || first.Rate != 50 || first.endRate() != 100 {
		t.Errorf("%+v", phases)
	}
}
