package gateway

func init() { tours = append(tours, (*contract).lookups) }

func (c *contract) lookups() {
	g := startGateway(c.t)
	const at = "at=2026-12-15T10:00:00Z"
	for _, path := range []string{
		"/healthz", "/readyz", "/metrics", "/openapi.json", "/v1/whoami", "/v1/reasons", "/v1/products",
		"/v1/products?q=stoxx&product=FESX&" + at, "/v1/contracts?product=OESX&expiry=2027-03&limit=2&offset=1&" + at,
		"/v1/bounds?product=OESX&expiry=2027-03&put_call=CALL&strike=5800&version=0&type=ENLIGHT&" + at,
		"/v1/bounds?product=FESX&expiry=2027-02-10&flex=true", "/v1/bounds?instrument_id=7", "/v1/products?q=VGH7&" + at,
	} {
		c.call(g, 200, "GET "+path, "")
	}
	for _, line := range []string{
		"GET /v1/products?at=noon", "GET /v1/contracts", "GET /v1/bounds", "POST /v1/check?explain=maybe",
		"POST /v1/check/batch", "POST /v1/check/blotter", "POST /v1/variance",
	} {
		c.call(g, 400, line, "")
	}
	c.call(g, 404, "GET /v1/contracts?product=NONE", "")
	for _, line := range []string{"GET /", "GET /desk/main.js"} {
		c.call(g, 304, line, "", "If-None-Match", c.call(g, 200, line, "").header.Get("ETag"))
	}
	c.call(g, 404, "GET /desk/none.js", "")
}
