package gateway

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// recordCheck counts a plain check and writes it to the decision log. sent is the trade as it came and
// reply the verdict as it goes, both JSON; neither is kept. kind is empty for a block or a malformed trade.
func (g *Gateway) recordCheck(c *call, now time.Time, kind trade.Type, v *trade.Verdict, sent, reply []byte) {
	g.metrics.shard(c).countVerdict(kind, v)
	if g.decisions != nil {
		g.decisions.record(now, c.key.Name, v, sent, reply)
	}
}

// countVerdict counts a verdict that the journal records in place of the decision log.
func (g *Gateway) countVerdict(kind trade.Type, v *trade.Verdict) {
	g.metrics.shards[0].countVerdict(kind, v)
}
