//go:build linux

package live_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/trade"
)

// Eurex's market: 3,000 products, 700,000 contracts and 21,000 profiles. Every third product is an option.
const (
	marketProducts = 3000
	futureExpiries = 8
	optionExpiries = 9
	strikes        = 38
)

// setting is a size of market, and the way it reaches the gateway.
type setting struct {
	products, days int
	redis          bool
}

// BenchmarkScale swaps versions of a whole market under load, in a real gateway:
//
//	go test ./gateway/live -run '^$' -bench 'Scale/eurex$' -benchtime 1x
func BenchmarkScale(b *testing.B) {
	b.Run("eurex", func(b *testing.B) { measureSwap(b, setting{marketProducts, 1, true}) })
	b.Run("folder", func(b *testing.B) { measureSwap(b, setting{marketProducts, 1, false}) })
	b.Run("two-days", func(b *testing.B) { measureSwap(b, setting{marketProducts, 2, true}) })
	b.Run("tenfold", func(b *testing.B) { measureSwap(b, setting{10 * marketProducts, 1, true}) })
}

func TestSwapUnderLoadMixesNoVersions(t *testing.T) {
	t.Parallel()
	s := newSwap(t, setting{30, 2, true})
	s.underLoad(4)
	if cpu, peak := s.cpuSeconds(), s.memory("VmHWM"); cpu <= 0 || peak <= 0 {
		t.Errorf("the benchmark's gauges read %v s and %v MB", cpu, peak)
	}
}

func measureSwap(b *testing.B, size setting) {
	s := newSwap(b, size)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(s.startup.Seconds(), "start-s")
	// Unlike the wall clock's, this time holds on a busy machine.
	b.ReportMetric(s.cpuSeconds(), "start-cpu-s")
	b.ReportMetric(s.memory("VmRSS"), "idle-MB")
	s.checkContracts()
	b.ReportMetric(s.memory("VmRSS"), "warm-MB")
	checks, took := s.underLoad(1)
	b.ReportMetric(float64(checks), "checks")
	b.ReportMetric(took.Seconds(), "swap-s")
	b.ReportMetric(s.memory("VmRSS"), "after-MB")
	b.ReportMetric(s.memory("VmHWM"), "peak-MB")
}

// swap is a gateway and two versions, which differ in every minimum and every price.
type swap struct {
	*firm
	gateway  *proctest.Gateway
	pid      int
	products int
	dirs     [2]string
	// link is the gateway's folder, where it does not follow Redis.
	link    string
	startup time.Duration
}

func newSwap(t testing.TB, size setting) *swap {
	s := &swap{firm: &firm{t: t}, products: size.products, dirs: [2]string{writeMarket(t, size, 0), writeMarket(t, size, 1)}}
	args := []string{"serve", "--listen", "127.0.0.1:0", "--clock", foldertest.Now}
	if size.redis {
		s.firm = onRedis(t, redistest.Start(t, redistest.Options{}).Settings())
	} else {
		s.link = filepath.Join(t.TempDir(), "refdata")
		args = append(args, "--refdata", s.link)
	}
	s.offer(0)
	cmd := proctest.Command(t, args...)
	cmd.Env = append(cmd.Env, s.env...)
	began := time.Now()
	s.gateway = proctest.Start(t, cmd)
	s.startup, s.pid = time.Since(began), cmd.Process.Pid
	contains(t, s.gateway.Must(http.StatusOK, http.MethodGet, "/v1/refdata", ""), fmt.Sprintf(`"priced":%d,`, s.products*700/3))
	return s
}

func (s *swap) offer(version int) {
	if s.link == "" {
		s.run(0, "Published", "refdata", "publish", s.dirs[version])
		return
	}
	_ = os.Remove(s.link) // there is none at first
	if err := os.Symlink(s.dirs[version], s.link); err != nil {
		s.t.Fatal(err)
	}
	if s.gateway != nil {
		s.gateway.Signal(syscall.SIGHUP)
	}
}

