package resolve

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/table"
)

func TestTheManualsLinesAndStrategiesAreRead(t *testing.T) {
	page, err := os.ReadFile("../../docs/inputs.md")
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, example := range regexp.MustCompile(`(?m)^    (.+)$`).FindAllStringSubmatch(string(page), -1) {
		if !strings.HasPrefix(example[1], "tesgate ") {
			lines = append(lines, example[1])
		}
	}
	_, strategies, _ := strings.Cut(string(page), "| Written as | The buyer |")
	strategies, _, _ = strings.Cut(strategies, "\n\n")
	for _, form := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(strategies, -1) {
		if !strings.HasPrefix(form[1], "Mar") {
			form[1] = "Mar27 " + form[1]
		}
		lines = append(lines, "OESX "+form[1]+" 2000x @ flat")
	}
	if len(lines) < 20 {
		t.Fatalf("only %d lines were found", len(lines))
	}
	resolver := onDemo()
	for _, text := range lines {
		reading := resolver.Line(text, demoNow, table.Options{More: anyField})
		if reading.Fault != nil || !resolver.readerAt(demoNow).lists(resolver.readerAt(demoNow).firstContract(&reading.Trade)) {
			t.Errorf("%s: got %+v", text, reading)
		}
	}
}
