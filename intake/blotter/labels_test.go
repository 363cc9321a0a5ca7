package blotter

import "testing"

func TestARowOfSumsOrUnitsIsNoTrade(t *testing.T) {
	for _, label := range []string{
		"Total FESX,,2000,", "FESX Total,,2000,5801.5", "Zwischensumme,,2000,", ",Grand total (1 trade),2000,",
		"Gesamtergebnis,,2000,5801.5", "Totals:,,2000,", "Σ,,2000,", "Average,,,5801.5", ",,lots,EUR", ",YYYY-MM,(contracts),(points)",
		"End of report,,,", "1 records,,,",
	} {
		wantTrades(t, "product,expiry,quantity,price\n"+label+"\nFESX,2027-03,2000,5801.5\n"+label+"\n", future)
	}
	wantTrades(t, "product,expiry,quantity,price,note\nFESX,2027-03,x,5801.5,total of two\nFESX,,lots,5801.5,\n", "line 2: ", "line 3: ")
}

func TestAZoneInAHeaderHoldsForItsCells(t *testing.T) {
	at := func(text string) string { return with(future, `"at":"2026-12-15T`+text+`"`) }
	const start, row = "product,expiry,quantity,price,", "\nFESX,2027-03,2000,5801.5,"
	for _, c := range []struct{ header, cells, column, want string }{
		{"Entry Time (UTC)", "2026-12-15 21:30", "", at("21:30:00Z")},
		{"at_utc", "21:30", "", at("21:30:00Z")},
		{"Day,Time GMT", "15.12.2026,21:30:05", "at=Day+Time GMT", at("21:30:05Z")},
		{"Time (New York)", "2026-12-15 09:30", "at=Time (New York)", at("09:30:00-05:00")},
		{"Entry Time (UTC)", "2026-12-15T21:30:00+01:00", "", at("21:30:00+01:00")},
		{"Entry Time (local)", "2026-12-15 21:30", "at=Entry Time (local)", at("21:30:00+01:00")},
		{"Entry Time (EST)", "2026-12-15 21:30", "", "line 2: at"},
	} {
		file := start + c.header + row + c.cells + "\n"
		var columns []string
		if c.column != "" {
			columns = append(columns, c.column)
		}
		wantRows(t, mustRead(t, file, columns...), file, c.want)
	}
}

func TestAStrategyMayStandInAContractsCell(t *testing.T) {
	const call = `"product":"OESX","expiry":"2027-03","put_call":"C"`
	wantTrades(t, "Instrument,B/S,Qty,Price\nOESX Mar27 5800/6000 CS,S,2000,90.5\n",
		`{"side":"SELL","quantity":2000,"price":90.5,"legs":[{`+call+`,"strike":5800,"side":"BUY"},{`+call+`,"strike":6000,"side":"SELL"}]}`)
}

func TestARemarkMakesNoRowOfSumsOfABadTrade(t *testing.T) {
	const header = "product,expiry,quantity,price,comment\nFESX,2027-03,2000,5801.5,\n"
	wantTrades(t, header+"FESX,2027-03,2000,,avg price to follow\n", future, "line 3: price")
	wantTrades(t, header+"VGH7,,2OOO,5801.5,total of two fills\n", future, "line 3: quantity")
	wantTrades(t, header+",,2000,,Total\n", future)
}

func TestAContractsCellDropsNoTermOfTheTrade(t *testing.T) {
	const header = "product,quantity,price,type,account\n"
	for _, cell := range []string{
		"FESX Mar27 EFP", "FESX Mar27 TAM", "FESX Mar27 at close", "FESX Mar27 for BOREAS", "FESX Mar27 from BOREAS",
		"OESX Mar27 5800 C tied", "OESX Mar27 5800 C 1x2", "OESX Mar27 5800 C credit", "OESX Mar27 5800/6000 CS for BOREAS",
	} {
		wantTrades(t, header+cell+",2000,5801.5,,ACME\n", "line 2: product")
	}
	wantTrades(t, header+"FESX Mar27 block,2000,5801.5,,\n", future)
	wantTrades(t, header+"FESX Mar27 EFP,2000,5801.5,EFP-I,\n", with(future, `"type":"EFP_I"`))
}
