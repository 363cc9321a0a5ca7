package gateway

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

func TestOpenAPIListsTheRoutesAndNoOthers(t *testing.T) {
	g := startGateway(t)
	documented := map[string]bool{}
	for path, item := range newContract(t, g).document.Paths.Map() {
		for method, operation := range item.Operations() {
			if documented[method+" "+path] = true; operation.OperationID == "" || operation.Summary == "" || len(operation.Tags) == 0 {
				t.Errorf("%s %s needs an operationId, a summary and a tag", method, path)
			}
		}
	}
	for _, rt := range g.routes {
		if !documented[rt.method+" "+rt.path] {
			t.Errorf("%s %s is not documented in openapi/", rt.method, rt.path)
		}
		delete(documented, rt.method+" "+rt.path)
	}
	for name := range documented {
		t.Errorf("%s is documented, and there is no such route", name)
	}
}

// A field, status or argument that is new fails the call that shows it. One that is gone is left over at the end.
func TestOpenAPIHoldsToTheHandlers(t *testing.T) {
	c := newContract(t, startGateway(t))
	c.sharedCases()
	for _, tour := range tours {
		tour(c)
	}
	c.commonRefusals()
	c.withoutData()
	for _, part := range c.unseen() {
		t.Errorf("%s is documented, but no call of this test shows it", part)
	}
}

func TestContractNoticesWhatIsUndocumented(t *testing.T) {
	c := newContract(t, startGateway(t))
	verdict := c.document.Components.Schemas["Verdict"].Value
	faults := c.undocumented("body", verdict, node{"verdict": "ACCEPT", "bounds": node{"new": 1}, "reasons": []any{node{"code": "NEW"}}}, answered)
	if slices.Sort(faults); !slices.Equal(faults, []string{"body.bounds.new", `body.reasons[].code = "NEW"`}) {
		t.Errorf("faults: %q", faults)
	}
	unseen := strings.Join(c.unseen(), "\n") + "\n"
	if !strings.Contains(unseen, ".nearest\n") || !strings.Contains(unseen, "POST /v1/trades 201\n") {
		t.Errorf("a field and a status that never came are missing from:\n%s", unseen)
	}
}

// sharedCases sends each case as it is written, and in the canonical form that the document describes.
func (c *contract) sharedCases() {
	g := startGateway(c.t, func(cfg *Config) { cfg.Data = DataConfig{Dir: casetest.Refdata(c.t)} })
	var batched []casetest.Case
	var written, canonical []string
	for _, one := range casetest.All(c.t) {
		body, status := string(one.Body()), 200
		if slices.Contains(one.Codes, trade.Malformed) {
			status = 400
		}
		var v trade.Verdict
		reply := g.do("POST", "/v1/check", body).want(status)
		reply.into(&v)
		one.Verify(c.t, &v)
		c.checkReply(g, "POST /v1/check", body, reply)
		if json.Valid(one.Body()) {
			batched, written = append(batched, one), append(written, body)
		}
		if status == 200 {
			parsed, _ := wire.ParseTrade(one.Body())
			text, err := json.Marshal(parsed)
			if err != nil {
				c.t.Fatal(err)
			}
			c.call(g, 200, "POST /v1/check?explain=true", string(text)).into(&v)
			one.Verify(c.t, &v)
			canonical = append(canonical, string(text))
		}
	}
	c.call(g, 200, "POST /v1/check/batch?explain=false", "["+strings.Join(canonical, ",")+"]")
	c.call(g, 200, "POST /v1/check/blotter", strings.Join(canonical, "\n"))
	reply := g.do("POST", "/v1/check/batch", "["+strings.Join(written, ",")+"]").want(200)
	c.checkReply(g, "POST /v1/check/batch", "", reply)
	var verdicts []trade.Verdict
	if reply.into(&verdicts); len(verdicts) != len(batched) {
		c.t.Fatalf("%d verdicts for %d trades", len(verdicts), len(batched))
	}
	for i := range batched {
		batched[i].Verify(c.t, &verdicts[i])
	}
}

func (rt *route) sampleLine() string {
	return rt.method + " " + pathParameter.ReplaceAllString(rt.path, "ACME")
}

// commonRefusals brings about, on every route, each refusal that comes before its handler.
func (c *contract) commonRefusals() {
	g := startGateway(c.t, withKeys(c.t))
	roles := []keys.Role{keys.Risk, keys.Feed, keys.Broker}
	quick, slow := map[keys.Role]*testGateway{}, map[keys.Role]*testGateway{}
	for _, role := range roles {
		key := keys.Key{Name: role.String(), Role: role}
		if role == keys.Broker {
			key.Accounts = []trade.Account{"ACME"}
		}
		quick[role] = g.asKey(key)
		key.Name, key.Rate = "slow-"+key.Name, 1
		slow[role] = g.asKey(key)
	}
	for _, rt := range g.routes {
		if rt.roles == keys.Public {
			continue
		}
		line := rt.sampleLine()
		admitted := roles[slices.IndexFunc(roles, func(r keys.Role) bool { return rt.roles&r != 0 })]
		c.call(g, 401, line, "")
		for _, role := range roles {
			if rt.roles&role == 0 {
				c.call(quick[role], 403, line, "")
			}
		}
		if rt.maxBody > 0 && !rt.is(judges) {
			c.call(quick[admitted], 413, line, strings.Repeat(" ", rt.maxBody+1))
		}
		if rt.is(urgent) {
			continue
		}
		eventually(c.t, line+" is above the rate", func() bool {
			slow[admitted].do("GET", "/v1/reasons", "")
			reply := slow[admitted].do(rt.method, strings.TrimPrefix(line, rt.method+" "), "")
			c.checkReply(g, line, "", reply)
			return reply.status == 429
		})
	}
}

// withoutData calls a gateway for which nothing is published, and one whose Redis is lost.
func (c *contract) withoutData() {
	server := redistest.Start(c.t, redistest.Options{Durable: true})
	waiting := startGateway(c.t, func(cfg *Config) { cfg.Data = DataConfig{Redis: RedisConfig{URL: server.URL(), Prefix: "waiting"}} })
	for _, rt := range waiting.routes {
		if !rt.is(vital) && rt.roles != keys.Public {
			c.call(waiting, 503, rt.sampleLine(), "")
		}
	}
	c.call(waiting, 503, "GET /readyz", "")
	waiting.stop()

	g := startGateway(c.t, func(cfg *Config) { cfg.Data = DataConfig{Demo: true, Redis: RedisConfig{URL: server.URL()}} })
	server.Kill()
	c.call(g, 503, "POST /v1/trades", sampleBlock("T-1", 2000)).want(503, `"verdict"`, "LIMITS_UNAVAILABLE")
	c.call(g, 503, "GET /v1/accounts", "").want(503, "LIMITS_UNAVAILABLE")
	for _, line := range []string{"PUT /v1/stop", "DELETE /v1/stop", "PUT /v1/accounts/ACME/stop", "DELETE /v1/accounts/ACME/stop"} {
		c.call(g, 503, line, "").want(503, "LIMITS_UNAVAILABLE")
	}
	c.call(g, 200, "GET /readyz", "").want(200, "degraded")
}
