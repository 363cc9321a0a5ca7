package loadtest

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

//go:embed report.html
var reportPage string

// WriteHTML writes the report: one page that needs no other file, no script and no network.
func (r *Result) WriteHTML(w io.Writer) error {
	report, err := template.New("report").Funcs(template.FuncMap{
		"subject": r.subject, "statement": r.stressStatement, "remarks": r.remarks, "facts": r.facts,
		"charts": r.charts, "phases": r.phasesAndAll, "tallies": r.tallies, "rate": Phase.rate, "ranked": ranked,
		"say": say, "figure": figure, "frankfurt": trade.Frankfurt,
	}).Parse(reportPage)
	if err != nil {
		return err
	}
	return report.Execute(w, r)
}

type tally struct {
	Title  string
	Counts map[string]int64
}

func (r *Result) tallies() []tally {
	return []tally{
		{"Reasons for rejection", r.Reasons}, {"Kinds of trade", r.Kinds},
		{"Requests without a verdict", r.ErrorCauses}, {"Verdicts by reference data", r.Refdata},
	}
}

// Percent is a key's share of the largest.
func (t tally) Percent(key string) int64 {
	return 100 * t.Counts[key] / max(1, t.Counts[ranked(t.Counts)[0]])
}

func (r *Result) charts() []*chart {
	rates := r.overTime("Requests a second", func(rate float64) string { return say("%.0f", rate) })
	perSecond := func(name, class string, count func(Interval) int64) {
		r.addSeries(rates, name, class, func(i Interval, span float64) float64 { return float64(count(i)) / span })
	}
	perSecond("due", "wide", func(i Interval) int64 { return i.Due })
	perSecond("answered", "first", func(i Interval) int64 { return i.Answered })
	if r.Errors+r.WrongVerdicts > 0 {
		perSecond("errors and wrong verdicts", "bad", func(i Interval) int64 { return i.Errors + i.WrongVerdicts })
	}
	if peak := r.Thresholds.Peak; peak > 0 {
		rates.Levels = []mark{{"peak", peak}, {"twice the peak", stressFactor * peak}}
	}

	latencies := r.overTime("Latency, from when a request was due",
		func(ms float64) string { return Millis(ms).String() })
	latencies.log = true
	latencies.Levels = []mark{{"p99 threshold", float64(r.Thresholds.holdingP99())}}
	percentile := func(name, class string, p float64) {
		r.addSeries(latencies, name, class, func(i Interval, _ float64) float64 {
			if i.Histogram.total() == 0 {
				return math.NaN()
			}
			return float64(i.Histogram.at(p))
		})
	}
	percentile("max", "faint", 100)
	percentile("p99", "second", 99)
	percentile("p50", "first", 50)

	// Each further nine gets the same room, as far as there are requests to tell it.
	nines := min(max(math.Floor(math.Log10(float64(r.Histogram.total()))), 2), 7)
	spread := &chart{Title: "Latency by percentile", label: latencies.label, log: true, Levels: latencies.Levels,
		maxX: nines, XTicks: []mark{{"p50", math.Log10(2)}, {"p90", 1}, {"p99", 2}}, Series: []series{{Class: "first"}}}
	for n := 3.0; n <= nines; n++ {
		spread.XTicks = append(spread.XTicks, mark{"p99." + strings.Repeat("9", int(n)-2), n})
	}
	const steps = 120
	for i := 1.0; i <= steps && r.Histogram.total() > 0; i++ {
		x := nines * i / steps
		percentile := 100 - 100*math.Pow(10, -x)
		latency := r.Histogram.at(percentile)
		spread.add(x, float64(latency))
		spread.Tips = append(spread.Tips,
			spread.strip(fmt.Sprintf("p%.*f: %s", int(x), percentile, latency), x-nines/steps, x))
	}
	if len(r.Memory) < 2 {
		return []*chart{rates.fit(), latencies.fit(), spread.fit()}
	}

	memory := r.overTime("Resident memory of the gateway", mebibytes)
	memory.Series = []series{{Class: "first"}}
	for i, sample := range r.Memory {
		memory.add(sample.AtS, sample.mebibytes())
		tip := "At " + elapsed(sample.AtS) + ": " + mebibytes(sample.mebibytes())
		memory.Tips = append(memory.Tips, memory.strip(tip, r.Memory[max(i-1, 0)].AtS, sample.AtS))
	}
	return []*chart{rates.fit(), latencies.fit(), memory.fit(), spread.fit()}
}

// overTime returns a chart with the run's time axis, phases and swaps.
func (r *Result) overTime(title string, label func(float64) string) *chart {
	c := &chart{Title: title, label: label, maxX: r.DurationS, Swaps: r.SwapsS}
	// Answers that came well after the end are part of the picture.
	if late := float64((len(r.Intervals) - 1) * r.IntervalS); late > c.maxX {
		c.maxX = late + float64(r.IntervalS)
	}
	unit, name := 1.0, " s"
	if c.maxX > 5*3600 {
		unit, name = 3600, " h"
	} else if c.maxX >= 300 {
		unit, name = 60, " min"
	}
	for n, step := 0.0, roundStep(c.maxX/unit/10); n*step*unit <= c.maxX; n++ {
		c.XTicks = append(c.XTicks, mark{figure(n*step) + name, n * step * unit})
	}
	for i, p := range r.Phases {
		const letter = 6.6 // a generous width of one character
		band := c.strip(p.Name, p.StartS, p.StartS+p.DurationS)
		band.Shaded = i%2 == 1
		if len(r.Phases) == 1 || float64(len([]rune(p.Name)))*letter >= band.Width {
			band.Text = ""
		}
		c.Bands = append(c.Bands, band)
	}
	return c
}

// addSeries draws one value of each interval in the interval's middle, and adds it to the interval's tip.
func (r *Result) addSeries(c *chart, name, class string, value func(i Interval, span float64) float64) {
	c.Series = append(c.Series, series{Name: name, Class: class})
	for i, interval := range r.Intervals {
		from := float64(i * r.IntervalS)
		span := min(float64(r.IntervalS), c.maxX-from)
		if span <= 0 {
			break
		}
		if len(c.Tips) == i {
			c.Tips = append(c.Tips, c.strip("From "+elapsed(from), from, from+span))
		}
		y := value(interval, span)
		c.add(from+span/2, y)
		if !math.IsNaN(y) {
			c.Tips[i].Text += "\n" + name + ": " + c.label(y)
		}
	}
}
