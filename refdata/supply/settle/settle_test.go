package settle

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

func market(t *testing.T) *refdata.Snapshot {
	t.Helper()
	contracts := "date,product,expiry,last_trading_day\n2026-09-17,FGBL,2026-12,2026-12-08\n" +
		"2026-09-17,FESX,2026-09,2026-09-18\n2026-09-17,FESX,2026-12,2026-12-18\n"
	for _, code := range strings.Fields("FESX FGBL FSMI FVS FCEU FCCO ALVF AAPG EVAR") {
		contracts += fmt.Sprintf("2026-09-17,%[1]s,2027-03,2027-03-19\n2026-09-17,%[1]s,2027-06,2027-06-18\n", code)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{"contracts.csv": contracts,
		"products.csv": "product,class,tick,product_isin\n" +
			"FESX,,,DE0009652388\nFSMI,INDEX_FUTURE,1,\nFCCO,COMMODITY_INDEX_FUTURE,0.01,\n" +
			"ALVF,STOCK_FUTURE,0.0001,\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s, err := refdata.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

const header = "product,expiry,time,price,quantity,kind\n"

// trades is n trades of one contract.
func trades(n int, contract, at, price string) string {
	return strings.Repeat(contract+","+at+","+price+",1,\n", n)
}

func work(s *refdata.Snapshot, day, tape, inputs string) (*Day, error) {
	date, _ := trade.ParseDate(day) // none is the tape's
	t := &Tape{Date: date}
	if err := t.Read("tape", strings.NewReader(tape)); err != nil {
		return nil, err
	}
	d, err := NewDay(t, date, s)
	if err != nil || inputs == "" {
		return d, err
	}
	return d, d.ReadInputs("inputs", strings.NewReader(inputs), table.Options{})
}

func summary(results []Result) string {
	var parts []string
	for _, r := range results {
		parts = append(parts, strings.TrimSpace(string(r.Step)+" "+r.Price.String()))
	}
	return strings.Join(parts, ", ")
}

func TestEachStepAtItsBoundary(t *testing.T) {
	const fesx, back, bund, day, lastDay = "FESX,2027-03", "FESX,2027-06", "FGBL,2026-12", "2027-01-12", "2026-12-08"
	s, five := market(t), trades(5, fesx, "17:29:30", "5800")
	for _, c := range []struct{ name, day, tape, inputs, want string }{
		{"six in the last minute", day, trades(1, fesx, "17:29:00", "5806") + five, "", "LAST_MINUTE 5801"},
		{"the sixth a moment early", day, trades(1, fesx, "17:28:59.999", "5806") + five, "", "LAST_TRADES 5800"},
		{"the sixth at the reference time", day, five + trades(1, fesx, "17:30:00", "5806"), "", "LAST_TRADES 5800"},
		{"fifteen minutes old", day, trades(1, fesx, "17:15:00", "5805") + trades(4, fesx, "17:20", "5800"), "",
			"LAST_TRADES 5801"},
		{"a moment older", day, trades(1, fesx, "17:14:59", "5805") + trades(4, fesx, "17:20", "5800"), "", "NO_PRICE"},
		{"by volume", day, five + fesx + ",17:29:31,5810,15,\n", "", "LAST_MINUTE 5807.5"},
		{"newest first", day, trades(4, fesx, "17:25", "5800") + trades(1, fesx, "17:20", "5805") + trades(1, fesx,
			"17:20", "5700"), "", "LAST_TRADES 5801"},
		{"blocks do not count", day, five + fesx + ",17:29:31,5900,2000,Block\n", "", "LAST_TRADES 5800"},
		{"in UTC in summer", "2026-09-17", trades(6, "FESX,2026-09-18", "2026-09-17T15:29:10Z", "6322"), "",
			"LAST_MINUTE 6322"},
		{"an auction before 19:00", day, five + fesx + ",18:59:59,5790,9,closing auction\n", "",
			"CLOSING_AUCTION 5790"},
		{"an auction at 19:00", day, five + fesx + ",19:00:00,5790,9,CLOSING_AUCTION\n", "", "LAST_TRADES 5800"},
		{"a product's own time", day, trades(6, "FSMI,2027-03", "17:19:10", "12000.5"), "", "LAST_MINUTE 12001"},
		{"no time in the notice", day, trades(6, "FVS,2027-03", "17:29:10", "20"), "", "NO_PRICE"},
		{"a time from the operator", day, trades(6, "FVS,2027-03", "17:29:10", "20.2"),
			"product,expiry,reference_time,tick\nFVS,Mar27,17:30,0.5", "LAST_MINUTE 20"},
		{"a back month's trades", day, trades(6, back, "17:29:10", "5750"), "", "NO_PRICE"},
		{"the spread before the book", day, five,
			"product,expiry,spread_bid,spread_ask,bid,ask\n" + back + ",49,50,1,2",
			"LAST_TRADES 5800, SPREAD_BOOK 5750.5"},
		{"the front from the back", day, "", "product,expiry,spread_bid,spread_ask,spread_against,bid,ask\n" + fesx +
			",-2,-1,2027-06,,\n" + back + ",-2,-1,,5750,5751", "SPREAD_BOOK 5749, OWN_BOOK 5750.5"},
		{"a one-sided book", day, "", "product,expiry,bid,ask,underlying_price,carry\n" + back + ",5750,,5790,-35.5",
			"THEORETICAL 5754.5"},
		{"FX takes no theoretical price", day, "",
			"product,expiry,theoretical,bid,ask\nFCEU,2027-03,1.2,1.1,1.10001\nFCEU,2027-06,1.2,,",
			"OWN_BOOK 1.10001, NO_PRICE"},
		{"commodities take only the book", day, trades(6, "FCCO,2027-03", "17:29:10", "90"),
			"product,expiry,bid,ask\nFCCO,2027-03,100,101", "OWN_BOOK 100.5"},
		{"stocks need the carry", day, trades(6, "ALVF,2027-03", "17:29:10", "90"),
			"product,expiry,underlying_price,carry\nALVF,2027-03,350,1.25\nALVF,2027-06,350,",
			"UNDERLYING_CLOSE 351.25, NO_PRICE"},
		{"US stocks", day, "AAPG,,17:40,1,9,underlying\nAAPG,,17:41,250,1,underlying\nAAPG,,17:42,250,1,underlying\n" +
			"AAPG,,17:44:59,251,1,underlying\nAAPG,,17:45,1,9,underlying\n",
			"product,expiry,carry\nAAPG,2027-03,2", "UNDERLYING_TRADES 252.3333"},
		{"variance", day, trades(6, "EVAR,2027-03", "17:49:10", "3000"), "", "NO_PRICE"},
		{"final, eleven", lastDay, trades(1, bund, "12:29:00", "131.1") + trades(10, bund, "12:29:30", "130"), "",
			"LAST_MINUTE 130.1"},
		{"final, ten", lastDay, trades(2, bund, "12:00:00", "131") + trades(9, bund, "12:29:30", "130"), "",
			"LAST_TRADES 130.1"},
		{"final, too old", lastDay, trades(1, bund, "11:59:59", "131") + trades(9, bund, "12:29:30", "130"),
			"product,expiry,bid,ask\n" + bund + ",130,131", "NO_PRICE"},
		{"the next month leads on the last day", lastDay, trades(6, "FGBL,2027-03", "17:14:30", "129"), "",
			"LAST_MINUTE 129"},
		{"an index future's last day", "2027-03-19", trades(20, fesx, "11:59:30", "5800"), "", "NO_PRICE"},
	} {
		d, err := work(s, c.day, header+c.tape, c.inputs)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if results := d.Settle(); summary(results) != c.want || results[0].Detail == "" {
			t.Errorf("%s: want %s, got %+v", c.name, c.want, results)
		}
	}
}

func TestTheAverageIsExactAtAnySize(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		var deals []deal
		sum, weight := new(big.Int), new(big.Int)
		for range 1 + random.IntN(12) {
			d := deal{price: trade.Price(random.Int64N(int64(trade.MaxPrice))),
				quantity: trade.Quantity(1 + random.Int64N(1e15-1))}
			sum.Add(sum, new(big.Int).Mul(big.NewInt(int64(d.price)), big.NewInt(int64(d.quantity))))
			weight.Add(weight, big.NewInt(int64(d.quantity)))
			deals = append(deals, d)
		}
		got, want := fmt.Sprint(int64(average(deals).onTick(1).Price)), new(big.Rat).SetFrac(sum, weight).FloatString(0)
		if got != want {
			t.Fatalf("%v gives %s, want %s", deals, got, want)
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	s, one := market(t), header+trades(1, "FESX,2027-03", "2027-01-12 17:29", "5800")
	for want, c := range map[string][2]string{
		"line 2, column time":            {header + trades(1, "FESX,2027-03", "17:29", "5800")},
		"line 3, column quantity":        {one + "FESX,2027-03,2027-01-12 17:29,5800,0,\n"},
		"line 3, column kind":            {one + "FESX,2027-03,2027-01-12 17:29,5800,1,maybe\n"},
		"line 3, column price: is empty": {one + "FESX,2027-03,2027-01-12 17:29,,1,\n"},
		"choose a day with --date":       {one + trades(1, "FESX,2027-03", "2027-01-13 17:29", "5800")},
		"is no exchange day":             {header + trades(1, "FESX,2027-03", "2027-01-16 17:29", "5800")},
		`unknown column "bit"`:           {one, "product,expiry,bit,ask\n"},
		"is below the bid":               {one, "product,expiry,bid,ask\nFESX,2027-03,2,1\n"},
		"is in line 2 already":           {one, "product,expiry,carry\nFESX,2027-03,2\nFESX,2027-03-19,3\n"},
		"FESX 2031-03 is not listed":     {one, "product,expiry,carry\nFESX,2031-03,2\n"},
		"no future OESX":                 {one, "product,expiry,carry\nOESX,2027-03,2\n"},
	} {
		if _, err := work(s, "", c[0], c[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestARealPostTradeFile(t *testing.T) {
	text, err := os.ReadFile(eurextest.File(t, "posttrade-DEUR-2026-09-17T15_05-sample.ndjson"))
	if err != nil {
		t.Fatal(err)
	}
	d, err := work(market(t), "", string(text), "product,expiry,reference_time\nFESX,2026-09,17:06\n")
	if err != nil {
		t.Fatal(err)
	}
	results := d.Settle()
	if summary(results) != "NO_PRICE, NO_PRICE" ||
		!strings.HasPrefix(results[0].Detail, "1 of the 5 trades needed in the 15 minutes before 17:06") ||
		len(d.Skipped) != 2 {
		t.Errorf("%+v, skipped %v", results, d.Skipped)
	}
}
