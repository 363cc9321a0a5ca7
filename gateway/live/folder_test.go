//go:build unix

package live_test

import (
	"net/http"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
)

func TestHangupReloadsOnlyWhatIsSound(t *testing.T) {
	t.Parallel()
	f, dir := &firm{t: t}, foldertest.Market{}.Folder(t)
	g := f.serve("--refdata", dir, "--state", filepath.Join(t.TempDir(), "state"))
	feed(g, `"day_high":6000`)
	foldertest.Market{Minimum: 2500}.Write(t, dir)
	g.Signal(syscall.SIGHUP)
	f.agree("2500 6012", g)

	foldertest.Put(t, dir, "contracts.csv", "date,product,expiry,previous_settlement,margin_parameter\n2026-12-15,FESX,2027-03,58")
	g.Signal(syscall.SIGHUP)
	f.says(g, "/v1/refdata", "cut short")
	f.says(g, "/readyz", "degraded")
	g.Must(http.StatusConflict, http.MethodPost, "/v1/refdata/reload?force=true", "")

	foldertest.Market{Minimum: 1000, Calls: 5}.Write(t, dir)
	g.Signal(syscall.SIGHUP)
	f.says(g, "/v1/refdata", "refused unless forced")
	f.agree("2500 6012", g)
	g.Must(http.StatusOK, http.MethodPost, "/v1/refdata/reload?force=true", "")
	f.says(g, "/readyz", `"status":"ok"`)
	f.agree("1000 6012", g.Restart())
}

func TestScheduleFollowsAFolderAndItsRollback(t *testing.T) {
	t.Parallel()
	f, dir := &firm{t: t}, foldertest.Market{}.Folder(t)
	g := f.serve("--refdata", dir, "--refresh", "1s")
	f.run(2, "no earlier version", "refdata", "rollback", dir)
	rows, err := reffile.Read(foldertest.Market{Minimum: 2500}.Folder(t), table.Options{})
	if err == nil {
		err = reffile.Replace(dir, nil, rows, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	f.agree("2500 5891", g)
	f.run(0, "2000 -> 2500", "refdata", "diff", dir)
	f.run(0, "again", "refdata", "rollback", dir)
	f.agree("2000 5891", g)
	f.run(0, "a fresh settlement price", "refdata", "show", "--url", g.URL)
}
