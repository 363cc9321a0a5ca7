package eurexapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/testkit/apitest"
	"github.com/tesgate/tesgate/trade"
)

type download struct {
	*Answers
	err   error
	waits []time.Duration
	log   strings.Builder
}

func fetch(t *testing.T, address, key string, products ...trade.ProductCode) *download {
	t.Helper()
	d := &download{}
	c, err := NewClient(address, key, progress.New(&d.log))
	if err != nil {
		t.Fatal(err)
	}
	c.pause = func(wait time.Duration) time.Duration {
		d.waits = append(d.waits, wait)
		return 0
	}
	d.Answers, d.err = c.Fetch(t.Context(), Selection{products, func(stamp trade.Date) trade.Date { return stamp - 1 }})
	return d
}

func start(t *testing.T) *apitest.Server { return apitest.Start(t, "2026-12-15", "2026-12-14") }

func TestPagesAreFollowedToTheEnd(t *testing.T) {
	s := start(t)
	s.Tables["Contracts"].Rows = nil
	for i := range 2500 {
		s.Tables["Contracts"].Rows = append(s.Tables["Contracts"].Rows,
			apitest.Rows(fmt.Sprintf("Product|ContractID|Strike\nOESX|%d|0.1", i))...)
	}
	d := fetch(t, s.URL, apitest.Key)
	if d.err != nil || len(d.Contracts.Rows) != 2500 {
		t.Fatalf("%v, %+v", d.err, d.Answers)
	}
	for i, row := range d.Contracts.Rows {
		if row.ContractID != int64(i) || row.Strike.Null() != trade.Some(trade.MustPrice("0.1")) {
			t.Fatalf("row %d is %+v", i, row)
		}
	}
	if got := len(d.SettlementPrices.Rows); got != 2 {
		t.Errorf("got %d prices, want the 2 of the day before", got)
	}
}

func TestChosenProductsAreAskedOneByOne(t *testing.T) {
	d := fetch(t, start(t).URL, apitest.Key, "FESX", "BMW", "NONE")
	if d.err != nil || len(d.ProductInfos.Rows) != 2 || len(d.Contracts.Rows) != 4 || len(d.TESProfiles.Rows) != 3 {
		t.Fatalf("%v, %+v", d.err, d.Answers)
	}
}

func TestPassingFaultsAreRetriedAsTheServiceAsks(t *testing.T) {
	s := start(t)
	s.Intercept = func(w http.ResponseWriter, request int) bool {
		switch request {
		case 1:
			w.Header().Set("Retry-After", "7")
			w.WriteHeader(http.StatusTooManyRequests)
		case 2:
			w.WriteHeader(http.StatusTooManyRequests)
		case 3:
			w.WriteHeader(http.StatusBadGateway)
		case 4:
			w.Header().Set("Retry-After", "30")
			w.WriteHeader(http.StatusServiceUnavailable)
		case 6:
			w.Header().Set("Content-Length", "500")
			_, _ = io.WriteString(w, `{"data":`)
		default:
			return false
		}
		return true
	}
	d := fetch(t, s.URL, apitest.Key)
	want := []time.Duration{7 * time.Second, 10 * time.Second, time.Second, 30 * time.Second, time.Second}
	if d.err != nil || !slices.Equal(d.waits, want) || len(d.TESProfiles.Rows) != 7 {
		t.Errorf("%v, waits %v, want %v", d.err, d.waits, want)
	}
}

func TestOneFaultAmongManyPagesCostsOnlyThatPage(t *testing.T) {
	for name, fail := range map[string]func(http.ResponseWriter){
		"a 408": func(w http.ResponseWriter) { w.WriteHeader(http.StatusRequestTimeout) },
		"an error inside a 200": func(w http.ResponseWriter) {
			_, _ = io.WriteString(w, `{"data":null,"errors":[{"message":"Execution timed out."}]}`)
		},
	} {
		s := start(t)
		s.Intercept = func(w http.ResponseWriter, request int) bool {
			if request == 8 {
				fail(w)
			}
			return request == 8
		}
		if d := fetch(t, s.URL, apitest.Key); d.err != nil || len(d.waits) != 1 || len(d.Contracts.Rows) != 9 {
			t.Errorf("%s: %v after %d pauses", name, d.err, len(d.waits))
		}
	}
}

