package validate_test

import "testing"

func TestTheReferenceIsHeldAgainstOurOwnSide(t *testing.T) {
	ruleCases{
		{"our account buys", `"account":"B"`, ""},
		{"our account sells", `"account":"S"`, "REFERENCE_NOT_OPPOSITE"},
		{"side contradicts the account's", `"account":"S","side":"BUY"`, "MALFORMED:account"},
		{"no side of ours", ``, "MALFORMED:side"},
	}.run(t, cases(t), nil, `{"type":"EFP_F","product":"FGBL","expiry":"2027-03","price":131,"quantity":5,
		"reference":{"kind":"FUTURE","id":"R","side":"SELL"},
		"sides":[{"side":"BUY","quantity":5,"account":"B"},{"side":"SELL","quantity":5,"account":"S"}]}`)
}

func TestEFPIndexAgainstShares(t *testing.T) {
	const mismatch = "REFERENCE_VALUE_MISMATCH"
	const equitySwap = `"type":"EFS","reference":{"kind":"EQUITY_SWAP",`
	ruleCases{
		{"basket that matches", ``, "-ASSUMED_PARAMETER"},
		{"no hedge type", ``, "+ENTRY_FIELD_MISSING"},
		{"all that T7 asks", `"reference":{"hedge_type":"NOMINAL"}`, "-ENTRY_FIELD_MISSING"},
		{"no id", `"reference":{"id":null,"hedge_type":"NOMINAL"}`,
			"REFERENCE_MISSING:reference.id -ENTRY_FIELD_MISSING"},
		{"no side", `"reference":{"side":null}`, "REFERENCE_MISSING:reference.side"},
		{"no kind", `"reference":{"kind":null}`, "REFERENCE_MISSING:reference.kind"},
		{"a bond", `"reference":{"kind":"BOND"}`, "REFERENCE_NOT_ELIGIBLE:reference.kind"},
		{"20 % below", `"reference":{"value":46400000}`, ""},
		{"a cent less", `"reference":{"value":46399999.99}`, mismatch + ":reference.value=46400000"},
		{"below the floor too", `"reference":{"value":1}`, mismatch + ":reference.value=46400000"},
		{"20 % above", `"reference":{"value":69600000}`, ""},
		{"a cent more", `"reference":{"value":69600000.01}`, mismatch + ":reference.value=69600000"},
		{"another currency", `"reference":{"currency":"USD"}`, mismatch + ":reference.currency"},
		{"no value", `"reference":{"value":null}`, mismatch + ":reference.value"},
		{"too little in members", `"reference":{"members_value_percent":19.9}`,
			"REFERENCE_NOT_ELIGIBLE:reference.members_value_percent"},
		{"over 100 % in members", `"reference":{"members_value_percent":101}`,
			"MALFORMED:reference.members_value_percent"},
		{"few members of half the weight", `"reference":{"index_members":9,"index_weight_percent":50}`, ""},
		{"ETF", `"reference":{"kind":"ETF","index_members":null,"members_value_percent":null}`, ""},
		{"on the floor", `"quantity":660,"reference":{"value":38733333.34}`, ""},
		{"a cent below the floor", `"quantity":660,"reference":{"value":38733333.33}`,
			mismatch + ":reference.value=38733333.34"},
		{"fewest futures for the floor", `"quantity":557,"reference":{"value":38733333.34}`, ""},
		{"one future fewer", `"quantity":556,"reference":{"value":38733333.34}`, mismatch + ":quantity=557"},
		{"small on both sides", `"quantity":100,"reference":{"value":5800000}`,
			mismatch + ":quantity=557 " + mismatch + ":reference.value=38733333.34"},
		{"at index close", `"quantity":200,"at_index_close":true,"reference":{"value":11600000}`, ""},
		{"too few at index close", `"quantity":199,"at_index_close":true,"reference":{"value":11600000}`,
			"BELOW_MIN_SIZE:quantity=200"},
		{"the largest figures", `"quantity":999999999999999,"price":9999999999.99`,
			"ABOVE_MAX_SIZE PRICE_ABOVE_INTERVAL " + mismatch},
		{"commodity index", `"product":"FCCO","price":100`, "+ASSUMED_PARAMETER"},
		{"stock future", `"product":"AAPG","price":250`, "TYPE_NOT_ADMITTED"},
		{"equity swap", equitySwap + `"master_agreement":"2002 ISDA"}`, "+ENTRY_FIELD_MISSING -HEDGE_MISMATCH"},
		{"equity swap that has ended", equitySwap + `"master_agreement":"ISDA","end":"2026-12-14"}`,
			"REFERENCE_NOT_ELIGIBLE:reference.end"},
		{"equity swap of one euro", equitySwap + `"master_agreement":"ISDA","nominal":1}`, "+HEDGE_MISMATCH"},
		{"equity swap that fails each test",
			equitySwap + `"master_agreement":"DRV","currency":"CNY","index_members":9}`,
			"REFERENCE_NOT_ELIGIBLE:reference.master_agreement REFERENCE_NOT_ELIGIBLE:reference.currency " +
				"REFERENCE_NOT_ELIGIBLE:reference.index_members"},
	}.run(t, cases(t), nil, `{"type":"EFP_I","product":"FESX","expiry":"2027-03","price":5800,"quantity":1000,
		"side":"BUY","reference":{"kind":"BASKET","id":"B","side":"SELL","currency":"EUR","value":58000000,
		"index_members":10,"members_value_percent":20}}`)
}

