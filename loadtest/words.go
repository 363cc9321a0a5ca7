package loadtest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/seq"
)

// columns aligns the first to the left, and the others to the right.
func columns(rows [][]string, gap int) string {
	width := slices.Max(seq.Map(rows, func(row []string) int { return utf8.RuneCountInString(row[0]) }))
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, gap, ' ', tabwriter.AlignRight)
	for _, row := range rows {
		_, _ = fmt.Fprintf(table, "%-*s\t%s\t\n", width, row[0], strings.Join(row[1:], "\t"))
	}
	_ = table.Flush() // into memory
	return text.String()
}

// paragraphs writes each text behind the label, wrapped and made safe for a terminal.
func paragraphs(label string, texts ...string) (out string) {
	const lineWidth = 80
	for _, text := range texts {
		line := label
		for i, word := range strings.Fields(progress.Plain(text, 2000)) {
			if i > 0 && utf8.RuneCountInString(line+word) >= lineWidth {
				out += line + "\n"
				line = strings.Repeat(" ", len(label))
			} else if i > 0 {
				line += " "
			}
			line += word
		}
		out += line + "\n"
	}
	return out
}

var english = message.NewPrinter(language.English)

// say is Sprintf with commas in its numbers.
func say(format string, args ...any) string { return english.Sprintf(format, args...) }

// when says something only if it holds.
func when(holds bool, format string, args ...any) string {
	if !holds {
		return ""
	}
	return say(format, args...)
}

// said leaves out the empty texts.
func said(texts ...string) []string {
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

// figure writes three significant digits, or all before the point.
func figure(x float64) string {
	return cmp.Or(when(math.Abs(x) >= 100, "%.0f", x), strconv.FormatFloat(x, 'g', 3, 64))
}

// elapsed writes a span of a run.
func elapsed(s float64) string {
	if s < 120 {
		return fmt.Sprintf("%v s", tenths(s))
	}
	text := strings.NewReplacer("h", " h ", "m", " min ", "s", " s").Replace(seconds(math.Round(s)).String())
	return strings.TrimSuffix(strings.TrimSuffix(text, " 0 s"), " 0 min")
}

func (s MemorySample) mebibytes() float64 { return float64(s.Bytes) / (1 << 20) }

func mebibytes(n float64) string { return figure(n) + " MiB" }
