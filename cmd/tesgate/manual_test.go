//go:build unix

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
)

// The manual's examples follow these rules:
//   - In a console block, a line after "$ " is a command for sh, continued by an open quote or a backslash. What
//     follows is its output.
//   - Output that is JSON may leave out fields, but no element of an array. In other output, a line "…" stands for any
//     lines.
//   - A go block is a whole program, whose output stands in a comment "// Output: ".
//   - Other blocks are not run.
var (
	fencedBlock   = regexp.MustCompile("(?ms)^```(console|go)\n(.*?)^```$")
	programOutput = regexp.MustCompile(`// Output: (.*)`)
	programName   = regexp.MustCompile(`go run \./cmd/tesgate\b|\./tesgate\b`)
)

const manualAddress = "127.0.0.1:8080"

func TestManualExamples(t *testing.T) {
	// A closed day, long after the examples' contracts have expired: they must hold whenever they are read.
	const anyDay = "2031-12-25T03:00:00+01:00"
	for page, clock := range map[string]string{
		"README.md": "2026-12-15T11:00", "docs/api.md": anyDay, "docs/day.md": "2026-12-15T11:00",
	} {
		t.Run(page, func(t *testing.T) {
			text, err := os.ReadFile(filepath.Join(eurextest.Root(t), page))
			if err != nil {
				t.Fatal(err)
			}
			gateway := proctest.Serve(t, "--demo", "--clock", clock)
			program := proctest.Command(t)
			program.Env = append(program.Env, "TESGATE_URL="+gateway.URL)
			local := strings.ReplaceAll(string(text), manualAddress, strings.TrimPrefix(gateway.URL, "http://"))
			blocks := fencedBlock.FindAllStringSubmatch(local, -1)
			if len(blocks) == 0 {
				t.Fatal("the page has no example")
			}
			for _, block := range blocks {
				if block[1] == "go" {
					runProgram(t, block[2])
					continue
				}
				for _, e := range consoleExamples(t, block[2]) {
					runInShell(t, program, e)
				}
			}
		})
	}
}

type example struct{ command, output string }

func consoleExamples(t *testing.T, block string) (examples []example) {
	t.Helper()
	continued := false
	for line := range strings.Lines(block) {
		if command, starts := strings.CutPrefix(line, "$ "); starts && !continued {
			examples, line, continued = append(examples, example{}), command, true
		}
		if len(examples) == 0 {
			t.Fatalf("a console block begins without a command: %s", line)
		}
		if e := &examples[len(examples)-1]; continued {
			e.command += line
			continued = strings.HasSuffix(line, "\\\n") || strings.Count(e.command, "'")%2 == 1
		} else {
			e.output += line
		}
	}
	return examples
}

func runInShell(t *testing.T, program *exec.Cmd, e example) {
	t.Helper()
	cmd := exec.Command("sh", "-c", programName.ReplaceAllString(e.command, "tesgate"))
	cmd.Dir = program.Dir
	cmd.Env = append(program.Environ(), "no_proxy=127.0.0.1", "PATH="+filepath.Dir(program.Path)+":"+os.Getenv("PATH"))
	// A rejection exits with 1, and any other failure shows in the output.
	got, err := cmd.CombinedOutput()
	if !shows(e.output, string(got)) {
		t.Errorf("$ %sprinted (%v):\n%s\nand the page shows:\n%s", e.command, err, got, e.output)
	}
}

func runProgram(t *testing.T, source string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	got, err := exec.Command("go", "run", path).CombinedOutput()
	if want := programOutput.FindStringSubmatch(source); err != nil || want == nil || !shows(want[1], string(got)) {
		t.Errorf("%s\nprinted (%v):\n%s", source, err, got)
	}
}

func shows(shown, got string) bool {
	var part, whole any
	if json.Unmarshal([]byte(shown), &part) == nil {
		return json.Unmarshal([]byte(got), &whole) == nil && isPartOf(part, whole)
	}
	var pattern, text strings.Builder
	for line := range strings.Lines(shown) {
		line = strings.TrimRight(line, " \n")
		if line == "…" {
			pattern.WriteString(`(?:.*\n)*`)
		} else {
			pattern.WriteString(regexp.QuoteMeta(line) + `\n`)
		}
	}
	for line := range strings.Lines(got) {
		text.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(text.String())
}

func isPartOf(part, whole any) bool {
	switch part := part.(type) {
	case map[string]any:
		object, ok := whole.(map[string]any)
		for name, value := range part {
			held, there := object[name]
			ok = ok && there && isPartOf(value, held)
		}
		return ok
	case []any:
		array, ok := whole.([]any)
		ok = ok && len(array) == len(part)
		for i, value := range part {
			ok = ok && isPartOf(value, array[i])
		}
		return ok
	}
	return part == whole
}

func TestShownOutputMustBeTrue(t *testing.T) {
	const answer = `{"verdict":"ACCEPT","reasons":[],"warnings":[{"code":"DEMO_DATA","message":"made up"}],` +
		`"bounds":{"tick":"0.5"}}`
	for _, c := range []struct {
		shown, got string
		holds      bool
	}{
		{`{"warnings": [{"code": "DEMO_DATA"}], "reasons": []}`, answer, true},
		{`{"bounds": {"tick": 0.5}}`, answer, false},
		{`{"warnings": []}`, answer, false},
		{`{"state": null}`, answer, false},
		{`{}`, "curl: not found", false},
		{"a\n…\nd\n", "a  \nb\nc\nd\n", true},
		{"a\nd\n", "a\nb\nd\n", false},
		{"", "a\n", false},
	} {
		if shows(c.shown, c.got) != c.holds {
			t.Errorf("shows(%q, %q) is not %v", c.shown, c.got, c.holds)
		}
	}
}
