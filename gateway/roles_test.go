package gateway

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/gateway/keys"
)

// whoMayCall is written apart from the routes, so that a slip in one is not copied into the other.
// A new route fails the test until it has a line here.
const whoMayCall = `
GET    /                                 nobody broker risk feed read-only
GET    /desk/{file}                      nobody broker risk feed read-only
GET    /healthz                          nobody broker risk feed read-only
GET    /readyz                           nobody broker risk feed read-only
GET    /v1/whoami                        nobody broker risk feed read-only
GET    /openapi.json                     nobody broker risk feed read-only
GET    /metrics                                 broker risk feed read-only

GET    /v1/products                             broker risk feed read-only
GET    /v1/contracts                            broker risk feed read-only
GET    /v1/bounds                               broker risk feed read-only
GET    /v1/reasons                              broker risk feed read-only
GET    /v1/types                                broker risk feed read-only
GET    /v1/refdata                              broker risk feed read-only
POST   /v1/refdata/reload                              risk
GET    /v1/market                               broker risk feed read-only
POST   /v1/market                                           feed

POST   /v1/check                                broker risk      read-only
POST   /v1/check/batch                          broker risk      read-only
POST   /v1/check/blotter                        broker risk      read-only
POST   /v1/read                                 broker risk      read-only
POST   /v1/variance                             broker risk      read-only

POST   /v1/trades                               broker risk
GET    /v1/trades                               broker risk      read-only
GET    /v1/trades/{id}                          broker risk      read-only
DELETE /v1/trades/{id}                          broker risk
POST   /v1/trades/{id}/confirm                  broker risk
PUT    /v1/trades/{id}/tes_id                          risk
POST   /v1/executions                           broker risk
GET    /v1/breaches                                    risk      read-only

GET    /v1/t7                                   broker risk      read-only
GET    /v1/t7/entries                           broker risk      read-only
POST   /v1/trades/{id}/enter                    broker risk
POST   /v1/trades/{id}/approve                  broker risk

GET    /v1/accounts                             broker risk      read-only
GET    /v1/accounts/{account}                   broker risk      read-only
PUT    /v1/accounts/{account}                          risk
DELETE /v1/accounts/{account}                          risk
PUT    /v1/accounts/{account}/stop                     risk
DELETE /v1/accounts/{account}/stop                     risk
GET    /v1/firm                                        risk      read-only
PUT    /v1/firm                                        risk
PUT    /v1/limits                                      risk
GET    /v1/stop                                 broker risk      read-only
PUT    /v1/stop                                        risk
DELETE /v1/stop                                        risk
GET    /v1/store                                broker risk      read-only
POST   /v1/store/acknowledge                           risk

POST   /v1/overrides                            broker risk
GET    /v1/overrides                            broker risk      read-only
GET    /v1/overrides/{id}                       broker risk      read-only
POST   /v1/overrides/{id}/approve                      risk
DELETE /v1/overrides/{id}                       broker risk
GET    /v1/proposals                                   risk      read-only
POST   /v1/proposals/{id}/approve                      risk
POST   /v1/proposals/{id}/decline                      risk

GET    /v1/events                               broker risk      read-only
GET    /v1/journal                                     risk      read-only
GET    /v1/journal/trades                              risk      read-only
GET    /v1/journal/agreement                           risk      read-only
POST   /v1/reconcile                                   risk      read-only
GET    /v1/journal/verify                              risk      read-only
GET    /v1/store/backup                                risk
GET    /v1/journal/days                                risk      read-only
POST   /v1/journal/days/{day}/archive                  risk
GET    /v1/journal/refdata/{version}                   risk
`

var pathParameter = regexp.MustCompile(`\{\w+\}`)

func TestEveryRouteRefusesEachRoleThatDoesNotBelong(t *testing.T) {
	expected := map[string][]string{}
	for line := range strings.Lines(whoMayCall) {
		if words := strings.Fields(line); len(words) > 0 {
			expected[words[0]+" "+words[1]] = words[2:]
		}
	}
	g := startGateway(t, withKeys(t))
	callers := map[string]*testGateway{
		"nobody":    g,
		"broker":    g.as("anna", keys.Broker, "ACME"),
		"risk":      g.as("rita", keys.Risk),
		"feed":      g.as("fritz", keys.Feed),
		"read-only": g.as("otto", keys.ReadOnly),
	}
	for _, rt := range g.routes {
		name := rt.method + " " + rt.path
		allowed, listed := expected[name]
		if delete(expected, name); !listed {
			t.Errorf("%s has no line in whoMayCall", name)
			continue
		}
		for role, caller := range callers {
			reply := caller.do(rt.method, pathParameter.ReplaceAllString(rt.path, "ACME"), "")
			refusal := http.StatusForbidden
			if role == "nobody" {
				refusal = http.StatusUnauthorized
			}
			if (reply.status != refusal) != slices.Contains(allowed, role) || reply.status >= 500 {
				t.Errorf("%s as %s: %d %.200s", name, role, reply.status, reply.body)
			}
		}
	}
	for name := range expected {
		t.Errorf("there is no route %s", name)
	}
}

func TestEveryRouteRefusesForeignPages(t *testing.T) {
	g := startGateway(t)
	for _, rt := range g.routes {
		path := pathParameter.ReplaceAllString(rt.path, "ACME")
		g.do(rt.method, path, "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "iframe").want(403)
		g.do(rt.method, path, "", "Origin", "https://example.com").want(403)
		g.do(rt.method, path, "", "Host", "example.com").want(403)
		g.do(rt.method, path, "", "X-Forwarded-For", "192.0.2.1").want(403)
	}
	// A link to the desk page is the one thing that another site may do.
	g.do("GET", "/", "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document").want(200)
}
