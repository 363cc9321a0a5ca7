package gateway

import (
	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/limits"
)

func init() { tours = append(tours, (*contract).proposals) }

func (c *contract) proposals() {
	g := startGateway(c.t, withKeys(c.t), func(cfg *Config) { cfg.Limits.FourEyes = true })
	rita, rolf := g.as("rita", keys.Risk), g.as("rolf", keys.Risk)
	c.call(rita, 200, "GET /v1/whoami", "").want(200, `"four_eyes":true`)
	propose := func(line, body string) string {
		var p limits.Proposal
		c.call(rita, 202, line, body).into(&p)
		return "POST /v1/proposals/" + p.ID
	}
	const why = `{"reason":"seen"}`
	const rows = `"limits":[{"product":"FESX","max_daily_quantity":6000}]`

	first := propose("PUT /v1/accounts/ACME", `{`+rows+`,"entry":{"capacity":"CUSTOMER"},"clearing_accounts":["A1"]}`)
	rita.do("GET", "/v1/accounts/ACME", "").want(404)
	rita.do("POST", first[len("POST "):]+"/approve", why).want(403, "another key")
	c.call(rolf, 400, first+"/approve", "").want(400, "needs a reason")
	c.call(rolf, 200, first+"/approve", why).want(200, `"APPROVED"`)
	c.call(rolf, 409, first+"/decline", why)
	rita.do("GET", "/v1/accounts/ACME", "").want(200, "6000", "CUSTOMER")

	rita.do("PUT", "/v1/firm", `{`+rows+`}`).want(200)
	propose("PUT /v1/firm", `{"limits":[]}`)
	propose("PUT /v1/limits", `{"accounts":[{"account":"B",`+rows+`}]}`)
	removal := propose("DELETE /v1/accounts/ACME", "")
	c.call(rita, 400, removal+"/decline", `{"reson":1}`)
	c.call(rita, 200, removal+"/decline", why).want(200, `"DECLINED"`)
	c.call(rolf, 409, removal+"/approve", why)
	for _, path := range []string{"/v1/stop", "/v1/accounts/ACME/stop"} {
		rita.do("PUT", path, "").want(200)
		propose("DELETE "+path, "")
	}
	rolf.do("PUT", "/v1/stop", "").want(200)

	c.call(rolf, 200, "GET /v1/proposals", "").want(200, "newly permitted", "the stop is lifted")
	c.call(rolf, 200, "GET /v1/proposals?state=OUTDATED", "").want(200, `"RESUMED"`)
	c.call(rolf, 400, "GET /v1/proposals?state=USED", "")
	c.call(rolf, 404, "POST /v1/proposals/2026-12-15.999/approve", why)
	c.call(rolf, 404, "POST /v1/proposals/2026-12-15.999/decline", why)
	c.call(rolf, 200, "GET /v1/journal", "").want(200, "PROPOSAL_ASKED", "PROPOSAL_APPROVED", "PROPOSAL_DECLINED")
}
