//go:build unix

package gateway

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/tesgate/tesgate/gateway/alerts"
	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/limits"
)

// unattended is what the gateways of TestThreeDaysRunUnattended share. Their clock is a file.
type unattended struct{ Redis, Webhook, Folder, Clock string }

const unattendedVariable = "TESGATE_TEST_UNATTENDED"

// serve is the life of one such gateway, in a process of its own.
func (u unattended) serve(t *testing.T) {
	g := openGateway(t, func(cfg *Config) {
		cfg.Log = zerolog.New(os.Stderr)
		cfg.Data = DataConfig{Demo: true, Redis: RedisConfig{URL: u.Redis}}
		cfg.Limits = LimitsConfig{AlertURL: u.Webhook, Close: CloseConfig{Dir: u.Folder}}
		cfg.Clock = func() (now time.Time) {
			text, _ := os.ReadFile(u.Clock)
			if err := now.UnmarshalText(text); err != nil {
				panic(err)
			}
			return now
		}
	})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Fatal(g.Serve(t.Context(), listener))
}

func TestThreeDaysRunUnattended(t *testing.T) {
	var u unattended
	if json.Unmarshal([]byte(os.Getenv(unattendedVariable)), &u) == nil {
		u.serve(t)
	}
	redis := redistest.Start(t, redistest.Options{Durable: true})
	hook := startWebhook(t)
	u = unattended{redis.URL(), hook.url, t.TempDir(), filepath.Join(t.TempDir(), "clock")}
	setClock := func(day int, after time.Duration) {
		text, _ := testNow.AddDate(0, 0, day).Add(after).MarshalText()
		if err := atomicfile.WriteBytes(u.Clock, 0o600, text); err != nil {
			t.Fatal(err)
		}
	}
	start := func() *proctest.Gateway {
		settings, _ := json.Marshal(u)
		cmd := exec.Command(os.Args[0], "-test.run=^TestThreeDaysRunUnattended$", "-test.timeout=10m")
		cmd.Env = append(os.Environ(), unattendedVariable+"="+string(settings))
		return proctest.Start(t, cmd)
	}
	setClock(0, 0)
	gateways := []*proctest.Gateway{start(), start()}
	gateways[0].Must(200, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*","max_trade_quantity":5000}]}`)

	var busy, closed [3]int
	for day := range 3 {
		setClock(day, 0)
		tradeADay(t, gateways, day)
		if day == 1 {
			// The one that closed the first day holds the leases.
			leader := slices.IndexFunc(gateways, func(g *proctest.Gateway) bool { return strings.Contains(g.Log(), "is archived") })
			gateways[leader].Kill()
			gateways = slices.Delete(gateways, leader, leader+1)
		}
		gateways[0].Must(201, "POST", "/v1/executions", sampleBlock(fmt.Sprint("breach-", day), 7000, `"tes_id":"0"`))
		gateways[0].Must(200, "PUT", fmt.Sprintf("/v1/accounts/STOPPED-%d/stop", day), `{"reason":"drill"}`)
		setClock(day, 2*time.Hour)
		for _, alert := range []string{"BREACH breach-", "STOP STOPPED-", "OVERDUE open-"} {
			kind, subject, _ := strings.Cut(fmt.Sprint(alert, day), " ")
			eventually(t, "the alert "+kind+" "+subject, func() bool { return hook.hasHad(kind, subject) })
		}
		busy[day] = dataBytes(t, redis)
		setClock(day, 14*time.Hour)
		awaitArchive(t, gateways[0], u.Folder, day)
		eventually(t, "Redis frees the day", func() bool {
			closed[day] = dataBytes(t, redis)
			return closed[day] < busy[day]*3/4
		})
	}
	t.Logf("Redis's keys take %v bytes in the evenings, and %v after the close", busy, closed)
	if aDay := busy[0] - closed[0]; closed[2]-closed[0] > aDay/10 {
		t.Errorf("Redis has grown from %d to %d bytes, where a day takes %d", closed[0], closed[2], aDay)
	}
	if !strings.Contains(gateways[0].Must(200, "GET", "/metrics", ""), "tesgate_close_behind 0") {
		t.Error("the metrics do not say that the close is up to date")
	}
	if reply := gateways[0].Must(200, "GET", "/v1/journal/verify", ""); !strings.Contains(reply, `"intact":true`) {
		t.Error(reply)
	}
}

const tradesADay = 600

// tradeADay leaves one reservation open.
func tradeADay(t *testing.T, gateways []*proctest.Gateway, day int) {
	var brokers errgroup.Group
	brokers.SetLimit(32)
	for i := range tradesADay {
		brokers.Go(func() error {
			body := sampleBlock(fmt.Sprint("T-", day, "-", i), 2000+i, fmt.Sprintf(`"tes_id":"%d"`, i+1))
			if status, reply, err := gateways[i%len(gateways)].Do("POST", "/v1/executions", body); status != 201 {
				return fmt.Errorf("%d %s: %w", status, reply, err)
			}
			return nil
		})
	}
	if err := brokers.Wait(); err != nil {
		t.Fatal(err)
	}
	gateways[0].Must(201, "POST", "/v1/trades", sampleBlock(fmt.Sprint("open-", day), 4000))
}

func awaitArchive(t *testing.T, g *proctest.Gateway, folder string, index int) {
	t.Helper()
	var day limits.Day
	eventually(t, "the day is archived", func() bool {
		var list dayList
		_, reply, _ := g.Do("GET", "/v1/journal/days", "")
		if json.Unmarshal([]byte(reply), &list) == nil && len(list.Days) > index {
			day = list.Days[index]
		}
		return day.Archived
	})
	archive, err := dayarchive.Open(filepath.Join(folder, "journal-"+day.Day.String()+".zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	if err := archive.HoldTo(day.SHA256); err != nil || archive.Day.Entries < tradesADay {
		t.Errorf("the archive has %d entries; %v", archive.Day.Entries, err)
	}
	trades, _ := os.ReadFile(filepath.Join(folder, "trades-"+day.Day.String()+".csv"))
	exceptions, _ := os.ReadFile(filepath.Join(folder, "exceptions-"+day.Day.String()+".csv"))
	if rows := strings.Count(string(trades), "\n"); rows != tradesADay+3 ||
		!strings.Contains(string(exceptions), "\nbreach-") || !strings.Contains(string(exceptions), "\nopen-") {
		t.Errorf("%s has %d rows of trades, and the exceptions %.500s", day.Day, rows, exceptions)
	}
}

// dataBytes leaves out Redis's own buffers, which come and go.
func dataBytes(t *testing.T, server *redistest.Server) (total int) {
	conn := server.Conn()
	for _, key := range conn.Keys(t.Context(), "*").Val() {
		total += int(conn.MemoryUsage(t.Context(), key, 0).Val())
	}
	return total
}

// hasHad allows for an alert that comes twice, as one may when its gateway is killed.
func (w *webhook) hasHad(kind, subject string) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.ContainsFunc(w.taken, func(a alerts.Alert) bool {
		return string(a.Kind) == kind && strings.Contains(a.Text, subject)
	})
}