// underLoad swaps back and forth while four clients check trades, and returns the mean time from an offer to its first verdict.
// It fails on any failed request, and on a verdict whose minimum or price is not of the version that it names.
func (s *swap) underLoad(swaps int) (checks int64, mean time.Duration) {
	var (
		clients  sync.WaitGroup
		done     atomic.Bool
		count    atomic.Int64
		seen     atomic.Int32
		versions sync.Map
	)
	defer clients.Wait()
	defer done.Store(true)
	for client := range 4 {
		clients.Go(func() {
			for random := rand.New(rand.NewPCG(uint64(client), 0)); !done.Load(); count.Add(1) {
				p := random.IntN(s.products)
				name, version, err := s.check(contractOf(p, random.IntN(contractsOf(p))))
				if known, _ := versions.LoadOrStore(name, version); err != nil || known != version {
					s.t.Errorf("%s gave the figures of version %d, and before of %v (error %v)", name, version, known, err)
					return
				}
				seen.Store(int32(version))
			}
		})
	}
	for n := 1; n <= swaps; n++ {
		s.offer(n % 2)
		began := time.Now()
		for ; int(seen.Load()) != n%2; time.Sleep(5 * time.Millisecond) {
			if s.t.Failed() || time.Since(began) > 10*time.Minute {
				s.t.Fatal("the swap did not come")
			}
		}
		mean += time.Since(began) / time.Duration(swaps)
		for until := count.Load() + int64(min(s.products, marketProducts))*3; count.Load() < until && !s.t.Failed(); {
			time.Sleep(5 * time.Millisecond)
		}
	}
	return count.Load(), mean
}

// check returns the version that a verdict names, and the one that its minimum and its price interval agree on.
func (s *swap) check(c trade.Contract) (name string, version int, err error) {
	status, reply, err := s.gateway.Do(http.MethodPost, "/v1/check", tradeIn(c))
	var v trade.Verdict
	if err != nil || status != http.StatusOK || json.Unmarshal([]byte(reply), &v) != nil {
		return "", 0, fmt.Errorf("%d %s: %w", status, reply, err)
	}
	version = int(v.Bounds.MinQuantity) - 100
	passes := func(version int) bool {
		price := trade.Price(settlement(c, version)) * trade.One
		return v.Bounds.PriceLow.Price <= price && price <= v.Bounds.PriceHigh.Price
	}
	if version != 0 && version != 1 || !passes(version) || passes(1-version) || v.Accepted() != (version == 0) {
		return "", 0, fmt.Errorf("a verdict of neither version: %s", reply)
	}
	return v.Refdata, version, nil
}

// checkContracts checks each of the first 700,000 contracts, so that the gateway works out and keeps their bounds.
func (s *swap) checkContracts() {
	var batch []string
	for p := range marketProducts {
		for i := range contractsOf(p) {
			batch = append(batch, tradeIn(contractOf(p, i)))
		}
		if len(batch) > 1000 || p == marketProducts-1 {
			reply := s.gateway.Must(http.StatusOK, http.MethodPost, "/v1/check/batch", "["+strings.Join(batch, ",")+"]")
			if accepted := strings.Count(reply, `"ACCEPT"`); accepted != len(batch) {
				s.t.Fatalf("%d of %d trades at the settlement price pass: %.1000s", accepted, len(batch), reply)
			}
			batch = batch[:0]
		}
	}
}

// cpuSeconds adds up the gateway's user and system time, which Linux counts in hundredths.
func (s *swap) cpuSeconds() float64 {
	fields := strings.Fields(s.proc("stat"))
	user, _ := strconv.ParseFloat(fields[13], 64)
	system, _ := strconv.ParseFloat(fields[14], 64)
	return (user + system) / 100
}

func (s *swap) proc(name string) string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", s.pid, name))
	if err != nil {
		s.t.Fatal(err)
	}
	return string(text)
}

