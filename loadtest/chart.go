package loadtest

import (
	"fmt"
	"math"
)

// chart is a line chart whose x axis runs from 0 to maxX. The page draws it, and gives the colours by class.
type chart struct {
	Title  string
	Series []series
	// Levels are horizontal lines and Swaps vertical ones.
	XTicks, Grid, Levels []mark
	Swaps                []float64
	// Bands are the phases in the background, and Tips show under the pointer.
	Bands, Tips []strip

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

// strip is a stretch of the x axis, placed in the drawing.
type strip struct {
	Text             string
	X, Middle, Width float64
	Shaded           bool
}

// The edges of the area inside the axes, in a drawing of 920 by 250.
const left, right, top, bottom = 68.0, 900.0, 24.0, 222.0

func (c *chart) strip(text string, from, to float64) strip {
	return strip{Text: text, X: c.X(from), Middle: c.X((from + to) / 2), Width: tenths(c.X(to) - c.X(from))}
}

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

// fit completes the chart with a y axis that takes in every point and level.
func (c *chart) fit() *chart {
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
		c.Grid = append(c.Grid, mark{c.label(y), y})
	}
	return c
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
