//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
)

const acmeLimits = `{"limits":[{"product":"*","max_daily_quantity":100000}]}`

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func holdsAll(t *testing.T, reply string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(reply, text) {
			t.Fatalf("no %q in %.3000s", text, reply)
		}
	}
}

// awaitReply polls a route, since a loaded machine may answer a probe of the store too late.
func awaitReply(t *testing.T, g *proctest.Gateway, path string, texts ...string) (reply string) {
	t.Helper()
	redistest.Eventually(t, path, func() (err error) {
		_, reply, err = g.Do("GET", path, "")
		for _, text := range texts {
			if err == nil && !strings.Contains(reply, text) {
				err = fmt.Errorf("no %q in %.3000s", text, reply)
			}
		}
		return err
	})
	return reply
}

func awaitIncident(t *testing.T, g *proctest.Gateway) *limits.Incident {
	t.Helper()
	var state gateway.StoreState
	noError(t, json.Unmarshal([]byte(awaitReply(t, g, "/v1/store", `"incident"`)), &state))
	return state.Incident
}

// refusesAccounts holds a gateway to all that an incident must show and refuse.
func refusesAccounts(t *testing.T, g *proctest.Gateway) {
	t.Helper()
	holdsAll(t, g.Must(200, "POST", "/v1/check", limitsTrade("", 2000)), "REJECT", "LIMITS_UNAVAILABLE", "gone back")
	holdsAll(t, g.Must(503, "POST", "/v1/trades", limitsTrade("late", 2000)), "LIMITS_UNAVAILABLE", "gone back")
	plain := strings.Replace(limitsTrade("", 2000), `"account":"ACME",`, "", 1)
	verdict := "ACCEPT"
	if awaitIncident(t, g).FirmStopLost {
		verdict = "LIMITS_UNAVAILABLE"
	}
	holdsAll(t, g.Must(200, "POST", "/v1/check", plain), verdict)
	awaitReply(t, g, "/readyz", "degraded", "acknowledge")
	awaitReply(t, g, "/metrics", "tesgate_store_incident 1")
	g.AwaitLog("risk has yet to acknowledge")
}

func TestRedisIsFlushed(t *testing.T) {
	t.Parallel()
	redis := redistest.Start(t, redistest.Options{})
	one, other := serveLimits(t, "--redis", redis.URL()), serveLimits(t, "--redis", redis.URL())
	one.Must(200, "PUT", "/v1/accounts/ACME", acmeLimits)
	one.Must(201, "POST", "/v1/trades", limitsTrade("early", 2000))
	one.Must(200, "PUT", "/v1/accounts/BOREAS/stop", "")
	other.Must(200, "POST", "/v1/check", limitsTrade("", 2000))

	noError(t, redis.Conn().FlushAll(t.Context()).Err())
	awaitIncident(t, one)
	awaitIncident(t, other)
	refusesAccounts(t, one)
	refusesAccounts(t, other)
	// A gateway that starts afterwards knows nothing of the old store, and learns of the incident from the new one.
	other = other.Restart()
	refusesAccounts(t, other)

	run := against(t, other)
	run("store", "show").want(1, "emptied or deleted", "3 entries", "The stop of BOREAS was lost")
	other.Must(200, "PUT", "/v1/accounts/ACME", acmeLimits)
	other.Must(503, "POST", "/v1/trades", limitsTrade("late", 2000))
	incident := awaitIncident(t, other).ID
	run("store", "acknowledge", incident).want(2, "needs a reason")
	run("store", "acknowledge", "ANOTHER", "--reason", "set again").want(2, incident)
	run("store", "acknowledge", incident, "--reason", "set again").want(0, "in order")

	one.Must(201, "POST", "/v1/trades", limitsTrade("late", 2000))
	var page limits.Page
	noError(t, json.Unmarshal([]byte(one.Must(200, "GET", "/v1/journal", "")), &page))
	var story []string
	for _, entry := range page.Entries {
		story = append(story, fmt.Sprint(entry.Place.Number, " ", entry.Kind))
	}
	holdsAll(t, strings.Join(story, ", "), "1 LOST, 2 LOST, 3 LOST, 4 STORE_INCIDENT, 5 LIMITS_SET, 6 "+
		"STORE_ACKNOWLEDGED, 7 RESERVED")
	awaitReply(t, one, "/readyz", `"ok"`)
}

