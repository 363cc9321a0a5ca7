package loadtest

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/trade"
)

const wrongShown = 3

// WriteText writes a summary for a terminal.
func (r *Result) WriteText(w io.Writer) error {
	headline := "The load test passed."
	if len(r.Failures) > 0 {
		first, size := utf8.DecodeRuneInString(r.Failures[0])
		headline = "The load test failed: " + strings.ToLower(string(first)) + r.Failures[0][size:]
	}
	text := paragraphs("", headline, r.subject()) + "\n" + r.phaseTable() + "\n"
	for _, fact := range r.facts() {
		text += paragraphs(fmt.Sprintf("%-11s", fact.Name), fact.Text)
	}
	for _, wrong := range r.Wrong[:min(len(r.Wrong), wrongShown)] {
		text += "\n" + paragraphs("Wrong: ", "expected "+wrong.Expected+", got "+wrong.Got) +
			"       " + progress.Plain(string(wrong.Trade), 2000) + "\n"
	}
	_, err := fmt.Fprint(w, text, "\n", paragraphs("Note: ", r.remarks()...), paragraphs("", r.stressStatement()...),
		when(r.Passed, "PASSED\n"), paragraphs("FAILED: ", r.Failures...))
	return err
}

func (r *Result) subject() string {
	return say("%s against %s for %s", r.Scenario, r.URL, elapsed(r.DurationS)) +
		when(r.Day != 0, ", on the market of %s", r.Day)
}

func (r *Result) phaseTable() string {
	rows := [][]string{{"phase", "requests", "a second", "p50", "p99", "max", "errors", "wrong"}}
	for _, p := range r.phasesAndAll() {
		rows = append(rows, []string{
			progress.Plain(p.Name, 30), say("%d", p.Due), say("%.0f", p.rate()), p.P50Ms.String(), p.P99Ms.String(),
			p.MaxMs.String(), say("%d", p.Errors), say("%d", p.WrongVerdicts),
		})
	}
	return columns(rows, 2)
}

func (r *Result) phasesAndAll() []Phase {
	if len(r.Phases) == 1 {
		return r.Phases
	}
	return append(slices.Clone(r.Phases), Phase{"all", 0, r.DurationS, r.Counts, r.Latency})
}

func (p Phase) rate() float64 { return float64(p.Due) / max(p.DurationS, 1e-3) }

type fact struct{ Name, Text string }

// facts are the lines that the summary and the report share.
func (r *Result) facts() (facts []fact) {
	add := func(name string, parts ...string) {
		if text := seq.Join("; ", parts...); text != "" {
			facts = append(facts, fact{name, text})
		}
	}
	cpu := func(micros float64) string { return when(micros > 0, "%s µs of CPU a request", figure(micros)) }
	add("Verdicts", say("%d accepted, %d rejected, %d wrong", r.Accepted, r.Rejected, r.WrongVerdicts),
		when(r.Reserved > 0, "%d reserved", r.Reserved)+
			when(r.ReservedContracts > 0, " with %d contracts, and %d released", r.ReservedContracts, r.Released))
	add("Held", say("%s requests a second, with a p99 within %s", figure(r.HeldRate), r.Thresholds.holdingP99()))
	add("Errors", seq.Map(ranked(r.ErrorCauses), func(cause string) string {
		return say("%d %s", r.ErrorCauses[cause], cause)
	})...)
	add("Data", when(r.MarketUpdates > 0, "%d market updates", r.MarketUpdates),
		when(len(r.SwapsS) > 0, "reference data swapped at %s", strings.Join(seq.Map(r.SwapsS, elapsed), ", ")))
	var memory, growth string
	if n := len(r.Memory); n > 0 {
		memory = say("memory %s at the start, %s at the end",
			mebibytes(r.Memory[0].mebibytes()), mebibytes(r.Memory[n-1].mebibytes()))
	}
	if r.MemoryGrowthPercent != nil {
		growth = say("%+.1f %% after warming up", *r.MemoryGrowthPercent)
	}
	add("Gateway", when(r.Build != "", "build %s", r.Build), cpu(r.GatewayCPUMicros), memory, growth)
	for _, g := range r.Generators {
		add("Generator", fmt.Sprintf("seed %d, %d connections, %d cores", g.Seed, g.Connections, g.Cores),
			cpu(g.CPUMicros), say("late by %s at the p99", g.LateP99Ms))
		add("Run", when(g.RanBy != "", "by %s on %s; tesgate %s; %s from %s", g.RanBy, g.Machine,
			cmp.Or(g.Program, "of unknown version"), elapsed(r.DurationS), r.Started.Format(time.RFC3339)))
	}
	return facts
}

// remarks are the notes, with what follows from the figures.
func (r *Result) remarks() []string {
	remarks := seq.Map(r.Generators, func(g Generator) string {
		return cmp.Or(
			when(g.Bottleneck != "",
				"The generator was the bottleneck: %s. The gateway may do better than these figures.", g.Bottleneck),
			when(g.LateP99Ms > smallLate, "The generator's machine was busy: it came to its requests %s late at the "+
				"p99, which counts as latency.", g.LateP99Ms))
	})
	// The run cannot judge these rejections, since the gateway does not tell its --reject-on.
	warnings := seq.Join(", ", seq.Map(ranked(r.Reasons), func(code string) string {
		return when(mix.IsWarning(trade.Code(code)), "%s (%d)", code, r.Reasons[code])
	})...)
	strict := when(warnings != "", "The gateway rejected trades on the warnings %s. That counts as right, and is so "+
		"only if its --reject-on names them.%s",
		warnings, when(r.Accepted == 0, " It accepted none, so the run says nothing of accepted trades."))
	return said(slices.Concat(remarks, []string{strict}, r.Notes)...)
}

// ranked returns the keys, the most frequent first.
func ranked(counts map[string]int64) []string {
	return slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
}
