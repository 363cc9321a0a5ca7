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

// rehearsalGateway is this program serving a scratch folder in a child process, so that its memory and its reloads are real ones.
type rehearsalGateway struct {
	scratch string
	process *exec.Cmd
	swaps   int
}

// startRehearsalGateway points config at a new gateway, and allows the run to change it.
func startRehearsalGateway(ctx context.Context, config *loadtest.Config) (_ *rehearsalGateway, err error) {
	g := new(rehearsalGateway)
	if g.scratch, err = os.MkdirTemp("", "tesgate-loadtest-"); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			g.close()
		}
	}()
	day := cmp.Or(config.Day, calendar.NextQuarterlyExpiry(trade.DayOf(time.Now())))
	args := []string{"serve", "--listen", "127.0.0.1:0", "--log-format", "json",
		"--clock", day.String() + "T09:05", "--state", filepath.Join(g.scratch, "state.db")}
	if config.Scenario.Replays() {
		args = append(args, "--demo") // which serves whatever days the file has
	} else {
		if err := g.writeDemo(day); err != nil {
			return nil, err
		}
		args = append(args, "--refdata", g.folder())
	}
	keysFile := filepath.Join(g.scratch, "keys.json")
	for secret, key := range map[*string]keys.Key{
		&config.Key:     {Name: "broker", Role: keys.Broker, Accounts: []trade.Account{"*"}},
		&config.RiskKey: {Name: "risk", Role: keys.Risk},
		&config.FeedKey: {Name: "feed", Role: keys.Feed},
	} {
		if *secret, err = keys.Add(keysFile, key); err != nil {
			return nil, err
		}
	}
	config.Day = day
	config.MarketUpdates = true
	config.Rehearsal = true
	config.Swap = g.swap
	config.URL, err = g.start(ctx, append(args, "--keys", keysFile))
	return g, err
}

func (g *rehearsalGateway) folder() string { return filepath.Join(g.scratch, "refdata") }

func (g *rehearsalGateway) writeDemo(day trade.Date) error {
	var archive bytes.Buffer
	if err := refdata.Demo().On(day).WriteArchive(&archive); err != nil {
		return err
	}
	files, err := zip.NewReader(bytes.NewReader(archive.Bytes()), int64(archive.Len()))
	if err != nil {
		return err
	}
	return os.CopyFS(g.folder(), files)
}

// start returns the gateway's URL once it listens.
func (g *rehearsalGateway) start(ctx context.Context, args []string) (string, error) {
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	process := exec.Command(program, args...)
	// The user's settings, such as TESGATE_REDIS, must not lead a rehearsal to the real thing.
	process.Env = environmentWithoutFlags()
	process.Dir, process.SysProcAttr = g.scratch, rehearsalAttributes()
	log, err := process.StderrPipe()
	if err == nil {
		err = process.Start()
	}
	if err != nil {
		return "", err
	}
	g.process = process
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = process.Process.Kill() })()
	var said []string
	for lines := bufio.NewScanner(log); lines.Scan(); said = append(said, lines.Text()) {
		var entry struct{ Message string }
		_ = json.Unmarshal(lines.Bytes(), &entry) // its last words are plain text
		if url, ok := strings.CutPrefix(entry.Message, "listening on "); ok {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return url, nil
		}
	}
	return "", cmp.Or(ctx.Err(), fmt.Errorf("the load test's own gateway did not start:\n%s", strings.Join(said, "\n")))
}

// swap adds a closing day far in the future, which makes a new version and changes no verdict, and has the gateway load it.
func (g *rehearsalGateway) swap(context.Context) error {
	g.swaps++
	holidays := fmt.Sprintf("date\n%s\n", trade.NewDate(2199, time.June, g.swaps))
	if err := atomicfile.WriteBytes(filepath.Join(g.folder(), "holidays.csv"), 0o600, []byte(holidays)); err != nil {
		return err
	}
	return g.process.Process.Signal(syscall.SIGHUP)
}

func (g *rehearsalGateway) close() {
	if g.process != nil {
		// Nothing that it holds is kept.
		_ = g.process.Process.Kill()
		_ = g.process.Wait()
	}
	os.RemoveAll(g.scratch)
}
