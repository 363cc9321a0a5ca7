package gateway

func init() { tours = append(tours, (*contract).typedForms) }

func (c *contract) typedForms() {
	g := startGateway(c.t)
	const route = "POST /v1/read"
	c.call(g, 200, route+"?at=2026-12-15T10:00:00Z", `{"fields":{"product":"VGH7","quantity":"2k","price":"5801,5"}}`).
		want(200, `"expiry":"2027-03"`, `"quantity":2000`, `"price":"5801.5"`)
	c.call(g, 200, route, `{"fields":{"input":"OESX Mar27 5400/6200 RR 2000 @ 8.5"}}`).want(200, `"suggestions":`)
	c.call(g, 200, route, `{"numbers":{"max_daily_notional":"1.5bn","rate":"1,070"}}`).
		want(200, `"max_daily_notional":"1500000000"`, `"field":"rate"`, "could be 1070 or 1.07")
	c.call(g, 400, route, `{"field":{}}`)
}