func TestEFPIndexAgainstCurrency(t *testing.T) {
	ruleCases{
		{"20 % above", `"reference":{"nominal":1200000}`, ""},
		{"a euro more", `"reference":{"nominal":1200001}`, "REFERENCE_VALUE_MISMATCH"},
		{"in the quote currency", `"reference":{"currency":"USD","nominal":1320000}`, ""},
		{"in a third currency", `"reference":{"currency":"JPY"}`, "REFERENCE_NOT_ELIGIBLE:reference.currency"},
		{"at index close", `"at_index_close":true`, "TYPE_NOT_ADMITTED"},
		{"agreed early that day", `"agreed_at":"2026-12-15T02:00"`, "-LATE_ENTRY"},
		{"agreed the day before", `"agreed_at":"2026-12-14T22:00"`, "+LATE_ENTRY"},
	}.run(t, cases(t), nil, `{"type":"EFP_I","product":"FCEU","expiry":"2027-06","price":1.1,"quantity":10,"side":"BUY",
		"reference":{"kind":"FX","id":"F","side":"SELL","currency":"EUR","nominal":1000000}}`)
}

func TestEFPFinancialsInTheMoneyMarket(t *testing.T) {
	ruleCases{
		{"repo of the face value", ``, "-ASSUMED_PARAMETER"},
		{"repo of the market value", `"reference":{"nominal":2447500}`, "+ASSUMED_PARAMETER"},
		{"repo a euro off", `"reference":{"nominal":10000001}`, "REFERENCE_VALUE_MISMATCH:reference.nominal=10000000"},
		{"another future", `"reference":{"kind":"FUTURE"}`, "-HEDGE_MISMATCH"},
		{"an expired future", `"reference":{"kind":"FUTURE","maturity":"2026-12-14"}`,
			"REFERENCE_NOT_ELIGIBLE:reference.maturity"},
		{"bond without an ISIN", `"reference":{"kind":"BOND"}`, "REFERENCE_NOT_ELIGIBLE:reference.isin"},
		{"wrong check digit", `"reference":{"kind":"BOND","isin":"DE0001102581"}`, "MALFORMED:reference.isin"},
		{"swaption under no agreement",
			`"type":"EFS","reference":{"kind":"SWAPTION","start":"2027-01-04","end":"2027-01-04"}`,
			"REFERENCE_NOT_ELIGIBLE:reference.master_agreement"},
	}.run(t, cases(t), nil, `{"type":"EFP_F","product":"FEU3","expiry":"2027-03","price":97.9,"quantity":10,
		"side":"SELL","reference":{"kind":"REPO","id":"R","side":"BUY","currency":"EUR","nominal":10000000}}`)
}

