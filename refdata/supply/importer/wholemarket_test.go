package importer

import (
	"bufio"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/trade"
)

const (
	realPrices = "00STLPRICEPUBLI20151127EODX.TXT.gz"
	realBlocks = "product-definitions-2016-02.csv"
)

// realSeries is an S record as the test reads it, with none of the importer's code.
type realSeries struct {
	trade.Contract
	lastDay          trade.Date
	tick, settlement trade.Price
	// minimum is 0 for a product that the list lacks, and -1 for its "No".
	minimum          trade.Quantity
	flexible, active bool
}

func readRealMarket(t *testing.T) []realSeries {
	minimums := map[string]trade.Quantity{}
	for _, line := range strings.Split(string(must(os.ReadFile(eurextest.File(t, realBlocks)))), "\n")[1:] {
		if f := strings.Split(line, ";"); len(f) > 10 {
			minimums[f[0]] = trade.Quantity(must(strconv.Atoi(strings.Replace(f[10], "No", "-1", 1))))
		}
	}
	file := must(os.Open(eurextest.File(t, realPrices)))
	defer file.Close()
	var all []realSeries
	var s realSeries
	for lines := bufio.NewScanner(must(gzip.NewReader(file))); lines.Scan(); {
		f := strings.Split(lines.Text(), ";")
		n := func(i int) int { return must(strconv.Atoi("0" + f[i])) }
		switch f[0] {
		case "P":
			s.Product, s.tick, s.minimum = trade.ProductCode(f[1]), trade.MustPrice(f[2]), minimums[f[1]]
			if s.Product == "FEU3" {
				s.tick *= 2 // the file gives the strip's tick
			}
		case "E":
			s.lastDay = trade.NewDate(2000+n(3), time.Month(n(4)), n(5))
			s.Expiry = trade.NewExpiry(2000+n(1), time.Month(n(2)))
		case "S":
			s.PutCall, _ = trade.ParsePutCall(f[1])
			s.Strike, s.Version, s.settlement = trade.MustPrice(f[2]), uint8(n(3)), trade.MustPrice(f[10])
			s.flexible, s.active = f[9] == "Y", f[4] == "A"
			all = append(all, s)
		}
	}
	return all
}

func (s *realSeries) onTick() trade.Price { return (s.settlement + s.tick/2) / s.tick * s.tick }

var realDay = trade.NewDate(2015, time.November, 30)

// obstacle says, from the files alone, what keeps a block at the settlement price and the minimum size from passing.
func (s *realSeries) obstacle() string {
	switch {
	case !s.active:
		return "inactive"
	case s.lastDay < realDay:
		return "expired"
	case s.minimum < 0:
		return `block size "No"`
	case s.minimum == 0:
		return "not in the list"
	}
	return ""
}

// probe is a block, with the name under which its verdict is counted.
type probe struct {
	series   *realSeries
	what     string
	price    trade.Price
	quantity trade.Quantity
}

// verdicts counts each probe under its name and its reasons.
func verdicts(t *testing.T, g *proctest.Gateway, probes []probe) map[string]int {
	counts := map[string]int{}
	for chunk := range slices.Chunk(probes, 10_000) {
		body := []byte{'['}
		for _, p := range chunk {
			s := p.series
			body = fmt.Appendf(body, `{"product":"%s","expiry":"%s","price":%s,"quantity":%d`, s.Product, s.Expiry,
				p.price, p.quantity)
			if s.PutCall != "" {
				body = fmt.Appendf(body, `,"put_call":"%s","strike":%s,"version":%d`, s.PutCall, s.Strike, s.Version)
			}
			body = append(body, "},"...)
		}
		body[len(body)-1] = ']'
		var answers []struct {
			Verdict string
			Reasons []struct{ Code string }
		}
		err := json.Unmarshal([]byte(g.Must(http.StatusOK, http.MethodPost, "/v1/check/batch", string(body))), &answers)
		if err != nil || len(answers) != len(chunk) {
			t.Fatalf("%d answers to %d trades: %v", len(answers), len(chunk), err)
		}
		for i, a := range answers {
			name := chunk[i].what + ": " + a.Verdict
			for _, r := range a.Reasons {
				name += " " + r.Code
			}
			counts[name]++
		}
	}
	return counts
}

func wantCounts(t *testing.T, got, want map[string]int) {
	t.Helper()
	for _, name := range slices.Sorted(maps.Keys(got)) {
		t.Logf("%7d  %s", got[name], name)
	}
	if !maps.Equal(got, want) {
		t.Errorf("want %v", want)
	}
}

func TestTheWholeMarketThroughRedis(t *testing.T) {
	if testing.Short() {
		t.Skip("half a million checks through real processes")
	}
	all, dir, redis := readRealMarket(t), t.TempDir(), redistest.Start(t, redistest.Options{})
	for _, args := range [][]string{
		{"refdata", "import", eurextest.File(t, realPrices), eurextest.File(t, realBlocks), "--out", dir},
		{"refdata", "publish", dir, "--redis", redis.URL()},
	} {
		if out, err := proctest.Command(t, args...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
	}
	g := proctest.Serve(t, "--redis", redis.URL(), "--clock", "2015-11-30T11:00:00+01:00")
	checkBlocks(t, g, all)
}

func checkBlocks(t *testing.T, g *proctest.Gateway, all []realSeries) {
	var probes []probe
	flexible := 0
	for i := range all {
		s := &all[i]
		switch cause := s.obstacle(); {
		case s.flexible:
			flexible++
		case cause != "":
			probes = append(probes, probe{s, cause, s.onTick(), max(s.minimum, 1)})
		default:
			probes = append(probes, probe{s, "at settlement and minimum", s.onTick(), s.minimum},
				probe{s, "one fewer", s.onTick(), s.minimum - 1})
			if s.PutCall == "" {
				probes = append(probes, probe{s, "future at twice the price", 2 * s.settlement, s.minimum})
			}
		}
	}
	if len(all) != 221_451 || flexible != 498 {
		t.Errorf("%d series, %d of them flexible", len(all), flexible)
	}
	wantCounts(t, verdicts(t, g, probes), map[string]int{
		"at settlement and minimum: ACCEPT":         217_240,
		"expired: REJECT CONTRACT_EXPIRED":          2000,
		`block size "No": REJECT TYPE_NOT_ADMITTED`: 1399,
		"inactive: REJECT UNKNOWN_CONTRACT":         299,
		"not in the list: REJECT TYPE_NOT_ADMITTED": 15,

		"one fewer: REJECT BELOW_MIN_SIZE": 134_612,
		"one fewer: REJECT MALFORMED":      82_628, // the minimum is 1
		// The files have no margin parameter, so only the benchmarks have one.
		"future at twice the price: REJECT PRICE_ABOVE_INTERVAL":             52,
		"future at twice the price: REJECT PRICE_ABOVE_INTERVAL LIKELY_SLIP": 1,
		"future at twice the price: REJECT INTERVAL_UNDECIDED":               16_314,
		"future at twice the price: REJECT INTERVAL_UNDECIDED LIKELY_SLIP":   27,
	})
}
