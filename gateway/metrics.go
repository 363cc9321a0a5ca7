package gateway

import (
	"bytes"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/common/expfmt"
)

// metrics turns the counters and the gateway's state into Prometheus's form, when it is scraped.
type metrics struct {
	counters
	shed     atomic.Uint64
	registry *prometheus.Registry
}

func (g *Gateway) newMetrics() *metrics {
	m := &metrics{counters: newCounters(len(g.router.routes)), registry: prometheus.NewRegistry()}
	m.registry.MustRegister(collector{g}, collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

func (g *Gateway) serveMetrics(c *call) {
	families, err := g.metrics.registry.Gather()
	var text bytes.Buffer
	for i := 0; err == nil && i < len(families); i++ {
		_, err = expfmt.MetricFamilyToText(&text, families[i])
	}
	if err != nil {
		c.fail(http.StatusInternalServerError, codeInternal, "the metrics cannot be gathered: %v", err)
		return
	}
	c.sendAs(http.StatusOK, string(expfmt.NewFormat(expfmt.TypeTextPlain)), text.Bytes())
}

type collector struct{ *Gateway }

// Describe says nothing, which lets a metric be absent while it does not apply.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (g collector) Collect(out chan<- prometheus.Metric) {
	g.collectRequests(out)
	g.collectVerdicts(out)
	g.collectData(out)
	g.collectStore(out)
	g.collectGateway(out)
}

// scrape takes the metrics of one request for them.
type scrape chan<- prometheus.Metric

type label struct{ name, value string }

func describe(name, help string, labels ...label) *prometheus.Desc {
	values := prometheus.Labels{}
	for _, l := range labels {
		values[l.name] = l.value
	}
	return prometheus.NewDesc("tesgate_"+name, help, nil, values)
}

func (s scrape) counter(name, help string, value uint64, labels ...label) {
	s <- prometheus.MustNewConstMetric(describe(name, help, labels...), prometheus.CounterValue, float64(value))
}

func (s scrape) gauge(name, help string, value float64, labels ...label) {
	s <- prometheus.MustNewConstMetric(describe(name, help, labels...), prometheus.GaugeValue, value)
}

func (s scrape) flag(name, help string, set bool, labels ...label) {
	if set {
		s.gauge(name, help, 1, labels...)
	} else {
		s.gauge(name, help, 0, labels...)
	}
}

func (g collector) collectRequests(out scrape) {
	for r := range len(g.router.routes) + 1 {
		name := "none"
		if r < len(g.router.routes) {
			name = g.router.routes[r].method + " " + g.router.routes[r].path
		}
		var byLatency [len(latencyBounds) + 1]uint64
		var all uint64
		for s, status := range countedStatuses {
			var count uint64
			for b := range byLatency {
				n := g.metrics.routes[r].requests[s][b].Load()
				byLatency[b] += n
				count += n
			}
			if all += count; count > 0 {
				out.counter("requests_total", "Requests by route and status.", count,
					label{"route", name}, label{"status", strconv.Itoa(status)})
			}
		}
		if all == 0 {
			continue
		}
		buckets, below := map[float64]uint64{}, uint64(0)
		for b, bound := range latencyBounds {
			below += byLatency[b]
			buckets[bound.Seconds()] = below
		}
		spent := time.Duration(g.metrics.routes[r].nanoseconds.Load())
		latency := describe("request_duration_seconds", "Time from a request's header to its reply being ready.",
			label{"route", name})
		out <- prometheus.MustNewConstHistogram(latency, all, spent.Seconds(), buckets)
	}
}

func (g collector) collectVerdicts(out scrape) {
	for t, kind := range countedTypes {
		for o, outcome := range countedOutcomes {
			n := g.metrics.types[t].outcomes[o].Load()
			out.counter("verdicts_total", "Verdicts by trade type and outcome.", n,
				label{"type", string(kind)}, label{"verdict", string(outcome)})
		}
		for e, entry := range countedCodes {
			if n := g.metrics.types[t].codes[e].Load(); n > 0 {
				out.counter("reasons_total", "Reasons and warnings by trade type and code.", n,
					label{"type", string(kind)}, label{"code", string(entry.Code)})
			}
		}
	}
}