func TestRedisIsRestoredFromAnOlderCopy(t *testing.T) {
	t.Parallel()
	for name, running := range map[string]bool{"while the gateway runs": true, "while it is stopped": false} {
		t.Run(name, func(t *testing.T) {
			redis := redistest.Start(t, redistest.Options{})
			g := serveLimits(t, "--redis", redis.URL())
			g.Must(200, "PUT", "/v1/accounts/ACME", acmeLimits)
			noError(t, redis.Conn().Save(t.Context()).Err())
			g.Must(201, "POST", "/v1/trades", limitsTrade("lost", 2000))
			g.Must(200, "PUT", "/v1/stop", "")
			if !running {
				g.Kill()
			}
			redis.Restart()
			if !running {
				g = g.Restart()
			}
			incident := awaitIncident(t, g)
			if incident.LostEntries != 2 || !incident.FirmStopLost || incident.StopsUnknown == running {
				t.Errorf("%+v", incident)
			}
			refusesAccounts(t, g)
			against(t, g)("store", "acknowledge", incident.ID, "--reason", "checked").want(0)
			g.Must(201, "POST", "/v1/trades", limitsTrade("lost", 2000))
			g.Restart().Must(201, "POST", "/v1/trades", limitsTrade("next", 2001))
		})
	}
}

func TestWaitingForReplicasHidesNoLossOfAnAcknowledgedCommit(t *testing.T) {
	t.Parallel()
	group := redistest.StartSentinel(t, redistest.Options{})
	g := serveLimits(t, "--redis", group.Master.URL(), "--redis-wait-replicas", "1", "--redis-wait-timeout", "10s")
	g.Must(200, "PUT", "/v1/accounts/ACME", acmeLimits)
	noError(t, group.Master.Conn().Save(t.Context()).Err())
	g.Must(201, "POST", "/v1/trades", limitsTrade("lost", 2000))
	group.Watcher.Kill()
	group.Master.Restart()
	if incident := awaitIncident(t, g); incident.LostEntries != 1 {
		t.Errorf("%+v", incident)
	}
}

func TestStateFileGoesBack(t *testing.T) {
	t.Parallel()
	accidents := map[string]func(path string, older []byte) error{
		"deleted":       func(path string, _ []byte) error { return os.Remove(path) },
		"emptied":       func(path string, _ []byte) error { return os.Truncate(path, 0) },
		"an older copy": func(path string, older []byte) error { return replaceFile(path, older) },
	}
	for name, accident := range accidents {
		for _, running := range []bool{true, false} {
			t.Run(fmt.Sprintf("%s, running %t", name, running), func(t *testing.T) {
				path := filepath.Join(t.TempDir(), "state.db")
				g := serveLimits(t, "--state", path)
				g.Must(200, "PUT", "/v1/accounts/ACME", acmeLimits)
				g.Stop()
				older, err := os.ReadFile(path)
				noError(t, err)
				g = g.Restart()
				g.Must(201, "POST", "/v1/trades", limitsTrade("lost", 2000))
				g.Must(200, "PUT", "/v1/stop", "")
				if !running {
					g.Kill()
				}
				noError(t, accident(path, older))
				if !running {
					g = g.Restart()
				}
				incident := awaitIncident(t, g)
				refusesAccounts(t, g)
				g.Must(200, "PUT", "/v1/accounts/ACME", acmeLimits)
				against(t, g)("store", "acknowledge", incident.ID, "--reason", "checked").want(0)
				g.Restart().Must(201, "POST", "/v1/trades", limitsTrade("next", 2000))
			})
		}
	}
}

