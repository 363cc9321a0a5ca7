package loadtest

import (
	"context"
	"encoding/json"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

const hostile = "<img src=x onerror=alert(1)></svg>\x1b[2J"

func hostileResult() *Result {
	r := must(ReadResult("testdata/result-v1.json"))
	r.Scenario, r.Phases[0].Name, r.Reasons[hostile], r.Notes = hostile, hostile, 1, []string{hostile}
	r.Wrong = []WrongVerdict{{json.RawMessage(`"` + hostile + `"`), hostile, hostile}}
	_ = r.Judge(Thresholds{Peak: 1e6})
	return r
}

func TestForeignTextCannotSteerATerminal(t *testing.T) {
	if text := summary(hostileResult()); strings.Contains(text, "\x1b") {
		t.Errorf("%q", text)
	}
}

func TestTheReportOfARunWithoutAnswers(t *testing.T) {
	r := madeUp("a", 0, ms)
	var page strings.Builder
	err := r.WriteHTML(&page)
	if err != nil || strings.Contains(page.String(), "NaN") || strings.Contains(page.String(), "Inf") {
		t.Fatal(err, page.String())
	}
	says(t, page.String(), "No request fell due.")
}

func TestEachChartShowsItsFiguresUnderThePointer(t *testing.T) {
	r := madeUp("a", 100, ms, 2*ms, ms)
	r.Memory = []MemorySample{{0, 50 << 20}, {1, 60 << 20}}
	var page strings.Builder
	if err := r.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	says(t, strings.Join(strings.Fields(page.String()), " "), "<title>From 1 s due: 100 answered: 100</title>",
		"<title>From 1 s max: 2.01 ms p99: 2.01 ms p50: 2.01 ms</title>", "<title>At 1 s: 60 MiB</title>",
		"<title>p99.00: 2 ms</title>")
}

func TestTheReportInABrowser(t *testing.T) {
	t.Parallel()
	browser, err := exec.LookPath("chromium")
	if err != nil || testing.Short() {
		t.Skip("needs chromium")
	}
	var page strings.Builder
	if err := hostileResult().WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	defer cancel()
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(browser), chromedp.NoSandbox, chromedp.WSURLReadTimeout(2*time.Minute))...)
	defer cancel()
	ctx, cancel = chromedp.NewContext(ctx)
	defer cancel()
	type sight struct {
		Text                     string
		Charts, Lines, Foreigner int
		Overflows                bool
	}
	address := "file://" + writeFile(t, "report.html", page.String())
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(390, 800), chromedp.Navigate(address)); err != nil {
		t.Fatal(err)
	}
	seen, err := chromedp.Run(ctx, chromedp.Evaluate[sight](`({
			Text: document.body.innerText,
			Charts: document.querySelectorAll("svg").length,
			Lines: [...document.querySelectorAll("path.line")].filter(p => p.getBBox().width > 300).length,
			Foreigner: document.querySelectorAll("script, link, [src], [href]").length,
			Overflows: document.documentElement.scrollWidth > innerWidth,
		})`))
	if err != nil {
		t.Fatal(err)
	}
	if seen.Charts != 4 || seen.Lines != 7 || seen.Foreigner != 0 || seen.Overflows {
		t.Errorf("%+v", seen)
	}
	says(t, seen.Text, "Load test failed", "<img src=x", "RTS 6", "twice the peak is 2,000,000", "BELOW_MIN_SIZE")
}
