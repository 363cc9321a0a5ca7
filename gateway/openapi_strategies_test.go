package gateway

func init() { tours = append(tours, (*contract).strategies) }

func (c *contract) strategies() {
	g := startGateway(c.t)
	c.call(g, 200, "GET /v1/types", "").want(200,
		`"name":"TAM","clause":"3.2.1","classes":["TOTAL_RETURN_FUTURE"],"legs":true`,
		`{"kind":"FUTURE","classes":["BOND_FUTURE","MONEY_MARKET_FUTURE","SWAP_FUTURE"],`+
			`"fields":["isin","maturity","hedge_type"]}`)

	const at = `"at":"2026-12-15T11:00:00+01:00"`
	c.call(g, 200, "POST /v1/check", `{"price":"8","quantity":1500,`+at+`,"legs":[
		{"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"5800","side":"BUY"},
		{"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"6000","side":"SELL"}]}`).
		want(200, `"t7_strategy":{"name":"BUL","side":"BUY"}`, `"fair":{"value":`, "did you mean 80?")
	c.call(g, 200, "POST /v1/check", `{"price":"97.915","quantity":2000,`+at+`,"legs":[
		{"product":"FEU3","expiry":"2027-03","side":"BUY"},{"product":"FEU3","expiry":"2027-06","side":"BUY"}]}`).
		want(200, `"verdict":"ACCEPT"`, `"price_form":"AVERAGE"`)
}
