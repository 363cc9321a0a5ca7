package gateway

import (
	"fmt"
	"net/http"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/limits"
)

func (g *Gateway) storeRoutes() []route {
	f := g.firm
	return []route{
		{method: http.MethodGet, path: "/v1/store", roles: viewerRoles, vital: true, handle: f.showStore},
		{
			method: http.MethodPost, path: "/v1/store/acknowledge", roles: keys.Risk, vital: true,
			maxBody: maxNoteBytes, handle: changing(f.acknowledge),
		},
	}
}

// StoreState is what a gateway finds of the store of the limits.
type StoreState struct {
	// Store is "file" or "redis".
	Store     string           `json:"store"`
	OK        bool             `json:"ok"`
	Problems  []string         `json:"problems"`
	Incident  *limits.Incident `json:"incident,omitzero"`
	UsedBytes int64            `json:"used_bytes,omitzero"`
	MaxBytes  int64            `json:"max_bytes,omitzero"`
}

// storeProblems adds the causes only on request: they may name hosts and files.
func storeProblems(h *limits.Health, withCauses bool) []string {
	problems := []string{}
	note := func(problem string, cause error) {
		switch {
		case cause != nil && withCauses:
			problems = append(problems, problem+": "+cause.Error())
		case cause != nil:
			problems = append(problems, problem)
		}
	}
	note("the store of the limits does not answer", h.Unreadable)
	note("the store of the limits takes no writes", h.Unwritable)
	note("the store's witness file cannot be written", h.Unwitnessed)
	note("a part of the store is damaged", h.Damage)
	if len(h.UnstoredStops) > 0 {
		problems = append(problems, "a stop binds on this gateway only, until the store takes it")
	}
	if 100*h.UsedBytes > 80*h.MaxBytes && h.MaxBytes > 0 {
		problems = append(problems, "Redis has used over 80 % of its memory: archive the oldest days of the journal")
	}
	if h.Incident != nil {
		problems = append(problems, "risk has yet to acknowledge an incident of the store: "+h.Incident.Message)
	}
	if h.ClockOffset != 0 {
		problems = append(problems, fmt.Sprintf("the gateway's clock is %s off that of Redis", h.ClockOffset.Abs()))
	}
	if h.LimitsMissing {
		problems = append(problems, "no limits are set up, and this gateway requires them")
	}
	return problems
}

func (f *firm) showStore(c *call) { f.sendHealth(c, f.health()) }

func (f *firm) sendHealth(c *call, health limits.Health) {
	auditor := c.key.Is(auditorRoles)
	state := StoreState{Store: f.store, Problems: storeProblems(&health, auditor), Incident: health.Incident}
	state.UsedBytes = health.UsedBytes
	state.MaxBytes = health.MaxBytes
	state.OK = len(state.Problems) == 0
	if state.Incident != nil && !auditor {
		state.Incident = new(*state.Incident)
		state.Incident.LostStops = nil
	}
	c.reply(http.StatusOK, state)
}

func (f *firm) acknowledge(c *call) {
	var body struct {
		because
		Incident string `json:"incident"`
	}
	if !c.decode(&body) {
		return
	}
	if body.Incident == "" {
		c.fail(http.StatusBadRequest, codeBadRequest, "incident is missing: GET /v1/store gives its id")
		return
	}
	if !f.failed(c, f.book.Acknowledge(f.caller(c, body.Reason), body.Incident)) {
		// A probe that others began before the change would still show the incident.
		f.sendHealth(c, f.book.Health())
	}
}
