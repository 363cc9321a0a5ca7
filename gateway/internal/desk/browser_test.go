//go:build unix

package desk_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

var shots = flag.String("shots", "", "`directory` to put screenshots in, light and dark")

const patience = time.Minute

var (
	errNoChromium = errors.New("no chromium on PATH")
	stopBrowser   = func() {}
)

// sharedBrowser starts one Chromium for all tests.
var sharedBrowser = sync.OnceValues(func() (context.Context, error) {
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	found := slices.IndexFunc(names, func(name string) bool { _, err := exec.LookPath(name); return err == nil })
	if found < 0 {
		return nil, errNoChromium
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(names[found]), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.WSURLReadTimeout(patience))
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	browser, stop := chromedp.NewContext(allocator)
	stopBrowser = func() { stop(); stopAllocator() }
	return browser, chromedp.Do(browser)
})

func TestMain(m *testing.M) {
	defer func() { stopBrowser() }()
	m.Run()
}

// tab is the page in a window of its own, with its own storage. Selectors are CSS.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// open fails the test on any exception in the page, and on anything that the page's policy had to block.
func open(t *testing.T, url string) *tab {
	t.Helper()
	if testing.Short() {
		t.Skip("needs a browser")
	}
	browser, err := sharedBrowser()
	if errors.Is(err, errNoChromium) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithNewBrowserContext())
	p := &tab{t, ctx}
	p.do(chromedp.EmulateViewport(1280, 800))
	// Far from Frankfurt, so that a time in the browser's own zone shows.
	must(chromedp.Call(ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "Asia/Tokyo"}))(t)
	must(chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true}))(t)
	var watching sync.WaitGroup
	messages := chromedp.Console(ctx)
	watching.Go(func() {
		for m, err := range messages {
			if err == nil && m.Source != "network" && (m.Type == chromedp.ConsoleException || m.Type == chromedp.ConsoleError) {
				t.Errorf("the page reports: %s (%s:%d)", m.Text, m.URL, m.Line+1)
			}
		}
	})
	t.Cleanup(func() { closeTab(); watching.Wait() })
	p.do(chromedp.Navigate(url))
	p.await(`document.querySelector('nav [aria-current], dialog')`)
	return p
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func run[T any](p *tab, action chromedp.Action[T]) T {
	p.t.Helper()
	return must(chromedp.Run(p.ctx, action))(p.t)
}

func (p *tab) do(action chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	run(p, action)
}

// script fills each %s with an argument as a JavaScript string.
func script(format string, args ...string) string {
	quoted := make([]any, len(args))
	for i, arg := range args {
		quoted[i], _ = json.Marshal(arg) // a string always marshals
	}
	return fmt.Sprintf(format, quoted...)
}

func (p *tab) holds(condition string) bool {
	p.t.Helper()
	return run(p, chromedp.Evaluate[bool]("Boolean("+condition+")"))
}

func (p *tab) await(condition string) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(25 * time.Millisecond) {
		// An error is a page that is still loading.
		if ok, _ := chromedp.Run(p.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")")); ok {
			return
		}
		if time.Now().After(deadline) {
			p.shoot("failed-" + filepath.Base(p.t.Name()))
			p.t.Fatalf("gave up waiting for %s; the page reads:\n%s", condition, p.text("body"))
		}
	}
}

// shown is the text of what matches and is visible, with white space evened out.
const shown = `[...document.querySelectorAll(%s)].filter(e => e.checkVisibility()).map(e => e.innerText).join(' ').replace(/\s+/g, ' ')`

func (p *tab) text(selector string) string {
	p.t.Helper()
	return run(p, chromedp.Evaluate[string](script(shown, selector)))
}

// see waits for each of the texts.
func (p *tab) see(selector string, texts ...string) {
	p.t.Helper()
	for _, text := range texts {
		p.await(script(shown+`.includes(%s)`, selector, text))
	}
}

func (p *tab) gone(selector string) {
	p.t.Helper()
	p.await(script(`![...document.querySelectorAll(%s)].some(e => e.checkVisibility())`, selector))
}

func (p *tab) keys(text string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(text))
}

func (p *tab) ctrl(key string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(key, chromedp.KeyModifiers(kb.ModifierCtrl)))
}

