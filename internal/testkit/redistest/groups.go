package redistest

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/redisconn"
)

const masterName = "main"

// Sentinel is a master, its replica and one sentinel that watches them.
type Sentinel struct {
	Master, Replica, Watcher *Server
}

// StartSentinel returns once the replica is in step and the sentinel knows of it.
func StartSentinel(t testing.TB, o Options) *Sentinel {
	t.Helper()
	cert := newCertificate(t, o)
	g := &Sentinel{Master: start(t, o, cert, false, func() []string { return nil })}
	master := "127.0.0.1 " + portOf(g.Master.Addr)
	g.Replica = start(t, o, cert, false, func() []string { return []string{"replicaof " + master} })
	replica := g.Replica.Conn()
	Eventually(t, "the replica", func() error { return says(replica, "master_link_status:up", "info", "replication") })
	g.Watcher = start(t, o, cert, true, func() []string {
		lines := []string{
			"sentinel monitor " + masterName + " " + master + " 1",
			"sentinel down-after-milliseconds " + masterName + " 2000",
			"sentinel failover-timeout " + masterName + " 3000",
		}
		if o.Password != "" {
			lines = append(lines, "sentinel auth-pass "+masterName+" "+strconv.Quote(o.Password))
		}
		return lines
	})
	watcher := g.Watcher.Conn()
	Eventually(t, "the sentinel", func() error {
		return says(watcher, "master-link-status ok", "sentinel", "replicas", masterName)
	})
	return g
}

// Failover lets the replica catch up, kills the master, and returns once the sentinel names the replica
// in its place. Master and Replica change places.
func (g *Sentinel) Failover() {
	t := g.Master.t
	t.Helper()
	master, watcher := g.Master.Conn(), g.Watcher.Conn()
	Eventually(t, "the replica to catch up", func() error {
		// WAIT covers the writes before the last one of its own connection.
		pipe := master.Pipeline()
		pipe.Publish(context.Background(), "redistest", "")
		copies := pipe.Do(context.Background(), "wait", 1, 1000)
		_, err := pipe.Exec(context.Background())
		if n, _ := copies.Int(); err == nil && n == 0 {
			err = errors.New("it is behind")
		}
		return err
	})
	g.Master.Kill()
	g.Master, g.Replica = g.Replica, g.Master
	Eventually(t, "the failover", func() error {
		return says(watcher, portOf(g.Master.Addr), "sentinel", "get-master-addr-by-name", masterName)
	})
}

// Settings reach whichever server is the master.
func (g *Sentinel) Settings() redisconn.Settings {
	s := g.Master.Settings()
	s.URL = scheme(g.Master.options) + "+sentinel://" + g.Watcher.Addr + "/" + masterName
	s.SentinelPassword = g.Master.options.SentinelPassword
	return s
}

// Conn opens a pool that ends with the test.
func (g *Sentinel) Conn() *redisconn.Conn { return Open(g.Master.t, g.Settings()) }

// Cluster is three masters that share the slots.
type Cluster struct {
	Nodes []*Server
}

// StartCluster returns once every node finds the cluster whole.
func StartCluster(t testing.TB, o Options) *Cluster {
	t.Helper()
	const nodes, slots = 3, 16384
	ctx, cert, c := context.Background(), newCertificate(t, o), &Cluster{}
	var conns []*redisconn.Conn
	for i := range nodes {
		var bus string
		node := start(t, o, cert, false, func() []string {
			bus = freePort(t)
			return []string{"cluster-enabled yes", "cluster-port " + bus, "cluster-announce-ip 127.0.0.1"}
		})
		conn := node.Conn()
		must(t, conn.Do(ctx, "cluster", "set-config-epoch", i+1).Err())
		must(t, conn.ClusterAddSlotsRange(ctx, i*slots/nodes, (i+1)*slots/nodes-1).Err())
		for _, earlier := range conns {
			must(t, earlier.Do(ctx, "cluster", "meet", "127.0.0.1", portOf(node.Addr), bus).Err())
		}
		c.Nodes, conns = append(c.Nodes, node), append(conns, conn)
	}
	for _, conn := range conns {
		Eventually(t, "the cluster", func() error { return says(conn, "cluster_state:ok", "cluster", "info") })
	}
	return c
}

// Settings reach the cluster.
func (c *Cluster) Settings() redisconn.Settings {
	var addrs []string
	for _, node := range c.Nodes {
		addrs = append(addrs, node.Addr)
	}
	s := c.Nodes[0].Settings()
	s.URL = scheme(c.Nodes[0].options) + "+cluster://" + strings.Join(addrs, ",")
	return s
}

// Conn opens a pool that ends with the test.
func (c *Cluster) Conn() *redisconn.Conn { return Open(c.Nodes[0].t, c.Settings()) }
