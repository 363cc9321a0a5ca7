package limits_test

import (
	"strings"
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
	proxy.DropReplies("HSET", 1)
	d.reserve(block("b", "A", "BUY", 6), trade.TradeLimitExceeded)

	// Both replies are lost, so the caller has to.
	proxy.DropReplies("RESERVED", 2)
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

func TestRisks(t *testing.T) {
	t.Parallel()
	conn := redistest.Start(t, redistest.Options{Durable: true}).Conn()
	d := open(t, onRedis(t, conn))
	d.equal(d.book.Risks(t.Context()), "[]")
	for _, c := range [][3]string{{"appendfsync", "everysec", "set appendfsync always"}, {"appendonly", "no", "no append-only file"}, {"maxmemory-policy", "allkeys-lru", "may evict limits"}, {"maxmemory-policy", "volatile-ttl", "may evict"}} {
		d.must(conn.ConfigSet(t.Context(), c[0], c[1]).Err())
		if risks := strings.Join(d.book.Risks(t.Context()), "\n"); !strings.Contains(risks, c[2]) {
			t.Errorf("with %s %s: %q", c[0], c[1], risks)
		}
	}
}
