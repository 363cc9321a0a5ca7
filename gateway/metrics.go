package gateway

import (
	"bytes"
	"net/http"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/common/expfmt"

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

func serveMetrics(c *call) error {
	families, err := c.counters.registry.Gather()
	var text bytes.Buffer
	for i := 0; err == nil && i < len(families); i++ {
		_, err = expfmt.MetricFamilyToText(&text, families[i])
	}
	if err != nil {
		return internal.with("the metrics cannot be gathered: %v", err)
	}
	return c.send(http.StatusOK, string(expfmt.NewFormat(expfmt.TypeTextPlain)), text.Bytes())
}

// collector turns the counters and the gateway's state into Prometheus's form, when it is scraped.
type collector struct{ *Gateway }

// Describe says nothing, which lets a metric be absent while it does not apply.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (g collector) Collect(out chan<- prometheus.Metric) {
	g.counters.unrouted.collect(out, "none")
	for _, rt := range g.routes {
		rt.counts.collect(out, rt.String())
	}
	for i, kind := range countedTypes {
		g.counters.verdicts[i].collect(out, string(kind))
	}
	g.collectData(out)
	g.collectStore(out)
	g.collectGateway(out)
}

// scrape takes the metrics of one request for them. Labels are pairs of name and value.
type scrape chan<- prometheus.Metric

func describe(name, help string, labels ...string) *prometheus.Desc {
	values := prometheus.Labels{}
	for i := 0; i < len(labels); i += 2 {
		values[labels[i]] = labels[i+1]
	}
	return prometheus.NewDesc("tesgate_"+name, help, nil, values)
}

func (s scrape) counter(name, help string, value uint64, labels ...string) {
	s <- prometheus.MustNewConstMetric(describe(name, help, labels...), prometheus.CounterValue, float64(value))
}

func (s scrape) gauge(name, help string, value float64, labels ...string) {
	s <- prometheus.MustNewConstMetric(describe(name, help, labels...), prometheus.GaugeValue, value)
}

func (s scrape) flag(name, help string, set bool, labels ...string) {
	s.gauge(name, help, map[bool]float64{true: 1}[set], labels...)
}

func (r *requestCounters) collect(out scrape, route string) {
	buckets, all := map[float64]uint64{}, uint64(0)
	for b, bound := range latencyBounds {
		all += r.byLatency[b].Load()
		buckets[bound.Seconds()] = all
	}
	all += r.byLatency[len(latencyBounds)].Load()
	if all == 0 {
		return
	}
	const help = "Time from a request's header to its reply being ready."
	latency, spent := describe("request_duration_seconds", help, "route", route), time.Duration(r.nanoseconds.Load())
	out <- prometheus.MustNewConstHistogram(latency, all, spent.Seconds(), buckets)
	for status := range r.byStatus {
		if n := r.byStatus[status].Load(); n > 0 {
			out.counter("requests_total", "Requests by route and status.", n,
				"route", route, "status", strconv.Itoa(status))
		}
	}
}

func (v *verdictCounters) collect(out scrape, kind string) {
	const help = "Verdicts by trade type and outcome."
	out.counter("verdicts_total", help, v.accepted.Load(), "type", kind, "verdict", string(trade.Accept))
	out.counter("verdicts_total", help, v.rejected.Load(), "type", kind, "verdict", string(trade.Reject))
	for code, count := range v.byCode {
		if n := count.Load(); n > 0 {
			out.counter("reasons_total", "Reasons and warnings by trade type and code.", n,
				"type", kind, "code", string(code))
		}
	}
}