func TestAQuotaByTheMinuteIsOutlasted(t *testing.T) {
	for name, retryAfter := range map[string]string{"without Retry-After": "", "with one that is too short": "1"} {
		t.Run(name, func(t *testing.T) {
			s := start(t)
			c, err := NewClient(s.URL, apitest.Key, nil)
			if err != nil {
				t.Fatal(err)
			}
			var clock atomic.Int64
			c.pause = func(wait time.Duration) time.Duration {
				clock.Add(int64(wait))
				return 0
			}
			const perMinute = 4
			requests := map[int64]int{}
			s.Intercept = func(w http.ResponseWriter, _ int) bool {
				minute := clock.Load() / int64(time.Minute)
				requests[minute]++
				if requests[minute] <= perMinute {
					return false
				}
				w.Header().Set("Retry-After", retryAfter)
				w.WriteHeader(http.StatusTooManyRequests)
				return true
			}
			dayBefore := func(stamp trade.Date) trade.Date { return stamp - 1 }
			answers, err := c.Fetch(t.Context(), Selection{SettlementDay: dayBefore})
			if err != nil || len(answers.SettlementPrices.Rows) != 2 || time.Duration(clock.Load()) != 2*time.Minute {
				t.Errorf("after %s: %v", time.Duration(clock.Load()), err)
			}
		})
	}
}

func TestLastingFaultsEndTheDownloadAndNeverShowTheKey(t *testing.T) {
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		t.Error("a redirect was followed")
	}))
	defer elsewhere.Close()
	page := func(date, cursor string) string {
		return `{"data":{"ProductInfos":{"date":"` + date +
			`","data":[{}],"pageInfo":{"hasNextPage":true,"endCursor":"` + cursor + `"}}}}`
	}
	for _, c := range []struct {
		status        int
		header, value string
		bodies        []string
		want          string
		retries       int
	}{
		{status: 403, want: "does not take the API key"},
		{status: 404, want: "ends in /graphql"},
		{status: 500, want: "gave up after 6 attempts", retries: 5},
		{status: 429, want: "gave up after 10m0s over the quota", retries: 60},
		{status: 429, header: "Retry-After", value: "86400", want: "pause of 24h"},
		{status: 307, header: "Location", value: elsewhere.URL, want: "307"},
		{status: 200, bodies: []string{"<html>"}, want: "other than GraphQL"},
		{status: 200, bodies: []string{`{"data":{"ProductInfos":null}}`}, want: "has no date"},
		{status: 200, bodies: []string{`{"data":{"ProductInfos":{"date":"2026-12-15","data":[]}}}`},
			want: "whether another page follows"},
		{status: 200, bodies: []string{`{"data":{"ProductInfos":{}},"errors":[{"message":"quota of ` + apitest.Key +
			`"}]}`}, want: "quota of [key]", retries: 5},
		{status: 200, bodies: []string{page("2026-12-15", "a")}, want: "pages do not end"},
		{status: 200, bodies: []string{page("2026-12-16", "b"), page("2026-12-15", "a")},
			want: "changed the table meanwhile"},
		{status: 200, bodies: []string{strings.Repeat(" ", maxPageBytes+1)}, want: "larger than 32 MB"},
	} {
		s := start(t)
		s.Intercept = func(w http.ResponseWriter, request int) bool {
			if c.header != "" {
				w.Header().Set(c.header, c.value)
			}
			if w.WriteHeader(c.status); c.bodies != nil {
				_, _ = io.WriteString(w, c.bodies[request%len(c.bodies)])
			}
			return true
		}
		d := fetch(t, s.URL, apitest.Key)
		if d.err == nil || !strings.Contains(d.err.Error(), c.want) || len(d.waits) != c.retries ||
			strings.Contains(d.err.Error()+d.log.String(), apitest.Key) {
			t.Errorf("want %q after %d retries; got %v after %d", c.want, c.retries, d.err, len(d.waits))
		}
	}
}

