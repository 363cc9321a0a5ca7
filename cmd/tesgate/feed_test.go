//go:build unix

package main

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tesgate/tesgate/internal/market/feed"
	"github.com/tesgate/tesgate/internal/platform/apiclient"
	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/refdata"
)

// postTradeLine is a FESX trade; fields in more override its own.
func postTradeLine(id string, price int, more string) string {
	return fmt.Sprintf(`{"messageId":"posttrade","transactionIdentificationCode":%q,"instrumentIdentificationCode":"DE0009652388",`+
		`"contractDate":"2027-03-19","mmtTradingMode":"2","quantity":1,"price":%d,`+
		`"tradingDateAndTime":"2026-12-15T09:00:00Z","publicationDateAndTime":"2026-12-15T09:00:01Z"%s}`+"\n", id, price, more)
}

func wantFedRanges(t *testing.T, g *proctest.Gateway, want string) {
	t.Helper()
	var updates []refdata.Update
	if err := json.Unmarshal([]byte(g.Must(http.StatusOK, "GET", "/v1/market", "")), &updates); err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, u := range updates {
		got = append(got, fmt.Sprintf("%s %s-%s", u.Name(), u.DayLow, u.DayHigh))
	}
	if strings.Join(got, ", ") != want {
		t.Fatalf("the ranges are %q, want %q", got, want)
	}
}

func TestFeedFromTheRealSample(t *testing.T) {
	sample, dir := eurextest.File(t, "posttrade-DEUR-2026-09-17T15_05-sample.ndjson"), foldertest.Market{}.Folder(t)
	foldertest.Put(t, dir, "contracts.csv", "date,product,expiry,previous_settlement\n2026-09-17,FESX,2026-09,6300\n2026-09-17,FESX,2026-12,6300\n")
	g := proctest.Serve(t, "--refdata", dir, "--clock", "2026-09-17T17:30:00+02:00")
	runCommand(t, "", "feed", sample, "--url", g.URL).want(exitOK, "ranges fed 2", "5  order-book trades")
	wantFedRanges(t, g, "FESX 2026-09 6322-6322, FESX 2026-12 6343-6343")
}

func TestFeedFromDisk(t *testing.T) {
	g, dir := proctest.Serve(t, "--refdata", foldertest.Market{}.Folder(t), "--clock", foldertest.Now), t.TempDir()
	run := func(args ...string) commandResult {
		return runCommand(t, "", append([]string{"feed", "--url", g.URL}, args...)...)
	}
	run(dir).want(exitFailed, "no post-trade file of 2026-12-15")
	foldertest.Put(t, dir, "old.json", postTradeLine("0", 1, `,"tradingDateAndTime":"2026-12-14T22:59:59Z"`))
	run(dir).want(exitFailed, "another day", "nothing was fed")

	foldertest.Put(t, dir, "a.json", postTradeLine("1", 5800, "")+postTradeLine("2", 9000, "")+postTradeLine("3", 1000, `,"mmtTradingMode":"5"`)+
		postTradeLine("4", 1, `,"contractDate":"2027-06-18"`)+postTradeLine("5", 1, `,"instrumentIdentificationCode":"US0378331005"`))
	foldertest.Put(t, dir, "b.json", "{")
	run(dir).want(exitFailed, "b.json, line 1")
	wantFedRanges(t, g, "")
	run(filepath.Join(dir, "a.json")).want(exitOK, "FESX 2027-06-18", "US0378331005")
	wantFedRanges(t, g, "FESX 2027-03 5800-9000")

	foldertest.Put(t, dir, "b.json", postTradeLine("2", 9000, `,"mmtModificationInd":"C"`))
	run(dir, "--format", "json").want(exitOK, `"corrections":1`)
	wantFedRanges(t, g, "FESX 2027-03 5800-5800")
}

// postTradeServer stands in for Deutsche Börse's. A file without content is listed and not there yet.
type postTradeServer struct {
	sync.Mutex
	files     map[string]string
	downloads int
}

func (s *postTradeServer) put(minute, content string) {
	s.Lock()
	defer s.Unlock()
	s.files["DEUR-posttrade-"+minute+".json.gz"] = content
}

func (s *postTradeServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.Lock()
	defer s.Unlock()
	switch dir, name := path.Split(r.URL.Path); {
	case r.URL.Path == "/api/DEUR-posttrade":
		_ = json.NewEncoder(w).Encode(map[string][]string{"CurrentFiles": slices.Collect(maps.Keys(s.files))})
	case dir == "/api/download/":
		http.Redirect(w, r, "/storage/"+name, http.StatusFound)
	case dir == "/storage/" && s.files[name] != "":
		s.downloads++
		zipped := gzip.NewWriter(w)
		_, _ = zipped.Write([]byte(s.files[name]))
		_ = zipped.Close()
	default:
		http.NotFound(w, r)
	}
}

func TestFeedByPolling(t *testing.T) {
	files := &postTradeServer{files: map[string]string{}}
	server := httptest.NewServer(files)
	defer server.Close()
	g := proctest.Serve(t, "--refdata", foldertest.Market{}.Folder(t), "--clock", foldertest.Now)
	feeder := feed.Feeder{Patient: true}
	feeder.Source, _ = feed.Web(server.URL + "/api/DEUR-posttrade")
	feeder.Gateway, _ = apiclient.New(g.URL, "", nil)
	round := func(sent int, fault, ranges string) {
		t.Helper()
		if r, err := feeder.Round(t.Context()); r.Ranges != sent || !strings.Contains(fmt.Sprint(err), fault) {
			t.Fatalf("the round is %+v with error %v, want %d ranges and %s", r, err, sent, fault)
		}
		wantFedRanges(t, g, ranges)
	}
	const option = `,"instrumentIdentificationCode":"DE0009652396","optionCategory":"C","originalStrikePrice":5800.00`
	files.put("2026-12-14T22_59", "yesterday's")
	files.put("daily-2026-12-14", "yesterday's")
	files.put("2026-12-15T09_00", "")
	files.put("2026-12-15T09_01", postTradeLine("1", 5800, "")+postTradeLine("2", 190, option))
	round(2, "404", "FESX 2027-03 5800-5800, OESX 2027-03 CALL 5800 190-190")
	files.put("2026-12-15T09_00", postTradeLine("3", 5700, ""))
	round(1, "<nil>", "FESX 2027-03 5700-5800, OESX 2027-03 CALL 5800 190-190")
	round(0, "<nil>", "FESX 2027-03 5700-5800, OESX 2027-03 CALL 5800 190-190")
	files.put("2026-12-15T09_02", postTradeLine("2", 190, `,"mmtModificationInd":"C"`))
	round(1, "<nil>", "FESX 2027-03 5700-5800")
	if files.downloads != 3 {
		t.Errorf("%d downloads of today's 3 files", files.downloads)
	}
	runCommand(t, "", "feed", "--url", g.URL, "--poll", server.URL+"/api/DEUR-posttrade", "--every", "0").want(exitOK, "files read 3")
}
