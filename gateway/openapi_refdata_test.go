package gateway

import (
	"github.com/tesgate/tesgate/internal/testkit/foldertest"
)

func init() { tours = append(tours, (*contract).referenceData) }

// referenceData serves a folder, feeds it and spoils it. Its one product has no point value, so its use has no notional.
func (c *contract) referenceData() {
	dir := c.t.TempDir()
	foldertest.Put(c.t, dir, "products.csv", "product,class,currency,tick,min_block,opens,closes,product_isin\nFABC,INDEX_FUTURE,EUR,1,10,08:00,22:00,DE0009652388\n")
	foldertest.Put(c.t, dir, "contracts.csv", "date,product,expiry,last_trading_day,isin,previous_settlement,margin_parameter,version\n"+
		"2026-12-15,FABC,2027-03,2027-03-19,DE0001102580,100,10,0\n2026-12-15,FABC,2027-03,2027-03-19,,98,10,1\n")
	g := startGateway(c.t, func(cfg *Config) { cfg.Data = DataConfig{Dir: dir} })
	c.call(g, 200, "GET /v1/products?product=FABC", "")
	c.call(g, 200, "GET /v1/contracts?product=FABC", "").want(200, `"adjusted":true`)
	c.call(g, 200, "GET /v1/bounds?isin=DE0001102580", "").want(200, `"tradable":true`)

	c.call(g, 200, "POST /v1/market", `[{"product":"FABC","expiry":"2027-03","day_high":"101","day_low":"99","synthetic_high":"102",
		"synthetic_low":"98","last":"100","underlying_price":"100","underlying_high":"101","underlying_low":"99",
		"date":"2026-12-15","as_of":"2026-12-15T10:59:00+01:00"},
		{"product":"FABC","expiry":"2027-06","day_high":"101"}]`).want(200, `"applied":1`)
	c.call(g, 200, "GET /v1/market?product=FABC", "")
	c.call(g, 400, "GET /v1/market?prodcut=FABC", "")
	c.call(g, 200, "POST /v1/market", `[{"product":"FABC","expiry":"2027-03","synthetic_high":null,"correction":true}]`)
	c.call(g, 200, "POST /v1/market", `[{"product":"FABC","underlying_price":"1000"}]`).want(200, `"applied":0`)
	c.call(g, 200, "POST /v1/market", `[{"product":"FABC","expiry":"2027-03","day_high":"100","correction":true}]`)
	c.call(g, 400, "POST /v1/market", `[{"day_hihg":"1"}]`)

	c.call(g, 200, "PUT /v1/accounts/ACME", `{"limits":[{"product":"*"}]}`)
	c.call(g, 201, "POST /v1/trades", `{"id":"T-1","account":"ACME","product":"FABC","expiry":"2027-03","price":"100","quantity":10}`)
	c.call(g, 200, "PUT /v1/accounts/ACME", `{"limits":[{"product":"*","max_daily_notional":"1000000","currency":"EUR"}]}`)
	c.call(g, 200, "GET /v1/journal", "")

	c.call(g, 200, "POST /v1/refdata/reload?force=true", "")
	c.call(g, 400, "POST /v1/refdata/reload?force=maybe", "")
	foldertest.Put(c.t, dir, "contracts.csv", "date,product,expiry\nsome day,FABC,2027-03\n")
	c.call(g, 409, "POST /v1/refdata/reload", "")
	c.call(g, 200, "GET /v1/refdata", "")
}
