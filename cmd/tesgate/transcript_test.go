//go:build unix

package main

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"tesgate": main}) }

// TestTranscripts runs each file in testdata/transcripts, in a folder of its own. Beside testscript's commands:
//
//	tesgate ARGS...                  must exit 0
//	exits CODE tesgate ARGS...       must exit with that code
//	[!] says TEXT...                 each text, which is no pattern, was printed on either stream
//	serve ARGS...                    starts a gateway, and sets TESGATE_URL
//	http STATUS METHOD PATH [BODY]   calls that gateway, with TESGATE_KEY; the answer is the stdout
//	redis                            starts a redis-server, and sets REDIS to its URL
//
// $INPUTS is testdata/inputs.
func TestTranscripts(t *testing.T) {
	inputs, err := filepath.Abs(filepath.Join("testdata", "inputs"))
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "transcripts"),
		Setup: func(env *testscript.Env) error {
			env.Setenv("INPUTS", inputs)
			env.Setenv("XDG_STATE_HOME", filepath.Join(env.WorkDir, ".state"))
			env.Setenv("GORACE", "halt_on_error=1 atexit_sleep_ms=0")
			env.Values[transcriptKey{}] = &transcript{t: env.T().(testing.TB), variables: env.Vars}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": step(2, (*transcript).exits),
			"says":  says,
			"serve": step(0, (*transcript).serve),
			"http":  step(3, (*transcript).http),
			"redis": step(0, (*transcript).redis),
			// as FILE sends the key in that file from now on.
			"as": func(ts *testscript.TestScript, _ bool, file []string) {
				ts.Setenv("TESGATE_KEY", strings.TrimSpace(ts.ReadFile(file[0])))
			},
		},
	})
}

type transcriptKey struct{}

// transcript is what one script has started.
type transcript struct {
	t         testing.TB
	variables []string
	gateway   *proctest.Gateway
}

func step(
	fewest int, run func(*transcript, *testscript.TestScript, []string),
) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated || len(args) < fewest {
			ts.Fatalf("this command takes no !, and at least %d arguments", fewest)
		}
		run(ts.Value(transcriptKey{}).(*transcript), ts, args)
	}
}

func (*transcript) exits(ts *testscript.TestScript, args []string) {
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("want exit status %s, got %v", args[0], err)
	}
}

func says(ts *testscript.TestScript, negated bool, texts []string) {
	printed := ts.ReadFile("stdout") + ts.ReadFile("stderr")
	for _, text := range texts {
		if strings.Contains(printed, text) == negated {
			ts.Fatalf("%q printed: %v, want %v", text, negated, !negated)
		}
	}
}

func (s *transcript) serve(ts *testscript.TestScript, args []string) {
	cmd := exec.Command("tesgate", append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	cmd.Dir = ts.MkAbs(".")
	cmd.Env = s.variables
	s.gateway = proctest.Start(s.t, cmd)
	ts.Defer(s.gateway.Kill) // before the script's folder is removed
	ts.Setenv("TESGATE_URL", s.gateway.URL)
}

func (s *transcript) http(ts *testscript.TestScript, args []string) {
	s.gateway.Key = ts.Getenv("TESGATE_KEY")
	status, reply, err := s.gateway.Do(args[1], args[2], strings.Join(args[3:], " "))
	ts.Check(err)
	fmt.Fprint(ts.Stdout(), reply)
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("want status %s, got %d", args[0], status)
	}
}

func (s *transcript) redis(ts *testscript.TestScript, _ []string) {
	ts.Setenv("REDIS", redistest.Start(s.t, redistest.Options{Durable: true}).URL())
}
