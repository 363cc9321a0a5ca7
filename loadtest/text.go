package loadtest

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
	"unicode/utf8"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/trade"
)

const (
	lineWidth  = 80
	wrongShown = 3
)

// WriteText writes a summary for a terminal.
func (r *Result) WriteText(w io.Writer) error {
	var text strings.Builder
	paragraphs(&text, "", r.headline(), r.subject())
	text.WriteString("\n")
	r.phaseTable(&text)
	text.WriteString("\n")
	for _, fact := range r.facts() {
		paragraphs(&text, pad(fact.Name, 11), fact.Text)
	}
	for _, wrong := range r.Wrong[:min(len(r.Wrong), wrongShown)] {
		text.WriteString("\n")
		paragraphs(&text, "Wrong: ", "expected "+wrong.Expected+", got "+wrong.Got)
		text.WriteString("       " + progress.Plain(string(wrong.Trade), 2000) + "\n")
	}
	text.WriteString("\n")
	paragraphs(&text, "Note: ", r.remarks()...)
	paragraphs(&text, "", r.stressStatement()...)
	if r.Passed {
		text.WriteString("PASSED\n")
	}
	paragraphs(&text, "FAILED: ", r.Failures...)
	_, err := io.WriteString(w, text.String())
	return err
}

// headline is the outcome, with the gravest failure.
func (r *Result) headline() string {
	if len(r.Failures) == 0 {
		return "The load test passed."
	}
	first, size := utf8.DecodeRuneInString(r.Failures[0])
	return "The load test failed: " + strings.ToLower(string(first)) + r.Failures[0][size:]
}

func (r *Result) subject() string {
	subject := fmt.Sprintf("%s against %s for %s", r.Scenario, r.URL, elapsed(r.DurationS))
	if r.Day != 0 {
		subject += ", on the market of " + r.Day.String()
	}
	return subject
}

func (r *Result) phaseTable(out io.Writer) {
	phases, width := r.phasesAndAll(), len("phase")
	for _, p := range phases {
		width = max(width, utf8.RuneCountInString(progress.Plain(p.Name, 30)))
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	row(table, pad("phase", width), "requests", "a second", "p50", "p99", "max", "errors", "wrong")
	for _, p := range phases {
		row(table, pad(progress.Plain(p.Name, 30), width), count(p.Due), count(p.rate()),
			duration(p.P50Ms), duration(p.P99Ms), duration(p.MaxMs), count(p.Errors), count(p.WrongVerdicts))
	}
	_ = table.Flush() // into memory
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
func (r *Result) facts() []fact {
	verdicts := fmt.Sprintf("%s accepted, %s rejected, %s wrong", count(r.Accepted), count(r.Rejected), count(r.WrongVerdicts))
	if r.Reserved > 0 {
		verdicts += fmt.Sprintf("; %s reserved", count(r.Reserved))
	}
	if r.ReservedContracts > 0 {
		verdicts += fmt.Sprintf(" with %s contracts, and %s released", count(r.ReservedContracts), count(r.Released))
	}
	facts := []fact{
		{"Verdicts", verdicts},
		{"Held", fmt.Sprintf("%s requests a second, with a p99 within %s", figure(r.HeldRate), duration(r.Thresholds.holdingP99()))},
	}
	add := func(name string, parts ...string) {
		if len(parts) > 0 {
			facts = append(facts, fact{name, strings.Join(parts, "; ")})
		}
	}
	var causes, data, swaps, gateway []string
	for _, cause := range ranked(r.ErrorCauses) {
		causes = append(causes, count(cause.Count)+" "+cause.Name)
	}
	add("Errors", causes...)
	if r.MarketUpdates > 0 {
		data = append(data, count(r.MarketUpdates)+" market updates")
	}
	for _, at := range r.SwapsS {
		swaps = append(swaps, elapsed(at))
	}
	if len(swaps) > 0 {
		data = append(data, "reference data swapped at "+strings.Join(swaps, ", "))
	}
	add("Data", data...)
	if r.Build != "" {
		gateway = append(gateway, "build "+r.Build)
	}
	if r.GatewayCPUMicros > 0 {
		gateway = append(gateway, figure(r.GatewayCPUMicros)+" µs of CPU a request")
	}
	if n := len(r.Memory); n > 0 {
		gateway = append(gateway, fmt.Sprintf("memory %s at the start, %s at the end", mebibytes(float64(r.Memory[0].Bytes)), mebibytes(float64(r.Memory[n-1].Bytes))))
	}
	if r.MemoryGrowthPercent != nil {
		gateway = append(gateway, fmt.Sprintf("%+.1f %% after warming up", *r.MemoryGrowthPercent))
	}
	add("Gateway", gateway...)
	for _, g := range r.Generators {
		load := []string{fmt.Sprintf("seed %d, %d connections, %d cores", g.Seed, g.Connections, g.Cores)}
		if g.CPUMicros > 0 {
			load = append(load, figure(g.CPUMicros)+" µs of CPU a request")
		}
		add("Generator", append(load, "late by "+duration(g.LateP99Ms)+" at the p99")...)
		if g.RanBy != "" {
			add("Run", "by "+g.RanBy+" on "+g.Machine, "tesgate "+cmp.Or(g.Program, "of unknown version"),
				elapsed(r.DurationS)+" from "+r.Started.Format(time.RFC3339))
		}
	}
	return facts
}

// remarks are the notes, with what follows from the figures.
func (r *Result) remarks() (remarks []string) {
	for _, g := range r.Generators {
		if g.Bottleneck != "" {
			remarks = append(remarks, "The generator was the bottleneck: "+g.Bottleneck+". The gateway may do better than these figures.")
		} else if g.LateP99Ms > smallLateMs {
			remarks = append(remarks, "The generator's machine was busy: it came to its requests "+duration(g.LateP99Ms)+" late at the p99, which counts as latency.")
		}
	}
	return slices.Concat(remarks, r.strictness(), r.Notes)
}

// strictness points out rejections that the run cannot judge, since the gateway does not tell its --reject-on.
func (r *Result) strictness() []string {
	var codes []string
	for _, reason := range ranked(r.Reasons) {
		if mix.IsWarning(trade.Code(reason.Name)) {
			codes = append(codes, reason.Name+" ("+count(reason.Count)+")")
		}
	}
	if len(codes) == 0 {
		return nil
	}
	text := "The gateway rejected trades on the warnings " + strings.Join(codes, ", ") + ". That counts as right, and is so only if its --reject-on names them."
	if r.Accepted == 0 {
		text += " It accepted none, so the run says nothing of accepted trades."
	}
	return []string{text}
}

func row(table io.Writer, cells ...string) {
	_, _ = io.WriteString(table, strings.Join(cells, "\t")+"\t\n")
}

func pad(text string, width int) string { return fmt.Sprintf("%-*s", width, text) }

// paragraphs writes each text behind the label, wrapped and made safe for a terminal.
func paragraphs(out *strings.Builder, label string, texts ...string) {
	for _, text := range texts {
		line, words := label, 0
		for _, word := range strings.Fields(progress.Plain(text, 2000)) {
			if words > 0 && utf8.RuneCountInString(line+word) >= lineWidth {
				out.WriteString(line + "\n")
				line = pad("", len(label))
			} else if words > 0 {
				line += " "
			}
			line, words = line+word, words+1
		}
		if words > 0 {
			out.WriteString(line + "\n")
		}
	}
}