func replaceFile(path string, content []byte) error {
	if err := os.WriteFile(path+".new", content, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

func TestRequireLimits(t *testing.T) {
	t.Parallel()
	redis := redistest.Start(t, redistest.Options{})
	g := serveLimits(t, "--redis", redis.URL(), "--require-limits")
	g.Must(200, "PUT", "/v1/accounts/ACME", acmeLimits)
	holdsAll(t, g.Must(200, "POST", "/v1/check", limitsTrade("", 2000)), "ACCEPT")

	// No process and no witness is left that knew the store.
	g.Kill()
	redis.Restart()
	g = serveLimits(t, "--redis", redis.URL(), "--require-limits")
	holdsAll(t, g.Must(200, "POST", "/v1/check", limitsTrade("", 2000)), "REJECT", "LIMITS_UNAVAILABLE",
		"requires them")
	holdsAll(t, g.Must(422, "POST", "/v1/trades", limitsTrade("a", 2000)), "UNKNOWN_ACCOUNT")
	awaitReply(t, g, "/readyz", "degraded", "no limits are set up")
}

func takesNoWrites(t *testing.T, g *proctest.Gateway, cause string) {
	t.Helper()
	awaitReply(t, g, "/readyz", "degraded", "takes no writes")
	awaitReply(t, g, "/metrics", "tesgate_store_writable 0")
	awaitReply(t, g, "/v1/store", cause)
	g.Must(503, "POST", "/v1/trades", limitsTrade("refused", 2000))
}

func TestRedisIsFull(t *testing.T) {
	t.Parallel()
	redis := redistest.Start(t, redistest.Options{})
	g := serveLimits(t, "--redis", redis.URL())
	g.Must(200, "PUT", "/v1/accounts/ACME", acmeLimits)
	g.Must(201, "POST", "/v1/trades", limitsTrade("a", 2000))
	g.Must(200, "POST", "/v1/trades/a/confirm", "")
	tomorrow := serveLimits(t, "--redis", redis.URL(), "--clock", "2026-12-16T11:00:00+01:00")

	noError(t, redis.Conn().ConfigSet(t.Context(), "maxmemory", "1").Err())
	takesNoWrites(t, g, "OOM")
	g.Must(200, "PUT", "/v1/accounts/ACME/stop", "")
	holdsAll(t, g.Must(200, "POST", "/v1/check", limitsTrade("", 2000)), "ACCOUNT_STOPPED")
	against(t, tomorrow)("journal", "archive", "2026-12-15", "--out", t.TempDir()).want(0)
	tomorrow.Must(404, "GET", "/v1/trades/a", "")

	noError(t, redis.Conn().ConfigSet(t.Context(), "maxmemory", "0").Err())
	awaitReply(t, g, "/metrics", "tesgate_store_writable 1")
}

func TestRedisIsDemoted(t *testing.T) {
	t.Parallel()
	redis := redistest.Start(t, redistest.Options{})
	g := serveLimits(t, "--redis", redis.URL())
	g.Must(200, "PUT", "/v1/accounts/ACME", acmeLimits)
	// A master that never answers leaves the replica with the data that it has.
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	noError(t, err)
	defer silent.Close()
	host, port, _ := net.SplitHostPort(silent.Addr().String())
	noError(t, redis.Conn().Do(t.Context(), "REPLICAOF", host, port).Err())

	takesNoWrites(t, g, "READONLY")
	// A stop that was set at the new master would not show here.
	holdsAll(t, g.Must(200, "POST", "/v1/check", limitsTrade("", 2000)), "LIMITS_UNAVAILABLE")
	noError(t, redis.Conn().Do(t.Context(), "REPLICAOF", "NO", "ONE").Err())
	awaitReply(t, g, "/v1/store", `"ok":true`)
	g.Must(201, "POST", "/v1/trades", limitsTrade("a", 2000))
}

func TestRedisIsShortOfReplicas(t *testing.T) {
	t.Parallel()
	t.Run("by the gateway's count", func(t *testing.T) {
		url := redistest.Start(t, redistest.Options{}).URL()
		takesNoWrites(t, serveLimits(t, "--redis", url, "--redis-wait-replicas", "1", "--redis-wait-timeout", "20ms"),
			"0 of 1")
	})
	t.Run("by its own", func(t *testing.T) {
		url := redistest.Start(t, redistest.Options{Config: []string{"min-replicas-to-write 1"}}).URL()
		takesNoWrites(t, serveLimits(t, "--redis", url), "NOREPLICAS")
	})
}

func TestStateFileIsDamaged(t *testing.T) {
	t.Parallel()
	whole := gunzip(t, "7419a06/state.db.gz")
	const page = 4096
	overwritten := func(filler byte) []byte {
		// The first two pages say where the rest is.
		return append(bytes.Clone(whole[:2*page]), bytes.Repeat([]byte{filler}, len(whole)-2*page)...)
	}
	for name, content := range map[string][]byte{
		"cut after its first pages": whole[:2*page],
		"cut within a page":         whole[:5*page+100],
		"zeroed":                    overwritten(0),
		"overwritten":               overwritten(0xa5),
	} {
		t.Run(name, func(t *testing.T) {
			path := limitsFile(t, "state.db", string(content))
			cmd := proctest.Command(t, "serve", "--listen", "127.0.0.1:0", "--refdata", releaseFile(t, "market"),
				"--state", path)
			output, _ := cmd.CombinedOutput()
			after, _ := os.ReadFile(path)
			if cmd.ProcessState.ExitCode() != 2 || bytes.Contains(output, []byte("goroutine")) ||
				!bytes.Equal(after, content) {
				t.Fatalf("%v: %s", cmd.ProcessState, output)
			}
			holdsAll(t, string(output), path, "damaged")
		})
	}
}

func TestARedisThatLosesDataTakesNoLimits(t *testing.T) {
	t.Parallel()
	redis := redistest.Start(t, redistest.Options{})
	g := serveLimits(t, "--redis", redis.URL(), "--redis-allow-loss=false")
	takesNoWrites(t, g, "--redis-allow-loss")
	holdsAll(t, g.Must(503, "PUT", "/v1/accounts/ACME", acmeLimits), "appendonly yes")
}

func TestALongRedisTimeoutOutlastsAPause(t *testing.T) {
	t.Parallel()
	redis := redistest.Start(t, redistest.Options{})
	g := serveLimits(t, "--redis", redis.URL(), "--redis-timeout", "20s")
	g.Must(200, "PUT", "/v1/accounts/ACME", acmeLimits)
	g.Must(201, "POST", "/v1/trades", limitsTrade("before", 2000))
	noError(t, redis.Conn().ClientPause(t.Context(), 4*time.Second).Err())
	g.Must(201, "POST", "/v1/trades", limitsTrade("during", 2001))
}
