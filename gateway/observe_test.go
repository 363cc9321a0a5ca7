package gateway

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/tesgate/tesgate/trade"
)

var (
	acceptedVerdict = trade.Verdict{Outcome: trade.Accept, Warnings: []trade.Reason{{Code: trade.DemoData}}}
	unreadVerdict   = trade.Verdict{Outcome: trade.Reject, Reasons: []trade.Reason{{Code: trade.Malformed}}}
)

func TestMetricsCountExactly(t *testing.T) {
	g := startProbe(t)
	var clients sync.WaitGroup
	for client := range 10 {
		clients.Go(func() {
			for i := range 10 {
				g.do("GET", fmt.Sprintf("/test/%d-%d/y", client, i), "")
				g.do("GET", fmt.Sprintf("/nowhere/%d/%d", client, i), "")
			}
			g.countVerdict("", &acceptedVerdict)
			g.countVerdict(trade.Vola, &unreadVerdict)
		})
	}
	clients.Wait()
	text := g.do("GET", "/metrics", "").want(200,
		`tesgate_requests_total{route="GET /test/{a}/y",status="200"} 100`+"\n",
		`tesgate_requests_total{route="none",status="404"} 100`+"\n",
		`tesgate_request_duration_seconds_bucket{route="GET /test/{a}/y",le="+Inf"} 100`+"\n",
		`tesgate_verdicts_total{type="BLOCK",verdict="ACCEPT"} 10`+"\n",
		`tesgate_verdicts_total{type="BLOCK",verdict="REJECT"} 0`+"\n",
		`tesgate_verdicts_total{type="VOLA",verdict="REJECT"} 10`+"\n",
		`tesgate_reasons_total{code="DEMO_DATA",type="BLOCK"} 10`+"\n",
		`tesgate_reasons_total{code="MALFORMED",type="VOLA"} 10`+"\n",
		`tesgate_build_info{version="test"} 1`,
	).body
	if strings.Contains(text, "nowhere") {
		t.Error("a caller's path became a label")
	}
	if problems, err := promlint.New(strings.NewReader(text)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("promlint: %v %v", problems, err)
	}
}

// An alert on a metric that does not exist never fires.
func TestAlertsUseRealMetrics(t *testing.T) {
	rules, err := os.ReadFile("../deploy/alerts.yml")
	if err != nil {
		t.Fatal(err)
	}
	source := []byte(readText(t, "metrics.go") + readText(t, "metrics_state.go"))
	names := regexp.MustCompile(`tesgate_(\w+?)(_bucket)?\b`).FindAllSubmatch(rules, -1)
	if len(names) == 0 {
		t.Fatal("the rules name no metric")
	}
	for _, name := range names {
		if !bytes.Contains(source, fmt.Appendf(nil, "(%q, ", name[1])) {
			t.Errorf("there is no metric %s", name[0])
		}
	}
}

// openTestLog returns a log that is written as a gateway's is, and what closes it.
func openTestLog(t *testing.T, path string) (*decisionLog, func() error) {
	t.Helper()
	g := openGateway(t, func(cfg *Config) { cfg.DecisionLog = path })
	return g.decisions, g.Close
}

