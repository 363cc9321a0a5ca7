package gateway

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// The values that a label can take are all listed here, so that no request can add a time series.
var (
	countedTypes = trade.Types()
	countedCodes = trade.Catalogue()
	codeIndex    = func() map[trade.Code]int {
		index := map[trade.Code]int{}
		for i, entry := range countedCodes {
			index[entry.Code] = i
		}
		return index
	}()
	countedOutcomes = [...]trade.Outcome{trade.Accept, trade.Reject}
	countedStatuses = [...]int{
		200, 201, 202, 204, 300, 304, 400, 401, 403, 404, 405, 408, 409, 413, 422, 429, 431, 500, 503,
	}
	latencyBounds = [...]time.Duration{
		5 * time.Microsecond, 10 * time.Microsecond, 25 * time.Microsecond, 100 * time.Microsecond,
		250 * time.Microsecond, time.Millisecond, 2500 * time.Microsecond, 10 * time.Millisecond,
		25 * time.Millisecond, 100 * time.Millisecond, 250 * time.Millisecond, time.Second, 5 * time.Second,
	}
)

// counters is what the requests count. Bound Prometheus vectors would cost each check 70 ns more.
type counters struct {
	// routes is indexed as router.routes, with one more for requests that have no route.
	routes []routeCounters
	// types is indexed as countedTypes.
	types []typeCounters
}

type routeCounters struct {
	nanoseconds atomic.Uint64
	// requests counts by status and latency at once, which saves the hot path an atomic add.
	requests [len(countedStatuses)][len(latencyBounds) + 1]atomic.Uint64
}

type typeCounters struct {
	outcomes [len(countedOutcomes)]atomic.Uint64
	codes    []atomic.Uint64
}

func newCounters(routes int) counters {
	s := counters{make([]routeCounters, routes+1), make([]typeCounters, len(countedTypes))}
	for i := range s.types {
		s.types[i].codes = make([]atomic.Uint64, len(countedCodes))
	}
	return s
}

// countRequest counts a status that is not listed as the first of its class.
func (s *counters) countRequest(rt *route, status int, took time.Duration) {
	routes := s.routes
	counts := &routes[len(routes)-1]
	if rt != nil {
		counts = &routes[rt.index]
	}
	at := slices.Index(countedStatuses[:], status)
	if at < 0 {
		at = max(0, slices.Index(countedStatuses[:], status/100*100))
	}
	bucket := 0
	for bucket < len(latencyBounds) && took > latencyBounds[bucket] {
		bucket++
	}
	counts.requests[at][bucket].Add(1)
	counts.nanoseconds.Add(uint64(took))
}

func (g *Gateway) countVerdict(kind trade.Type, v *trade.Verdict) {
	if kind == "" {
		kind = trade.Block
	}
	counts := &g.metrics.types[max(0, slices.Index(countedTypes, kind))]
	if v.Accepted() {
		counts.outcomes[0].Add(1)
	} else {
		counts.outcomes[1].Add(1)
	}
	counts.countCodes(v.Reasons)
	counts.countCodes(v.Warnings)
}

func (t *typeCounters) countCodes(reasons []trade.Reason) {
	for i := range reasons {
		if at, ok := codeIndex[reasons[i].Code]; ok {
			t.codes[at].Add(1)
		}
	}
}
