package loadtest

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/progress"
)

// count writes a whole number with commas.
func count[N int | int64 | float64](n N) string {
	return progress.Grouped(int64(math.Round(float64(n))))
}

// figure writes three significant digits, or all before the point.
func figure(x float64) string {
	if math.Abs(x) >= 100 {
		return count(x)
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}

// duration writes a latency.
func duration(ms float64) string {
	if ms >= 1000 {
		return figure(ms/1000) + " s"
	}
	return figure(ms) + " ms"
}

// elapsed writes a span of a run.
func elapsed(seconds float64) string {
	if seconds < 120 {
		return fmt.Sprintf("%v s", tenths(seconds))
	}
	text := time.Duration(math.Round(seconds) * float64(time.Second)).String()
	text = strings.NewReplacer("h", " h ", "m", " min ", "s", " s").Replace(text)
	return strings.TrimSuffix(strings.TrimSuffix(text, " 0 s"), " 0 min")
}

func mebibytes(bytes float64) string { return figure(bytes/(1<<20)) + " MiB" }

// tally is one key of a count, with its share of the largest.
type tally struct {
	Name    string
	Count   int64
	Percent float64
}

func ranked(counts map[string]int64) []tally {
	var all []tally
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		all = append(all, tally{Name: name, Count: counts[name]})
	}
	slices.SortStableFunc(all, func(a, b tally) int { return cmp.Compare(b.Count, a.Count) })
	for i := range all {
		all[i].Percent = tenths(float64(all[i].Count) / float64(max(1, all[0].Count)) * 100)
	}
	return all
}