func readText(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestDecisionLogVersion1(t *testing.T) {
	path := filepath.Join(t.TempDir(), "decisions.jsonl")
	d, closeLog := openTestLog(t, path)
	accept, reject := []byte(`{"verdict":"ACCEPT"}`+"\n"), []byte(`{"verdict":"REJECT"}`)
	d.record(testNow, "anna", decision{[]byte("\ufeff{\r\n\"id\": \"a\\nb\",\n\"price\": 5801.50}\n"), accept, false})
	d.record(testNow.Add(1), "anna", decision{[]byte(`{"prise":1}`), reject, true})
	d.record(testNow, "local", decision{[]byte("1},\"verdict\":\"ACCEPT\"}\n{"), reject, true})
	d.record(testNow, "local", decision{[]byte("\"\xff\""), reject, true})
	d.record(testNow, "local", decision{nil, reject, true})
	if err := closeLog(); err != nil {
		t.Fatal(err)
	}
	got := readText(t, path)
	if want := readText(t, "testdata/decisions-v1.jsonl"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	for line := range strings.Lines(got) {
		if !json.Valid([]byte(line)) {
			t.Errorf("not JSON: %s", line)
		}
	}
}

func TestDecisionLogLosesNothingInRotation(t *testing.T) {
	const writers, each, rotations = 4, 2000, 5
	path := filepath.Join(t.TempDir(), "decisions.jsonl")
	d, closeLog := openTestLog(t, path)
	var writing sync.WaitGroup
	for w := range writers {
		writing.Go(func() {
			for i := range each {
				d.record(testNow, "anna", decision{fmt.Appendf(nil, `{"id":"%d-%d"}`, w, i), []byte("{}"), false})
			}
		})
	}
	for i := range rotations {
		if err := os.Rename(path, fmt.Sprint(path, i)); err != nil {
			t.Fatal(err)
		}
		if err := d.reopen(); err != nil {
			t.Fatal(err)
		}
	}
	writing.Wait()
	if err := closeLog(); err != nil {
		t.Fatal(err)
	}
	all, distinct := readText(t, path), map[string]bool{}
	for i := range rotations {
		all += readText(t, fmt.Sprint(path, i))
	}
	for line := range strings.Lines(all) {
		distinct[line] = true
	}
	if lines := strings.Count(all, "\n"); lines != writers*each || len(distinct) != lines {
		t.Errorf("%d lines, %d distinct, want %d", lines, len(distinct), writers*each)
	}
}

func TestDecisionLogAfterACrash(t *testing.T) {
	path := filepath.Join(t.TempDir(), "decisions.jsonl")
	if err := os.WriteFile(path, []byte(`{"v":1,"ti`), 0o600); err != nil {
		t.Fatal(err)
	}
	d, closeLog := openTestLog(t, path)
	defer func() { _ = closeLog() }()
	d.record(testNow, "anna", decision{[]byte("{}"), []byte("{}"), false})
	eventually(t, "the line is written unasked, on a line of its own", func() bool {
		return strings.Contains(readText(t, path), "\n"+`{"v":1,"time"`)
	})
}

// breakFile makes writes fail until the log is reopened.
func (d *decisionLog) breakFile(t *testing.T) {
	readOnly, err := os.Open(d.path)
	if err != nil {
		t.Fatal(err)
	}
	d.writing.Lock()
	defer d.writing.Unlock()
	_ = d.file.Close()
	d.file = readOnly
}

func TestDecisionLogOutlivesAFailingDisk(t *testing.T) {
	log, option := captureLog()
	path := filepath.Join(t.TempDir(), "decisions.jsonl")
	g := startGateway(t, option, func(cfg *Config) { cfg.DecisionLog = path })
	g.decisions.breakFile(t)
	g.decisions.record(testNow, "anna", decision{[]byte(`{"id":"kept"}`), []byte("{}"), false})
	eventually(t, "the failure is logged", func() bool { return strings.Contains(log.String(), "cannot be written") })
	g.do("GET", "/readyz", "").want(200, "degraded", "decision log")
	g.do("GET", "/metrics", "").want(200, "tesgate_decision_log_up 0")

	if err := g.Reload(); err != nil {
		t.Fatal(err)
	}
	g.stop()
	if got := readText(t, path); strings.Count(got, `"kept"`) != 1 {
		t.Errorf("the log holds %q", got)
	}
}

func TestDecisionLogOwnsUpToLostLines(t *testing.T) {
	d, closeLog := openTestLog(t, filepath.Join(t.TempDir(), "decisions.jsonl"))
	d.breakFile(t)
	d.writing.Lock() // as a disk that hangs
	line := append(bytes.Repeat([]byte("x"), maxBacklog/4), '\n')
	for range 6 {
		_, _ = d.Write(line)
	}
	d.writing.Unlock()
	if lost := d.lost.Load(); lost != 2 {
		t.Errorf("%d lines dropped, want 2", lost)
	}
	if err := closeLog(); err == nil || !strings.Contains(err.Error(), "6 lines of the decision log were lost") {
		t.Errorf("got %v", err)
	}
}
