package loadtest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/tesgate/tesgate/internal/progress"
)

// clockSpan is a part of the trading day, in Frankfurt time.
type clockSpan struct{ from, to time.Duration }

// usualClock lies inside nearly every window, and before every last-day close.
var usualClock = clockSpan{10 * time.Hour, 11 * time.Hour}

// UnmarshalYAML reads 11:45-12:00, or a single time.
func (c *clockSpan) UnmarshalYAML(node *yaml.Node) error {
	from, to, isSpan := strings.Cut(strings.ReplaceAll(node.Value, "–", "-"), "-")
	if !isSpan {
		to = from
	}
	start, errFrom := time.Parse("15:04", strings.TrimSpace(from))
	end, errTo := time.Parse("15:04", strings.TrimSpace(to))
	if errFrom != nil || errTo != nil || end.Before(start) {
		return fmt.Errorf("line %d: clock %q is not a span of the day such as 11:45-12:00", node.Line, node.Value)
	}
	midnight := start.Truncate(24 * time.Hour)
	*c = clockSpan{start.Sub(midnight), max(end.Sub(midnight), start.Sub(midnight)+time.Second)}
	return nil
}

func decodeScenario(text []byte) (f scenarioFile, err error) {
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" ")) // as pasted from a page
	// The version comes first, since a newer file may well have keys that this build does not know.
	var head struct{ Version int }
	if yaml.Unmarshal(text, &head) == nil && head.Version > scenarioVersion {
		return f, fmt.Errorf("the scenario has version %d, and this tesgate reads up to %d", head.Version, scenarioVersion)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	if err := decoder.Decode(&f); errors.Is(err, io.EOF) {
		return f, errors.New("the file is empty")
	} else if err != nil {
		return f, inUsersWords(err)
	}
	var more yaml.Node
	if decoder.Decode(&more) == nil && len(more.Content) > 0 && more.Content[0].Tag != "!!null" {
		return f, fmt.Errorf("line %d: a file holds one scenario", more.Line)
	}
	return f, nil
}

// rewordings replace the names of Go types in the YAML library's errors.
var rewordings = []struct {
	pattern *regexp.Regexp
	words   string
}{
	{regexp.MustCompile(`^yaml: (unmarshal errors:\s+)?`), ""},
	{regexp.MustCompile(`found character that cannot start any token`), "it has a tab or another character that YAML does not take there"},
	{regexp.MustCompile(`field (.+?) not found in type \S+`), `unknown key "$1"`},
	{regexp.MustCompile(`cannot unmarshal !!(map|seq) into`), "cannot unmarshal !!x this into"},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.+) into time.Duration`), "$1 is not a duration such as 30s or 10m"},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.+) into (float64|u?int\d*)`), "$1 is not a plain number such as 1500, without quotes or unit"},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.+) into bool`), "$1 is not true or false"},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.+) into \[\]\S+`), "$1 is not a list"},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.+) into string`), "$1 is not text"},
	{regexp.MustCompile(`cannot unmarshal !!\w+ (.+) into \S+`), "$1 is not a set of keys with values"},
}

func inUsersWords(err error) error {
	text := err.Error()
	for _, r := range rewordings {
		text = r.pattern.ReplaceAllString(text, r.words)
	}
	return errors.New(progress.Plain(strings.ReplaceAll(text, "\n  ", "; "), 600))
}
