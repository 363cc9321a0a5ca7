package loadtest

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/loadtest/internal/plot"
	"github.com/tesgate/tesgate/trade"
)

//go:embed report.html
var reportPage string

// page is what the report's template reads.
type page struct {
	*Result
	Subject            string
	Statement, Remarks []string
	Facts              []fact
	Charts             []plot.Chart
	Rows               []Phase
	Tallies            []tallies
}

type tallies struct {
	Title string
	Rows  []tally
}

// WriteHTML writes the report: one page that needs no other file, no script and no network.
func (r *Result) WriteHTML(w io.Writer) error {
	report, err := template.New("report").Funcs(template.FuncMap{
		"count": count[int64], "whole": count[float64], "figure": figure, "duration": duration, "rate": Phase.rate,
		"text": func(b []byte) string { return string(b) },
	}).Parse(reportPage)
	if err != nil {
		return err
	}
	p := page{Result: r, Statement: r.stressStatement(), Remarks: r.remarks(), Facts: r.facts(), Rows: r.phasesAndAll(),
		Subject: r.subject() + ". Started " + r.Started.In(trade.Frankfurt()).Format("2 January 2006, 15:04:05 MST") + ".",
		Charts:  []plot.Chart{r.rateChart(), r.latencyChart(), r.percentileChart()},
		Tallies: slices.DeleteFunc([]tallies{
			{"Reasons for rejection", ranked(r.Reasons)}, {"Kinds of trade", ranked(r.Kinds)},
			{"Requests without a verdict", ranked(r.ErrorCauses)}, {"Verdicts by reference data", ranked(r.Refdata)},
		}, func(t tallies) bool { return len(t.Rows) == 0 })}
	if len(r.Memory) > 1 {
		p.Charts = slices.Insert(p.Charts, 2, r.memoryChart())
	}
	return report.Execute(w, p)
}

// overTime returns a chart with the run's time axis, phases and swaps.
func (r *Result) overTime(title string, label func(float64) string) plot.Chart {
	c := plot.Chart{Title: title, Label: label, MaxX: r.DurationS}
	// Answers that came well after the end are part of the picture.
	if late := float64((len(r.Intervals) - 1) * r.IntervalS); late > c.MaxX {
		c.MaxX = late + float64(r.IntervalS)
	}
	unit, name := 1.0, "s"
	if c.MaxX > 5*3600 {
		unit, name = 3600, "h"
	} else if c.MaxX >= 300 {
		unit, name = 60, "min"
	}
	step := plot.Step(c.MaxX/unit, 10)
	for n := 0.0; n*step*unit <= c.MaxX; n++ {
		c.XTicks = append(c.XTicks, plot.Mark{Name: figure(n*step) + " " + name, At: n * step * unit})
	}
	for _, p := range r.Phases {
		if len(r.Phases) > 1 {
			c.Phases = append(c.Phases, plot.Span{Name: p.Name, From: p.StartS, To: p.StartS + p.DurationS})
		}
	}
	for _, at := range r.SwapsS {
		c.Events = append(c.Events, plot.Mark{Name: "data swapped", At: at})
	}
	return c
}

// addSeries draws one value of each interval in the interval's middle, and adds it to the interval's tip.
func (r *Result) addSeries(c *plot.Chart, name, class string, value func(i Interval, seconds float64) float64) {
	s, step := plot.Series{Name: name, Class: class}, float64(r.IntervalS)
	for i, interval := range r.Intervals {
		from, seconds := float64(i)*step, r.span(i)
		if from >= c.MaxX {
			break
		}
		if from+step <= c.MaxX {
			seconds = step
		}
		if len(c.Tips) == i {
			c.Tips = append(c.Tips, plot.Span{Name: "From " + elapsed(from), From: from, To: from + seconds})
		}
		y := value(interval, seconds)
		s.Points = append(s.Points, plot.Point{X: from + seconds/2, Y: y})
		if !math.IsNaN(y) {
			c.Tips[i].Name += "\n" + name + ": " + c.Label(y)
		}
	}
	c.Series = append(c.Series, s)
}

func (r *Result) rateChart() plot.Chart {
	c := r.overTime("Requests a second", count[float64])
	r.addSeries(&c, "due", "wide", func(i Interval, seconds float64) float64 { return float64(i.Due) / seconds })
	r.addSeries(&c, "answered", "first", func(i Interval, seconds float64) float64 { return float64(i.Answered) / seconds })
	if r.Errors+r.WrongVerdicts > 0 {
		r.addSeries(&c, "errors and wrong verdicts", "bad", func(i Interval, seconds float64) float64 { return float64(i.Errors+i.WrongVerdicts) / seconds })
	}
	if peak := r.Thresholds.Peak; peak > 0 {
		c.Levels = []plot.Mark{{Name: "peak", At: peak}, {Name: "twice the peak", At: stressFactor * peak}}
	}
	return c
}

func (r *Result) latencyChart() plot.Chart {
	c := r.overTime("Latency, from when a request was due", duration)
	c.Log, c.Levels = true, r.p99Level()
	for _, line := range []struct {
		name, class string
		percentile  float64
	}{{"max", "faint", 100}, {"p99", "second", 99}, {"p50", "first", 50}} {
		r.addSeries(&c, line.name, line.class, func(i Interval, _ float64) float64 {
			if i.Histogram.total() == 0 {
				return math.NaN()
			}
			return i.Histogram.at(line.percentile)
		})
	}
	return c
}

func (r *Result) p99Level() []plot.Mark {
	return []plot.Mark{{Name: "p99 threshold", At: r.Thresholds.holdingP99()}}
}

func (r *Result) memoryChart() plot.Chart {
	c := r.overTime("Resident memory of the gateway", func(mib float64) string { return figure(mib) + " MiB" })
	s, from := plot.Series{Class: "first"}, 0.0
	for _, sample := range r.Memory {
		s.Points = append(s.Points, plot.Point{X: sample.AtS, Y: float64(sample.Bytes) / (1 << 20)})
		c.Tips = append(c.Tips, plot.Span{Name: "At " + elapsed(sample.AtS) + ": " + mebibytes(float64(sample.Bytes)), From: from, To: sample.AtS})
		from = sample.AtS
	}
	c.Series = []plot.Series{s}
	return c
}

// percentileChart gives each further nine the same room, as far as there are requests to tell it.
func (r *Result) percentileChart() plot.Chart {
	nines := min(max(math.Floor(math.Log10(float64(r.Histogram.total()))), 2), 7)
	c := plot.Chart{Title: "Latency by percentile", Label: duration, Log: true, MaxX: nines, Levels: r.p99Level(),
		XTicks: []plot.Mark{{Name: "p50", At: math.Log10(2)}, {Name: "p90", At: 1}}}
	for n := 2; n <= int(nines); n++ {
		c.XTicks = append(c.XTicks, plot.Mark{Name: strings.TrimSuffix("p99."+strings.Repeat("9", n-2), "."), At: float64(n)})
	}
	const steps = 120
	s := plot.Series{Class: "first"}
	for i := 1; i <= steps && r.Histogram.total() > 0; i++ {
		x := nines * float64(i) / steps
		percentile := 100 - 100*math.Pow(10, -x)
		s.Points = append(s.Points, plot.Point{X: x, Y: r.Histogram.at(percentile)})
		c.Tips = append(c.Tips, plot.Span{Name: fmt.Sprintf("p%.*f: %s", int(x), percentile, duration(r.Histogram.at(percentile))), From: x - nines/steps, To: x})
	}
	c.Series = []plot.Series{s}
	return c
}
