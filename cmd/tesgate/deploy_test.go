//go:build unix

package main

import (
	"crypto/tls"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/tesgate/tesgate/client"
	"github.com/tesgate/tesgate/internal/testkit/apitest"
	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/internal/testkit/certtest"
	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/trade"
)

const deployClock = "2026-12-15T11:00:00+01:00"

func projectFile(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(eurextest.Root(t), name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func holdsWitness(dir string) (found bool) {
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		found = found || err == nil && !entry.IsDir() && strings.Contains(strings.TrimPrefix(path, dir), "witness")
		return nil
	})
	return found
}

func TestTheLastCommandOfGoLiveIsSafe(t *testing.T) {
	if testing.Short() {
		t.Skip("builds and starts the program")
	}
	blocks := regexp.MustCompile("(?ms)^```sh\n(.*?)^```$").FindAllStringSubmatch(projectFile(t, "docs/go-live.md"), -1)
	commands := strings.Split(strings.TrimSpace(strings.ReplaceAll(blocks[len(blocks)-1][1], "\\\n", "")), "\n")
	arguments := strings.Fields(commands[len(commands)-1])[1:]
	serve := proctest.Command(t, append(arguments, "--listen", "127.0.0.1:0", "--clock", deployClock)...)
	certificate := certtest.Write(t, serve.Dir)
	if err := os.CopyFS(filepath.Join(serve.Dir, "refdata"), os.DirFS(casetest.Refdata(t))); err != nil {
		t.Fatal(err)
	}
	addKey := proctest.Command(t, strings.Fields(commands[0])[1:]...)
	addKey.Dir = serve.Dir
	key, err := addKey.Output()
	if err != nil {
		t.Fatal(err)
	}
	g := proctest.Start(t, serve)

	check := func(key string, account trade.Account) (trade.Verdict, error) {
		transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: certificate.Pool}}
		gateway, err := client.New(g.URL, client.Options{Key: key, HTTPClient: &http.Client{Transport: transport}})
		if err != nil {
			t.Fatal(err)
		}
		return gateway.Check(t.Context(), trade.Trade{
			Contract: trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, 3)},
			Price:    trade.MustPrice("5800"), Quantity: 2000, Account: account,
		})
	}
	if _, err := check("", ""); err == nil || !strings.HasPrefix(g.URL, "https://") {
		t.Errorf("%s answers without a key, or in clear", g.URL)
	}
	if v, err := check(string(key), ""); err != nil || !v.Accepted() {
		t.Errorf("a fair trade: %+v %v", v, err)
	}
	if v, err := check(string(key), "ACME"); err != nil || v.Accepted() {
		t.Errorf("an account without limits: %+v %v", v, err)
	}
	runCommand(t, "", "limits", "stop", "--firm", "--url", g.URL, "--tls-ca", certificate.CertFile, "--key",
		string(key)).
		want(exitOK)
	redistest.Eventually(t, "a witness is kept", func() error {
		if !holdsWitness(serve.Dir) {
			return fs.ErrNotExist
		}
		return nil
	})
	g = g.Restart()
	if v, err := check(string(key), ""); err != nil || !v.Has(trade.AccountStopped) {
		t.Errorf("no account, under the firm's stop, after kill -9: %+v %v", v, err)
	}
}

type composeService struct {
	Environment map[string]string
	Command     []string
	Tmpfs       []string
}

// composed runs the services of compose.yaml as processes, with a folder in place of the volume /data.
type composed struct {
	t        *testing.T
	services map[string]composeService
	volume   string
	redis    *redistest.Server
}

var (
	composeVariable = regexp.MustCompile(`\$\{(\w+)(?::([-+?])([^}]*))?\}`)
	imageVariable   = regexp.MustCompile(`\b(TESGATE|XDG)_\w+=\S+`)
)

func compose(t *testing.T, dotEnv map[string]string) *composed {
	var file struct{ Services map[string]composeService }
	text := composeVariable.ReplaceAllStringFunc(projectFile(t, "compose.yaml"), func(use string) string {
		parts := composeVariable.FindStringSubmatch(use)
		if value := dotEnv[parts[1]]; parts[2] != "+" && value != "" || parts[2] == "+" && value == "" {
			return value
		}
		return parts[3]
	})
	if err := yaml.Unmarshal([]byte(text), &file); err != nil {
		t.Fatal(err)
	}
	settings := strings.Split(strings.Join(file.Services["redis"].Command, " "), " --")[1:]
	return &composed{t, file.Services, t.TempDir(), redistest.Start(t, redistest.Options{Config: settings})}
}

