package limits_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func TestLostReplyChangesOnce(t *testing.T) {
	t.Parallel()
	proxy := redistest.Start(t, redistest.Options{}).Proxy()
	d := open(t, onRedis(t, proxy.Conn()))
	d.set("A", `{"product":"*","max_trade_quantity":5}`)
	d.reserve(block("a", "A", "BUY", 1))

	// The driver sends the commit again by itself.
	proxy.DropReplies("XADD", 1)
	d.reserve(block("b", "A", "BUY", 6), trade.TradeLimitExceeded)

	// Both replies are lost, so the caller has to.
	proxy.DropReplies("XADD", 2)
	v, err := d.try(block("c", "A", "BUY", 2))
	d.equal([]any{err != nil, v.Has(trade.LimitsUnavailable), v.State, proxy.Dropped()}, "[true true  3]")
	d.reserve(block("c", "A", "BUY", 2))
	d.equal(d.story(limits.Query{}), "LIMITS_SET, RESERVED a, REJECTED b, RESERVED c")
	d.equal(d.used("A"), "FESX 3/0 174000/0")
}

func TestStoreAway(t *testing.T) {
	t.Parallel()
	proxy := redistest.Start(t, redistest.Options{}).Proxy()
	proxy.Cut()
	d := open(t, onRedis(t, proxy.Conn()))
	v, err := d.try(block("a", "A", "BUY", 1))
	r := d.request(block("a", "A", "BUY", 1))
	d.equal([]bool{err != nil, d.book.View().Look(d.call, r) != nil}, "[true true]")
	d.want(v, []trade.Code{trade.LimitsUnavailable})
	d.want(r.Verdict, []trade.Code{trade.LimitsUnavailable})
	d.look(`{` + outright("FESX", "1", 1) + `}`)

	proxy.Mend()
	redistest.Eventually(t, "the store", func() error { _, err := d.book.Days(); return err })
	d.set("A", `{"product":"*"}`)
	d.reserve(block("a", "A", "BUY", 1))
}

// A retry that finds its reservation on the master must wait for the replica as the first try did.
func TestReplicaWaitBindsRetries(t *testing.T) {
	t.Parallel()
	o := onRedis(t, redistest.StartCluster(t, redistest.Options{}).Conn())
	d := open(t, o)
	d.set("A", `{"product":"*"}`)
	d.reserve(block("a", "A", "BUY", 1))
	o.WaitReplicas, o.WaitTimeout = 1, 20*time.Millisecond
	for range 2 {
		v, err := open(t, o).try(block("b", "A", "BUY", 1))
		d.want(v, []trade.Code{trade.LimitsUnavailable})
		d.equal(err, "0 of 1 Redis replicas confirmed the write within 20ms")
	}
	d.equal(d.used("A"), "FESX 2/0 116000/0")
}

func TestFullRedisChangesNothing(t *testing.T) {
	t.Parallel()
	conn := redistest.Start(t, redistest.Options{}).Conn()
	d := open(t, onRedis(t, conn))
	d.set("A", `{"product":"*"}`)
	d.reserve(block("a", "A", "BUY", 1))
	d.must(conn.ConfigSet(t.Context(), "maxmemory", "1").Err())
	v, _ := d.try(block("b", "A", "BUY", 1))
	d.want(v, []trade.Code{trade.LimitsUnavailable})
	d.equal([]string{d.used("A"), d.story(limits.Query{})}, "[FESX 1/0 58000/0 LIMITS_SET, RESERVED a]")
}

func TestARedisThatLosesDataTakesOnlyStops(t *testing.T) {
	t.Parallel()
	conn := redistest.Start(t, redistest.Options{Durable: true}).Conn()
	o := onRedis(t, conn)
	allowing := open(t, o)
	o.AllowLoss = false
	d := open(t, o)
	d.set("A", `{"product":"*"}`)
	d.equal([]any{d.book.Risks(), d.book.Health().Unwritable}, "[[] <nil>]")
	for i, c := range []struct{ setting, value, want string }{
		{"appendfsync", "everysec", "set appendfsync always"},
		{"appendonly", "no", "no append-only file"},
		{"maxmemory-policy", "allkeys-lru", "may evict"},
	} {
		d.must(conn.ConfigSet(t.Context(), c.setting, c.value).Err())
		d.equal(strings.Contains(fmt.Sprint(d.book.Health().Unwritable), c.want), true)
		v, _ := d.try(block("refused", "A", "BUY", 1))
		d.want(v, []trade.Code{trade.LimitsUnavailable})

		d.equal(strings.Contains(fmt.Sprint(allowing.book.Risks()), c.want), true)
		allowing.reserve(block(c.setting, "A", "BUY", 1+i))
	}
	d.ok(d.book.SetStop(d.call, "", true))
}

