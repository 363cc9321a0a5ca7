package gateway

import (
	"bytes"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/expfmt"

	"github.com/tesgate/tesgate/trade"
)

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
	value := 0.0
	if set {
		value = 1
	}
	s.gauge(name, help, value, labels...)
}

func (r *requestCounters) collect(out scrape, route string) {
	buckets := map[float64]uint64{}
	all := uint64(0)
	for b, bound := range latencyBounds {
		all += r.byLatency[b].Load()
		buckets[bound.Seconds()] = all
	}
	all += r.byLatency[len(latencyBounds)].Load()
	if all == 0 {
		return
	}
	const help = "Time from a request's header to its reply being ready."
	latency := describe("request_duration_seconds", help, label{"route", route})
	spent := time.Duration(r.nanoseconds.Load())
	out <- prometheus.MustNewConstHistogram(latency, all, spent.Seconds(), buckets)
	for status := range r.byStatus {
		if n := r.byStatus[status].Load(); n > 0 {
			out.counter("requests_total", "Requests by route and status.", n,
				label{"route", route}, label{"status", strconv.Itoa(status)})
		}
	}
}

func (v *verdictCounters) collect(out scrape, kind string) {
	const help = "Verdicts by trade type and outcome."
	ofType := label{"type", kind}
	out.counter("verdicts_total", help, v.accepted.Load(), ofType, label{"verdict", string(trade.Accept)})
	out.counter("verdicts_total", help, v.rejected.Load(), ofType, label{"verdict", string(trade.Reject)})
	for code, count := range v.byCode {
		if n := count.Load(); n > 0 {
			out.counter("reasons_total", "Reasons and warnings by trade type and code.", n,
				ofType, label{"code", string(code)})
		}
	}
}