func TestTheQueryFollowsTheSchema(t *testing.T) {
	s := start(t)
	s.Drop("Contracts", "SettlementPrice", "SettlementDate")
	s.Schema["Contracts"] = append(s.Schema["Contracts"], "PreviousDaySettlementPrice")
	s.Tables["Contracts"].Rows[0]["PreviousDaySettlementPrice"] = json.RawMessage("5799")
	d := fetch(t, s.URL, apitest.Key)
	if d.err != nil || d.Contracts.Rows[0].PreviousDaySettlementPrice.Price != 5799*trade.One ||
		!slices.Equal(d.Missing, []string{"Contracts.SettlementDate"}) {
		t.Fatalf("%v, %+v", d.err, d.Answers)
	}
	s.Drop("TESProfiles", "MinLotSize")
	if d = fetch(t, s.URL, apitest.Key); d.err == nil || !strings.Contains(d.err.Error(), "MinLotSize") {
		t.Errorf("without a field that is needed: %v", d.err)
	}
}

func TestAWaitEndsWithTheContext(t *testing.T) {
	s := start(t)
	s.Intercept = func(w http.ResponseWriter, _ int) bool {
		w.WriteHeader(http.StatusBadGateway)
		return true
	}
	c, err := NewClient(s.URL, apitest.Key, nil)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c.pause = func(time.Duration) time.Duration {
		time.AfterFunc(time.Millisecond, cancel)
		return time.Hour
	}
	if _, err := c.post(ctx, nil); !errors.Is(err, context.Canceled) || !strings.Contains(err.Error(), "502") {
		t.Error(err)
	}
}

func TestTheKeyNeverTravelsInTheClear(t *testing.T) {
	for address, key := range map[string]string{"http://api.invalid/": "k", "api.invalid": "k",
		"http://127.0.0.1/": "a\r\nb", "http://localhost/": " "} {
		if _, err := NewClient(address, key, nil); err == nil {
			t.Errorf("%s with key %q is taken", address, key)
		}
	}
}

// The other tests prove little unless the stand-in is as strict as the service.
func TestTheStandInRefusesWhatTheServiceRefuses(t *testing.T) {
	s := start(t)
	const good = `{"query":"query($page: PaginationInput, $filter: ContractsFilter) ` +
		`{ Contracts(page: $page, filter: $filter) ` +
		`{ date data { Product } } }","variables":{"page":{"first":1000},"filter":{"Strike":{"eq":36}}}}`
	c, err := NewClient(s.URL, apitest.Key, nil)
	if err != nil {
		t.Fatal(err)
	}
	c.pause = func(time.Duration) time.Duration { return 0 }
	if _, err := c.post(t.Context(), []byte(good)); err != nil {
		t.Fatal(err)
	}
	for old, with := range map[string]string{
		"1000": "1001", `"eq"`: `"gt"`, `{"eq"`: `{"in"`, "{ Product }": "{ Expiry }", `"page":{"first":1000},`: "",
		"page: $page,": "page: $page, sort: {field: Strike, order: ASC},", "ContractsFilter": "String",
	} {
		if _, err := c.post(t.Context(), []byte(strings.Replace(good, old, with, 1))); err == nil {
			t.Errorf("a query with %q for %q is taken", with, old)
		}
	}
	if d := fetch(t, s.URL, "wrong"); d.err == nil {
		t.Error("a wrong key is taken")
	}
}
