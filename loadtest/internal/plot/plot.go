// Package plot draws line charts as inline SVG. The page gives the colours, by class.
package plot

import (
	"fmt"
	"html"
	"html/template"
	"math"
	"strings"
)

// The drawing's size, and the edges of the area inside the axes.
const (
	width, height            = 920, 250
	left, right, top, bottom = 68.0, 900.0, 24.0, 222.0
	// letter is a generous width of one character of a label.
	letter = 6.6
)

// Point is one value. A Y of NaN is a gap in its line.
type Point struct{ X, Y float64 }

// Series is one line.
type Series struct {
	Name, Class string
	Points      []Point
}

// Mark is a labelled line across the chart.
type Mark struct {
	Name string
	At   float64
}

// Span is a labelled stretch of the x axis.
type Span struct {
	Name     string
	From, To float64
}

// Chart is a line chart whose x axis runs from 0 to MaxX.
type Chart struct {
	Title  string
	Series []Series
	MaxX   float64
	XTicks []Mark
	// Log makes the y axis logarithmic; else it starts at 0.
	Log bool
	// Label writes a y value.
	Label func(float64) string
	// Levels are horizontal and Events vertical. Phases shade the background, and Tips show under the pointer.
	Levels, Events []Mark
	Phases, Tips   []Span
}

// Step returns 1, 2 or 5 times a power of ten, such that at most n steps reach span.
func Step(span float64, n int) float64 {
	rough := span / float64(n)
	unit := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= rough {
			return factor * unit
		}
	}
	return 10 * unit
}

// yTicks returns the grid's values, which take in every point and level.
func (c Chart) yTicks() (ticks []float64) {
	low, high := math.Inf(1), 0.0
	see := func(y float64) {
		if y > 0 && !math.IsInf(y, 0) {
			low, high = min(low, y), max(high, y)
		}
	}
	for _, s := range c.Series {
		for _, p := range s.Points {
			see(p.Y)
		}
	}
	for _, level := range c.Levels {
		see(level.At)
	}
	if high == 0 {
		low, high = 1, 1
	}
	if c.Log {
		for power := math.Floor(math.Log10(low)); power <= math.Floor(math.Log10(high))+1; power++ {
			ticks = append(ticks, math.Pow(10, power))
		}
		return ticks
	}
	step := max(Step(high*1.05, 5), 1)
	for n := 0.0; (n-1)*step < high*1.05; n++ {
		ticks = append(ticks, n*step)
	}
	return ticks
}

// canvas maps values to the drawing, and gathers its elements.
type canvas struct {
	strings.Builder
	Chart
	low, high float64
}

func (c *canvas) x(value float64) float64 { return left + (right-left)*min(max(value/c.MaxX, 0), 1) }

func (c *canvas) y(value float64) float64 {
	part := (value - c.low) / (c.high - c.low)
	if c.Log {
		part = math.Log(max(value, c.low)/c.low) / math.Log(c.high/c.low)
	}
	return bottom - (bottom-top)*part
}

func (c *canvas) line(class string, x1, y1, x2, y2 float64) {
	fmt.Fprintf(c, `<path class="%s" d="M%.1f %.1fL%.1f %.1f"/>`, class, x1, y1, x2, y2)
}

func (c *canvas) text(class, anchor string, x, y float64, text string) {
	fmt.Fprintf(c, `<text class="%s" text-anchor="%s" x="%.1f" y="%.1f">%s</text>`, class, anchor, x, y, html.EscapeString(text))
}

func (c *canvas) box(class string, s Span) {
	fmt.Fprintf(c, `<rect class="%s" x="%.1f" y="%v" width="%.2f" height="%v"><title>%s</title></rect>`,
		class, c.x(s.From), top, c.x(s.To)-c.x(s.From), bottom-top, html.EscapeString(s.Name))
}

func (c *canvas) series(s Series) {
	fmt.Fprintf(c, `<path class="line %s" d="`, html.EscapeString(s.Class))
	drawing := false
	for _, p := range s.Points {
		switch {
		case math.IsNaN(p.Y):
		case drawing:
			fmt.Fprintf(c, "L%.1f %.1f", c.x(p.X), c.y(p.Y))
		default:
			// The step of no length leaves a dot where a point stands alone.
			fmt.Fprintf(c, "M%.1f %.1fh0", c.x(p.X), c.y(p.Y))
		}
		drawing = !math.IsNaN(p.Y)
	}
	c.WriteString(`"/>`)
}

// SVG draws the chart. All text in it is escaped.
func (c Chart) SVG() template.HTML {
	ticks := c.yTicks()
	d := &canvas{Chart: c, low: ticks[0], high: ticks[len(ticks)-1]}
	fmt.Fprintf(d, `<svg viewBox="0 0 %d %d" role="img" aria-label="%s">`, width, height, html.EscapeString(c.Title))
	for i, phase := range c.Phases {
		if i%2 == 1 {
			d.box("band", phase)
		}
		if from, to := d.x(phase.From), d.x(phase.To); float64(len([]rune(phase.Name)))*letter < to-from {
			d.text("label", "middle", (from+to)/2, top-9, phase.Name)
		}
	}
	for _, tick := range ticks {
		d.line("grid", left, d.y(tick), right, d.y(tick))
		d.text("label", "end", left-8, d.y(tick)+4, c.Label(tick))
	}
	for _, tick := range c.XTicks {
		d.line("grid", d.x(tick.At), bottom, d.x(tick.At), bottom+5)
		d.text("label", "middle", min(d.x(tick.At), width-float64(len(tick.Name))*letter/2), bottom+20, tick.Name)
	}
	for _, event := range c.Events {
		d.line("mark", d.x(event.At), top, d.x(event.At), bottom)
		d.text("label halo", "start", d.x(event.At)+5, top+14, event.Name)
	}
	for _, level := range c.Levels {
		d.line("mark", left, d.y(level.At), right, d.y(level.At))
	}
	for _, s := range c.Series {
		d.series(s)
	}
	for _, level := range c.Levels {
		d.text("label halo", "end", right-4, d.y(level.At)-6, level.Name)
	}
	for _, tip := range c.Tips {
		d.box("tip", tip)
	}
	d.WriteString("</svg>")
	return template.HTML(d.String())
}
