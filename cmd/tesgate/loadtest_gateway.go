package main

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/loadtest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/calendar"
	"github.com/tesgate/tesgate/trade"
)

// rehearsalGateway is this program serving a scratch folder in a child process, so that its memory and its reloads
// are real ones.
type rehearsalGateway struct {
	scratch string
	process *os.Process
	swaps   int
}

// start points config at a new gateway, and allows the run to change it.
func (g *rehearsalGateway) start(ctx context.Context, config *loadtest.Config) (err error) {
	g.scratch, err = os.MkdirTemp("", "tesgate-loadtest-")
	if err != nil {
		return err
	}
	config.Day = cmp.Or(config.Day, calendar.NextQuarterlyExpiry(trade.DayOf(time.Now())))
	config.MarketUpdates = true
	config.Rehearsal = true
	config.Swap = g.swap
	for secret, key := range map[*string]keys.Key{
		&config.Key:     {Name: "broker", Role: keys.Broker, Accounts: []trade.Account{"*"}},
		&config.RiskKey: {Name: "risk", Role: keys.Risk},
		&config.FeedKey: {Name: "feed", Role: keys.Feed},
	} {
		*secret, err = keys.Add(filepath.Join(g.scratch, "keys.json"), key)
		if err != nil {
			return err
		}
	}
	data := "--demo" // which serves whatever days a replay has
	if config.Scenario.Replay == nil {
		data, err = "--refdata=refdata", writeDemo(filepath.Join(g.scratch, "refdata"), config.Day)
	}
	if err == nil {
		config.URL, err = g.serve(ctx, "serve", data, "--listen=127.0.0.1:0", "--log-format=json", "--keys=keys.json",
			"--state=state.db", "--clock="+config.Day.String()+"T09:05")
	}
	return err
}

func writeDemo(dir string, day trade.Date) error {
	var archive bytes.Buffer
	if err := refdata.Demo().On(day).WriteArchive(&archive); err != nil {
		return err
	}
	files, err := zip.NewReader(bytes.NewReader(archive.Bytes()), int64(archive.Len()))
	if err != nil {
		return err
	}
	return os.CopyFS(dir, files)
}

// serve returns the gateway's URL once it listens.
func (g *rehearsalGateway) serve(ctx context.Context, args ...string) (string, error) {
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	child := exec.CommandContext(context.WithoutCancel(ctx), program, args...)
	// The user's settings, such as TESGATE_REDIS, must not lead a rehearsal to the real thing.
	child.Env = environmentWithoutFlags()
	child.Dir = g.scratch
	inOwnGroup(child)
	log, err := child.StderrPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		return "", err
	}
	g.process = child.Process
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = g.process.Kill() })()
	var said string
	for lines := bufio.NewScanner(log); lines.Scan(); said += "\n" + lines.Text() {
		var entry struct{ Message string }
		_ = json.Unmarshal(lines.Bytes(), &entry) // its last words are plain text
		if url, ok := strings.CutPrefix(entry.Message, "listening on "); ok {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return url, nil
		}
	}
	return "", cmp.Or(ctx.Err(), fmt.Errorf("the load test's own gateway did not start:%s", said))
}

// swap has the gateway load a closing day far in the future, which makes a new version and changes no verdict.
func (g *rehearsalGateway) swap(context.Context) error {
	g.swaps++
	holidays := fmt.Appendf(nil, "date\n%s\n", trade.NewDate(2199, time.June, g.swaps))
	if err := atomicfile.WriteBytes(filepath.Join(g.scratch, "refdata", "holidays.csv"), 0o600, holidays); err != nil {
		return err
	}
	return g.process.Signal(syscall.SIGHUP)
}

func (g *rehearsalGateway) close() {
	if g.process != nil {
		// Nothing that it holds is kept.
		_ = g.process.Kill()
		_, _ = g.process.Wait()
	}
	os.RemoveAll(g.scratch)
}