func (c *composed) command(service string, args ...string) *exec.Cmd {
	cmd := proctest.Command(c.t, args...)
	variables := imageVariable.FindAllString(projectFile(c.t, "Dockerfile"), -1)
	for name, value := range c.services[service].Environment {
		variables = append(variables, name+"="+value)
	}
	local := strings.NewReplacer("=/data", "="+c.volume, "redis://redis:6379", c.redis.URL())
	for _, variable := range variables {
		cmd.Env = append(cmd.Env, local.Replace(variable))
	}
	return cmd
}

func (c *composed) up(service string, args ...string) *proctest.Gateway {
	args = append([]string{"serve", "--listen", "127.0.0.1:0", "--clock", deployClock}, args...)
	g := proctest.Start(c.t, c.command(service, args...))
	key, err := os.ReadFile(filepath.Join(c.volume, "first-key.txt"))
	if err != nil {
		c.t.Fatal(err)
	}
	g.Key = strings.TrimSpace(string(key))
	return g
}

func awaitCheck(t *testing.T, g *proctest.Gateway, line, want string) {
	t.Helper()
	redistest.Eventually(t, line+" gets "+want, func() error {
		if _, reply, err := g.Do("POST", "/v1/check", line); !strings.Contains(reply, want) {
			return fmt.Errorf("%s: %w", reply, err)
		}
		return nil
	})
}

func TestComposeIsSafeAndFetchesItsData(t *testing.T) {
	api := apitest.Start(t, "2026-12-15", "2026-12-14")
	c := compose(t, map[string]string{"REDIS_PASSWORD": "secret", "EUREX_API_KEY": apitest.Key,
		"EUREX_API_URL": api.URL})
	b, a := c.up("gateway-b"), c.up("gateway-a")
	const line = "FESX Mar27 2000 @ 5800"
	awaitCheck(t, b, line, `"ACCEPT"`)
	awaitCheck(t, b, line+" for ACME", `"REJECT"`)

	a.Must(202, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"FESX"}]}`)
	a.Must(200, "PUT", "/v1/stop", "")
	awaitCheck(t, b, line, "ACCOUNT_STOPPED")
	a.Stop()
	b.Stop()
	for _, service := range []string{"gateway-a", "gateway-b"} {
		if !holdsWitness(filepath.Join(c.volume, service)) {
			t.Errorf("%s keeps no witness in the volume", service)
		}
	}

	// Redis loses everything, the stop included, while no gateway runs.
	settings := c.redis.Settings()
	settings.Password = "secret"
	if err := redistest.Open(t, settings).FlushAll(t.Context()).Err(); err != nil {
		t.Fatal(err)
	}
	if reply := c.up("gateway-a").Must(200, "GET", "/v1/store", ""); !strings.Contains(reply, `"incident"`) {
		t.Errorf("the loss is not noticed: %s", reply)
	}
}

func TestComposePublishesWhatIsImported(t *testing.T) {
	api := apitest.Start(t, "2026-12-15", "2026-12-14")
	c := compose(t, map[string]string{"REDIS_PASSWORD": "secret", "EUREX_API_URL": api.URL})
	a := c.up("gateway-a", "--refresh", "1s")
	a.Must(503, "GET", "/readyz", "")
	files, _ := filepath.Glob(filepath.Join(casetest.Refdata(t), "*.csv"))
	args := append([]string{"refdata", "import", "--out", filepath.Join(c.volume, "refdata")}, files...)
	if output, err := c.command("gateway-a", args...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	awaitCheck(t, c.up("gateway-b", "--refresh", "1h"), "FESX Mar27 2000 @ 5800", `"ACCEPT"`)

	// Docker gives a tmpfs the mode of the image's folder, and root as its owner.
	if !strings.Contains(projectFile(t, "Dockerfile"), "-m 1777 /empty/tmp") ||
		!strings.Contains(strings.Join(c.services["gateway-a"].Tmpfs, " "), "/tmp:mode=1777") {
		t.Error("the image's user cannot write to /tmp")
	}
}
