package gateway

import (
	"bytes"
	"net/http"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

func startOnCases(t *testing.T, options ...func(*Config)) *testGateway {
	return startGateway(t, append(options, withDataConfig(DataConfig{Dir: casetest.Refdata(t)}))...)
}

func TestCasesAloneAndInABatch(t *testing.T) {
	g := startOnCases(t)
	var batched []casetest.Case
	var bodies [][]byte
	for _, c := range casetest.All(t) {
		status := http.StatusOK
		if len(c.Codes) > 0 && c.Codes[0] == trade.Malformed {
			status = http.StatusBadRequest
		}
		var verdict trade.Verdict
		g.do(http.MethodPost, "/v1/check", string(c.Body())).want(status).into(&verdict)
		// A trade that is cut short would take the rest of the array with it.
		if c.Verify(t, &verdict); bytes.HasSuffix(c.Body(), []byte("}")) {
			batched, bodies = append(batched, c), append(bodies, c.Body())
		}
	}
	var verdicts []trade.Verdict
	g.do(http.MethodPost, "/v1/check/batch", "["+string(bytes.Join(bodies, []byte(",")))+"]").want(http.StatusOK).into(&verdicts)
	if len(verdicts) != len(batched) {
		t.Fatalf("%d verdicts for %d trades", len(verdicts), len(batched))
	}
	for i, c := range batched {
		c.Verify(t, &verdicts[i])
	}
}

func TestLimitsOfACheck(t *testing.T) {
	g := startOnCases(t)
	const block = `{"product":"FESX","expiry":"2027-03","price":5800,"quantity":2000}`
	full := "[" + strings.Repeat(block+",", wire.MaxBatch-1) + block
	if reply := g.do(http.MethodPost, "/v1/check/batch", full+"]").want(http.StatusOK); strings.Count(reply.body, `"ACCEPT"`) != wire.MaxBatch {
		t.Errorf("a full batch: %.300s", reply.body)
	}
	g.do(http.MethodPost, "/v1/check/batch", full+","+block+"]").want(http.StatusRequestEntityTooLarge, "at most 10000")
	g.do(http.MethodPost, "/v1/check/batch", block).want(http.StatusBadRequest, "MALFORMED", "array")
	g.do(http.MethodPost, "/v1/check/batch", "[]").want(http.StatusOK, "[]")
	g.do(http.MethodPost, "/v1/check", block+strings.Repeat(" ", wire.MaxTradeBytes)).want(http.StatusBadRequest, `"REJECT"`, "MALFORMED", "above the limit")
	g.do(http.MethodPost, "/v1/check?explian=true", block).want(http.StatusBadRequest, "explian")
	g.do(http.MethodPost, "/v1/check?explain=true", block).want(http.StatusOK, `"figures"`, "5800 ± 80 = 5720 to 5880")
}

func TestRejectOnTurnsAWarningIntoARejection(t *testing.T) {
	g := startOnCases(t, func(cfg *Config) { cfg.RejectOn = []trade.Code{trade.AssumedParameter} })
	g.do(http.MethodPost, "/v1/check", `{"product":"FESX","expiry":"2027-03","price":5880,"quantity":2000}`).want(http.StatusOK, `"ACCEPT"`)
	g.do(http.MethodPost, "/v1/check", `{"product":"FESX","expiry":"2027-03","price":5880.01,"quantity":2000}`).
		want(http.StatusOK, `"REJECT"`, `"reasons":[{"code":"ASSUMED_PARAMETER"`, `"warnings":[]`)
}

func TestLookUps(t *testing.T) {
	g := startOnCases(t)
	get := func(path string, status int, texts ...string) { g.do(http.MethodGet, path, "").want(status, texts...) }
	get("/v1/products?q=apple+inc.", http.StatusOK, `"products":[{"product":"AAPG"`, `"min_block":5,`, `"contracts":1}]`)
	get("/v1/products?product=fesx&at=2026-12-24T11:00:00+01:00", http.StatusOK, `"closed":true`, `"day":"2026-12-24"`)
	get("/v1/contracts?product=OESX&offset=2&limit=1", http.StatusOK, `"total":4`, `"expiry_index":11`, `"contracts":[{"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"6000"`)
	get("/v1/contracts?product=OESX&expiry=2029-12-21", http.StatusOK, `"total":1`, `"previous_settlement":"620"`)
	get("/v1/contracts?product=ZZZZ", http.StatusNotFound, "ZZZZ")
	get("/v1/contracts?product=FESX&limit=-1", http.StatusBadRequest, "limit")
	get("/v1/bounds?product=AAPG&expiry=2027-03", http.StatusOK, `"tradable":true,"reasons":[]`, `"price_low":"233.7","price_high":"266.7"`)
	get("/v1/bounds?product=MSTF&expiry=2027-03", http.StatusOK, `"tradable":true`, `"price_high":"420"`)
	get("/v1/bounds?product=FGBL&expiry=2027-03&type=EFP-F", http.StatusOK, `"tradable":true`, `"min_quantity":1,`)
	get("/v1/bounds?product=INTF&expiry=2027-03", http.StatusOK, `"tradable":false`, "STALE_SETTLEMENT_PRICE")
	get("/v1/bounds?product=FESX", http.StatusBadRequest, "expiry is missing")
	get("/v1/reasons", http.StatusOK, `{"code":"MALFORMED"`, `"code":"DEMO_DATA"`)
	g.do(http.MethodPost, "/v1/variance", `{"vega":100000,"volatility":26,"total_observations":15,"observations":7}`).want(http.StatusOK, `"contracts":3606`)
	g.do(http.MethodPost, "/v1/variance", `{"vega":100000}`).want(http.StatusBadRequest, "volatility")
}
