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
	latencies.log, latencies.Levels = true, []mark{{"p99 threshold", float64(r.Thresholds.holdingP99())}}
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
	for x := nines; x > 0 && r.Histogram.total() > 0; x -= nines / 120 {
		spread.add(x, float64(r.Histogram.at(100-100*math.Pow(10, -x))))
	}
	if len(r.Memory) < 2 {
		return []*chart{rates, latencies, spread}
	}

	memory := r.overTime("Resident memory of the gateway", mebibytes)
	memory.Series = []series{{Class: "first"}}
	for _, sample := range r.Memory {
		memory.add(sample.AtS, sample.mebibytes())
	}
	return []*chart{rates, latencies, memory, spread}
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
		x, width := c.X(p.StartS), tenths(c.X(p.StartS+p.DurationS)-c.X(p.StartS))
		fits := len(r.Phases) > 1 && float64(len([]rune(p.Name)))*letter < width
		c.Bands = append(c.Bands, band{when(fits, "%s", p.Name), x, x + width/2, width, i%2 == 1})
	}
	return c
}

// addSeries draws one value of each interval in the interval's middle.
func (r *Result) addSeries(c *chart, name, class string, value func(i Interval, span float64) float64) {
	c.Series = append(c.Series, series{Name: name, Class: class})
	for i, interval := range r.Intervals {
		from := float64(i * r.IntervalS)
		if span := min(float64(r.IntervalS), c.maxX-from); span > 0 {
			c.add(from+span/2, value(interval, span))
		}
	}
}

// chart is a line chart whose x axis runs from 0 to maxX. The page draws it, and gives the colours by class.
type chart struct {
	Title  string
	Series []series
	// Levels are horizontal lines and Swaps vertical ones.
	XTicks, Levels []mark
	Swaps          []float64
	Bands          []band

	maxX float64
	// log makes the y axis logarithmic; else it starts at 0.
	log   bool
	label func(y float64) string
	// low and high are the ends of the y axis.
	low, high float64
}

type series struct {
	Name, Class string
	// points are x and y. A y of NaN is a gap in the line.
	points [][2]float64
}

type mark struct {
	Name string
	At   float64
}

// band is a phase in the background, placed in the drawing.
type band struct {
	Name             string
	X, Middle, Width float64
	Shaded           bool
}

// The edges of the area inside the axes, in a drawing of 920 by 250.
const left, right, top, bottom = 68.0, 900.0, 24.0, 222.0

// add continues the last series.
func (c *chart) add(x, y float64) {
	s := &c.Series[len(c.Series)-1]
	s.points = append(s.points, [2]float64{x, y})
}

// roundStep returns 1, 2 or 5 times a power of ten, at least as large as rough.
func roundStep(rough float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= rough {
			return factor * unit
		}
	}
	return 10 * unit
}

// Grid fits the y axis to every point and level, and returns its lines. It comes before any Y.
func (c *chart) Grid() (lines []mark) {
	low, high := math.Inf(1), 0.0
	see := func(y float64) {
		if y > 0 {
			low, high = min(low, y), max(high, y)
		}
	}
	for _, s := range c.Series {
		for _, point := range s.points {
			see(point[1])
		}
	}
	for _, level := range c.Levels {
		see(level.At)
	}
	step := roundStep(max(high*1.05/5, 1))
	next := func(y float64) float64 { return y + step }
	if c.log {
		c.low = math.Pow(10, math.Floor(math.Log10(low)))
		next = func(y float64) float64 { return y * 10 }
	}
	for y := c.low; c.high <= high*1.05; y = next(y) {
		c.high = y
		lines = append(lines, mark{c.label(y), y})
	}
	return lines
}

// X places a value in the drawing.
func (c *chart) X(value float64) float64 {
	return tenths(left + (right-left)*min(max(value/c.maxX, 0), 1))
}

// Y places a value in the drawing.
func (c *chart) Y(value float64) float64 {
	part := value / c.high
	if c.log {
		part = math.Log(max(value, c.low)/c.low) / math.Log(c.high/c.low)
	}
	return tenths(bottom - (bottom-top)*part)
}

// Path returns the SVG path of a series.
func (c *chart) Path(s series) (path string) {
	// The step of no length leaves a dot where a point stands alone.
	const move, draw = "M%v %vh0", "L%v %v"
	step := move
	for _, point := range s.points {
		if math.IsNaN(point[1]) {
			step = move
			continue
		}
		path += fmt.Sprintf(step, c.X(point[0]), c.Y(point[1]))
		step = draw
	}
	return path
}