func TestEFPFinancialsAgainstABond(t *testing.T) {
	ruleCases{
		{"whole and plausible", ``, "-ENTRY_FIELD_MISSING -HEDGE_MISMATCH"},
		{"matures today", `"reference":{"maturity":"2026-12-15"}`, ""},
		{"matured yesterday", `"reference":{"maturity":"2026-12-14"}`, "REFERENCE_NOT_ELIGIBLE:reference.maturity"},
		{"no maturity", `"reference":{"maturity":null}`, "+ENTRY_FIELD_MISSING"},
		{"no hedge type", `"reference":{"hedge_type":null}`, "+ENTRY_FIELD_MISSING"},
		{"no nominal", `"reference":{"nominal":null}`, "+ENTRY_FIELD_MISSING -HEDGE_MISMATCH"},
		{"one euro", `"reference":{"nominal":1}`, "+HEDGE_MISMATCH"},
		{"a twentieth", `"reference":{"nominal":25000000}`, "-HEDGE_MISMATCH"},
		{"less than a twentieth", `"reference":{"nominal":24999999}`, "+HEDGE_MISMATCH"},
		{"twenty times", `"reference":{"nominal":10000000000}`, "-HEDGE_MISMATCH"},
		{"more than twenty times", `"reference":{"nominal":10000000001}`, "+HEDGE_MISMATCH"},
		{"as much in yen", `"reference":{"currency":"JPY","nominal":80000000000}`, "-HEDGE_MISMATCH"},
	}.run(t, cases(t), nil, `{"type":"EFP_F","product":"FGBL","expiry":"2027-03","price":131,"quantity":5000,
		"side":"BUY","reference":{"kind":"BOND","id":"R","side":"SELL","isin":"DE0001102580","currency":"EUR",
		"nominal":500000000,"maturity":"2032-02-15","hedge_type":"DURATION"}}`)
}

func TestEFSAgainstARateSwap(t *testing.T) {
	ruleCases{
		{"whole and plausible", ``, "-ENTRY_FIELD_MISSING -HEDGE_MISMATCH"},
		{"ends today", `"reference":{"start":"2020-01-02","end":"2026-12-15"}`, ""},
		{"ended yesterday", `"reference":{"start":"2020-01-02","end":"2026-12-14"}`,
			"REFERENCE_NOT_ELIGIBLE:reference.end"},
		{"ends before it starts", `"reference":{"end":"2026-12-16"}`, "REFERENCE_NOT_ELIGIBLE:reference.end"},
		{"no start", `"reference":{"start":null}`, "REFERENCE_NOT_ELIGIBLE:reference.start -ENTRY_FIELD_MISSING"},
		{"no end", `"reference":{"end":null}`, "REFERENCE_NOT_ELIGIBLE:reference.end -ENTRY_FIELD_MISSING"},
		{"no hedge type", `"reference":{"hedge_type":null}`, "+ENTRY_FIELD_MISSING"},
		{"one euro", `"reference":{"nominal":1}`, "+HEDGE_MISMATCH"},
	}.run(t, cases(t), nil, `{"type":"EFS","product":"FGBL","expiry":"2027-03","price":131,"quantity":100,"side":"BUY",
		"reference":{"kind":"RATE_SWAP","id":"R","side":"SELL","currency":"EUR","nominal":10000000,
		"master_agreement":"ISDA","start":"2026-12-17","end":"2036-12-17","hedge_type":"DURATION"}}`)
}
