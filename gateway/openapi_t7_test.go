package gateway

import (
	"fmt"

	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/t7/standin"
	"github.com/tesgate/tesgate/trade"
)

func init() { tours = append(tours, (*contract).link) }

func (c *contract) link() {
	off := startGateway(c.t)
	c.call(off, 200, "GET /v1/t7", "").want(200, `"OFF"`)
	c.call(off, 409, "GET /v1/t7/entries", "")
	c.call(startGateway(c.t, func(cfg *Config) { cfg.T7.DemoStandIn = true }), 200, "GET /v1/t7", "")

	l := startLinked(c.t, standin.Options{
		TurnLegs: true,
		Bounds: func(of eti.Instrument) (low, high trade.Price, known bool) {
			if of.ProductComplex == eti.Simple {
				return 5000 * trade.One, 7000 * trade.One, true
			}
			return -100 * trade.One, 100 * trade.One, true
		},
	})
	g := l.testGateway
	const details = `"counterparty":"XYZLOTRD002","trader":"DEMOFTRD001","capacity":"CUSTOMER","position":"OPEN",
		"clearing_account":"A1","give_up":"CLRFR","client_id":"7","text":"x","withhold":true,"settlement":"CASH",
		"exercise":"EUROPEAN","reason":"agreed"`
	c.call(g, 201, "POST /v1/trades", rollBought).want(201, "t7_bounds")
	c.call(g, 422, "POST /v1/trades/R/enter", "")
	c.call(g, 200, "POST /v1/trades/R/enter", "{"+details+"}")
	l.await("/v1/trades/R", `"PENDING"`)
	c.call(g, 200, "DELETE /v1/trades/R", "").want(200, `"DELETED"`)
	for i, fault := range []standin.Fault{standin.Refuse, standin.LoseRequest} {
		l.reserve(fmt.Sprint(i), 4000+i)
		once(l, eti.Enter, fault)
		c.call(g, 200, fmt.Sprintf("POST /v1/trades/%d/enter", i), withXYZ)
	}

	l.t7.Enter(otherFirm, screenBlock(c.t, 2000, "5800", standin.Trader, otherFirm))
	l.await("/v1/t7/entries", "XYZLO")
	c.call(g, 200, "GET /v1/t7/entries", "")
	const entry = `"entry":"T7-20261215-FESX-2-200"`
	g.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}],"entry":{}}`).want(200)
	l.reserve("A", 2000)
	c.call(g, 409, "POST /v1/trades/A/approve", "")
	c.call(g, 422, "POST /v1/trades/A/approve", "{"+entry+"}")
	c.call(g, 200, "POST /v1/trades/A/approve", "{"+entry+","+details+"}")

	l.reserve("B", 3000)
	l.t7.Approve(l.onScreen(3000, "5801"), eti.Clearing{})
	l.await("/v1/t7", "unbooked")
	c.call(g, 200, "GET /v1/t7", "")
	c.call(g, 200, "GET /v1/journal", "")
	c.call(g, 200, "GET /v1/journal/agreement", "").want(200, `"implied_add_on"`)

	l.t7.Close()
	l.await("/v1/t7", `"DOWN"`)
	c.call(g, 200, "GET /v1/t7", "")
	c.call(g, 503, "GET /v1/t7/entries", "")
	c.call(off, 409, "POST /v1/trades/B/enter", "")
	for _, action := range []string{"enter", "approve"} {
		c.call(g, 503, "POST /v1/trades/B/"+action, "")
		c.call(g, 404, "POST /v1/trades/none/"+action, "")
		c.call(g, 400, "POST /v1/trades/B/"+action, `{"capacity":"none"}`)
	}
}
