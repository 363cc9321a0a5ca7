package gateway

type health struct {
	// Status is "ok", or "degraded" where there are Problems.
	Status   string   `json:"status"`
	Refdata  string   `json:"refdata,omitzero"`
	Problems problems `json:"problems,omitempty"`
}

type problems []string

func (p *problems) note(present bool, problem string) {
	if present {
		*p = append(*p, problem)
	}
}

func healthz(c *call) error { return c.reply(health{Status: "ok"}) }

// readyz fails only without data. A lost store or stale data is the same for all gateways, and taking them
// all out of service would turn clear rejections, and the checks that still work, into no answer at all.
// It needs no key, so it leaves the causes to the log.
func readyz(c *call) error {
	data := c.data.Status()
	if data.Snapshot == nil {
		return unavailable.with("no reference data is loaded")
	}
	var found problems
	found.note(data.Stale, "the reference data has no prices for today")
	found.note(data.LoadErr != nil, "the latest reference data was refused")
	found.note(data.RedisErr != nil, "Redis does not answer")
	found = append(found, storeProblems(c.storeHealth(), false)...)
	found.note(c.alerts != nil && c.alerts.Failing.Load(), "alerts do not reach their receiver")
	found.note(c.decisions != nil && c.decisions.failing.Load(), "the decision log cannot be written")
	if len(found) > 0 {
		return c.reply(health{"degraded", data.Snapshot.Version(), found})
	}
	return c.reply(health{Status: "ok", Refdata: data.Snapshot.Version()})
}