// aim gives a point on what its function finds. Until a click has landed there, the mouse reaches nothing else.
const aim = `(find => {
	window.aiming?.abort();
	const aiming = (window.aiming = new AbortController());
	for (const type of ['pointerdown', 'mousedown', 'pointerup', 'mouseup', 'click']) {
		addEventListener(type, event => {
			if (find()?.contains(event.target)) return type === 'click' && aiming.abort();
			event.preventDefault();
			event.stopImmediatePropagation();
		}, {capture: true, signal: aiming.signal});
	}
	find()?.scrollIntoView({block: 'nearest'});
	const box = find()?.getClientRects()[0] ?? new DOMRect();
	return [box.x + Math.min(box.width / 2, 40), box.y + box.height / 2];
})`

// click waits for a visible, enabled match whose text or label starts with name, and clicks on it with the mouse.
// It aims again if the match has moved meanwhile, as it does when a panel above it arrives.
func (p *tab) click(selector, name string) {
	p.t.Helper()
	find := script(`[...document.querySelectorAll(%s)].find(e => e.checkVisibility() && !e.disabled && (e.ariaLabel ?? e.innerText).startsWith(%s))`, selector, name)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		p.await(find)
		at := run(p, chromedp.Evaluate[[2]float64](aim+`(() => `+find+`)`))
		p.do(chromedp.MouseClickXY(at[0], at[1]))
		// A click that loads the page anew leaves nothing to ask, and has landed.
		if missed, _ := chromedp.Run(p.ctx, chromedp.Evaluate[bool](`window.aiming?.signal.aborted === false`)); !missed {
			return
		}
	}
	p.t.Fatalf("the mouse cannot reach %s %q; the page reads:\n%s", selector, name, p.text("body"))
}

func (p *tab) press(name string) {
	p.t.Helper()
	p.click("button", name)
}

// answer fills the open dialog, submits it, and waits for it to close.
func (p *tab) answer(keys string) {
	p.t.Helper()
	p.await(`document.activeElement.closest('dialog')`)
	p.keys(keys + kb.Enter)
	p.gone("dialog")
}

func field(path string) string { return `#ticket [name="` + path + `"]` }

// fill types into fields of the ticket, given as path=text with a space between them.
func (p *tab) fill(fields string) {
	p.t.Helper()
	for pair := range strings.FieldsSeq(fields) {
		path, text, _ := strings.Cut(pair, "=")
		p.retype(field(path), text)
	}
}

// retype types over what a field holds.
func (p *tab) retype(selector, text string) {
	p.t.Helper()
	const focused = `(e => (e.focus(), e.select?.(), e === document.activeElement))(document.querySelector(%s))`
	p.await(script(focused, selector))
	p.keys(text)
}

func (p *tab) wantField(path, value string) {
	p.t.Helper()
	p.await(script(`document.querySelector(%s).value === %s`, field(path), value))
}

func (p *tab) line(text string) {
	p.t.Helper()
	p.ctrl("k")
	must(chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text}))(p.t)
}

// verdict waits for the verdict's word, and for texts anywhere on its card.
func (p *tab) verdict(word string, texts ...string) {
	p.t.Helper()
	condition := script(`document.querySelector('#verdict strong').innerText === %s`, word)
	for _, text := range texts {
		condition += " && " + script(shown+`.includes(%s)`, "#answer", text)
	}
	p.await(condition)
}

func (p *tab) screenshot(scheme string) []byte {
	p.t.Helper()
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	must(chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}))(p.t)
	return run(p, chromedp.CaptureScreenshot())
}

// shoot does nothing without -shots.
func (p *tab) shoot(name string) {
	p.t.Helper()
	if *shots == "" {
		return
	}
	for _, scheme := range []string{"dark", "light"} {
		write(p.t, filepath.Join(*shots, name+"-"+scheme+".png"), p.screenshot(scheme))
	}
}

func write(t *testing.T, path string, content []byte) string {
	t.Helper()
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAClickFollowsWhatMovesAndTouchesNothingElse(t *testing.T) {
	t.Parallel()
	p := open(t, serveCases(t).URL+"/#risk")
	p.see("#accounts", "No account")
	// As soon as the button has been measured, another takes its place.
	p.holds(`(add => add.getClientRects = () => {
		const boxes = Element.prototype.getClientRects.call(add);
		delete add.getClientRects;
		const other = Object.assign(document.createElement('button'), {onclick: () => window.missed = true});
		Object.assign(other.style, {position: 'fixed', inset: boxes[0].y + 'px 0 auto', height: boxes[0].height + 'px'});
		document.body.append(other);
		document.querySelector('#switch').style.marginBottom = '80px';
		return boxes;
	})(document.querySelector('#add-account'))`)
	p.press("Add an account")
	p.see("dialog", "Add an account")
	if p.holds("window.missed") {
		t.Error("another button was clicked")
	}
}
