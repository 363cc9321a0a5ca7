package gateway

import (
	"fmt"
	"strings"
)

// tours are the calls that between them show all that the document describes. Each subject's file adds its own.
var tours = []func(*contract){(*contract).checks}

// sampleBlock is a trade that passes on the demo market. more are further fields.
func sampleBlock(id string, quantity int, more ...string) string {
	fields := fmt.Sprintf(`"id":%q,"product":"FESX","expiry":"2027-03","price":"5800","quantity":%d,"side":"BUY","account":"ACME"`, id, quantity)
	return "{" + strings.Join(append(more, fields), ",") + "}"
}

func (c *contract) checks() {
	g := startGateway(c.t)
	for _, body := range []string{
		sampleBlock("T-1", 10000, `"tags":{"desk":"A"}`, `"agreed_at":"2026-12-15T10:58:00+01:00"`),
		sampleBlock("T-1", 1000, `"type":"EFP_I"`, `"at_index_close":true`, `"reference":{"kind":"ETF","id":"E-1","side":"SELL","currency":"EUR","value":"58000000"}`),
		sampleBlock("T-1", 300, `"type":"VOLA"`, `"option":{"side":"SELL","quantity":2000,"delta":"0.15","trade_id":"O-1","legs":[
			{"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"5800","side":"BUY"},
			{"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"6000","side":"SELL"}]}`),
		`{"type":"TAM","product":"TESX","expiry":"2027-12","price":"12","quantity":100,"index_level":"5800"}`,
		`{"price":"185","quantity":1500,"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":750,"price":"5800"},
			"legs":[{"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"5800","version":0,"side":"BUY"}]}`,
		`{"product":"FESX","expiry":"2027-03","price":"5800","quantity":2000,
			"sides":[{"side":"BUY","quantity":2000,"account":"A"},{"side":"SELL","quantity":2000,"account":"B"}]}`,
	} {
		c.call(g, 200, "POST /v1/check?explain=true", body).want(200, `"ACCEPT"`)
		c.call(g, 200, "POST /v1/check/blotter", body)
	}
	c.call(g, 200, "POST /v1/check/blotter", sampleBlock("T-1", 2000, `"tes_id":"4711"`, `"instrument_id":17`,
		`"share_price":"96.87"`, `"market":{"expiry":"2027-03","last":"5810","day_high":"5820","day_low":"5790"}`))
	c.call(g, 200, "POST /v1/check/blotter", sampleBlock("T-1", 2000, `"intended":true`,
		`"shares":{"side":"SELL","quantity":5000,"price":"96.87"}`, `"trader":"ABCFRTRD001","capacity":"CUSTOMER"`,
		`"position":"OPEN","clearing_account":"A1","give_up":"XYZLO","client_id":"4711","text":"order 17"`))
	c.call(g, 200, "POST /v1/check/blotter", sampleBlock("T-1", 2000, `"version":1`))

	for _, parameters := range []string{
		`"observations":7,"realised_volatility":"13.54","standard_volatility":"20"`,
		`"observations":7,"realised_variance":"183","standard_variance":"400","discount_factor":"0.999","armvm":"0.1"`,
		`"closes":["5800","5830"],"standard_variance":"400","rates":[{"days":30,"rate":"2"}],"days_to_maturity":20,
			"settlements":[{"price":"3010","rate":"2","days":1}]`,
	} {
		c.call(g, 200, "POST /v1/variance", `{"vega":"100000","volatility":"26","total_observations":15,`+parameters+`}`)
	}
}
