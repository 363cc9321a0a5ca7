package gateway

func init() { tours = append(tours, (*contract).blotters) }

func (c *contract) blotters() {
	g := startGateway(c.t)
	const at = "at=2026-12-15T10:00:00Z"
	const sheet = "product;expiry;price;quantity;desk\nFESX;2027-03;5801,5;2000;A\nFESX;2027-03;none;2000;B\n"
	c.call(g, 200, "POST /v1/check/blotter?decimal=comma&date_order=dmy&explain=true&"+at, sheet).want(200, `"accepted":1`, `"rejected":1`)
	c.call(g, 200, "POST /v1/check/blotter?format=csv&sheet=Trades", sheet)
	c.call(g, 200, "POST /v1/check/blotter?format=xlsx", sheet)
}
