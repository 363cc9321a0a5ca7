package gateway

import (
	"github.com/tesgate/tesgate/internal/testkit/casetest"
)

func init() { tours = append(tours, (*contract).blotters) }

func (c *contract) blotters() {
	g := startGateway(c.t, func(cfg *Config) { cfg.Data = DataConfig{Dir: casetest.Refdata(c.t)} })
	const route = "POST /v1/check/blotter"
	const at = "at=2026-12-15T10:00:00Z"
	const sheet = "product;expiry;price;quantity;side;Client\n" +
		"FESX;2027-03;5801,5;2000;B;A\nFESX;2027-03;none;2000;B;B\nstoxx;Mar;5801,5;2000;B;A\n"
	c.call(g, 200, route+"?decimal=comma&date_order=dmy&explain=true&"+at, sheet).want(200, `"accepted":2`, `"rejected":1`)
	c.call(g, 200, route+"?format=csv&sheet=Trades", sheet)
	c.call(g, 200, route+"?format=xlsx", sheet)

	g.do("PUT", "/v1/accounts/A", `{"limits":[{"product":"FESX","max_daily_quantity":3000}]}`).want(200)
	c.call(g, 200, route+"?column=account=Client&market=FESX=5801&reject_on=LATE_ENTRY&"+at, sheet).want(200, "DAILY_LIMIT")
	c.call(g, 200, route, "OESX Mar27 5400/6200 RR 2000 @ 8.5").want(200, "put over")
	form, contentType := blotterForm(c.t, sheet, `[{"row":1,"trade":{"product":"FESX","expiry":"2027-03","price":5800,"quantity":2000}}]`)
	c.call(g, 200, route, form, "Content-Type", contentType).want(200, `"corrected":true`)

	c.call(g, 400, route, "product,qty,level\n").want(400, `"columns":["product","qty","level"]`)
	workbook := g.do("POST", "/v1/check/blotter?format=xlsx", sheet).want(200)
	c.call(g, 400, route+"?sheet=Trades", workbook.body).want(400, `"sheets":["Verdicts"]`)
}
