//go:build unix

package live_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/trade"
)

// firm runs commands and gateways, as real processes, against one Redis or none.
type firm struct {
	t   testing.TB
	env []string
}

func onRedis(t testing.TB, s redisconn.Settings) *firm {
	return &firm{t, []string{
		"TESGATE_REDIS=" + s.URL, "TESGATE_REDIS_PASSWORD=" + s.Password, "TESGATE_REDIS_CA=" + s.CAFile,
		"TESGATE_REDIS_PREFIX=" + cmp.Or(s.Prefix, "firm"), "TESGATE_REDIS_TIMEOUT=" + s.Timeout.String(),
		"TESGATE_REDIS_ALLOW_LOSS=true", // these tests empty Redis, and keep no limits in it
	}}
}

// run fails the test unless the command exits with the code and prints the text.
func (f *firm) run(code int, text string, args ...string) string {
	f.t.Helper()
	cmd := proctest.Command(f.t, args...)
	cmd.Env = append(append(cmd.Env, f.env...), "TESGATE_DATE="+foldertest.Today)
	out, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != code || !strings.Contains(string(out), text) {
		f.t.Fatalf("tesgate %v: exit code %d, want %d and %q:\n%s", args, cmd.ProcessState.ExitCode(), code, text, out)
	}
	return string(out)
}

func (f *firm) publish(m foldertest.Market) {
	f.t.Helper()
	f.run(0, "Published", "refdata", "publish", m.Folder(f.t))
}

func (f *firm) serve(args ...string) *proctest.Gateway {
	f.t.Helper()
	cmd := proctest.Command(f.t, append([]string{"serve", "--listen", "127.0.0.1:0", "--clock", foldertest.Now}, args...)...)
	cmd.Env = append(cmd.Env, f.env...)
	return proctest.Start(f.t, cmd)
}

const block = `{"product":"FESX","expiry":"2027-03","price":5800,"quantity":2000`

// bounds returns a gateway's minimum and highest price for FESX, and the version that gave them.
func bounds(g *proctest.Gateway) (figures, version string, err error) {
	status, reply, err := g.Do(http.MethodPost, "/v1/check", block+"}")
	var v trade.Verdict
	if err == nil && (status != http.StatusOK || json.Unmarshal([]byte(reply), &v) != nil) {
		err = fmt.Errorf("%d %s", status, reply)
	}
	return fmt.Sprint(v.Bounds.MinQuantity, " ", v.Bounds.PriceHigh), v.Refdata, err
}

// agree waits until the gateways give the figures, all from one version. With a settlement price of 5800
// and no range the highest price is 5891; a day's high of 6000 makes it 6012.
func (f *firm) agree(want string, gateways ...*proctest.Gateway) {
	f.t.Helper()
	redistest.Eventually(f.t, "the gateways to agree on "+want, func() error {
		var first string
		for _, g := range gateways {
			figures, version, err := bounds(g)
			if first = cmp.Or(first, version); err != nil || figures != want || version != first {
				return fmt.Errorf("%s says %s from %s (error %w), the first gateway from %s", g.URL, figures, version, err, first)
			}
		}
		return nil
	})
}

// says waits until the answer to a GET holds the text.
func (f *firm) says(g *proctest.Gateway, path, text string) {
	f.t.Helper()
	redistest.Eventually(f.t, path+" to say "+text, func() error {
		_, reply, err := g.Do(http.MethodGet, path, "")
		if err == nil && !strings.Contains(reply, text) {
			err = fmt.Errorf("it says %.1000s", reply)
		}
		return err
	})
}

func feed(g *proctest.Gateway, fields string) string {
	return g.Must(http.StatusOK, http.MethodPost, "/v1/market", `[{"product":"FESX","expiry":"2027-03",`+fields+`}]`)
}

func contains(t testing.TB, got string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(got, text) {
			t.Fatalf("no %q in %s", text, got)
		}
	}
}
