package validate_test

import "testing"

func TestVolaHedge(t *testing.T) {
	const mismatch = "VOLA_HEDGE_MISMATCH"
	strangle := `"option":{"product":null,"expiry":null,"put_call":null,"strike":null,` + legsOf(call, put+`,"ratio":2`)
	ruleCases{
		{"a tenth fewer", `"quantity":900`, ""},
		{"one fewer still", `"quantity":899`, mismatch + ":quantity=900? +ASSUMED_PARAMETER"},
		{"beyond twice the tolerance", `"quantity":799`, mismatch + ":quantity=900!"},
		{"the wrong way", `"option":{"side":"SELL"}`, mismatch + ":side=BUY!"},
		{"rounded outward above", `"option":{"delta":0.2505},"quantity":552`, ""},
		{"rounded outward below", `"option":{"delta":0.2505},"quantity":449`, mismatch + ":quantity=450"},
		{"delta in percent", `"option":{"delta":50}`, "MALFORMED:option.delta"},
		{"negative delta of a call", `"option":{"delta":-0.5}`, "MALFORMED:option.delta"},
		{"sold puts", `"option":{"put_call":"P","strike":5600,"side":"SELL","delta":0.5}`, ""},
		{"more options than one entry hedges", `"option":{"quantity":999999999999999}`, mismatch + ":quantity="},
		{"no options", `"option":null`, "REFERENCE_MISSING:option"},
		{"net delta of legs", strangle + `},"side":"BUY","quantity":200`, ""},
		{"legs hedged the wrong way", strangle + `},"quantity":200`, mismatch + ":side"},
		{"no net delta", strangle + `,"delta":0}`, mismatch + ":quantity"},
		{"no delta is known", `"at":"2026-12-18T11:00"`, mismatch + ":option.delta?"},
		{"another market's future", `"product":"FGBL","price":131`, "VOLA_PAIR_NOT_ADMITTED:product!"},
		{"no id of the options trade", ``, "+ENTRY_FIELD_MISSING"},
		{"all that T7 asks", `"option":{"trade_id":"4711"}`, "-ENTRY_FIELD_MISSING"},
	}.run(t, cases(t), nil, `{"type":"VOLA","product":"FESX","expiry":"2027-03","price":5800,"quantity":1000,
		"side":"SELL","option":`+call+`,"quantity":2000}}`)
}
