//go:build unix

package proctest

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

const patience = time.Minute

// Gateway is a running tesgate serve. The end of the test kills it.
type Gateway struct {
	// URL is such as http://127.0.0.1:41234.
	URL string
	// Key, if set, is what Do sends.
	Key string

	t      testing.TB
	cmd    *exec.Cmd
	log    lockedBuffer
	exited chan struct{}
}

// Serve starts tesgate serve with the arguments on a free loopback port, and waits until it listens.
// Its directory is new and empty, so give it absolute paths.
func Serve(t testing.TB, args ...string) *Gateway {
	t.Helper()
	return Start(t, Command(t, append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...))
}

var startLine = regexp.MustCompile(`listening on (https?://[^\s"]+)[\s"]`)

// Start is Serve for a Command that the test has adjusted.
func Start(t testing.TB, cmd *exec.Cmd) *Gateway {
	t.Helper()
	g := &Gateway{t: t, cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &g.log, &g.log
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = cmd.Wait() // the exit code is read from ProcessState
		close(g.exited)
	}()
	t.Cleanup(func() {
		g.Kill()
		if strings.Contains(g.Log(), "DATA RACE") {
			t.Error("the gateway had a data race")
		}
		if t.Failed() {
			t.Logf("log of the gateway at %s:\n%s", g.URL, g.Log())
		}
	})
	g.await("it listens", func() bool { return startLine.MatchString(g.Log()) })
	g.URL = startLine.FindStringSubmatch(g.Log())[1]
	return g
}

// Restart kills the gateway if it still runs, and starts it again with the same arguments, directory and port.
func (g *Gateway) Restart() *Gateway {
	g.t.Helper()
	g.Kill()
	_, address, _ := strings.Cut(g.URL, "://")
	cmd := exec.Command(g.cmd.Path, slices.Concat(g.cmd.Args[1:], []string{"--listen", address})...)
	cmd.Dir, cmd.Env = g.cmd.Dir, g.cmd.Env
	next := Start(g.t, cmd)
	next.Key = g.Key
	return next
}

// Signal sends a signal, such as SIGHUP or SIGSTOP.
func (g *Gateway) Signal(signal os.Signal) {
	g.t.Helper()
	if err := g.cmd.Process.Signal(signal); err != nil {
		g.t.Errorf("signal %v: %v", signal, err)
	}
}

// Kill is kill -9. It returns once the process is gone.
func (g *Gateway) Kill() {
	_ = g.cmd.Process.Kill() // it may have ended already
	<-g.exited
}

// Stop sends SIGTERM, and fails the test unless the gateway exits with 0.
func (g *Gateway) Stop() {
	g.t.Helper()
	g.Signal(syscall.SIGTERM)
	select {
	case <-g.exited:
	case <-time.After(patience):
		g.t.Fatal("the gateway did not stop")
	}
	if !g.cmd.ProcessState.Success() {
		g.t.Fatalf("the gateway ended with %v", g.cmd.ProcessState)
	}
}

// Log is all that the gateway has printed.
func (g *Gateway) Log() string { return g.log.String() }

// AwaitLog waits until the log holds the text.
func (g *Gateway) AwaitLog(text string) {
	g.t.Helper()
	g.await("it logs "+text, func() bool { return strings.Contains(g.Log(), text) })
}

func (g *Gateway) await(what string, done func() bool) {
	g.t.Helper()
	for deadline := time.After(patience); !done(); {
		select {
		case <-time.After(5 * time.Millisecond):
		case <-deadline:
			g.t.Fatalf("gave up waiting for the gateway until %s", what)
		case <-g.exited:
			if !done() {
				g.t.Fatalf("the gateway ended with %v before %s", g.cmd.ProcessState, what)
			}
		}
	}
}

var client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 128}, Timeout: patience}

// Do sends one request over plain HTTP. It returns an error, not fails, since a test may have killed the gateway on purpose.
func (g *Gateway) Do(method, path, body string) (status int, reply string, err error) {
	request, err := http.NewRequest(method, g.URL+path, strings.NewReader(body))
	if err != nil {
		return 0, "", err
	}
	if g.Key != "" {
		request.Header.Set("Authorization", "Bearer "+g.Key)
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return response.StatusCode, string(text), err
}

// Must is Do that ends the test on any other status.
func (g *Gateway) Must(status int, method, path, body string) string {
	g.t.Helper()
	got, reply, err := g.Do(method, path, body)
	if err != nil || got != status {
		g.t.Fatalf("%s %s: status %d, want %d: %s %v", method, path, got, status, reply, err)
	}
	return reply
}

type lockedBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
