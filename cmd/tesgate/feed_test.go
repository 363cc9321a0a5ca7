//go:build unix

package main

import (
	"compress/gzip"
	"context"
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
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/feed"
)

// postTradeLine is a FESX trade; fields in more override its own.
func postTradeLine(id string, price int, more string) string {
	return fmt.Sprintf(`{"messageId":"posttrade","transactionIdentificationCode":%q,`+
		`"instrumentIdentificationCode":"DE0009652388",`+
		`"contractDate":"2027-03-19","mmtTradingMode":"2","quantity":1,"price":%d,`+
		`"tradingDateAndTime":"2026-12-15T09:00:00Z","publicationDateAndTime":"2026-12-15T09:00:01Z"%s}`+
		"\n", id, price, more)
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
	foldertest.Put(t, dir, "contracts.csv", "date,product,expiry,previous_settlement\n2026-09-17,FESX,2026-09,6300\n"+
		"2026-09-17,FESX,2026-12,6300\n")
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

	foldertest.Put(t, dir, "a.json", postTradeLine("1", 5800, "")+postTradeLine("2", 6100, "")+
		postTradeLine("3", 1000, `,"mmtTradingMode":"5"`)+
		postTradeLine("4", 1, `,"contractDate":"2027-06-18"`)+
		postTradeLine("5", 1, `,"instrumentIdentificationCode":"US0378331005"`))
	foldertest.Put(t, dir, "b.json", "{")
	run(dir).want(exitFailed, "b.json, line 1")
	wantFedRanges(t, g, "")
	run(filepath.Join(dir, "a.json")).want(exitOK, "FESX 2027-06-18", "US0378331005")
	wantFedRanges(t, g, "FESX 2027-03 5800-6100")

	// The cancelled high gives way, and the low of another feed stays.
	g.Must(http.StatusOK, "POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","day_low":5600}]`)
	cancelled := postTradeLine("2", 6100, `,"mmtModificationInd":"C"`)
	foldertest.Put(t, dir, "b.json", cancelled)
	run(dir, "--format", "json").want(exitOK, `"corrections":1`)
	wantFedRanges(t, g, "FESX 2027-03 -5800, FESX 2027-03 5600-")

	// Nor does a cancellation carry a slip in.
	slips := postTradeLine("6", 58000, "") + postTradeLine("7", 59000, "")
	foldertest.Put(t, dir, "b.json", cancelled+slips+postTradeLine("7", 59000, `,"mmtModificationInd":"C"`))
	run(dir).want(exitFailed, "held back as implausible: FESX 2027-03-19 day_high 58000")
	wantFedRanges(t, g, "FESX 2027-03 5600-")
}

func TestATradeThatMayBeInAnAdjustedSeriesWidensNothing(t *testing.T) {
	data, files := t.TempDir(), t.TempDir()
	foldertest.Put(t, data, "contracts.csv", "date,product,expiry,put_call,strike,version,previous_settlement\n"+
		"2026-12-15,OESX,2027-03,C,5800,0,185\n2026-12-15,OESX,2027-03,C,5510,1,350\n"+
		"2026-12-15,OESX,2027-06,C,5800,0,260\n")
	foldertest.Put(t, data, "products.csv", "product,product_isin\nOESX,DE0009652396\n")
	g := proctest.Serve(t, "--refdata", data, "--clock", foldertest.Now)
	const call = `,"instrumentIdentificationCode":"DE0009652396","optionCategory":"C","originalStrikePrice":5800`
	foldertest.Put(t, files, "a.json",
		postTradeLine("1", 352, call)+postTradeLine("2", 262, call+`,"contractDate":"2027-06-18"`))
	runCommand(t, "", "feed", files, "--url", g.URL).
		want(exitOK, "adjusted series, left out: OESX 2027-03-19 CALL 5800")
	wantFedRanges(t, g, "OESX 2027-06 CALL 5800 262-262")
}

// postTradeServer stands in for Deutsche Börse's. A file without content is listed and not there yet.
type postTradeServer struct {
	sync.Mutex
	files map[string]string
	// fetched are the minutes that were downloaded, in order.
	fetched []string
	// refusals are the statuses of the next downloads: 429 comes from the server, any other from behind its link.
	refusals []int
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
	case len(s.refusals) > 0 && (dir == "/storage/" || s.refusals[0] == http.StatusTooManyRequests):
		w.WriteHeader(s.refusals[0])
		s.refusals = s.refusals[1:]
	case dir == "/api/download/":
		http.Redirect(w, r, "/storage/"+name, http.StatusFound)
	case dir == "/storage/" && s.files[name] != "":
		s.fetched = append(s.fetched, strings.TrimSuffix(name[strings.LastIndex(name, "T")+1:], ".json.gz"))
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
	feeder.Source, _ = feed.Web(server.URL+"/api/DEUR-posttrade", 0)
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
	if len(files.fetched) != 3 {
		t.Errorf("today's 3 files took the downloads %v", files.fetched)
	}
	runCommand(t, "", "feed", "--url", g.URL, "--poll", server.URL+"/api/DEUR-posttrade", "--every", "0", "--pace",
		"1ms").
		want(exitOK, "files read 3")
}

func TestALatePollerFeedsTheNewestFirstAndOutlastsRefusals(t *testing.T) {
	files := &postTradeServer{files: map[string]string{}}
	for minute := range 5 {
		files.put(fmt.Sprintf("2026-12-15T09_%02d", minute), postTradeLine(fmt.Sprint(minute), 5800+minute, ""))
	}
	server := httptest.NewServer(files)
	defer server.Close()
	g := proctest.Serve(t, "--refdata", foldertest.Market{}.Folder(t), "--clock", foldertest.Now)
	feeder := feed.Feeder{Patient: true, FilesPerRound: 2}
	feeder.Source, _ = feed.Web(server.URL+"/api/DEUR-posttrade", time.Millisecond)
	feeder.Gateway, _ = apiclient.New(g.URL, "", nil)
	round := func(refusals []int, backlog int, fault, ranges string) {
		t.Helper()
		files.Lock()
		files.refusals = refusals
		files.Unlock()
		r, err := feeder.Round(t.Context())
		if r.Backlog != backlog || !strings.Contains(fmt.Sprint(err), fault) {
			t.Fatalf("the round is %+v with error %v, want a backlog of %d and %s", r, err, backlog, fault)
		}
		wantFedRanges(t, g, ranges)
	}
	round([]int{429, 429, 403}, 3, "<nil>", "FESX 2027-03 5803-5804")
	round(slices.Repeat([]int{429}, 5), 0, "429 Too Many Requests", "FESX 2027-03 5803-5804")
	files.put("2026-12-15T09_05", postTradeLine("5", 5805, ""))
	round([]int{400}, 2, "<nil>", "FESX 2027-03 5802-5805")
	round(nil, 0, "<nil>", "FESX 2027-03 5800-5805")
	if got := strings.Join(files.fetched, " "); got != "09_04 09_03 09_05 09_02 09_01 09_00" {
		t.Errorf("the files were fetched in the order %s", got)
	}
}

func TestThePollerKeepsItsPace(t *testing.T) {
	files := &postTradeServer{files: map[string]string{}}
	files.put("2026-12-15T09_00", "")
	server := httptest.NewServer(files)
	defer server.Close()
	source, err := feed.Web(server.URL+"/api/DEUR-posttrade", time.Hour)
	noError(t, err)
	_, err = source(t.Context(), 0)
	noError(t, err)
	soon, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if _, err := source(soon, 0); err == nil {
		t.Error("the server was asked again within the hour")
	}
}
