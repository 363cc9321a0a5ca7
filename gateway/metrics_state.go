package gateway

import (
	"strconv"

	"github.com/tesgate/tesgate/gateway/link"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

func (g collector) collectData(out scrape) {
	data, now := g.data.Status(), g.clock()
	out.flag("refdata_loaded", "1 once reference data is loaded.", data.Snapshot != nil)
	out.flag("refdata_stale", "1 on an exchange day for which the reference data has no prices.", data.Stale)
	out.flag("refdata_refused", "1 while the latest version offered could not be loaded.", data.LoadErr != nil)
	if s := data.Snapshot; s != nil {
		out.gauge("refdata_info", "The version of the reference data in force.", 1,
			label{"version", s.Version()}, label{"demo", strconv.FormatBool(s.IsDemo())})
		out.gauge("refdata_age_seconds", "Time since this version came into force here.",
			now.Sub(data.LoadedAt).Seconds())
		out.gauge("refdata_contracts", "Contracts in the reference data.", float64(s.Len()))
	}
	if g.data.Redis != nil {
		out.flag("redis_up", "1 while Redis answers.", data.RedisErr == nil)
	}

	out.counter("market_implausible_total", "Fed levels that were held back.", data.Implausible)
	out.counter("market_corrections_total", "Figures that feeds have corrected.", data.Corrections)
	if !data.FedAt.IsZero() {
		out.gauge("market_age_seconds", "Age of the newest figure of today's ranges.", now.Sub(data.FedAt).Seconds())
	}
	if refdata.IsExchangeDay(trade.DayOf(now)) {
		out.gauge("market_silence_seconds", "Time since a level last arrived, or since the start.",
			now.Sub(data.HeardAt).Seconds())
	}
}

func (g collector) collectStore(out scrape) {
	health := g.storeHealth()
	up := health.Unreadable == nil
	out.flag("store_up", "1 while the store of the limits answers.", up, label{"store", g.storeName()})
	out.flag("store_writable", "1 while the store takes writes.", up && health.Unwritable == nil)
	if !up {
		return
	}
	out.flag("store_incident", "1 from when the store has gone back until risk acknowledges it.",
		health.Incident != nil)
	out.flag("store_clock_off", "1 while the gateway's clock is off that of Redis.", health.ClockOffset != 0)
	out.flag("store_damaged", "1 while a part of the store is known to be damaged.", health.Damage != nil)
	if health.MaxBytes > 0 {
		out.gauge("store_memory_ratio", "The share of its memory that Redis uses.",
			float64(health.UsedBytes)/float64(health.MaxBytes))
	}
	out.flag("limits_missing", "1 while limits are required and none are set up.", health.LimitsMissing)
	out.flag("firm_stopped", "1 while the firm's kill switch is on.", health.FirmStopped)
	out.gauge("accounts_stopped", "Accounts whose kill switch is on.", float64(health.AccountsStopped))
	if g.closer != nil {
		out.flag("close_behind", "1 while a day that is due to be archived is still in the store.", g.closer.Behind())
	}
	g.collectRisk(out)
}

// collectRisk reads the state, so every gateway gives the same figures, after a restart too and with no --alert-url.
func (g collector) collectRisk(out scrape) {
	book, call := g.book, limits.Call{Auditor: true, Now: g.clock()}
	today := trade.DayOf(call.Now)
	if breaches, err := book.Breaches(call, today); err == nil {
		out.gauge("breaches", "Trades of today that were done beyond a limit or under a stop.", float64(len(breaches)))
	}
	const waiting = "Requests that wait for a second person."
	if all, err := book.Overrides(call); err == nil {
		out.gauge("approvals_waiting", waiting, float64(len(overridesIn(limits.Waiting, all))),
			label{"kind", "override"})
	}
	if all, err := book.Proposals(); err == nil {
		out.gauge("approvals_waiting", waiting, float64(len(proposalsIn(limits.Waiting, all))),
			label{"kind", "proposal"})
	}
	if overdue, err := book.Overdue(call.Now); err == nil {
		out.gauge("reservations_overdue", "Open reservations past Eurex's time for entry and approval.",
			float64(len(overdue)))
	}
}

func (g collector) collectGateway(out scrape) {
	out.gauge("build_info", "The program's version.", 1, label{"version", g.config.Version})
	out.gauge("connections", "Open connections.", float64(g.capacity.connections.Load()))
	out.gauge("event_streams", "Open event streams.", float64(g.streams.open.Load()))
	out.gauge("queued_requests", "Large requests that wait for their turn.", float64(g.capacity.queued.Load()))
	out.counter("shed_total", "Requests turned away for overload.", g.counters.shed.Load())
	out.counter("intended_slips_total", "Likely slips that were reserved or recorded here as intended.",
		g.service.IntendedSlips())
	if sender := g.alerts; sender != nil {
		out.counter("alerts_sent_total", "Alerts that the receiver has taken from this gateway.", sender.Sent.Load())
		out.flag("alerts_failing", "1 while the receiver does not take an alert.", sender.Failing.Load())
	}
	if g.link != nil {
		state := g.link.State()
		out.flag("t7_up", "1 while the link to T7 is up, on whichever gateway.", state.Status == link.Up)
		out.gauge("t7_unsettled", "Entries whose answer was lost, and trades in T7 that could not be booked.",
			float64(state.Unknown+len(state.Unbooked)))
	}
	if g.decisions != nil {
		out.flag("decision_log_up", "1 while the decision log can be written.", !g.decisions.failing.Load())
		out.counter("decision_log_lost_total", "Lines that the decision log had to drop.", g.decisions.lost.Load())
	}
	if certificate := g.access.certificate.Load(); certificate != nil && certificate.Leaf != nil {
		out.gauge("tls_expiry_timestamp_seconds", "When the TLS certificate expires.",
			float64(certificate.Leaf.NotAfter.Unix()))
	}
}