func (s *swap) memory(field string) (megabytes float64) {
	kibibytes, _ := strconv.ParseFloat(regexp.MustCompile(field + `:\s+(\d+)`).FindStringSubmatch(s.proc("status"))[1], 64)
	return kibibytes * 1024 / 1e6
}

func isOption(product int) bool { return product%3 == 0 }

func contractsOf(product int) int {
	if isOption(product) {
		return optionExpiries * strikes * 2
	}
	return futureExpiries
}

func contractOf(product, i int) trade.Contract {
	c := trade.Contract{Product: trade.ProductCode(fmt.Sprintf("Z%05d", product))}
	if isOption(product) {
		c.PutCall, c.Strike = []trade.PutCall{trade.Call, trade.Put}[i%2], trade.Price(981+i/2%strikes)*trade.One
		i /= 2 * strikes
	}
	c.Expiry = trade.NewExpiry(2027, time.Month(3+i))
	return c
}

func settlement(c trade.Contract, version int) int {
	if c.PutCall != "" {
		return 50 + 100*version + int(c.Strike/trade.One)%7
	}
	return 1000 + 1000*version
}

func tradeIn(c trade.Contract) string {
	text := fmt.Sprintf(`{"product":%q,"expiry":%q,"quantity":500,"price":%d`, c.Product, c.Expiry, settlement(c, 0))
	if c.PutCall != "" {
		text += fmt.Sprintf(`,"put_call":%q,"strike":%s`, c.PutCall, c.Strike)
	}
	return text + "}"
}

// isin returns the nth made-up ISIN.
func isin(n int) trade.ISIN {
	for digit := 0; ; digit++ {
		if isin, err := trade.ParseISIN(fmt.Sprintf("XX%09d%d", n, digit)); err == nil {
			return isin
		}
	}
}

func writeMarket(t testing.TB, size setting, version int) string {
	dir := t.TempDir()
	write := func(name, header string, rows func(w *bufio.Writer, product int, code trade.ProductCode)) {
		f, err := os.Create(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		defer f.Close()
		w := bufio.NewWriter(f)
		fmt.Fprintln(w, header)
		for p := range size.products {
			rows(w, p, contractOf(p, 0).Product)
		}
		if err := w.Flush(); err != nil {
			t.Fatal(err)
		}
	}
	write("products.csv", "product,name,class,currency,point_value,tick,opens,closes,last_day_rule,source", func(w *bufio.Writer, p int, code trade.ProductCode) {
		class := map[bool]trade.Class{false: trade.StockFuture, true: trade.StockOption}[isOption(p)]
		fmt.Fprintf(w, "%s,Made-up product number %d,%s,EUR,100,0.01,09:00,19:00,THIRD_FRIDAY,made up for a benchmark\n", code, p, class)
	})
	write("profiles.csv", "product,trade_type,instrument_type,from_expiry_index,min_quantity,tick,source", func(w *bufio.Writer, _ int, code trade.ProductCode) {
		for _, rule := range []string{"BLOCK,OUTRIGHT,1", "BLOCK,OUTRIGHT,5", "BLOCK,STRATEGY,1", "ENLIGHT,OUTRIGHT,1", "ENLIGHT,STRATEGY,1", "QTPIP,OUTRIGHT,1", "QTPIP,STRATEGY,1"} {
			fmt.Fprintf(w, "%s,%s,%d,0.01,made up for a benchmark\n", code, rule, 100+version)
		}
	})
	write("contracts.csv", "date,product,expiry,put_call,strike,isin,previous_settlement,margin_parameter,underlying_price,delta", func(w *bufio.Writer, p int, code trade.ProductCode) {
		for _, day := range []string{foldertest.Today, foldertest.Tomorrow}[:size.days] {
			for i := range contractsOf(p) {
				c := contractOf(p, i)
				fmt.Fprintf(w, "%s,%s,%s,%s,%s,%s,%d,8%%,1000,0.5\n", day, code, c.Expiry, c.PutCall, c.Strike, isin(1000*p+i), settlement(c, version))
			}
		}
	})
	return dir
}
