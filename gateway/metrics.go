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

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// metrics turns the counters and the gateway's state into Prometheus's form, when it is scraped.
type metrics struct {
	counters
	shed     atomic.Uint64
	registry *prometheus.Registry
}

func (g *Gateway) newMetrics() *metrics {
	m := &metrics{counters: newCounters(len(g.router.routes)), registry: prometheus.NewRegistry()}
	m.registry.MustRegister(collector{g}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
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
	g.collectFeed(out)
	g.collectStore(out)
	g.collectGateway(out)
}

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("tesgate_"+name, help, labels, nil)
}

func counterMetric(desc *prometheus.Desc, value uint64, labels ...string) prometheus.Metric {
	return prometheus.MustNewConstMetric(desc, prometheus.CounterValue, float64(value), labels...)
}

func gaugeMetric(desc *prometheus.Desc, value float64, labels ...string) prometheus.Metric {
	return prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
}

func flagMetric(desc *prometheus.Desc, set bool, labels ...string) prometheus.Metric {
	if set {
		return gaugeMetric(desc, 1, labels...)
	}
	return gaugeMetric(desc, 0, labels...)
}

func (g collector) collectRequests(out chan<- prometheus.Metric) {
	requests := describe("requests_total", "Requests by route and status.", "route", "status")
	latency := describe("request_duration_seconds", "Time from a request having been read to its reply being ready.", "route")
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
				out <- counterMetric(requests, count, name, strconv.Itoa(status))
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
		out <- prometheus.MustNewConstHistogram(latency, all, spent.Seconds(), buckets, name)
	}
}

func (g collector) collectVerdicts(out chan<- prometheus.Metric) {
	verdicts := describe("verdicts_total", "Verdicts by trade type and outcome.", "type", "verdict")
	reasons := describe("reasons_total", "Reasons and warnings by trade type and code.", "type", "code")
	for t, kind := range countedTypes {
		for o, outcome := range countedOutcomes {
			n := g.metrics.types[t].outcomes[o].Load()
			out <- counterMetric(verdicts, n, string(kind), string(outcome))
		}
		for e, entry := range countedCodes {
			if n := g.metrics.types[t].codes[e].Load(); n > 0 {
				out <- counterMetric(reasons, n, string(kind), string(entry.Code))
			}
		}
	}
}

func (g collector) collectData(out chan<- prometheus.Metric) {
	data, now := g.data.status(), g.clock()
	out <- flagMetric(describe("refdata_loaded", "1 once reference data is loaded."), data.version != "")
	out <- flagMetric(describe("refdata_stale", "1 on an exchange day for which the reference data has no prices."), data.stale)
	out <- flagMetric(describe("refdata_refused", "1 while the latest version offered could not be loaded."), data.loadErr != nil)
	if data.version != "" {
		out <- gaugeMetric(describe("refdata_info", "The version of the reference data in force.", "version", "demo"), 1, data.version, strconv.FormatBool(data.demo))
		out <- gaugeMetric(describe("refdata_age_seconds", "Time since this version came into force here."), now.Sub(data.loadedAt).Seconds())
		out <- gaugeMetric(describe("refdata_contracts", "Contracts in the reference data."), float64(data.contracts))
	}
	if !data.marketAt.IsZero() {
		out <- gaugeMetric(describe("market_age_seconds", "Age of the newest figure of today's ranges."), now.Sub(data.marketAt).Seconds())
	}
	if data.usesRedis {
		out <- flagMetric(describe("redis_up", "1 while Redis answers."), data.redisErr == nil)
	}
}

func (g collector) collectFeed(out chan<- prometheus.Metric) {
	status, now := g.data.live.Status(), g.clock()
	out <- counterMetric(describe("market_implausible_total", "Fed levels that were held back."), status.Implausible)
	out <- counterMetric(describe("market_corrections_total", "Figures that feeds have corrected."), status.Corrections)
	if refdata.IsExchangeDay(trade.DayOf(now)) {
		out <- gaugeMetric(describe("market_silence_seconds", "Time since a level last arrived, or since the start."),
			now.Sub(status.HeardAt).Seconds())
	}
}

func (g collector) collectStore(out chan<- prometheus.Metric) {
	health := g.firm.health()
	up := health.Unreadable == nil
	out <- flagMetric(describe("store_up", "1 while the store of the limits answers.", "store"), up, g.firm.store)
	out <- flagMetric(describe("store_writable", "1 while the store takes writes."), up && health.Unwritable == nil)
	if !up {
		return
	}
	out <- flagMetric(describe("store_incident", "1 from when the store has gone back until risk acknowledges it."),
		health.Incident != nil)
	out <- flagMetric(describe("store_clock_off", "1 while the gateway's clock is off that of Redis."),
		health.ClockOffset != 0)
	out <- flagMetric(describe("store_damaged", "1 while a part of the store is known to be damaged."), health.Damage != nil)
	if health.MaxBytes > 0 {
		share := float64(health.UsedBytes) / float64(health.MaxBytes)
		out <- prometheus.MustNewConstMetric(describe("store_memory_ratio", "The share of its memory that Redis uses."),
			prometheus.GaugeValue, share)
	}
	out <- flagMetric(describe("limits_missing", "1 while limits are required and none are set up."), health.LimitsMissing)
	out <- flagMetric(describe("firm_stopped", "1 while the firm's kill switch is on."), health.FirmStopped)
}

func (g collector) collectGateway(out chan<- prometheus.Metric) {
	out <- gaugeMetric(describe("build_info", "The program's version.", "version"), 1, g.version)
	out <- gaugeMetric(describe("connections", "Open connections."), float64(g.capacity.connections.Load()))
	out <- gaugeMetric(describe("queued_requests", "Large requests that wait for their turn."), float64(g.capacity.queued.Load()))
	out <- counterMetric(describe("shed_total", "Requests turned away for overload."), g.metrics.shed.Load())
	if g.decisions != nil {
		out <- flagMetric(describe("decision_log_up", "1 while the decision log can be written."), !g.decisions.failing.Load())
		out <- counterMetric(describe("decision_log_lost_total", "Lines that the decision log had to drop."), g.decisions.lost.Load())
	}
	if certificate := g.access.certificate.Load(); certificate != nil && certificate.Leaf != nil {
		out <- gaugeMetric(describe("tls_expiry_timestamp_seconds", "When the TLS certificate expires."), float64(certificate.Leaf.NotAfter.Unix()))
	}
}