func TestAStopBindsEveryGatewayOnceItsCallReturns(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t, redistest.Options{})
	proxy := server.Proxy()
	d, other := open(t, onRedis(t, server.Conn())), open(t, onRedis(t, proxy.Conn()))
	d.set("A", `{"product":"*"}`)
	for range 20 {
		d.ok(d.book.SetStop(d.call, "A", true))
		other.look(block("a", "A", "BUY", 1), trade.AccountStopped)
		d.ok(d.book.SetStop(d.call, "A", false))
		other.look(block("a", "A", "BUY", 1))
	}
	// One that hears nothing more of Redis has lost its lease by then.
	proxy.DropReplies("", 1<<30)
	d.ok(d.book.SetStop(d.call, "A", true))
	r := other.request(block("a", "A", "BUY", 1))
	_ = other.book.View().Look(other.call, r)
	d.equal(r.Verdict.Outcome, trade.Reject)
}

func awaitStoredStops(t *testing.T, book *limits.Book) {
	t.Helper()
	redistest.Eventually(t, "the stops to be stored", func() error {
		if health := book.Health(); health.UnstoredStops != nil || health.Unreadable != nil {
			return fmt.Errorf("%+v", health)
		}
		return nil
	})
}

func TestAStopThatIsNotStoredBindsWhereItWasSet(t *testing.T) {
	t.Parallel()
	proxy := redistest.Start(t, redistest.Options{}).Proxy()
	d := open(t, onRedis(t, proxy.Conn()))
	d.set("A", `{"product":"*"}`)
	proxy.Cut()
	_, err := d.book.SetStop(d.because("outage").call, "", true)
	d.equal([]any{err != nil, d.book.BindsEveryCheck(), len(d.book.Health().UnstoredStops)}, "[true true 1]")
	d.look(`{`+outright("FESX", "1", 1)+`}`, trade.AccountStopped)
	proxy.Mend()
	awaitStoredStops(t, d.book)
	d.equal(open(t, d.options).account("").Stop.Reason, "outage")
}

func TestAStopThatIsNotStoredOutlastsARestart(t *testing.T) {
	t.Parallel()
	proxy := redistest.Start(t, redistest.Options{}).Proxy()
	o := onRedis(t, proxy.Conn())
	o.Witness = filepath.Join(t.TempDir(), "redis.witness")
	d := open(t, o)
	d.set("A", `{"product":"*"}`)
	proxy.Cut()
	for _, holder := range []trade.Account{"", "A"} {
		_, err := d.book.SetStop(d.because("outage").call, holder, true)
		d.equal(err != nil, true)
	}
	d.must(d.book.Close())
	// A full disk leaves the file empty.
	d.must(os.Truncate(o.Witness+".stop1-41", 0))

	d = open(t, o)
	d.look(`{`+outright("FESX", "1", 1)+`}`, trade.AccountStopped)
	proxy.Mend()
	awaitStoredStops(t, d.book)
	d.equal([]string{d.account("").Stop.Reason, d.account("A").Stop.Reason}, "[outage set while the disk was full]")

	d.ok(d.book.SetStop(d.call, "", false))
	d.must(d.book.Close())
	d.equal(open(t, o).account("").Stop == nil, true)
}

func TestOneGatewayLeadsAtATime(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t, redistest.Options{})
	proxy := server.Proxy()
	ctx, cancel := context.WithCancel(t.Context())
	var leaders atomic.Int32
	var all sync.WaitGroup
	began := make(chan int32, 16)
	lead := func(d *desk) {
		all.Go(func() {
			d.book.Lead(ctx, "alerts", func(ctx context.Context) {
				began <- leaders.Add(1)
				<-ctx.Done()
				leaders.Add(-1)
			})
		})
	}
	first, second := open(t, onRedis(t, proxy.Conn())), open(t, onRedis(t, server.Conn()))
	lead(first)
	first.equal(<-began, 1)
	lead(second)
	proxy.Cut()
	second.equal(<-began, 1)
	cancel()
	all.Wait()
}
