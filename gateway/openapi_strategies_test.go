package gateway

func init() { tours = append(tours, (*contract).strategies) }

func (c *contract) strategies() {
	g := startGateway(c.t)
	c.call(g, 200, "GET /v1/types", "").want(200,
		`"name":"TAM","clause":"3.2.1","classes":["TOTAL_RETURN_FUTURE"],"legs":true`,
		`{"kind":"FUTURE","classes":["BOND_FUTURE","MONEY_MARKET_FUTURE","SWAP_FUTURE"],`+
			`"fields":["isin","maturity","hedge_type"]}`)
}
