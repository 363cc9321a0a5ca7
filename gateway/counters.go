package gateway

import (
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/tesgate/tesgate/trade"
)

var countedTypes = trade.Types()

var latencyBounds = [...]time.Duration{
	5 * time.Microsecond, 10 * time.Microsecond, 25 * time.Microsecond, 100 * time.Microsecond,
	250 * time.Microsecond, time.Millisecond, 2500 * time.Microsecond, 10 * time.Millisecond,
	25 * time.Millisecond, 100 * time.Millisecond, 250 * time.Millisecond, time.Second, 5 * time.Second,
}

// counters is what the requests count. Bound Prometheus vectors would cost each check 70 ns more.
// The values that a label can take are all here from the start, so that no request can add a time series.
type counters struct {
	unrouted requestCounters
	// verdicts is indexed as countedTypes.
	verdicts []verdictCounters
	shed     atomic.Uint64
	registry *prometheus.Registry
}

type requestCounters struct {
	nanoseconds atomic.Uint64
	byLatency   [len(latencyBounds) + 1]atomic.Uint64
	byStatus    [http.StatusServiceUnavailable + 1]atomic.Uint64
}

type verdictCounters struct {
	accepted, rejected atomic.Uint64
	byCode             map[trade.Code]*atomic.Uint64
}

func (g *Gateway) newCounters() *counters {
	s := &counters{verdicts: make([]verdictCounters, len(countedTypes)), registry: prometheus.NewRegistry()}
	for i := range s.verdicts {
		s.verdicts[i].byCode = map[trade.Code]*atomic.Uint64{}
		for _, entry := range trade.Catalogue() {
			s.verdicts[i].byCode[entry.Code] = new(atomic.Uint64)
		}
	}
	s.registry.MustRegister(collector{g}, collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return s
}

func (r *requestCounters) add(status int, took time.Duration) {
	bucket := 0
	for bucket < len(latencyBounds) && took > latencyBounds[bucket] {
		bucket++
	}
	r.byLatency[bucket].Add(1)
	r.byStatus[status].Add(1)
	r.nanoseconds.Add(uint64(took))
}

// countVerdict counts a trade without a known type as the first, a block.
func (g *Gateway) countVerdict(kind trade.Type, v *trade.Verdict) {
	counts := &g.counters.verdicts[max(0, slices.Index(countedTypes, kind))]
	if v.Accepted() {
		counts.accepted.Add(1)
	} else {
		counts.rejected.Add(1)
	}
	for _, reasons := range [...][]trade.Reason{v.Reasons, v.Warnings} {
		for i := range reasons {
			if count := counts.byCode[reasons[i].Code]; count != nil {
				count.Add(1)
			}
		}
	}
}
